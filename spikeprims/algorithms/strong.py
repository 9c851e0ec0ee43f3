"""Strong components. A wave fires all of one or none of it, with the arcs or against them.

So vertices that any wave tells apart go to different parts, and the arcs between parts are cut.
Each wave then stays in its own part, and one trial can serve all the parts at once.
"""

import numpy as np

from spikeprims.algorithms.firing import SPIKES, cascade, spread
from spikeprims.arrays import Bools, Ints, offsets_of, run_starts
from spikeprims.ir import Network, Schedule, Spikes
from spikeprims.ir.network import wiring_of
from spikeprims.query import Query

# A round has as many trials as keep its raster near this size, and a bit of one integer for each.
_RASTER = 2**22
_FEWEST_TRIALS, _MOST_TRIALS = 8, 62


def strong_labels(query: Query) -> Ints:
    """For each neuron, some neuron of its strong component, the same for all of them."""
    network = query.graph.network
    count, wiring = network.neurons, wiring_of(network)
    pre, post, label = network.pre, network.post, np.arange(count)

    hub = (wiring.in_degree * wiring.out_degree).argmax()
    purpose = "Spread waves from and to the largest hub"
    waves = spread(query, purpose, _both_ways(count, pre, post), np.array([hub, count + hub]))
    reaching = _copies_fired(waves, count) == 2
    label[reaching] = hub
    pre, post = _arcs_where(~(reaching[pre] | reaching[post]), pre, post)

    if len(pre):
        mirrored = _both_ways(count, pre, post)
        purpose = "Peel off what no cycle reaches, and what reaches no cycle"
        peeled = cascade(query, purpose, mirrored, wiring_of(mirrored).in_degree)
        stays = _copies_fired(peeled, count) == 0
        pre, post = _arcs_where(stays[pre] & stays[post], pre, post)

    part = np.zeros(count, dtype=np.int64)
    random = np.random.default_rng(0)
    while len(pre):
        found = _split(query, pre, post, part, random)
        label[found] = part[found]
        part[found] = found
        pre, post = _arcs_where(part[pre] == part[post], pre, post)
    return label


def _split(query: Query, pre: Ints, post: Ints, part: Ints, random: np.random.Generator) -> Ints:
    """Refine `part`, which names each by a member. Give the neurons of the finished parts."""
    count = len(part)
    live = random.permutation(np.union1d(pre, post))
    live = live[np.argsort(part[live], kind="stable")]
    starts = np.flatnonzero(run_starts(part[live]))
    sizes = np.diff(starts, append=len(live))
    place, size = np.arange(len(live)) - np.repeat(starts, sizes), np.repeat(sizes, sizes)

    # Half the trials drive one pivot in each part. The rest drive samples, from dense to sparse,
    # which tell apart components that reach too little for a pivot to come near them.
    half = min(max(_RASTER // len(live), _FEWEST_TRIALS), _MOST_TRIALS) // 2
    sparseness = np.arange(1, half + 1)[:, None] / (half + 1)
    pivots = place == np.arange(half)[:, None]
    samples = (random.random((half, len(live))) < size**-sparseness) & (size > half)
    chosen = np.concatenate([pivots, samples])
    chosen = chosen[chosen.any(axis=1)]
    driven = live[chosen.nonzero()[1]]
    schedule = Schedule(
        ticks=sizes.max() - 1,
        drive_offsets=offsets_of(2 * chosen.sum(axis=1)),
        drive_neuron=np.column_stack([driven, count + driven]).ravel(),
        reads=SPIKES,
    )
    network = _both_ways(count, pre, post).replace(refractory=count)
    waves = query.run("Split the parts by waves from and to pivots", network, schedule).spikes

    fired_in = np.zeros(2 * count, dtype=np.int64)
    np.add.at(fired_in, waves.neuron, 1 << waves.trial)
    forward, backward = fired_in.reshape(2, count)
    live = live[np.lexsort((forward[live], backward[live], part[live]))]
    first = run_starts(part[live], forward[live], backward[live])
    part[live] = live[first][np.cumsum(first) - 1]
    # What a pivot reaches, and is reached by, is its strong component.
    pivot_trials = (1 << min(half, int(sizes.max()))) - 1
    return np.flatnonzero(forward & backward & pivot_trials)


def _both_ways(count: int, pre: Ints, post: Ints) -> Network:
    """The arcs, and beside them a copy of the graph with each arc reversed."""
    return Network(
        2 * count, np.concatenate([pre, count + post]), np.concatenate([post, count + pre])
    )


def _copies_fired(spikes: Spikes, count: int) -> Ints:
    return np.bincount(spikes.neuron % count, minlength=count)


def _arcs_where(kept: Bools, pre: Ints, post: Ints) -> tuple[Ints, Ints]:
    return pre[kept], post[kept]
