"""Which kernel runs a program. Every path gives the same recording, at a different speed."""

from typing import Any

from numpy.typing import NDArray

from spikeprims.arrays import is_uniform
from spikeprims.ir import Program
from spikeprims.ir.network import wiring_of
from spikeprims_numba.indexes import has_parallel_synapses

PATHS = ("events", "race", "wave", "packed", "coincidence")
# Fewer trials do not repay the packing of trials, or of neurons, into words.
BATCH = 8


def path_for(program: Program) -> str:
    """The name in `PATHS` of the path that runs `program`: the first of these that applies.

    A program is *in step* if its synapses are static and have one delay, and all drive is at tick
    0. It is *a wave* if no trial sets a threshold, no weight is below any threshold (so one spike
    fires any neuron) and no refractory period is below any trial's `ticks` (so each fires once).

    - `coincidence`: in step, with 8 trials or more, whose `ticks` are all below twice the delay.
      The network has one positive weight, one threshold and no parallel synapses. Trials may set
      thresholds of their own.
    - `packed`: a wave in step, with 8 trials or more, that does not read `spikes`.
    - `wave`: any other wave in step.
    - `race`: any other wave, so one with learning, several delays or later drive.
    - `events`: everything else, and any program without synapses or without drive.
    """
    network, schedule = program.network, program.schedule
    if not network.synapses or not len(schedule.drive_neuron):
        return "events"
    ticks, weight = _most(schedule.ticks), _least(network.weight)
    delay, threshold = _least(network.delay), _most(network.threshold)
    in_step = (
        delay == _most(network.delay) and not _most(schedule.drive_tick) and not network.is_plastic
    )
    batch = len(schedule) >= BATCH
    if (
        in_step
        and batch
        and ticks < 2 * delay
        and 0 < weight == _most(network.weight)
        and threshold == _least(network.threshold)
        and not has_parallel_synapses(wiring_of(network))
    ):
        return "coincidence"
    if (
        weight < threshold
        or _least(network.refractory) < ticks
        or len(schedule.threshold_neuron)
        or _most(schedule.base_threshold)
    ):
        return "events"
    if not in_step:
        return "race"
    return "packed" if batch and "spikes" not in schedule.reads.outputs else "wave"


def _least(values: NDArray[Any]) -> int:
    return int(values[0] if is_uniform(values) else values.min())


def _most(values: NDArray[Any]) -> int:
    return int(values[0] if is_uniform(values) else values.max())
