"""The most that can happen to each neuron and synapse, in any trial of a program.

These come from sums over each neuron's synapses, and never from following spikes. They are floats,
which cannot overflow, and are exact far beyond any limit that they are held against.
"""

import numpy as np
from numpy.typing import NDArray

from spikeprims.arrays import Bools, Ints, compact, owners_of
from spikeprims.backend.batching import ends_after_one_hop
from spikeprims.ir import Program
from spikeprims.ir.network import wiring_of

Floats = NDArray[np.floating]


class Bounds:
    """By neuron: `drives` in a trial, the range of its threshold, whether it fires `once` at most,
    and its excitation `up` and inhibition `down`, in one tick and in total.

    By synapse: whether it is `used`, and its `potentiations`. A synapse that learns is `live` if
    its new weight may be delivered to a neuron that is listening.
    """

    def __init__(self, program: Program) -> None:
        self._network = network = program.network
        self._ticks = ticks = int(program.schedule.ticks.max(initial=0))
        self.drives = _drives(program)
        self.lowest_threshold, self.highest_threshold = _threshold_range(program)
        self.once: Bools = network.refractory >= ticks

        fires = ticks // (network.refractory + 1) + 1
        fires = np.where(wiring_of(network).in_degree > 0, fires, np.minimum(fires, self.drives))
        sends = np.minimum(fires, self.drives) if ends_after_one_hop(program).all() else fires
        deliveries = np.minimum(sends[network.pre], (ticks + 1 - network.delay).clip(0))
        self.used: Bools = deliveries > 0

        # No weight changes before its target fires, so the first weights prove silence.
        weight = network.weight * self.used.astype(float)
        reach = self._incoming(weight.clip(0) * np.where(network.leak[network.post], 1, deliveries))
        silent = (self.drives == 0) & (reach < self.lowest_threshold)
        learns = (network.learning_rate != 0) & ~silent[network.pre] & ~silent[network.post]
        self.potentiations: Ints = np.minimum(deliveries, fires[network.post]) * learns
        self.live: Bools = learns & (deliveries > 1) & ~self.once[network.post]

        # A live synapse is a static part beside a learning one, which starts at plus or minus 1.
        rate = network.learning_rate * self.live.astype(float)
        static, learning = weight - np.sign(rate), np.sign(rate) + rate * self.potentiations
        rise, fall = static.clip(0) + learning.clip(0), (-static).clip(0) + (-learning).clip(0)
        self.up, self.up_total = self._incoming(rise), self._incoming(rise * deliveries)
        self.down, self.down_total = self._incoming(fall), self._incoming(fall * deliveries)

    def leak_is_moot(self) -> Bools:
        """The neurons that fire alike with leak and without."""
        network = self._network
        early = self.used & (network.delay < self._ticks)
        weak = (network.weight != 0) & (network.weight < self.highest_threshold[network.post])
        hears_last_tick_only = self._incoming(early) == 0
        any_spike_fires = self._incoming(self.used & weak | self.live) == 0
        no_input_fires = self.up_total < self.lowest_threshold
        moot: Bools = hears_last_tick_only | any_spike_fires | no_input_fires
        return moot

    def _incoming(self, amounts: Floats | Bools) -> Floats:
        network = self._network
        return np.bincount(network.post, amounts, network.neurons).astype(float)


def _drives(program: Program) -> Ints:
    schedule, neurons = program.schedule, program.network.neurons
    drives = np.zeros(neurons, dtype=np.int64)
    drives[schedule.drive_neuron] = 1
    if compact(schedule.drive_tick).any():
        cells = owners_of(schedule.drive_offsets) * neurons + schedule.drive_neuron
        cells, counts = np.unique(cells, return_counts=True)
        np.maximum.at(drives, cells % neurons, counts)
    return drives


def _threshold_range(program: Program) -> tuple[Ints, Ints]:
    network, schedule = program.network, program.schedule
    bases = compact(schedule.base_threshold)
    given = bases[bases > 0]
    ends = [np.full(network.neurons, end()) for end in (given.min, given.max) if len(given)]
    if len(given) < len(bases) or not len(bases):
        ends.append(network.threshold)
    lowest, highest = np.min(ends, axis=0), np.max(ends, axis=0)
    # A neuron with its own threshold in every trial never has the common one.
    neuron, value = schedule.threshold_neuron, schedule.threshold_value
    always = np.bincount(neuron, minlength=network.neurons)[neuron] == len(schedule)
    lowest[neuron[always]] = highest[neuron[always]] = value[always]
    np.minimum.at(lowest, neuron, value)
    np.maximum.at(highest, neuron, value)
    return lowest, highest
