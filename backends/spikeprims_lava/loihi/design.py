"""How each neuron and synapse of a program is to be built, and which limits that meets.

A design holds for every trial, so whatever part of the program a tile copies is within limits too.
"""

from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Bools, Ints
from spikeprims.ir import Network, Program
from spikeprims_lava.loihi import limits
from spikeprims_lava.loihi.bounds import Bounds, Floats
from spikeprims_lava.loihi.limits import Limit, worst

_HUGE_THRESHOLD = 2048
_SMALLER = "Give it fewer or smaller weights or a lower threshold, or use the lava backend."
_SHORTER = "Use a coarser --resolution or shorter times, or the lava backend."


class NeuronDesign(NamedTuple):
    """Drive is a synapse of weight `kick`. A neuron is deaf for `period` ticks, or for good if it
    fires `once`: by self-inhibition of `block`, or if `gated`, by shutting its synapses off.
    """

    leaky: Bools
    gated: Bools
    once: Bools
    period: Ints
    highest_threshold: Ints
    kick: Ints
    block: Ints


class SynapseDesign(NamedTuple):
    """A learning connection carries the `live` synapses, and only looks on at the `watched`."""

    used: Bools
    live: Bools
    watched: Bools


class Design(NamedTuple):
    """The numbers in `neurons` mean nothing unless every limit fits."""

    neurons: NeuronDesign
    synapses: SynapseDesign
    limits: list[Limit]


class _Needs(NamedTuple):
    """What each neuron would need in one kind of LIF population."""

    threshold: Floats
    kick: Floats
    block: Floats
    input: Floats
    depth: Floats

    def fit(self, deepest: int) -> Bools:
        return (self.input <= limits.LARGEST_INPUT) & (self.depth <= deepest)


def steps_per_tick(neurons: NeuronDesign, synapses: SynapseDesign) -> int:
    """Gates, and weights that must be new by the next tick, need a step between two ticks."""
    return 2 if neurons.gated.any() or synapses.live.any() else 1


def design_of(program: Program) -> Design:
    bounds = Bounds(program)
    neurons, neuron_limits = _design_neurons(program, bounds)
    watched = (bounds.potentiations > 0) & ~bounds.live
    synapses = SynapseDesign(bounds.used, bounds.live, watched)
    found = [*neuron_limits, *_learning_limits(program, bounds)]
    return Design(neurons, synapses, [*found, *_size_limits(program, neurons, synapses)])


def _design_neurons(program: Program, bounds: Bounds) -> tuple[NeuronDesign, list[Limit]]:
    network = program.network
    moot, once = bounds.leak_is_moot(), bounds.once
    period = np.where(once, 0, network.refractory)
    integrating, leaking = _integrating(bounds), _leaking(bounds, period)

    # Given the choice, a neuron goes without leak, where it has more room and needs no latch.
    only_fits_leaking = leaking.fit(limits.DEEPEST_LEAKY_POTENTIAL) & ~integrating.fit(
        limits.DEEPEST_POTENTIAL
    )
    leaky = np.where(moot, (period > 0) | only_fits_leaking, network.leak)
    needs = _Needs(*np.where(leaky, leaking, integrating))
    numbers = np.minimum([needs.threshold, needs.kick, needs.block], 2**32).astype(np.int64)
    return NeuronDesign(leaky, ~leaky & (period > 0), once, period, *numbers), [
        worst(name, "neuron", need, allowed, _SMALLER)
        for name, need, allowed in (
            ("input in one step", needs.input, limits.LARGEST_INPUT),
            ("distance to threshold", needs.depth * ~leaky, limits.DEEPEST_POTENTIAL),
            ("leaky distance to threshold", needs.depth * leaky, limits.DEEPEST_LEAKY_POTENTIAL),
        )
    ]


def _highest_threshold(bounds: Bounds, reach: Floats) -> Floats:
    """A huge threshold only silences its neuron, and one just out of reach does that as well."""
    out_of_reach = np.maximum(reach + 1, _HUGE_THRESHOLD)
    return out_of_reach.clip(max=bounds.highest_threshold)


def _integrating(bounds: Bounds) -> _Needs:
    """Without leak, one self-inhibition outweighs all that is to come, or restores the rest."""
    threshold = _highest_threshold(bounds, bounds.up_total)
    kick = np.where(bounds.drives > 0, threshold + bounds.down_total, 0)
    surplus = (
        bounds.up_total + bounds.drives * kick - np.minimum(bounds.lowest_threshold, threshold)
    )
    block = np.where(bounds.once, surplus.clip(0), 0)
    inhibition = bounds.down + np.where(bounds.once, block, threshold - 1)
    # The run goes one step past the last tick, hence one more `down`.
    depth = np.maximum(threshold - 1, block) + bounds.down_total + bounds.down
    return _Needs(threshold, kick, block, np.maximum(bounds.up + kick, inhibition), depth)


def _leaking(bounds: Bounds, period: Ints) -> _Needs:
    """With leak, self-inhibition outweighs one tick's input, in each refractory tick."""
    threshold = _highest_threshold(bounds, bounds.up)
    kick = np.where(bounds.drives > 0, threshold + bounds.down, 0)
    surplus = bounds.up + kick - np.minimum(bounds.lowest_threshold, threshold) + 1
    block = np.where(bounds.once | (period > 0), surplus.clip(0), 0)
    inhibition = bounds.down + block
    depth = threshold - 1 + inhibition
    return _Needs(threshold, kick, block, np.maximum(bounds.up + kick, inhibition), depth)


def _learning_limits(program: Program, bounds: Bounds) -> list[Limit]:
    rate = program.network.learning_rate
    gain = bounds.potentiations * np.where(bounds.live, np.abs(rate.astype(float)), 1)
    rates = len(np.unique(rate[bounds.live]))
    slower = "Use a smaller learning rate or fewer ticks, or the lava backend."
    fewer = "Use fewer different rates, or the lava backend."
    return [
        worst("learned change", "synapse", gain, limits.LARGEST_GAIN, slower),
        Limit("number of live learning rates", rates, limits.MOST_LEARNING_RATES, "", fewer),
    ]


def _size_limits(program: Program, neurons: NeuronDesign, synapses: SynapseDesign) -> list[Limit]:
    network, schedule = program.network, program.schedule
    latest = np.zeros(network.neurons, dtype=np.int64)
    np.maximum.at(latest, schedule.drive_neuron, schedule.drive_tick)
    return [
        worst("delay", "synapse", network.delay * synapses.used, limits.LONGEST_DELAY, _SHORTER),
        worst("refractory period", "neuron", neurons.period, limits.LONGEST_DELAY, _SHORTER),
        worst("latest drive", "neuron", latest, limits.LATEST_DRIVE, "Drive it sooner."),
        size_of(network, neurons, synapses),
    ]


def size_of(network: Network, neurons: NeuronDesign, synapses: SynapseDesign) -> Limit:
    """Counted before the circuit is built, since its chains of relays might not fit in memory."""
    longest = neurons.period.copy()
    np.maximum.at(longest, network.pre, network.delay * synapses.used)
    steps = longest * steps_per_tick(neurons, synapses)
    relays = ((steps - 1).clip(0) // limits.LONGEST_HOP).sum(dtype=float)
    parts = network.neurons + int(relays) + int(synapses.used.sum())
    smaller = "Use a smaller network or shorter delays, or the lava backend."
    return Limit("number of neurons, relays and synapses", parts, limits.MOST_PARTS, "", smaller)
