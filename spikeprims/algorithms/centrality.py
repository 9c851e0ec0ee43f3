"""Centrality. A wave's spikes at tick d are the vertices at distance d, so counts are enough."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spikeprims.arrays import Ints
from spikeprims.backend.batching import cut
from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.ir import Network, Reads, Schedule
from spikeprims.query import Query
from spikeprims.result import Result

Floats = NDArray[np.floating[Any]]

_LAYERS = Reads("counts_by_tick", from_tick=1)
# On a long path a wave has a count for nearly every vertex. A run reads this many at most.
_MOST_COUNTS = 2**25


class Reach(NamedTuple):
    """For each target: how many other vertices reach it, and two sums over their distances."""

    others: Floats
    distance: Floats
    inverse_distance: Floats

    def closeness(self, vertices: int | None) -> Floats:
        """One over the mean distance, times the share of `vertices` that count in that mean."""
        share = 1 if vertices is None else self.others / max(vertices - 1, 1)
        scores: Floats = self.others / np.maximum(self.distance, 1) * share
        return scores


def closeness_centrality(
    graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False
) -> Result[dict[Any, float]]:
    """One over the mean distance from the vertices that reach each, times their share of all.

    As in NetworkX, a directed graph's distances are those towards the vertex.

    >>> closeness_centrality(nx.star_graph(3)).value
    {0: 1.0, 1: 0.6, 2: 0.6, 3: 0.6}
    """
    with Query(graph, backend, keep) as query:
        count = len(query.graph)
        scores = reach_of(query, np.arange(count)).closeness(count)
        return query.result(dict(zip(query.graph.vertices, scores.tolist(), strict=True)))


def harmonic_centrality(
    graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False
) -> Result[dict[Any, float]]:
    """For each vertex, the sum of one over the distance from each other vertex that reaches it.

    >>> harmonic_centrality(nx.path_graph(3)).value
    {0: 1.5, 1: 2.0, 2: 1.5}
    """
    with Query(graph, backend, keep) as query:
        scores = reach_of(query, np.arange(len(query.graph))).inverse_distance
        return query.result(dict(zip(query.graph.vertices, scores.tolist(), strict=True)))


def reach_of(query: Query, targets: Ints) -> Reach:
    """Spread a wave from each target, against the arcs."""
    network = query.graph.network
    count = network.neurons
    if query.graph.directed:
        network = Network(count, network.post, network.pre)
    network = network.replace(refractory=count)
    sums = np.zeros((3, len(targets)))
    for batch in cut(np.full(len(targets), count), _MOST_COUNTS):
        own = slice(batch.start, batch.stop)
        schedule = Schedule.driving(targets[own, None], ticks=count - 1, reads=_LAYERS)
        waves = query.run("Count each wave's spikes at each tick", network, schedule)
        wave, distance, vertices = waves.counts_by_tick
        terms = (vertices, vertices * distance, vertices / distance)
        sums[:, own] = [np.bincount(wave, term, len(batch)) for term in terms]
    return Reach(*sums)
