"""Whether a whole program can run: the one verdict behind `check`, `fit` and the lowering."""

from math import ceil

from spikeprims.arrays import distinct_sorted
from spikeprims.errors import RefusedError
from spikeprims.ir import Program
from spikeprims_lava.loihi.circuit import Circuit, circuit_of
from spikeprims_lava.loihi.design import Design
from spikeprims_lava.loihi.limits import MOST_MEGABYTES, Limit

_BYTES_PER_PART = 250


def whole_circuit(program: Program, design: Design) -> Circuit:
    """The network with each neuron's highest threshold, and a line for each that a trial drives."""
    require(*design.limits)
    network = program.network.replace(threshold=design.neurons.highest_threshold)
    driven = distinct_sorted(program.schedule.drive_neuron)
    return circuit_of(network, driven, design.neurons, design.synapses)


def memory_of(circuit: Circuit) -> Limit:
    size = (circuit.neurons + circuit.synapses) * _BYTES_PER_PART + circuit.scratch_bytes()
    learning = ", fewer synapses that learn" if circuit.learners else ""
    remedy = f"Use a smaller network{learning} or shorter delays, or the lava backend."
    return Limit("memory of Lava's CPU models in MB", ceil(size / 1e6), MOST_MEGABYTES, "", remedy)


def require(*limits: Limit) -> None:
    for limit in limits:
        if not limit.fits:
            raise RefusedError(f"lava-loihi cannot run this exactly: {limit.describe()}")
