"""Centrality. A wave's spikes at tick d are the vertices at distance d, so counts are enough."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.ir import Network, Reads, Schedule, TickCounts
from spikeprims.query import Query
from spikeprims.result import Result

Floats = NDArray[np.floating[Any]]
Score = Callable[[TickCounts, int, int], Floats]
"""From the counts, the number of waves and the number of vertices to a number for each wave."""

_LAYERS = Reads("counts_by_tick", from_tick=1)
# On a long path a wave has a count for nearly every vertex. A run reads this many at most.
_MOST_COUNTS = 2**25


def closeness_centrality(
    graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False
) -> Result[dict[Any, float]]:
    """One over the mean distance from the vertices that reach each, times their share of all.

    As in NetworkX, a directed graph's distances are those towards the vertex.

    >>> closeness_centrality(nx.star_graph(3)).value
    {0: 1.0, 1: 0.6, 2: 0.6, 3: 0.6}
    """
    return _centrality(graph, backend, keep, _closeness)


def harmonic_centrality(
    graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False
) -> Result[dict[Any, float]]:
    """For each vertex, the sum of one over the distance from each other vertex that reaches it.

    >>> harmonic_centrality(nx.path_graph(3)).value
    {0: 1.5, 1: 2.0, 2: 1.5}
    """
    return _centrality(graph, backend, keep, _harmonic)


def _centrality(
    graph: GraphLike, backend: BackendChoice, keep: bool, score: Score
) -> Result[dict[Any, float]]:
    with Query(graph, backend, keep) as query:
        network = query.graph.network
        count = network.neurons
        if query.graph.directed:
            network = Network(count, network.post, network.pre)
        network = network.replace(refractory=count)
        scores: list[float] = []
        for sources in np.array_split(np.arange(count), min(count**2 // _MOST_COUNTS + 1, count)):
            schedule = Schedule.driving(sources[:, None], ticks=count - 1, reads=_LAYERS)
            waves = query.run("Count each wave's spikes at each tick", network, schedule)
            scores += score(waves.counts_by_tick, len(sources), count).tolist()
        return query.result(dict(zip(query.graph.vertices, scores, strict=True)))


def _closeness(layers: TickCounts, waves: int, count: int) -> Floats:
    reached = np.bincount(layers.trial, layers.spikes, waves)
    total = np.bincount(layers.trial, layers.spikes * layers.tick, waves)
    return reached / np.maximum(total, 1) * (reached / max(count - 1, 1))


def _harmonic(layers: TickCounts, waves: int, count: int) -> Floats:
    return np.bincount(layers.trial, layers.spikes / layers.tick, waves).astype(float)
