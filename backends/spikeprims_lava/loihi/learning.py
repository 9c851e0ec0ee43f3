"""Plastic synapses on Lava's learning engine, which changes a weight when both its ends spike."""

from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Ints, distinct_sorted
from spikeprims_lava.loihi.netlist import LEAKY, Netlist

_BLOCK_COUNTS = (1, 2, 4, 8, 16, 32)
# One more block costs about as much time, in processes, as this many bytes do in each step.
_BLOCK_OVERHEAD = 16_000_000


class Learner(NamedTuple):
    """A learning connection, with the cell of each of the network's synapses that it serves.

    A cell gains `rate` when both its ends spike within one `epoch`. Each unit that it gains is
    worth `scale` to its synapse. Only a `live` learner delivers its weights to its target.
    """

    source: int
    target: int
    live: bool
    rate: int
    synapse: Ints
    row: Ints
    column: Ints
    scale: Ints


def learning_bytes(rows: int, columns: int) -> int:
    """What the CPU model of LearningSparse allocates each time that it learns. It is dense."""
    return 8 * (3 * rows**2 + 8 * rows * columns + 2 * columns**2)


def live_learners(
    netlist: Netlist, synapse: Ints, gate: Ints, post: Ints, rate: Ints
) -> list[Learner]:
    """From each synapse's gate to its target: a learner for each target population and rate."""
    target = netlist.population[post]
    learners = []
    for population, each in sorted({*zip(target.tolist(), rate.tolist(), strict=True)}):
        own = (target == population) & (rate == each)
        cells = netlist.row[post[own]], netlist.row[gate[own]]
        scale = np.ones_like(rate[own])
        learners.append(Learner(LEAKY, population, True, each, synapse[own], *cells, scale))
    return learners


def watchers(
    netlist: Netlist, synapse: Ints, pre: Ints, post: Ints, delay: Ints, rate: Ints
) -> list[Learner]:
    """Learners between small populations that echo arrivals and firings, one step late.

    Their cost grows with the square of those populations, so the synapses are cut into blocks.
    """
    if not len(synapse):
        return []
    span = int(delay.max()) + 1
    arrival = pre * span + delay
    learners = []
    for block in _cheapest_blocks(arrival, post):
        arrivals, column = np.unique(arrival[block], return_inverse=True)
        firings, row = np.unique(post[block], return_inverse=True)
        source, target = netlist.add_population(), netlist.add_population()
        netlist.add_followers(source, arrivals // span, arrivals % span + 1)
        netlist.add_followers(target, firings, 1)
        learners.append(Learner(source, target, False, 1, synapse[block], row, column, rate[block]))
    return learners


def _cheapest_blocks(arrival: Ints, post: Ints) -> list[Ints]:
    order = np.argsort(post, kind="stable")
    best, least = [order], np.inf
    for count in _BLOCK_COUNTS:
        cost = count * _BLOCK_OVERHEAD
        if cost >= least:
            break
        blocks = np.array_split(order, count)
        for block in blocks:
            cost += learning_bytes(*(len(distinct_sorted(end[block])) for end in (post, arrival)))
        if cost < least:
            best, least = blocks, cost
    return best
