"""A network rewritten for Loihi's neurons, as arrays.

Those have no refractory period, and one threshold for a whole population. So each fires above 0
and rests `threshold - 1` below that, and all else is done with more synapses and helper neurons.
"""

from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Ints
from spikeprims.ir import Network
from spikeprims_lava.loihi.design import NeuronDesign, SynapseDesign, steps_per_tick
from spikeprims_lava.loihi.learning import Learner, learning_bytes, live_learners, watchers
from spikeprims_lava.loihi.netlist import INTEGRATING, LEAKY, Connection, Netlist


class Population(NamedTuple):
    """Its first rows are the network's `neurons`. The others are helpers, of threshold 1."""

    size: int
    neurons: Ints
    threshold: Ints


class Circuit(NamedTuple):
    """Input line i is row `line_row[i]` of the first population, and drives neuron `driven[i]`."""

    populations: list[Population]
    connections: list[Connection]
    learners: list[Learner]
    driven: Ints
    line_row: Ints
    steps_per_tick: int
    weight: Ints

    @property
    def neurons(self) -> int:
        return sum(population.size for population in self.populations)

    @property
    def matrices(self) -> list[Connection | Learner]:
        return [*self.connections, *self.learners]

    @property
    def synapses(self) -> int:
        return len(self.driven) + sum(len(matrix.row) for matrix in self.matrices)

    def scratch_bytes(self) -> int:
        """Roughly what the CPU models of the delays and the learning allocate in every step."""
        sizes = [population.size for population in self.populations]
        slots = sum(sizes[each.target] * int(each.delay.max() - 1) for each in self.connections)
        learning = (
            learning_bytes(sizes[each.target], sizes[each.source]) for each in self.learners
        )
        return 24 * slots + sum(learning)


def circuit_of(
    network: Network, driven: Ints, neurons: NeuronDesign, synapses: SynapseDesign
) -> Circuit:
    """Build `network` as designed, with an input line for each of the `driven` neurons."""
    netlist, steps = Netlist(), steps_per_tick(neurons, synapses)
    threshold = np.minimum(network.threshold, neurons.highest_threshold)
    members = [np.flatnonzero(~neurons.leaky), np.flatnonzero(neurons.leaky)]
    place = np.empty(network.neurons, dtype=np.int64)
    for population in (INTEGRATING, LEAKY):
        place[members[population]] = netlist.add_neurons(population, len(members[population]))

    # A spike resets the potential to 0. With leak a bias takes it back to rest, and else this does.
    repeats = ~neurons.leaky & ~neurons.once
    netlist.connect(place[repeats], place[repeats], 1 - threshold[repeats])

    # Drive is one more synapse, from a line that fires a tick ahead.
    lines = netlist.add_neurons(INTEGRATING, len(driven))
    used = np.flatnonzero(synapses.used)
    live = np.append(synapses.live[used], np.zeros(len(driven), dtype=bool))
    rate = np.append(network.learning_rate[used], np.zeros_like(driven))
    pre = np.append(place[network.pre[used]], lines)
    listener = np.append(network.post[used], driven)
    weight = np.append(network.weight[used], neurons.kick[driven]) - np.sign(rate) * live
    delay = np.append(network.delay[used], np.ones_like(driven)) * steps

    # A gate takes over a synapse's spike one step before it is due.
    gated, post = live | neurons.gated[listener], place[listener]
    sender = pre.copy()
    sender[gated] = netlist.add_followers(LEAKY, pre[gated], delay[gated] - 1)
    netlist.connect(sender, post, weight, np.where(gated, 1, delay))
    shut = neurons.gated[listener]
    _add_refractory_periods(netlist, neurons, place, steps, listener[shut], sender[shut])

    own = np.flatnonzero(live)
    learners = live_learners(netlist, used[own], sender[own], post[own], rate[own])
    own = np.flatnonzero(synapses.watched[used])
    learners += watchers(netlist, used[own], pre[own], post[own], delay[own], rate[own])

    connections = netlist.connections()
    members += [used[:0]] * (len(netlist.sizes) - len(members))
    populations = [
        Population(size, own, threshold[own])
        for size, own in zip(netlist.sizes, members, strict=True)
    ]
    line_row = netlist.row[lines]
    return Circuit(populations, connections, learners, driven, line_row, steps, network.weight)


def _add_refractory_periods(
    netlist: Netlist, neurons: NeuronDesign, place: Ints, steps: int, keeper: Ints, gate: Ints
) -> None:
    """A neuron that fires inhibits itself, or each `gate` that it is the `keeper` of.

    With leak, inhibition lasts one step. A latch repeats it: a helper that excites itself, from the
    neuron's spike until the same spike, delayed by the period, stops it.
    """
    blocked = np.flatnonzero(neurons.block)
    owner, target = np.append(blocked, keeper), np.append(place[blocked], gate)
    weight = -np.append(neurons.block[blocked], np.ones_like(keeper))
    netlist.connect(place[owner], target, weight)

    lasting = (neurons.leaky & neurons.once | (neurons.period * steps > 1))[owner]
    latched, which = np.unique(owner[lasting], return_inverse=True)
    latch = netlist.add_followers(INTEGRATING, place[latched], 1)
    netlist.connect(latch, latch)
    netlist.connect(latch[which], target[lasting], weight[lasting])
    ends = ~neurons.once[latched]
    netlist.connect(place[latched[ends]], latch[ends], -1, neurons.period[latched[ends]] * steps)
