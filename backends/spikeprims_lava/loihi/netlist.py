"""Neurons and synapses as they are added, and their sorting into Lava's populations and matrices.

Here a synapse may have any weight and any delay. `connections` makes them fit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeprims.arrays import Ints, distinct_sorted, offsets_of, owners_of, run_starts
from spikeprims_lava.loihi.limits import LARGEST_EXPONENT, LARGEST_MANTISSA, LONGEST_HOP

# The two populations that hold the program's neurons. Any others serve learning connections.
INTEGRATING, LEAKY = 0, 1

_LAG_BITS = 20


class Connection(NamedTuple):
    """A matrix of one sign between two populations. Its delays are all 1 step, or all longer."""

    source: int
    target: int
    exponent: int
    row: Ints
    column: Ints
    mantissa: Ints
    delay: Ints


class Netlist:
    """Neurons are numbered as they come, and each has a `row` in its `population`."""

    def __init__(self) -> None:
        self.population = self.row = np.zeros(0, dtype=np.int64)
        self.sizes = [0, 0]
        self._synapses = [np.zeros((4, 0), dtype=np.int64)]

    def add_population(self) -> int:
        self.sizes.append(0)
        return len(self.sizes) - 1

    def add_neurons(self, population: int, count: int) -> Ints:
        first = len(self.row)
        self.population = np.append(self.population, np.full(count, population))
        self.row = np.append(self.row, self.sizes[population] + np.arange(count))
        self.sizes[population] += count
        return np.arange(first, first + count)

    def connect(self, pre: Ints, post: Ints, weight: ArrayLike = 1, delay: ArrayLike = 1) -> None:
        self._synapses.append(np.stack(np.broadcast_arrays(pre, post, weight, delay)))

    def add_followers(self, population: int, leaders: Ints, delay: ArrayLike) -> Ints:
        """New neurons, each of which fires `delay` steps after its leader."""
        followers = self.add_neurons(population, len(leaders))
        self.connect(leaders, followers, 1, delay)
        return followers

    def connections(self) -> list[Connection]:
        """Add the relays that the synapses need, and give the matrices. Call it once, last."""
        pre, post, weight, delay = self._merged()
        self._synapses.clear()
        # DelaySparse is slow, so there is just one, within the first population. A spike from
        # elsewhere steps over to it, and a synapse that it cannot hold starts at a relay.
        outside = (delay > 1) & (self.population[pre] != INTEGRATING)
        senders, which = np.unique(pre[outside], return_inverse=True)
        first_of_pair = run_starts(pre, post, delay - outside > 1)
        pre[outside], delay = self.add_followers(INTEGRATING, senders, 1)[which], delay - outside
        suits = (weight > 0) & (weight <= LARGEST_MANTISSA) & (self.population[post] == INTEGRATING)
        lag = np.where(first_of_pair & suits, _last_hop_start(delay), delay - 1)
        self.connect(self._relays(pre, lag), post, weight, delay - lag)
        return self._matrices(*np.concatenate(self._synapses, axis=1))

    def _merged(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The synapses by pre, post and delay, with parallel ones summed and those of 0 dropped."""
        pre, post, weight, delay = np.concatenate(self._synapses, axis=1)
        order = np.lexsort((delay, pre * len(self.row) + post))
        starts = np.flatnonzero(run_starts(pre[order], post[order], delay[order]))
        total = np.add.reduceat(weight[order], starts)
        kept = order[starts[total != 0]]
        return pre[kept], post[kept], total[total != 0], delay[kept]

    def _relays(self, pre: Ints, lag: Ints) -> Ints:
        """The neuron that fires `lag` steps after each `pre`. One neuron's relays share a chain."""
        hops = np.zeros(len(self.row), dtype=np.int64)
        np.maximum.at(hops, pre, lag // LONGEST_HOP)
        offsets = offsets_of(hops)
        owner = owners_of(offsets)
        chains = owner << _LAG_BITS | (np.arange(len(owner)) - offsets[owner] + 1) * LONGEST_HOP
        keys = distinct_sorted(np.concatenate([chains, (pre << _LAG_BITS | lag)[lag > 0]]))
        relays = self.add_neurons(INTEGRATING, len(keys))

        def lagging(neuron: Ints, steps: Ints) -> Ints:
            return np.where(
                steps > 0, np.searchsorted(keys, neuron << _LAG_BITS | steps) + len(hops), neuron
            )

        origin, own_lag = np.divmod(keys, 2**_LAG_BITS)
        before = _last_hop_start(own_lag)
        self.connect(lagging(origin, before), relays, 1, own_lag - before)
        return lagging(pre, lag)

    def _matrices(self, pre: Ints, post: Ints, weight: Ints, delay: Ints) -> list[Connection]:
        # Lava clips a mantissa of over 8 bits, so a large weight is a coarse one plus a fine one.
        size, sign = np.abs(weight), np.sign(weight)
        coarse = np.where(size > LARGEST_MANTISSA, size >> LARGEST_EXPONENT, 0)
        parts = {0: size - (coarse << LARGEST_EXPONENT), LARGEST_EXPONENT: coarse}
        source, target = self.population[pre], self.population[post]
        # Lava rounds a matrix of mixed signs down to even weights.
        kind = ((source * len(self.sizes) + target) * 2 + (sign < 0)) * 2 + (delay > 1)
        matrices = []
        for exponent, part in parts.items():
            for each in distinct_sorted(kind[part > 0]):
                own = np.flatnonzero((kind == each) & (part > 0))
                ends = int(source[own[0]]), int(target[own[0]])
                cells = self.row[post[own]], self.row[pre[own]]
                mantissa = sign[own] * part[own]
                matrices.append(Connection(*ends, exponent, *cells, mantissa, delay[own]))
        return matrices


def _last_hop_start(delay: Ints) -> Ints:
    return (delay - 1) // LONGEST_HOP * LONGEST_HOP
