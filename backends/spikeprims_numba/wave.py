"""Waves in step, one trial at a time. The neurons that have fired are also the queue of spikes."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from spikeprims.ir import Program, Recording
from spikeprims_numba.in_step import InStep, in_step
from spikeprims_numba.jit import Flags, Neurons, kernel
from spikeprims_numba.log import Log, is_full, log_end, log_spikes
from spikeprims_numba.threads import run_trials


class State(NamedTuple):
    has_fired: Flags
    fired: Neurons


def run(program: Program) -> Recording:
    neurons = program.network.neurons

    def new_state() -> State:
        return State(np.zeros(neurons, np.uint8), np.empty(neurons + 1, np.uint32))

    return run_trials(program, _simulate, in_step(program), new_state)


@kernel
def _simulate(inputs: InStep, state: State, log: Log, start: int, stop: int, work: int) -> int:
    has_fired, fired = state
    for trial in range(start, stop):
        if work <= 0 or is_full(log):
            return trial
        count = 0
        for entry in range(inputs.drive_offsets[trial], inputs.drive_offsets[trial + 1]):
            fired[count] = inputs.drive_neuron[entry]
            has_fired[fired[count]] = 1
            count += 1
        sent = tick = last_spike = events = 0
        while sent < count:
            log_spikes(log, trial, tick, fired, sent, count)
            last_spike = tick
            tick += inputs.delay
            if tick > inputs.ticks[trial]:
                break
            senders, sent = range(sent, count), count
            for index in senders:
                sender = fired[uint64(index)]
                first, end = inputs.offsets[sender], inputs.offsets[sender + 1]
                events += end - first
                if count == len(has_fired):
                    continue
                for slot in range(uint64(first), uint64(end)):
                    target = inputs.targets[slot]
                    fired[uint64(count)] = target
                    count += 1 - has_fired[target]
                    has_fired[target] = 1
        log_end(log, last_spike, events)
        for index in range(count):
            has_fired[fired[uint64(index)]] = 0
        work -= events + 4 * count + 16
    return stop
