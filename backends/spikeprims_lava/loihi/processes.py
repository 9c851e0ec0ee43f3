"""From a circuit to Lava's stock Processes."""

from typing import Any

import numpy as np

from spikeprims.arrays import Ints, distinct_sorted
from spikeprims.errors import InputError
from spikeprims.ir import Program
from spikeprims_lava.compat import import_lava
from spikeprims_lava.loihi.circuit import Circuit, Population
from spikeprims_lava.loihi.design import design_of
from spikeprims_lava.loihi.learning import Learner
from spikeprims_lava.loihi.limits import DECAY_UNITY, INPUT_SHIFT
from spikeprims_lava.loihi.netlist import INTEGRATING, LEAKY, Connection
from spikeprims_lava.loihi.plan import whole_circuit


class LoihiNetwork:
    """Stock Lava Processes, already joined. `processes` lists them all.

    A spike into entry i of the port `drive_in` drives neuron `driven[i]`. `outputs` has a pair for
    each `LIF` that holds the program's neurons: the process, and the neuron in each of its first
    rows. Later rows are helpers. Counting steps from 0, the drive of tick t is to be sent in step
    `t * steps_per_tick`, and its spikes come out `latency` steps later.
    """

    def __init__(self, circuit: Circuit) -> None:
        import_lava()
        self._circuit = circuit
        self.driven = circuit.driven
        self.steps_per_tick = circuit.steps_per_tick
        self.latency = circuit.steps_per_tick + 1
        self._lifs = lifs = {
            index: _lif(population, leaky=index == LEAKY)
            for index, population in enumerate(circuit.populations)
            if population.size
        }
        self.outputs: list[tuple[Any, Ints]] = [
            (lifs[index], population.neurons)
            for index, population in enumerate(circuit.populations)
            if len(population.neurons)
        ]
        self.processes: list[Any] = [*lifs.values()]

        ones = np.ones_like(circuit.driven)
        lines = Connection(-1, INTEGRATING, 0, circuit.line_row, np.cumsum(ones) - 1, ones, ones)
        entrance = _static(lines, (circuit.populations[INTEGRATING].size, len(ones)))
        entrance.a_out.connect(lifs[INTEGRATING].a_in)
        self.drive_in = entrance.s_in
        self.processes.append(entrance)

        # Lava runs only what is joined up, and a population may have no synapse into it.
        fed = {each.target for each in circuit.connections if each.source < each.target}
        unfed = [index for index in lifs if index not in {INTEGRATING, *fed}]
        empty = [Connection(INTEGRATING, index, 0, *[ones[:0]] * 4) for index in unfed]
        for connection in [*circuit.connections, *empty]:
            process = _static(connection, self._shape(connection))
            self._join(connection, process).a_out.connect(lifs[connection.target].a_in)
        self._learning = [self._learner(learner) for learner in circuit.learners]

    def steps(self, ticks: int) -> int:
        """The number of time steps that ticks 0 to `ticks` take, their learning included."""
        return ticks * self.steps_per_tick + self.latency + 2

    def weights(self) -> Ints:
        """Each synapse's weight, read from the learning connections before the run is stopped."""
        weight = self._circuit.weight.copy()
        for learner, process in zip(self._circuit.learners, self._learning, strict=True):
            # SciPy cannot index by an array that was unpickled, but can by its copy.
            mantissa = np.ravel(process.weights.get()[learner.row.copy(), learner.column.copy()])
            gained = mantissa.astype(np.int64) // 2 - np.sign(learner.rate)
            weight[learner.synapse] += gained * learner.scale
        return weight

    def _shape(self, matrix: Connection | Learner) -> tuple[int, int]:
        populations = self._circuit.populations
        return populations[matrix.target].size, populations[matrix.source].size

    def _join(self, matrix: Connection | Learner, process: Any) -> Any:
        self._lifs[matrix.source].s_out.connect(process.s_in)
        self.processes.append(process)
        return process

    def _learner(self, learner: Learner) -> Any:
        process = self._join(learner, _learning(learner, self._shape(learner)))
        target = self._lifs[learner.target]
        target.s_out.connect(process.s_in_bap)
        if learner.live:
            process.a_out.connect(target.a_in)
        return process


def lower_to_loihi(program: Program | Circuit) -> LoihiNetwork:
    """The stock Lava Processes that run a program of one trial, or a `RefusedError`.

    Run them with `Loihi2SimCfg(select_tag="fixed_pt")`. The weights that stand in for drive and
    refractory periods are sized for the trial: the spikes are exact for as many ticks as it has,
    and while no neuron is driven more often. The backend passes the circuit of a batch instead.
    This imports Lava into the calling process, as `import_lava` does.

    >>> wave = sp.distances(nx.path_graph(3), 0, keep=True).steps[0].program
    >>> sorted({type(process).__name__ for process in lower_to_loihi(wave).processes})
    ['LIF', 'Sparse']
    """
    if isinstance(program, Circuit):
        return LoihiNetwork(program)
    if len(program.schedule) != 1 or not len(program.schedule.drive_neuron):
        raise InputError(
            f"lower_to_loihi needs one trial that drives a neuron, and this program has "
            f"{len(program.schedule):,} trials and {len(program.schedule.drive_neuron):,} drives. "
            "Pass Program(program.network, program.schedule.select([trial]))."
        )
    return LoihiNetwork(whole_circuit(program, design_of(program)))


def _lif(population: Population, *, leaky: bool) -> Any:
    from lava.proc.lif.process import LIF

    rest = np.zeros(population.size, dtype=np.int32)
    rest[: len(population.threshold)] = 1 - population.threshold
    # Lava adds 1 to du but not to dv, so the current is gone each step and the potential nearly.
    common = {"shape": (population.size,), "vth": 0, "du": DECAY_UNITY - 1}
    if leaky:
        return LIF(**common, dv=DECAY_UNITY - 1, bias_mant=rest, bias_exp=INPUT_SHIFT)
    return LIF(**common, dv=0, v=rest << INPUT_SHIFT)


def _static(connection: Connection, shape: tuple[int, int]) -> Any:
    from lava.proc.sparse.process import DelaySparse, Sparse
    from scipy.sparse import csr_matrix

    cells = connection.row, connection.column
    weights = csr_matrix((connection.mantissa, cells), shape, dtype=np.int32)
    if (connection.delay == 1).all():
        return Sparse(weights=weights, weight_exp=connection.exponent)
    delays = csr_matrix((connection.delay - 1, cells), shape, dtype=int)
    return DelaySparse(weights=weights, delays=delays, weight_exp=connection.exponent)


def _learning(learner: Learner, shape: tuple[int, int]) -> Any:
    from lava.magma.core.learning.learning_rule import Loihi2FLearningRule
    from lava.proc.sparse.process import LearningSparse
    from scipy.sparse import csr_matrix

    # Mantissas count halves, since they must be even. They start off 0, which Lava would drop.
    sign, size = (1, 2 * learner.rate) if learner.rate > 0 else (-1, -2 * learner.rate)
    cells = np.divmod(distinct_sorted(learner.row * shape[1] + learner.column), shape[1])
    weights = csr_matrix((np.full(len(cells[0]), 2 * sign), cells), shape, dtype=np.int32)
    # A rule's constants have few bits, so the rate is spelled as a sum of powers of two.
    terms = [f"{sign * 2**bit:+}*x0*y0" for bit in range(size.bit_length()) if size >> bit & 1]
    # A live synapse's gate fires one step before its target, in the same epoch.
    rule = Loihi2FLearningRule(dw="".join(terms).lstrip("+"), t_epoch=2 if learner.live else 1)
    no_tags = csr_matrix(shape, dtype=int)
    return LearningSparse(
        weights=weights, tag_1=no_tags, tag_2=no_tags, learning_rule=rule, weight_exp=-1
    )
