"""A search for cliques, one level at a time, with many branches side by side in one network.

A branch is a clique and the subgraph on its common neighbours, each with a neuron of its own. So
expanding the clique by two of those vertices takes two driven neurons and a threshold of 2,
however large the clique has grown.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Bools, Ints, entries_of, offsets_of
from spikeprims.backend.batching import cut
from spikeprims.ir import Network, Schedule
from spikeprims.primitives.neighbors import EVOKED
from spikeprims.query import Query

# The most synapses that one run may find. The search is depth first, so this bounds its memory.
BUDGET = 2**20


class Cliques(NamedTuple):
    """The clique of each branch: that of its `parent` in `before`, and the vertices it `added`."""

    before: Cliques | None
    parent: Ints
    offsets: Ints
    added: Ints

    def members(self, branches: Ints) -> tuple[Ints, Ints]:
        """The vertices of these branches' cliques, each with its position in `branches`."""
        positions, vertices = [], []
        cliques: Cliques | None = self
        while cliques is not None:
            position, entry = entries_of(cliques.offsets, branches)
            positions.append(position)
            vertices.append(cliques.added[entry])
            cliques, branches = cliques.before, cliques.parent[branches]
        return np.concatenate(positions), np.concatenate(vertices)


@dataclass(frozen=True)
class Level:
    """Branches side by side. Slot i stands for `vertex[i]` in `branch[i]`.

    Arcs join slots of one branch, and are sorted by `tail`, then `head`. The root has no
    `cliques`: it is the graph itself, as one branch.
    """

    cliques: Cliques | None
    branch: Ints
    vertex: Ints
    tail: Ints
    head: Ints

    @cached_property
    def offsets(self) -> Ints:
        """Where each slot's arcs start."""
        return offsets_of(np.bincount(self.tail, minlength=len(self.vertex)))


def batches(slots: Ints, sizes: Ints) -> Iterator[Ints]:
    for span in cut(sizes, BUDGET):
        yield slots[span.start : span.stop]


def expand(
    query: Query, level: Level, slots: Ints, onward: Bools | None = None
) -> tuple[Level, Ints]:
    """A branch for each of `slots`, with a slot for each of its arcs. Also give those arcs.

    A new slot gets arcs of its own only if the arc that it came from is `onward`.
    """
    branch, arc = entries_of(level.offsets, slots)
    origin = level.head[arc]
    sending = np.arange(len(arc)) if onward is None else np.flatnonzero(onward[arc])

    first = 0 if level.cliques is None else len(query.graph)
    count = len(level.vertex)
    network = Network(first + count, first + level.tail, first + level.head, threshold=2)
    one, other = first + slots[branch[sending]], first + origin[sending]
    pairs = np.column_stack([np.minimum(one, other), np.maximum(one, other)])
    schedule = Schedule.driving(pairs, ticks=1, reads=EVOKED)
    trial, _, joining = query.run("Expand each clique by each candidate", network, schedule).spikes

    tail = sending[trial]
    key = branch * count + first
    head = np.searchsorted(key + origin, (key - first)[tail] + joining)
    cliques = Cliques(
        level.cliques, level.branch[slots], np.arange(len(slots) + 1), level.vertex[slots]
    )
    return Level(cliques, branch, level.vertex[origin], tail, head), arc
