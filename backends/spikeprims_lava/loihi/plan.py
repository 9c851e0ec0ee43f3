"""Whether a whole program fits: the one verdict behind `check`, `fit` and the lowering."""

from typing import NamedTuple

import numpy as np

from spikeprims.arrays import distinct_sorted
from spikeprims.ir import Program
from spikeprims_lava.loihi.circuit import Circuit, circuit_of
from spikeprims_lava.loihi.design import Design, design_of
from spikeprims_lava.loihi.limits import MOST_MEGABYTES, Limit

_BYTES_PER_NEURON = 300
_BYTES_PER_SYNAPSE = 200


class Plan(NamedTuple):
    """`circuit` has each neuron's highest threshold, and is None if the design breaks a limit."""

    design: Design
    circuit: Circuit | None
    limits: list[Limit]


def plan_of(program: Program) -> Plan:
    design = design_of(program)
    if not all(limit.fits for limit in design.limits):
        return Plan(design, None, design.limits)
    network = program.network.replace(threshold=design.neurons.highest_threshold)
    driven = distinct_sorted(program.schedule.drive_neuron)
    circuit = circuit_of(network, driven, design.neurons, design.synapses)
    size = circuit.neurons * _BYTES_PER_NEURON + circuit.synapses * _BYTES_PER_SYNAPSE
    megabytes = int(np.ceil((size + circuit.scratch_bytes()) / 1e6))
    learning = ", fewer synapses that learn" if circuit.learners else ""
    remedy = f"Use a smaller network{learning} or shorter delays, or the lava backend."
    memory = Limit("memory of the CPU models in MB", megabytes, MOST_MEGABYTES, "", remedy)
    return Plan(design, circuit, [*design.limits, memory])
