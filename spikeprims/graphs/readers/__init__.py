"""Graph files: bytes -> `Text` -> a format's reader -> `Records` -> `Graph`."""

from spikeprims.graphs.readers.read import read_graph

__all__ = ["read_graph"]
