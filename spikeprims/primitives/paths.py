"""Shortest paths and cycles. The synapses that a wave potentiates lead back to its source."""

from typing import Any, NamedTuple

import numpy as np

from spikeprims.arrays import Ints, offsets_of
from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.graphs.graph import Vertex, names_of
from spikeprims.graphs.lengths import Length, Number
from spikeprims.ir import Network, Reads, Schedule
from spikeprims.primitives.neighbors import neighbor_neurons
from spikeprims.primitives.waves import edge_delays, wave_network
from spikeprims.query import Query
from spikeprims.result import Result


class Route(NamedTuple):
    """A path or a cycle. A cycle lists each vertex once: the last one leads back to the first."""

    vertices: list[Any]
    length: Length


def shortest_path(
    graph: GraphLike,
    source: Vertex,
    target: Vertex,
    *,
    weighted: bool = False,
    resolution: Number | None = None,
    backend: BackendChoice = None,
    keep: bool = False,
) -> Result[Route | None]:
    """A shortest path, or None if there is no path. Lengths are as in `distances`.

    >>> shortest_path(nx.cycle_graph(5), 0, 3).value
    Route(vertices=[0, 4, 3], length=2)
    """
    with Query(graph, backend, keep) as query, edge_delays(query, weighted, resolution) as delays:
        start, end = query.graph.index(source), query.graph.index(target)
        network = wave_network(query, delays)
        trail, ticks = trace_wave(
            query, network, np.array([start]), np.array([end]), delays.horizon
        )
        if not len(trail):
            return query.result(None)
        (length,) = delays.lengths(np.array([ticks]))
        return query.result(Route(names_of(query.graph, trail), length))


def shortest_cycle(
    graph: GraphLike, vertex: Vertex, *, backend: BackendChoice = None, keep: bool = False
) -> Result[Route | None]:
    """A shortest cycle through `vertex`, or None. In a directed graph two arcs can make one.

    >>> shortest_cycle(nx.cycle_graph(4), 0).value
    Route(vertices=[0, 1, 2, 3], length=4)
    """
    with Query(graph, backend, keep) as query:
        cycle = cycle_through(query, query.graph.index(vertex))
        return query.result(Route(names_of(query.graph, cycle), len(cycle)) if len(cycle) else None)


def cycle_through(query: Query, centre: int) -> Ints:
    """The neurons of a shortest cycle, starting with `centre`. Empty if there is none."""
    around = neighbor_neurons(query, centre)
    network, ticks = wave_network(query), len(query.graph) - 1
    if query.graph.directed:
        trail, _ = trace_wave(query, network, around, np.array([centre]), ticks)
        return np.roll(trail, 1)
    if len(around) < 2:
        return around[:0]

    # With the centre silenced, a wave from one neighbour to another goes the long way round.
    threshold = np.ones(network.neurons, dtype=np.int64)
    threshold[centre] = len(around) + 1
    network = network.replace(threshold=threshold)
    # Any two neighbours differ in some bit of their place, so a trial for each bit parts them all.
    place, bits = np.arange(1, len(around) + 1), np.arange(len(around).bit_length())
    driven = (place >> bits[:, None]) & 1 == 1
    schedule = Schedule(
        ticks=ticks,
        drive_offsets=offsets_of(driven.sum(axis=1)),
        drive_neuron=around[driven.nonzero()[1]],
        reads=Reads("first_spike", neurons=around, from_tick=1),
    )
    arrival = query.run("Race from some neighbours to the others", network, schedule).first_spike
    if (arrival < 0).all():
        return around[:0]
    best = np.argmin(np.where(arrival < 0, ticks + 1, arrival))
    trail, _ = trace_wave(
        query, network, around[driven[best]], around[~driven[best]], arrival[best]
    )
    return np.concatenate([[centre], trail])


def trace_wave(
    query: Query, network: Network, sources: Ints, targets: Ints, ticks: int
) -> tuple[Ints, int]:
    """The neurons from a source to the first target that fires, if one does, and its tick."""
    schedule = Schedule.driving(
        [sources], ticks=ticks, reads=Reads("spikes", "weights", neurons=targets)
    )
    wave = query.run("Spread a wave that marks its way", network.replace(learning_rate=1), schedule)
    if not len(wave.spikes.neuron):
        return targets[:0], -1
    predecessor = np.full(network.neurons, -1)
    predecessor[network.post[wave.weights.synapse]] = network.pre[wave.weights.synapse]
    trail = [wave.spikes.neuron[0]]
    while predecessor[trail[-1]] >= 0:
        trail.append(predecessor[trail[-1]])
    return np.array(trail[::-1]), int(wave.spikes.tick[0])
