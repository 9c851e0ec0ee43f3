"""Eccentricity is the tick of a wave's last spike."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from spikeprims.arrays import Ints
from spikeprims.backend.registry import BackendChoice
from spikeprims.errors import DisconnectedError
from spikeprims.graphs.convert import GraphLike
from spikeprims.graphs.graph import Vertex, names_of, neurons_of
from spikeprims.ir import Reads, Schedule
from spikeprims.primitives.waves import wave_bound, wave_network
from spikeprims.query import Query
from spikeprims.result import Result

_EXTENT = Reads("last_spike", "counts_by_trial")
# Before more waves than this, one goes first: a disconnected graph should fail at once.
MANY_WAVES = 10_000


def eccentricity(
    graph: GraphLike, vertex: Vertex, *, backend: BackendChoice = None, keep: bool = False
) -> Result[int]:
    """The distance to the farthest vertex. It is an error if some vertex is out of reach.

    >>> eccentricity(nx.karate_club_graph(), 0).value
    3
    """
    with Query(graph, backend, keep) as query:
        (last,) = _last_spikes(query, np.array([query.graph.index(vertex)]))
        return query.result(int(last), wave_bound(query))


def eccentricities(
    graph: GraphLike,
    vertices: Iterable[Vertex] | None = None,
    *,
    backend: BackendChoice = None,
    keep: bool = False,
) -> Result[dict[Any, int]]:
    """The eccentricity of each of `vertices`, or of every vertex.

    >>> eccentricities(nx.path_graph(3)).value
    {0: 2, 1: 1, 2: 2}
    """
    with Query(graph, backend, keep) as query:
        mapped = query.graph
        sources = np.arange(len(mapped)) if vertices is None else neurons_of(mapped, vertices)
        found = zip(names_of(mapped, sources), _last_spikes(query, sources).tolist(), strict=True)
        return query.result(dict(found), wave_bound(query, len(sources)))


def radius(graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False) -> Result[int]:
    """The smallest eccentricity.

    >>> radius(nx.path_graph(5)).value
    2
    """
    with Query(graph, backend, keep) as query:
        last = _last_spikes(query, np.arange(len(query.graph)))
        return query.result(int(last.min()), wave_bound(query, len(last)))


def diameter(graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False) -> Result[int]:
    """The largest eccentricity.

    >>> diameter(nx.path_graph(5)).value
    4
    """
    with Query(graph, backend, keep) as query:
        last = _last_spikes(query, np.arange(len(query.graph)))
        return query.result(int(last.max()), wave_bound(query, len(last)))


def _last_spikes(query: Query, sources: Ints) -> Ints:
    graph = query.graph
    if len(sources) > MANY_WAVES:
        _last_spikes(query, sources[:1])
    schedule = Schedule.driving(sources[:, None], ticks=len(graph) - 1, reads=_EXTENT)
    waves = query.run("Time each wave's last spike", wave_network(query), schedule)
    for short in np.flatnonzero(waves.counts_by_trial < len(graph))[:1]:
        raise DisconnectedError(
            f"The graph is not {'strongly ' * graph.directed}connected: "
            f"{graph.vertices[sources[short]]!r} reaches {waves.counts_by_trial[short]:,} of "
            f"{len(graph):,} vertices. Pass --largest-component, or in Python use "
            "largest_component(graph).value."
        )
    return waves.last_spike
