"""A backend that runs each program on several others, and insists that they agree."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

from spikeprims import progress
from spikeprims.backend.batching import cut, part_of, trial_sizes
from spikeprims.backend.difference import RecordingsDiffer, first_difference
from spikeprims.backend.protocol import Backend
from spikeprims.backend.reduction import record, record_silence
from spikeprims.errors import RefusedError
from spikeprims.ir import Program, Recording
from spikeprims.ir.reads import EVERYTHING
from spikeprims.ir.recording import join


class Comparison(Backend):
    """Compares every spike and every weight, whatever the program itself reads.

    With `may_stand_aside`, a member that refuses a program is left out of it, and is named in
    the recording. Closing the comparison closes `owned`, which is all the members by default.
    """

    # Full rasters are held for only this many neurons and synapses' worth of trials at a time.
    budget = 8_000_000

    def __init__(
        self,
        members: Sequence[Backend],
        *,
        may_stand_aside: bool = False,
        owned: Sequence[Backend] | None = None,
    ) -> None:
        self.members = tuple(members)
        self.name = ",".join(member.name for member in members)
        self.may_stand_aside = may_stand_aside
        self._owned = self.members if owned is None else owned

    def check(self, program: Program) -> None:
        self._willing(program)

    def _willing(self, program: Program) -> tuple[list[Backend], dict[str, str]]:
        willing, refusals = [], {}
        for member in self.members:
            try:
                member.check(program)
                willing.append(member)
            except RefusedError as refusal:
                if not self.may_stand_aside:
                    raise
                refusals[member.name] = str(refusal)
        if not willing:
            raise RefusedError(f"Every backend refused. {next(iter(refusals.values()))}")
        return willing, refusals

    def run(self, program: Program) -> Recording:
        willing, refusals = self._willing(program)
        parts = []
        for trials in cut(trial_sizes(program), self.budget):
            with progress.reporting_to(None):
                parts.append(_agreed(willing, program, trials))
            progress.advance(len(trials))
        return replace(join(parts or [record_silence(program)]), stood_aside=refusals)

    def close(self) -> None:
        with ExitStack() as stack:
            for member in self._owned:
                stack.callback(member.close)


def _agreed(members: Sequence[Backend], program: Program, trials: range) -> Recording:
    first, *others = members

    def require_same(member: Backend, expected: Recording, actual: Recording, source: str) -> None:
        if difference := first_difference((source, member.name), expected, actual):
            if difference.trial is not None:
                difference = replace(difference, trial=int(trials.start) + difference.trial)
            raise RecordingsDiffer(difference.describe(), difference, program)

    part = part_of(program, trials)
    unabridged = Program(part.network, part.schedule.reading(EVERYTHING))
    raster = first.run(unabridged)
    for member in others:
        require_same(member, raster, member.run(unabridged), first.name)
    if part.schedule.reads is EVERYTHING:
        return raster
    # A backend that reduces by itself could get the spikes right and still miscount them.
    reduced = record(part, raster.spikes, raster.weights)
    for member in members:
        if member.reduces_natively:
            require_same(member, reduced, member.run(part), "the agreed raster")
    return reduced
