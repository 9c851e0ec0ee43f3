"""A batch of independent trials, held as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from spikeprims.arrays import (
    Ints,
    compact,
    entries_of,
    frozen,
    integers,
    offsets_of,
    owners_of,
    run_starts,
    take,
)
from spikeprims.errors import InputError
from spikeprims.ir.immutable import Immutable
from spikeprims.ir.network import MAX_TICK
from spikeprims.ir.reads import EVERYTHING, Reads


@dataclass(frozen=True)
class Trial:
    """One run from rest, over ticks 0 to `ticks`, with `drive` as (tick, neuron) pairs.

    `base_threshold` replaces every threshold of the network, and `thresholds` then replaces those
    of single neurons.
    """

    ticks: int
    drive: Sequence[tuple[int, int]] = ()
    base_threshold: int | None = None
    thresholds: Mapping[int, int] = field(default_factory=dict)


class Schedule(Immutable):
    """Trials, and what to read from them. `from_trials` and `driving` are the easy ways in.

    Trial i has the drive entries from `drive_offsets[i]` up to `drive_offsets[i + 1]`, which are
    stored by tick and neuron, without repeats. Its threshold exceptions are held likewise, by
    neuron. A `base_threshold` of 0 stands for none.
    """

    ticks: Ints
    drive_offsets: Ints
    drive_tick: Ints
    drive_neuron: Ints
    base_threshold: Ints
    threshold_offsets: Ints
    threshold_neuron: Ints
    threshold_value: Ints
    reads: Reads

    def __init__(
        self,
        *,
        ticks: ArrayLike,
        drive_offsets: ArrayLike,
        drive_neuron: ArrayLike,
        drive_tick: ArrayLike = 0,
        base_threshold: ArrayLike = 0,
        threshold_offsets: ArrayLike = 0,
        threshold_neuron: ArrayLike = (),
        threshold_value: ArrayLike = (),
        reads: Reads = EVERYTHING,
    ) -> None:
        offsets = integers("drive_offsets", drive_offsets, low=0)
        trials = max(len(offsets) - 1, 0)
        self._set(
            ticks=integers("ticks", ticks, length=trials, low=0, high=MAX_TICK),
            base_threshold=integers("base_threshold", base_threshold, length=trials, low=0),
            reads=reads,
        )
        self._set_drive(offsets, drive_tick, drive_neuron)
        offsets = integers("threshold_offsets", threshold_offsets, length=trials + 1, low=0)
        self._set_thresholds(offsets, threshold_neuron, threshold_value)

    def _set_drive(self, offsets: Ints, ticks: ArrayLike, neurons: ArrayLike) -> None:
        neuron = integers("drive_neuron", neurons, low=0)
        tick = integers("drive_tick", ticks, length=len(neuron), low=0)
        offsets, tick, neuron = _sorted_groups("drive_offsets", offsets, tick, neuron)
        if np.count_nonzero(compact(tick)):
            trial = owners_of(offsets)
            for late in np.flatnonzero(tick > self.ticks[trial])[:1]:
                raise InputError(
                    f"Trial {trial[late]} drives neuron {neuron[late]} at tick {tick[late]}, after "
                    f"its last tick, {self.ticks[trial[late]]}. Raise its ticks or drop that drive."
                )
        self._set(drive_offsets=offsets, drive_tick=tick, drive_neuron=neuron)

    def _set_thresholds(self, offsets: Ints, neurons: ArrayLike, values: ArrayLike) -> None:
        neuron = integers("threshold_neuron", neurons, low=0)
        value = integers("threshold_value", values, length=len(neuron), low=1)
        offsets, neuron, value = _sorted_groups("threshold_offsets", offsets, neuron, value)
        if len(neuron):
            trial = owners_of(offsets)
            for twice in np.flatnonzero(~run_starts(trial, neuron))[:1]:
                raise InputError(
                    f"Trial {trial[twice]} gives neuron {neuron[twice]} two thresholds. Keep one."
                )
        self._set(threshold_offsets=offsets, threshold_neuron=neuron, threshold_value=value)

    @classmethod
    def from_trials(cls, trials: Iterable[Trial], reads: Reads = EVERYTHING) -> Schedule:
        """A schedule from trials written out one by one.

        >>> Schedule.from_trials([Trial(ticks=4, drive=[(0, 0), (1, 0)])])
        Schedule(1 trials, Reads('spikes', 'weights'))
        """
        listed = list(trials)
        bases = [trial.base_threshold for trial in listed]
        integers("base_threshold", [1 if base is None else base for base in bases], low=1)
        try:
            drive = [(tick, neuron) for trial in listed for tick, neuron in trial.drive]
        except (TypeError, ValueError):
            raise InputError("A trial's drive must be a list of (tick, neuron) pairs.") from None
        exceptions = [dict(trial.thresholds) for trial in listed]
        return cls(
            ticks=[trial.ticks for trial in listed],
            drive_offsets=offsets_of([len(trial.drive) for trial in listed]),
            drive_tick=[tick for tick, _ in drive],
            drive_neuron=[neuron for _, neuron in drive],
            base_threshold=[base or 0 for base in bases],
            threshold_offsets=offsets_of([len(own) for own in exceptions]),
            threshold_neuron=[neuron for own in exceptions for neuron in own],
            threshold_value=[value for own in exceptions for value in own.values()],
            reads=reads,
        )

    @classmethod
    def driving(
        cls,
        groups: ArrayLike,
        *,
        ticks: ArrayLike,
        base_threshold: ArrayLike = 0,
        driven_threshold: int | None = None,
        reads: Reads = EVERYTHING,
    ) -> Schedule:
        """One trial for each row of `groups`, which drives that row's neurons at tick 0.

        With `driven_threshold`, the neurons that a trial drives have that threshold in it.

        >>> len(Schedule.driving([[0, 1], [0, 2], [1, 2]], ticks=1))
        3
        """
        try:
            rows = np.asarray(groups)
        except ValueError:
            raise InputError("The groups differ in length. Use Schedule.from_trials.") from None
        if rows.ndim != 2:
            raise InputError("groups must be a table, with one row of neurons for each trial.")
        offsets = frozen(np.arange(len(rows) + 1) * rows.shape[1])
        in_order = rows.shape[1] < 2 or (rows[:, :-1] < rows[:, 1:]).all()
        neurons = frozen((rows if in_order else np.sort(rows, axis=1)).flatten())
        own = driven_threshold is not None
        return cls(
            ticks=ticks,
            drive_offsets=offsets,
            drive_neuron=neurons,
            base_threshold=base_threshold,
            threshold_offsets=offsets if own else 0,
            threshold_neuron=neurons if own else (),
            threshold_value=() if driven_threshold is None else driven_threshold,
            reads=reads,
        )

    def reading(self, reads: Reads) -> Schedule:
        """The same trials with other reads."""
        schedule = object.__new__(Schedule)
        schedule._set(**{**vars(self), "reads": reads})
        return schedule

    def select(self, trials: ArrayLike) -> Schedule:
        """The trials with these indices, in that order."""
        chosen = integers("trials", trials, low=0, high=len(self) - 1)
        _, drive = entries_of(self.drive_offsets, chosen)
        _, exceptions = entries_of(self.threshold_offsets, chosen)
        schedule = self.reading(self.reads)
        schedule._set(
            ticks=take(self.ticks, chosen),
            drive_offsets=offsets_of(self.drive_offsets[chosen + 1] - self.drive_offsets[chosen]),
            drive_tick=take(self.drive_tick, drive),
            drive_neuron=take(self.drive_neuron, drive),
            base_threshold=take(self.base_threshold, chosen),
            threshold_offsets=offsets_of(
                self.threshold_offsets[chosen + 1] - self.threshold_offsets[chosen]
            ),
            threshold_neuron=take(self.threshold_neuron, exceptions),
            threshold_value=take(self.threshold_value, exceptions),
        )
        return schedule

    def trial(self, index: int) -> Trial:
        """One trial, written out."""
        index = range(len(self))[index]
        drive = slice(*self.drive_offsets[index : index + 2])
        own = slice(*self.threshold_offsets[index : index + 2])
        return Trial(
            ticks=int(self.ticks[index]),
            drive=_pairs(self.drive_tick[drive], self.drive_neuron[drive]),
            base_threshold=int(self.base_threshold[index]) or None,
            thresholds=dict(_pairs(self.threshold_neuron[own], self.threshold_value[own])),
        )

    def __len__(self) -> int:
        return len(self.ticks)

    def __repr__(self) -> str:
        return f"Schedule({len(self)} trials, {self.reads})"


def _pairs(first: Ints, second: Ints) -> list[tuple[int, int]]:
    return list(zip(first.tolist(), second.tolist(), strict=True))


def _sorted_groups(name: str, offsets: Ints, major: Ints, minor: Ints) -> tuple[Ints, Ints, Ints]:
    """Sort the (major, minor) pairs within each group, and merge repeats."""
    bounds = compact(offsets)
    spans = len(bounds) > 0 and bounds[0] == 0 and bounds[-1] == len(major)
    if not spans or np.count_nonzero(bounds[1:] < bounds[:-1]):
        raise InputError(f"{name} must rise from 0 to the number of entries, {len(major)}.")
    if len(major) < 2:
        return offsets, major, minor
    in_order = np.ones(len(major) + 1, dtype=bool)
    in_order[1:-1] = minor[:-1] < minor[1:]
    if len(compact(major)) > 1:
        in_order[1:-1] = np.where(major[:-1] == major[1:], in_order[1:-1], major[:-1] < major[1:])
    in_order[offsets] = True
    if in_order.all():
        return offsets, major, minor
    group = owners_of(offsets)
    order = np.lexsort((minor, major, group))
    order = order[run_starts(group, major[order], minor[order])]
    counts = np.bincount(group[order], minlength=len(offsets) - 1)
    return offsets_of(counts), take(major, order), take(minor, order)
