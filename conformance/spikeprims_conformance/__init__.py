"""The conformance suite, for any registered backend. `docs/conformance.md` describes it.

Run it with `spikeprims conformance`, or with `pytest --pyargs spikeprims_conformance`.
"""

__all__: list[str] = []
