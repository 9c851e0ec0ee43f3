"""The `nengo` backend, and `lower`, which gives a network as Nengo objects."""

from spikeprims_nengo.backend import NengoBackend
from spikeprims_nengo.lowering import Lowered, lower

__all__ = ["Lowered", "NengoBackend", "lower"]
