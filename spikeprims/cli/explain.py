"""`--explain`: each step in the paper's terms, and the cost beside the bound in its Table 1."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from spikeprims.arrays import Ints, compact
from spikeprims.backend import Backend
from spikeprims.cli.answer import describe_cost
from spikeprims.cli.terminal import aligned
from spikeprims.ir import Network, Program, Trial
from spikeprims.ir.cost import cost_of
from spikeprims.ir.reads import EVERYTHING
from spikeprims.result import Result, Step
from spikeprims.words import counted

_STEPS_SHOWN = 10
_TRIALS_SHOWN = 3
_TICKS_SHOWN = 6
_NAMES_SHOWN = 8


def explain(result: Result[Any], backend: Backend) -> Iterator[str]:
    """The lines of the explanation. The trials shown run again, to read all their spikes."""
    names = _Names(result.graph.vertices if result.graph else ())
    for number, step in enumerate(result.steps[:_STEPS_SHOWN], 1):
        yield f"Step {number}: {step.purpose}"
        yield from (f"  {line}" for line in _step(step, names, backend))
    if (hidden := len(result.steps) - _STEPS_SHOWN) > 0:
        yield f"... and {counted(hidden, 'more step')}; --save-program FILE keeps them all"
    if (bound := result.bound) is None:
        yield "The paper's Table 1 has no row for this."
        return
    yield f"Cost beside the paper's Table 1 ({bound.row}):"
    rows = [
        [name, f"{getattr(result.cost, name):,}", f"{getattr(bound, name):,}"]
        for name in ("ticks", "reads", "writes")
    ]
    yield from (f"  {line}" for line in aligned([["", "used", "bound"], *rows]))


class _Names:
    def __init__(self, vertices: Sequence[Any]) -> None:
        self._vertices = vertices

    def one(self, neuron: int) -> str:
        return str(self._vertices[neuron]) if neuron < len(self._vertices) else f"neuron {neuron}"

    def some(self, neurons: Ints) -> str:
        return _cut_short([self.one(neuron) for neuron in neurons[:_NAMES_SHOWN]], len(neurons))


def _cut_short(shown: list[str], total: int) -> str:
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")


def _step(step: Step, names: _Names, backend: Backend) -> Iterator[str]:
    network, schedule = step.program.network, step.program.schedule
    yield f"Thresholds: {_thresholds(network, names)}"
    leak = "leak" if network.leak.all() else "some leak" if network.leak.any() else "no leak"
    yield f"Neurons: refractory period {_span(network.refractory)}, {leak}"
    learning = f"learning rate {_span(network.learning_rate)}" if network.is_plastic else "static"
    yield f"Synapses: weight {_span(network.weight)}, delay {_span(network.delay)}, {learning}"

    shown = schedule.select(np.arange(min(len(schedule), _TRIALS_SHOWN))).reading(EVERYTHING)
    recording = backend.run(Program(network, shown))
    for index in range(len(shown)):
        trial, spikes, weights = shown.trial(index), recording.spikes, recording.weights
        yield f"Trial {index}, up to tick {trial.ticks:,}{_own_thresholds(trial, names)}:"
        own = spikes.trial == index
        yield from _activity(trial, spikes.tick[own], spikes.neuron[own], names)
        if len(changed := weights.synapse[weights.trial == index]):
            arcs = [
                f"{names.one(network.pre[synapse])} -> {names.one(network.post[synapse])}"
                for synapse in changed[:_NAMES_SHOWN]
            ]
            yield f"  potentiated: {_cut_short(arcs, len(changed))}"
    if hidden := len(schedule) - len(shown):
        yield f"... and {counted(hidden, 'more trial')}"
    yield f"Cost: {describe_cost(cost_of(step.program, step.recording.activity))}"


def _activity(trial: Trial, ticks: Ints, neurons: Ints, names: _Names) -> Iterator[str]:
    active = np.unique(ticks).tolist()
    for tick in active[:_TICKS_SHOWN]:
        fired = neurons[ticks == tick]
        driven = np.isin(fired, [neuron for when, neuron in trial.drive if when == tick])
        for verb, group in (("driven", fired[driven]), ("fired", fired[~driven])):
            if len(group):
                yield f"  tick {tick:,}, {verb}: {names.some(group)}"
    if len(active) > _TICKS_SHOWN:
        later = np.count_nonzero(ticks >= active[_TICKS_SHOWN])
        yield f"  ... and {counted(int(later), 'more spike')}, up to tick {active[-1]:,}"
    elif len(ticks) <= len(trial.drive):
        yield "  nothing else fired"


def _thresholds(network: Network, names: _Names) -> str:
    values, counts = np.unique(compact(network.threshold), return_counts=True)
    if len(values) == 1:
        return f"{values[0]:,} for all"
    if len(values) > 2:
        return _span(values)
    rare, common = values[np.argsort(counts, kind="stable")]
    special = names.some(np.flatnonzero(network.threshold == rare))
    return f"{rare:,} for {special}; {common:,} for the rest"


def _own_thresholds(trial: Trial, names: _Names) -> str:
    parts = [f"{value:,} for {names.one(neuron)}" for neuron, value in trial.thresholds.items()]
    parts = [_cut_short(parts[:_NAMES_SHOWN], len(parts))] if parts else []
    if trial.base_threshold:
        parts.append(f"{trial.base_threshold:,} for {'the rest' if parts else 'all'}")
    return f", with thresholds {'; '.join(parts)}" if parts else ""


def _span(values: Ints) -> str:
    if not len(values):
        return "none"
    low, high = compact(values).min(), compact(values).max()
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"
