"""Subgraph extraction: raise the outsiders' thresholds, and drive the members."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from spikeprims.arrays import Ints
from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.graphs.graph import Vertex, names_of, neurons_of, tuples_of
from spikeprims.ir import Network
from spikeprims.primitives.neighbors import drive_each, neighbor_neurons, potentiated
from spikeprims.primitives.options import SynapseMethod, require_method
from spikeprims.query import Query
from spikeprims.result import Bound, Result


class Subgraph(NamedTuple):
    """Vertices and the edges among them. An undirected edge is listed once."""

    vertices: list[Any]
    edges: list[tuple[Any, Any]]


def subgraph(
    graph: GraphLike,
    vertices: Iterable[Vertex],
    *,
    method: SynapseMethod = "static",
    backend: BackendChoice = None,
    keep: bool = False,
) -> Result[Subgraph]:
    """The subgraph that `vertices` induce.

    The static method takes a trial for each vertex. The plastic one takes a single trial.

    >>> subgraph(nx.cycle_graph(5), [0, 1, 3, 4]).value.edges
    [(0, 1), (0, 4), (3, 4)]
    """
    with Query(graph, backend, keep) as query:
        return _extract(query, neurons_of(query.graph, vertices), method)


def neighborhood(
    graph: GraphLike,
    vertex: Vertex,
    *,
    method: SynapseMethod = "static",
    backend: BackendChoice = None,
    keep: bool = False,
) -> Result[Subgraph]:
    """The subgraph that a vertex and its neighbours induce.

    >>> neighborhood(nx.bull_graph(), 0, method="plastic").value
    Subgraph(vertices=[0, 1, 2], edges=[(0, 1), (0, 2), (1, 2)])
    """
    with Query(graph, backend, keep) as query:
        centre = query.graph.index(vertex)
        return _extract(query, np.union1d(neighbor_neurons(query, centre), centre), method)


def _extract(query: Query, members: Ints, method: SynapseMethod) -> Result[Subgraph]:
    require_method(method, SynapseMethod)
    graph = query.graph
    if method == "static":
        tail, head = static_arcs_among(query, members)
        bound = Bound("Subgraph, static", ticks=len(graph) + 1, reads=0, writes=2)
    else:
        tail, head = plastic_arcs_among(query, members)
        bound = Bound("Subgraph, plastic", ticks=2, reads=1, writes=2)
    if not graph.directed:
        tail, head = tail[tail < head], head[tail < head]
    return query.result(Subgraph(names_of(graph, members), tuples_of(graph, tail, head)), bound)


def static_arcs_among(query: Query, members: Ints) -> tuple[Ints, Ints]:
    """Drive each member in a trial of its own. One spike fires a member, and no outsider."""
    network = with_thresholds(query.graph.network, members, inside=1, outside=2)
    answers = drive_each(query, "Find each member's edges", network, members)
    return members[answers.trial], answers.neuron


def plastic_arcs_among(query: Query, members: Ints) -> tuple[Ints, Ints]:
    """Drive all the members. No outsider gets enough input to fire, so only their arcs learn."""
    network = with_thresholds(query.graph.network, members, inside=1, outside=len(members) + 1)
    return potentiated(query, "Mark the edges among the members", network, members)


def with_thresholds(network: Network, members: Ints, *, inside: int, outside: int) -> Network:
    threshold = np.full(network.neurons, outside)
    threshold[members] = inside
    return network.replace(threshold=threshold)
