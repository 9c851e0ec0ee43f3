"""Whether a program's potentials and weights stay inside a number type."""

import numpy as np

from spikeprims.arrays import Ints, extremes
from spikeprims.errors import RefusedError
from spikeprims.ir import Program
from spikeprims.ir.network import wiring_of


def require_exact(program: Program, backend: str, largest: int) -> None:
    """Refuse a program in which a weight or a potential could pass plus or minus `largest`."""
    if _rough_peak(program) <= largest:
        return
    for what, peak in zip(
        ("the weight of synapse", "the potential of neuron"), peaks(program), strict=True
    ):
        for index in np.flatnonzero(peak > largest)[:1]:
            raise RefusedError(
                f"{backend} holds integers up to {largest:,} exactly, but {what} {index} could "
                f"reach {peak[index]:,} in size. Use smaller weights or fewer ticks."
            )


def _magnitude(values: Ints) -> int:
    return max(map(abs, extremes(values))) if len(values) else 0


def _rough_peak(program: Program) -> int:
    """A bound from the extreme values alone, which settles nearly every program at once."""
    network = program.network
    fires = _magnitude(program.schedule.ticks) // (extremes(network.refractory)[0] + 1) + 1
    weight = _magnitude(network.weight) + _magnitude(network.learning_rate) * fires
    return network.synapses * weight * fires


def peaks(program: Program) -> tuple[Ints, Ints]:
    """Bounds on the size of each weight and of each potential, as Python integers."""
    network, schedule = program.network, program.schedule
    ticks = _magnitude(schedule.ticks)
    fires = ticks // (network.refractory + 1) + 1
    drives = np.bincount(schedule.drive_neuron, minlength=network.neurons)
    fires = np.where(wiring_of(network).in_degree == 0, np.minimum(fires, drives), fires)
    deliveries = np.minimum(fires[network.pre], (ticks + 1 - network.delay).clip(0)).astype(object)

    first = network.weight.astype(object)
    last = first + network.learning_rate.astype(object) * deliveries
    rise = np.maximum(np.maximum(first, last), 0)
    fall = np.maximum(np.maximum(-first, -last), 0)

    def incoming(amounts: Ints) -> Ints:
        total = np.zeros(network.neurons, dtype=object)
        np.add.at(total, network.post, amounts)
        return total

    # Between ticks a potential is below its threshold, but nothing bounds it from below.
    own = max(_magnitude(schedule.base_threshold), _magnitude(schedule.threshold_value))
    kept = np.where(network.leak, 0, np.maximum(network.threshold, own) - 1).astype(object)
    highest = np.minimum(kept + incoming(rise), incoming(rise * deliveries))
    lowest = np.where(network.leak, incoming(fall), incoming(fall * deliveries))
    return np.maximum(rise, fall), np.maximum(highest, lowest)
