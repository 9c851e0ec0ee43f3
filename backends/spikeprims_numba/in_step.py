"""What kernels need of a program in which every drive is at tick 0 and every delay the same."""

from typing import NamedTuple

from spikeprims.ir import Program
from spikeprims.ir.network import wiring_of
from spikeprims_numba.indexes import targets
from spikeprims_numba.jit import Longs, Neurons, Values


class InStep(NamedTuple):
    offsets: Longs
    targets: Neurons
    delay: int
    ticks: Values
    drive_offsets: Values
    drive_neuron: Values


def in_step(program: Program) -> InStep:
    schedule, wiring = program.schedule, wiring_of(program.network)
    return InStep(
        wiring.offsets,
        targets(wiring),
        int(program.network.delay[0]),
        schedule.ticks,
        schedule.drive_offsets,
        schedule.drive_neuron,
    )
