"""`spikeprims conformance`."""

from typing import Annotated

from typer import Option

from spikeprims.cli.options import AsJson


def conformance(
    backend: Annotated[
        str | None, Option(metavar="NAME", help="The backends to check, as A,B; all by default.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the random cases.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Check that the backends follow the tick rule."""
    raise NotImplementedError
