"""An answer, with what it cost and who ran it."""

import reprlib
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from spikeprims.graphs.graph import Graph
from spikeprims.ir import Cost, Program, Recording

Value = TypeVar("Value", covariant=True)

_brief = reprlib.Repr()
_brief.maxdict = _brief.maxlist = 8
_brief.maxother = 200


class Step(NamedTuple):
    """One program that a query ran, and why. Neuron i is `graph.vertices[i]`, if there is one."""

    purpose: str
    program: Program
    recording: Recording


class Bound(NamedTuple):
    """A row of the paper's Table 1, worked out for one query."""

    row: str
    ticks: int
    reads: int
    writes: int


@dataclass(frozen=True, repr=False)
class Result(Generic[Value]):
    """The answer is `value`.

    `backends` names those that ran every step, and so agreed. `notes` says what was dropped,
    merged, rounded or left out. `steps` is filled when the query is made with `keep=True`.
    `bound` is the paper's bound on the cost, where it gives one.
    """

    value: Value
    cost: Cost
    backends: tuple[str, ...]
    notes: tuple[str, ...] = ()
    steps: tuple[Step, ...] = field(default=(), compare=False)
    graph: Graph | None = field(default=None, compare=False)
    bound: Bound | None = None

    def __repr__(self) -> str:
        cost = self.cost
        return (
            f"Result({_brief.repr(self.value)}, ticks={cost.ticks}, trials={cost.trials}, "
            f"spikes={cost.spikes}, backends={','.join(self.backends)!r})"
        )

    def __bool__(self) -> bool:
        # Otherwise `if is_clique(...)` would pass whatever the answer.
        return bool(self.value)
