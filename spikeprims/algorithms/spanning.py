"""A minimum spanning forest. With lengths as delays, a tree's shortest way out arrives first."""

from typing import Any, NamedTuple

import numpy as np

from spikeprims.algorithms.decoding import roots_of
from spikeprims.arrays import Ints, distinct_sorted, exact_sum
from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.graphs.graph import require_undirected, tuples_of
from spikeprims.graphs.lengths import Length, Number
from spikeprims.ir import Network, Reads, Schedule
from spikeprims.primitives.waves import edge_delays
from spikeprims.query import Query
from spikeprims.result import Result


class Forest(NamedTuple):
    """The edges of a forest, and their total length."""

    edges: list[tuple[Any, Any]]
    length: Length


def minimum_spanning_forest(
    graph: GraphLike,
    *,
    resolution: Number | None = None,
    backend: BackendChoice = None,
    keep: bool = False,
) -> Result[Forest]:
    """A shortest tree in each component. Of equal edges, the first in vertex order wins.

    Lengths and `resolution` are as in `distances`, and the total is exact.

    >>> triangle = nx.Graph()
    >>> triangle.add_weighted_edges_from([("a", "b", 2), ("b", "c", 3), ("a", "c", 9)])
    >>> minimum_spanning_forest(triangle).value
    Forest(edges=[('a', 'b'), ('b', 'c')], length=5)
    """
    with Query(graph, backend, keep) as query:
        require_undirected(query.graph, "a spanning forest")
        network = query.graph.network
        once = network.pre < network.post
        tail, head = network.pre[once], network.post[once]
        with edge_delays(query, True, resolution) as delays:
            ticks = delays.ticks[once]
            chosen = forest_edges(query, tail, head, ticks)
        (length,) = delays.lengths(np.array([exact_sum(ticks[chosen])]))
        return query.result(Forest(tuples_of(query.graph, tail[chosen], head[chosen]), length))


def forest_edges(query: Query, tail: Ints, head: Ints, ticks: Ints) -> Ints:
    """Which edges are in the forest. Each round joins every tree to its nearest other tree."""
    count = len(query.graph)
    edge = np.flatnonzero(tail != head)
    ends = np.stack([tail[edge], head[edge]])
    chosen = [edge[:0]]
    while len(edge):
        tree, nearest = _first_arrivals(query, ends, ticks[edge])
        chosen.append(edge[nearest])
        parent = np.arange(count)
        parent[tree] = ends[:, nearest].sum(axis=0) - tree
        # Two trees that chose each other chose the same edge. The first of them is the root.
        roots = tree[(parent[parent[tree]] == tree) & (tree < parent[tree])]
        parent[roots] = roots
        ends = roots_of(parent)[ends]
        between = ends[0] != ends[1]
        edge, ends = edge[between], ends[:, between]
    return distinct_sorted(np.concatenate(chosen))


def _first_arrivals(query: Query, ends: Ints, ticks: Ints) -> tuple[Ints, Ints]:
    """The trees that have an edge to another, and the first of the shortest such edges of each."""
    count, edges = len(query.graph), len(ticks)
    trees, longest = np.flatnonzero(np.bincount(ends.ravel())), ticks.max()
    # Neuron t sends for tree t, and neuron count + t fires at the first spike to reach it.
    network = Network(
        2 * count,
        ends.ravel(),
        count + ends[::-1].ravel(),
        refractory=longest,
        delay=np.tile(ticks, 2),
        learning_rate=1,
    )
    schedule = Schedule.driving(trees[None], ticks=longest, reads=Reads("weights"))
    first = query.run("Mark each tree's shortest way out", network, schedule).weights.synapse
    # All trees break ties by one order of the edges, so their choices close no cycle.
    nearest = np.full(count, edges)
    np.minimum.at(nearest, network.post[first] - count, first % edges)
    return trees, nearest[trees]
