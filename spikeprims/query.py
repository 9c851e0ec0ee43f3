"""The bookkeeping of one question: its backend, its steps and their cost."""

from __future__ import annotations

from typing import TypeVar

from spikeprims import progress
from spikeprims.backend.comparison import Comparison
from spikeprims.backend.difference import RecordingsDiffer
from spikeprims.backend.registry import BackendChoice, open_backend
from spikeprims.errors import SimulatorError, SpikeprimsError
from spikeprims.graphs.convert import GraphLike, graph_of
from spikeprims.graphs.graph import Graph
from spikeprims.ir import Cost, Network, Program, Recording, Schedule
from spikeprims.ir.cost import cost_of
from spikeprims.result import Bound, Result, Step

_Value = TypeVar("_Value")


class Runner:
    """Runs programs on a backend and adds up their cost. It closes a backend that it opened."""

    graph: Graph | None = None

    def __init__(self, backend: BackendChoice, keep: bool) -> None:
        self.notes: list[str] = []
        self._backend = open_backend(backend)
        self._owns_backend = self._backend is not backend
        self._keep = keep
        self._cost = Cost()
        self._steps: list[Step] = []
        self._stood_aside: dict[str, str] = {}

    def run(self, purpose: str, network: Network, schedule: Schedule) -> Recording:
        """Run one step. `purpose` says what it is for, in a phrase that `--explain` prints."""
        program = Program(network, schedule)
        progress.start(purpose, len(schedule))
        try:
            recording = self._backend.run(program)
        except RecordingsDiffer as error:
            message = error.difference.describe(self._name_neuron)
            named = RecordingsDiffer(message, error.difference, program)
            named.graph, named.backend = self.graph, self._names()
            raise named from None
        except (SpikeprimsError, MemoryError):
            raise
        except Exception as error:
            raise SimulatorError(
                f"{self._backend.name} failed with {type(error).__name__}: {error}. "
                "Check it with `spikeprims conformance`, or choose another backend."
            ) from error
        self._cost += cost_of(program, recording.activity)
        self._stood_aside = {**recording.stood_aside, **self._stood_aside}
        if self._keep:
            self._steps.append(Step(purpose, program, recording))
        return recording

    def result(self, value: _Value, bound: Bound | None = None) -> Result[_Value]:
        ran = tuple(name for name in self._names() if name not in self._stood_aside)
        aside = [f"{name} stood aside: {reason}" for name, reason in self._stood_aside.items()]
        notes = (*self.notes, *aside)
        return Result(value, self._cost, ran, notes, tuple(self._steps), self.graph, bound)

    def _names(self) -> tuple[str, ...]:
        backend = self._backend
        members = backend.members if isinstance(backend, Comparison) else [backend]
        return tuple(member.name for member in members)

    def _name_neuron(self, neuron: int) -> str:
        if self.graph is None or neuron >= len(self.graph):
            return f"neuron {neuron}"
        return f"vertex {self.graph.vertices[neuron]!r} (neuron {neuron})"

    def __enter__(self: _Runner) -> _Runner:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._owns_backend:
            self._backend.close()


_Runner = TypeVar("_Runner", bound=Runner)


class Query(Runner):
    """A runner for a question about a graph. Every primitive and algorithm is one."""

    graph: Graph

    def __init__(self, graph: GraphLike, backend: BackendChoice, keep: bool) -> None:
        self.graph = graph_of(graph)
        super().__init__(backend, keep)
        self.notes.extend(self.graph.notes)


def run(
    program: Program, *, backend: BackendChoice = None, keep: bool = False
) -> Result[Recording]:
    """Run a program of your own. With several backends, they must agree spike for spike.

    >>> chain = Network(2, pre=[0], post=[1], delay=3)
    >>> run(Program(chain, Schedule.driving([[0]], ticks=5))).value.spikes.tick.tolist()
    [0, 3]
    """
    with Runner(backend, keep) as runner:
        return runner.result(runner.run("Run the program", program.network, program.schedule))
