"""Girth. A wave from a vertex of a shortest cycle meets itself, and fires a detector."""

import numpy as np

from spikeprims.algorithms.firing import Bundle, cascade, silent, wire
from spikeprims.arrays import Ints
from spikeprims.backend.registry import BackendChoice
from spikeprims.graphs.convert import GraphLike
from spikeprims.ir import Network, Reads, Schedule
from spikeprims.ir.network import wiring_of
from spikeprims.query import Query
from spikeprims.result import Result

_SAMPLE = 256
_GROWTH = 4


def girth(
    graph: GraphLike, *, backend: BackendChoice = None, keep: bool = False
) -> Result[int | None]:
    """The length of a shortest cycle, or None. In a directed graph two arcs can make one.

    >>> girth(nx.petersen_graph()).value
    5
    """
    with Query(graph, backend, keep) as query:
        network, directed = query.graph.network, query.graph.directed
        if not directed and _sample_has_triangle(query):
            return query.result(3)
        # On a cycle, a vertex keeps one incoming arc, or two edges.
        needed = wiring_of(network).in_degree - (0 if directed else 1)
        peeled = cascade(query, "Peel off what is on no cycle", network, needed)
        sources = silent(peeled, network.neurons)
        if not len(sources):
            return query.result(None)

        detecting = (
            _with_return_detectors(network) if directed else _with_meeting_detectors(network)
        )
        reads = Reads("first_spike", neurons=np.arange(network.neurons, detecting.neurons))
        # Short waves are cheap, so they go first. What is left unpeeled has a cycle.
        longest = 2 if directed else _GROWTH
        while True:
            schedule = _waves(query, sources, min(longest, len(sources)), reads)
            lengths = query.run(f"Look for cycles up to length {longest}", detecting, schedule)
            if len(found := lengths.first_spike[lengths.first_spike > 0]):
                return query.result(int(found.min()))
            longest *= _GROWTH


def _sample_has_triangle(query: Query) -> bool:
    """Most graphs have triangles all over, and no cycle is shorter."""
    network = query.graph.network
    sample = slice(None, None, network.synapses // _SAMPLE + 1)
    edges = np.column_stack([network.pre[sample], network.post[sample]])
    schedule = Schedule.driving(edges, ticks=1, reads=Reads("counts_by_trial", from_tick=1))
    closed = query.run("Close triangles on some edges", network.replace(threshold=2), schedule)
    return bool(closed.counts_by_trial.any())


def _waves(query: Query, sources: Ints, ticks: int, reads: Reads) -> Schedule:
    if not query.graph.directed:
        return Schedule.driving(sources[:, None], ticks=ticks, reads=reads)
    one_each = np.arange(len(sources) + 1)
    return Schedule(
        ticks=ticks,
        drive_offsets=one_each,
        drive_neuron=sources,
        threshold_offsets=one_each,
        threshold_neuron=len(query.graph) + sources,
        threshold_value=1,
        reads=reads,
    )


def _with_return_detectors(network: Network) -> Network:
    """Each vertex gets a twin that hears what it hears, but is silenced unless it is the source."""
    count, pre, post = network.neurons, network.pre, network.post
    return Network(
        2 * count,
        np.concatenate([pre, pre]),
        np.concatenate([post, count + post]),
        threshold=np.concatenate([np.ones(count, dtype=int), wiring_of(network).in_degree + 1]),
        refractory=count,
    )


def _with_meeting_detectors(network: Network) -> Network:
    """An edge takes two ticks, so the two arms of a wave meet at the tick of the cycle's length.

    They meet at a vertex on an even cycle, and halfway along an edge on an odd one.
    """
    count, pre, post = network.neurons, network.pre, network.post
    vertex, degree = np.arange(count), wiring_of(network).out_degree
    ends = np.stack([pre, post])[:, pre < post]
    at_vertex, on_edge = count + vertex, 2 * count + np.arange(ends.shape[1])
    synapses: list[Bundle] = [
        (pre, post, 1, 2),
        (pre, at_vertex[post], 1, 2),
        (vertex, at_vertex, -degree, 4),  # The echo from the next layer is no meeting.
        (ends[0], on_edge, 1, 1),
        (ends[1], on_edge, 1, 1),
    ]
    threshold = np.repeat([1, 2], [count, count + len(on_edge)])
    return wire(len(threshold), synapses).replace(threshold=threshold, refractory=count)
