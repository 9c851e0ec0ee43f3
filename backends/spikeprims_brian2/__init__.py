"""The `brian2` backend, and `lower`, which gives a network as Brian2 objects."""

from spikeprims_brian2.backend import Brian2Backend
from spikeprims_brian2.lowering import Lowered, lower

__all__ = ["Brian2Backend", "Lowered", "lower"]
