"""Whether a program fits a Loihi chip, and what it would take there."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from spikeprims.backend.registry import BackendChoice
from spikeprims.errors import InputError
from spikeprims.ir import Program, Reads, Recording
from spikeprims.query import run
from spikeprims_lava.loihi.circuit import Circuit
from spikeprims_lava.loihi.cores import CORES_PER_CHIP, estimate_cores
from spikeprims_lava.loihi.design import design_of
from spikeprims_lava.loihi.limits import LARGEST_MANTISSA, LONGEST_HOP, Limit
from spikeprims_lava.loihi.plan import memory_of, whole_circuit

PICOJOULES_PER_SYNAPTIC_EVENT = 27.1
PICOJOULES_PER_NEURON_UPDATE = 81.0
ENERGY_SOURCE = "pre-silicon figures for Loihi 1, as keras-spiking quotes Davies et al. 2018"
CORE_SOURCE = "Loihi 1's capacities, as nengo-loihi gives them"


@dataclass(frozen=True)
class FitEstimate:
    """The network as it is lowered, helpers included, with the trials run one after another.

    `cores`, `chips` and `joules` are estimates for Loihi 1. The others are exact counts, and
    `synaptic_events` are the program's own, as in its `Cost`.
    """

    neurons: int
    synapses: int
    steps_per_tick: int
    synaptic_events: int
    neuron_updates: int
    cores: int
    chips: int
    joules: float


@dataclass(frozen=True)
class FitReport:
    """`fits` says whether the program is within a chip's limits, and `runs` whether `lava-loihi`
    accepts it. Each of `limits` has a `name`, a `need`, what is `allowed`, and `fits`.

    `estimate` is None if the program cannot be lowered at all.
    """

    fits: bool
    runs: bool
    limits: tuple[Limit, ...]
    estimate: FitEstimate | None

    def to_json(self) -> dict[str, Any]:
        """The report as plain data, with the constants behind its estimates and their sources."""
        return {
            "fits": self.fits,
            "runs": self.runs,
            "limits": [{**limit._asdict(), "fits": limit.fits} for limit in self.limits],
            "estimate": self.estimate and asdict(self.estimate),
            "constants": {
                "cores_per_chip": CORES_PER_CHIP,
                "picojoules_per_synaptic_event": PICOJOULES_PER_SYNAPTIC_EVENT,
                "picojoules_per_neuron_update": PICOJOULES_PER_NEURON_UPDATE,
            },
            "sources": {"cores": CORE_SOURCE, "energy": ENERGY_SOURCE},
        }


def fit(
    program: Program, recording: Recording | None = None, *, backend: BackendChoice = None
) -> FitReport:
    """Set a program against Loihi's limits, and estimate its cores and energy. Lava is not needed.

    Events are counted in `recording`, or without one, by running the program on `backend`.

    >>> wave = sp.distances(nx.karate_club_graph(), 0, keep=True).steps[0]
    >>> report = fit(wave.program, wave.recording)
    >>> report.fits, report.estimate.cores, report.estimate.synaptic_events
    (True, 1, 156)
    """
    if not isinstance(program, Program):
        raise InputError(
            f"fit takes a Program, not a {type(program).__name__}. A query that is made with "
            "keep=True has one in each of its steps."
        )
    if recording is not None and recording.trials != len(program.schedule):
        raise InputError(
            f"The recording has {recording.trials:,} trials, but the program has "
            f"{len(program.schedule):,}. Pass this program's recording, or none."
        )
    design = design_of(program)
    if not all(limit.fits for limit in design.limits):
        return FitReport(False, False, tuple(design.limits), None)
    circuit = whole_circuit(program, design)
    cores, core_limits = estimate_cores(circuit)
    on_chip, memory = [*_widths(circuit), *design.limits, *core_limits], memory_of(circuit)
    if recording is None:
        unread = Program(program.network, program.schedule.reading(Reads()))
        recording = run(unread, backend=backend).value
    fits = all(limit.fits for limit in on_chip)
    return FitReport(fits, memory.fits, (*on_chip, memory), _estimate(circuit, cores, recording))


def _widths(circuit: Circuit) -> list[Limit]:
    """The limits that the rewrites take care of, and which so need no remedy."""
    mantissa = max((np.abs(each.mantissa).max() for each in circuit.connections), default=0)
    hop = max((each.delay.max() for each in circuit.connections), default=0)
    return [
        Limit("weight mantissa", int(mantissa), LARGEST_MANTISSA, "", ""),
        Limit("delay within one connection", int(hop), LONGEST_HOP, "", ""),
    ]


def _estimate(circuit: Circuit, cores: int, recording: Recording) -> FitEstimate:
    events = recording.activity.synaptic_events
    # Every neuron is updated in every step, from tick 0 to each trial's last spike.
    steps = (recording.activity.ticks + recording.trials) * circuit.steps_per_tick
    updates = circuit.neurons * steps
    picojoules = events * PICOJOULES_PER_SYNAPTIC_EVENT + updates * PICOJOULES_PER_NEURON_UPDATE
    return FitEstimate(
        neurons=circuit.neurons,
        synapses=circuit.synapses,
        steps_per_tick=circuit.steps_per_tick,
        synaptic_events=events,
        neuron_updates=updates,
        cores=cores,
        chips=-(-cores // CORES_PER_CHIP),
        joules=picojoules / 1e12,
    )
