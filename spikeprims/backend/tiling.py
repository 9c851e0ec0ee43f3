"""Many trials as one: each gets its own copy of the network, and the copies run side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Ints, distinct_sorted, frozen, offsets_of, owners_of
from spikeprims.backend.batching import ends_after_one_hop
from spikeprims.backend.reduction import record
from spikeprims.ir import Network, Program, Recording, Spikes, WeightChanges
from spikeprims.ir.network import delay_range, wiring_of
from spikeprims.ir.program import thresholds_at


@dataclass(frozen=True, eq=False)
class Tile:
    """One trial over ticks 0 to `ticks`. Its drive is by tick and neuron, without repeats."""

    network: Network
    ticks: int
    drive_tick: Ints
    drive_neuron: Ints

    def quiet_after(self, last_spike: int) -> int:
        """The last tick that needs simulating, unless a neuron fires after `last_spike`."""
        last_drive = int(self.drive_tick[-1]) if len(self.drive_tick) else 0
        return min(self.ticks, max(last_spike + self._longest_delay, last_drive))

    @cached_property
    def _longest_delay(self) -> int:
        return delay_range(self.network)[1]


class TileRaster(NamedTuple):
    """Every spike of a tile, in any order, and each synapse's weight at the end."""

    tick: Ints
    neuron: Ints
    weight: Ints


class Copies:
    """One program's trials as disjoint copies, without the parts that no spike has time to reach.

    A cell is one neuron in one trial, numbered trial * neurons + neuron.
    """

    def __init__(self, program: Program, ticks: int) -> None:
        network, schedule = program.network, program.schedule
        neurons = network.neurons
        self.program = program
        # Shorter trials start late, so that none goes on firing or learning after its last tick.
        self.start = ticks - schedule.ticks

        one_hop = ends_after_one_hop(program)
        drive_trial = owners_of(schedule.drive_offsets)
        driven = drive_trial * neurons + schedule.drive_neuron
        whole = np.flatnonzero(~one_hop)[:, None] * neurons + np.arange(neurons)
        senders = distinct_sorted(np.concatenate([driven, whole.ravel()]))
        sender, synapse = wiring_of(network).outgoing(senders % neurons)
        trial = (senders // neurons)[sender]
        in_time = network.delay[synapse] <= schedule.ticks[trial]
        sender, self.synapse, self.synapse_trial = sender[in_time], synapse[in_time], trial[in_time]
        targets = self.synapse_trial * neurons + network.post[self.synapse]
        cells = distinct_sorted(np.concatenate([senders, targets[one_hop[self.synapse_trial]]]))
        self.neuron_trial, self.neuron = np.divmod(cells, neurons)

        self.drive_tick = schedule.drive_tick + self.start[drive_trial]
        self.own_neurons = {
            "drive": np.searchsorted(cells, driven),
            "pre": np.searchsorted(cells, senders)[sender],
            "post": np.searchsorted(cells, targets),
        }
        self.parameters = {
            "threshold": thresholds_at(program, cells),
            # A longer period changes nothing, and might not fit a simulator's number type.
            "refractory": np.minimum(network.refractory[self.neuron], ticks),
            "leak": network.leak[self.neuron],
            "weight": network.weight[self.synapse],
            "delay": network.delay[self.synapse],
            "learning_rate": network.learning_rate[self.synapse],
        }

    def record(self, tick: Ints, neuron: Ints, weight: Ints) -> Recording:
        trial = self.neuron_trial[neuron]
        changed = weight != self.parameters["weight"]
        return record(
            self.program,
            Spikes(trial, tick - self.start[trial], self.neuron[neuron]),
            WeightChanges(self.synapse_trial[changed], self.synapse[changed], weight[changed]),
        )


class Tiling:
    """Programs laid out as one tile, and the way back from its raster to their recordings."""

    def __init__(self, programs: Sequence[Program]) -> None:
        ticks = max(int(program.schedule.ticks.max()) for program in programs)
        self.copies = parts = [Copies(program, ticks) for program in programs]
        self._first_neuron = offsets_of([len(part.neuron) for part in parts])
        self._first_synapse = offsets_of([len(part.synapse) for part in parts])

        def renumbered(column: str) -> Ints:
            shifts = zip(parts, self._first_neuron, strict=False)
            return np.concatenate([part.own_neurons[column] + shift for part, shift in shifts])

        parameters = {
            name: frozen(np.concatenate([part.parameters[name] for part in parts]))
            for name in parts[0].parameters
        }
        # Trials without drive may keep no neuron, and a network needs one.
        if neurons := int(self._first_neuron[-1]):
            network = Network(neurons, renumbered("pre"), renumbered("post"), **parameters)
        else:
            network = Network(1)
        drive_tick = np.concatenate([part.drive_tick for part in parts])
        order = np.argsort(drive_tick, kind="stable")
        self.tile = Tile(network, ticks, drive_tick[order], renumbered("drive")[order])

    def recordings(self, raster: TileRaster) -> list[Recording]:
        order = np.argsort(raster.neuron)
        tick, neuron, weight = (np.asarray(column, dtype=np.int64) for column in raster)
        tick, neuron = tick[order], neuron[order]
        first_spike = np.searchsorted(neuron, self._first_neuron)
        recordings = []
        for index, part in enumerate(self.copies):
            spikes = slice(*first_spike[index : index + 2])
            own_neuron = neuron[spikes] - self._first_neuron[index]
            own_weight = weight[slice(*self._first_synapse[index : index + 2])]
            recordings.append(part.record(tick[spikes], own_neuron, own_weight))
        return recordings
