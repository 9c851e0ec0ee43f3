"""Which trials to draw, and everything that happened in them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from spikeprims import progress
from spikeprims.arrays import Bools, Ints
from spikeprims.backend import Backend
from spikeprims.backend.comparison import Comparison
from spikeprims.backend.difference import RecordingsDiffer, first_difference
from spikeprims.backend.registry import BackendChoice, open_backend, registered_names
from spikeprims.errors import InputError
from spikeprims.graphs.graph import Graph
from spikeprims.ir import Network, Program, Recording
from spikeprims.ir.reads import EVERYTHING, sees_every_spike
from spikeprims.query import run
from spikeprims.result import Result, Step

_MOST_SCENES = 3


@dataclass(frozen=True, eq=False)
class Scene:
    """One trial: its spikes by tick, and the synapses that ended stronger or weaker.

    `cast` holds the neurons that matter, earliest first, and `last_tick` ends the time axis.
    `disputed` holds the neuron, or the ends of the synapse, where two backends first differ.
    """

    title: str
    network: Network
    tick: Ints
    neuron: Ints
    driven: Bools
    potentiated: Ints
    depressed: Ints
    cast: Ints
    last_tick: int
    disputed: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    disputed_tick: int | None = None


class Story(NamedTuple):
    heading: str
    graph: Graph | None
    scenes: list[Scene]


def story_of(subject: object, backend: BackendChoice) -> Story:
    with ExitStack() as stack:
        stack.enter_context(progress.reporting_to(None))
        backends = _Backends(backend, stack)
        if isinstance(subject, Result):
            return _result_story(subject, backends)
        if isinstance(subject, RecordingsDiffer):
            return _disagreement_story(subject, backends)
    raise InputError(
        f"Cannot plot a {type(subject).__name__}. Give the Result of a query made with keep=True, "
        "or the DisagreementError that a comparison raised."
    )


class _Backends:
    """Backends by name: those that the caller gave, or else newly opened ones."""

    def __init__(self, given: BackendChoice, stack: ExitStack) -> None:
        self._stack = stack
        self._open: dict[str, Backend] = {}
        if given is not None:
            opened = open_backend(given)
            if opened is not given:
                stack.enter_context(opened)
            members = opened.members if isinstance(opened, Comparison) else [opened]
            self._open = {member.name: member for member in members}
        self.at_hand = list(self._open) or registered_names()

    def replay(self, names: Sequence[str], program: Program, trial: int) -> Recording:
        """One trial with every read, on the first of `names` that is at hand."""
        name = next((name for name in names if name in self.at_hand), None)
        if name is None:
            raise InputError(
                f"The trials to draw must run again on {' or '.join(names)}, which ran them "
                "before. Pass it as backend."
            )
        if name not in self._open:
            self._open[name] = self._stack.enter_context(open_backend(name))
        alone = program.schedule.select([trial]).reading(EVERYTHING)
        return run(Program(program.network, alone), backend=self._open[name]).value


def _result_story(result: Result[Any], backends: _Backends) -> Story:
    if not result.cost.trials:
        raise InputError("This answer took no trial, so there are no spikes to plot.")
    if not result.steps:
        raise InputError("This result did not keep its programs. Ask again with keep=True.")
    scenes = []
    for index, trial in _chosen(result.steps):
        purpose, program, recording = result.steps[index]
        where = [f"step {index + 1:,} of {len(result.steps):,}"] * (len(result.steps) > 1)
        where += [f"trial {trial:,}"] * (recording.trials > 1)
        title, row = f"{', '.join(where).capitalize()}: {purpose}" if where else purpose, trial
        if not _read_everything(program):
            recording, row = backends.replay(result.backends, program, trial), 0
        scenes.append(_scene(title, program, trial, recording, row))
    heading = f"Run on {', '.join(result.backends)}{', which agree' * (len(result.backends) > 1)}."
    if len(scenes) < result.cost.trials:
        heading += f" Showing {len(scenes)} of {result.cost.trials:,} trials."
    return Story(heading, result.graph, scenes)


def _chosen(steps: Sequence[Step]) -> Iterator[tuple[int, int]]:
    """Steps from the first to the last, and the busiest trials of each."""
    ran = [index for index, step in enumerate(steps) if step.recording.trials]
    if len(ran) > _MOST_SCENES:
        ran = [ran[place] for place in np.linspace(0, len(ran) - 1, _MOST_SCENES, dtype=int)]
    left = _MOST_SCENES
    for place, index in enumerate(ran):
        busiest = np.argsort(-_spikes_seen(steps[index].recording), kind="stable")
        for trial in sorted(busiest[: left // (len(ran) - place)].tolist()):
            left -= 1
            yield index, trial


def _spikes_seen(recording: Recording) -> Ints:
    if "counts_by_trial" in recording.outputs:
        return recording.counts_by_trial
    if "spikes" in recording.outputs:
        return np.bincount(recording.spikes.trial, minlength=recording.trials)
    if "first_spike" in recording.outputs:
        return (recording.first_spike >= 0).astype(np.int64)
    return np.zeros(recording.trials, dtype=np.int64)


def _read_everything(program: Program) -> bool:
    reads = program.schedule.reads
    needed = {"spikes", "weights"} if program.network.is_plastic else {"spikes"}
    return sees_every_spike(reads) and needed <= reads.outputs


def _disagreement_story(error: RecordingsDiffer, backends: _Backends) -> Story:
    difference, program = error.difference, error.program
    trial = difference.trial or 0
    # A backend whose reductions are wrong disagrees with the raster, and with no other backend.
    first, second = difference.backends
    names = [first, second] if first in (*error.backend, *backends.at_hand) else [second]
    replays = [backends.replay([name], program, trial) for name in names]
    scenes = [
        _scene(f"Trial {trial:,} on {name}", program, trial, replay, 0)
        for name, replay in zip(names, replays, strict=True)
    ]
    disputed = np.array([] if difference.neuron is None else [difference.neuron], dtype=np.int64)
    if (synapse := difference.synapse) is not None:
        disputed = np.array([program.network.pre[synapse], program.network.post[synapse]])
    # Both sides get the same rows, axis and layout, so that they can be compared by eye.
    shared: dict[str, Any] = {
        "cast": _in_order_of_appearance(np.concatenate([*(s.cast for s in scenes), disputed])),
        "last_tick": max(difference.tick or 0, *(scene.last_tick for scene in scenes)),
        "disputed": disputed,
        "disputed_tick": difference.tick,
    }
    scenes = [replace(scene, **shared) for scene in scenes]
    heading = str(error)
    if len(names) == 2 and not first_difference(difference.backends, *replays):
        heading += " Run again by itself, as drawn here, the trial was the same on both."
    return Story(heading, error.graph, scenes)


def _scene(title: str, program: Program, trial: int, recording: Recording, row: int) -> Scene:
    """`row` is the number of the program's `trial` within the recording."""
    network, schedule = program.network, program.schedule.select([trial])
    _, tick, neuron = (column[recording.spikes.trial == row] for column in recording.spikes)
    synapse = weight = tick[:0]
    if "weights" in recording.outputs:
        _, synapse, weight = (
            column[recording.weights.trial == row] for column in recording.weights
        )
    rose = weight > network.weight[synapse]

    # Ticks are replaced by their ranks, since tick x neurons could overflow.
    _, rank = np.unique(np.concatenate([tick, schedule.drive_tick]), return_inverse=True)
    event = rank * network.neurons + np.concatenate([neuron, schedule.drive_neuron])
    driven = np.isin(event[: len(tick)], event[len(tick) :])
    cast, last_tick = _in_order_of_appearance(neuron), int(tick.max(initial=0))
    return Scene(
        title, network, tick, neuron, driven, synapse[rose], synapse[~rose], cast, last_tick
    )


def _in_order_of_appearance(neurons: Ints) -> Ints:
    return neurons[np.sort(np.unique(neurons, return_index=True)[1])]
