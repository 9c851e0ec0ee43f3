"""The base of simulators that step through every tick, and run one trial at a time."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from spikeprims import progress
from spikeprims.arrays import run_starts
from spikeprims.backend.batching import cut, part_of, trial_sizes
from spikeprims.backend.protocol import Backend
from spikeprims.backend.reduction import record_silence
from spikeprims.backend.tiling import Tile, TileRaster, Tiling
from spikeprims.errors import RefusedError
from spikeprims.ir import Program, Recording
from spikeprims.ir.network import delay_range
from spikeprims.ir.recording import join

# Trials in one tile end together, so only those of about the same length share one.
_TICKS_APART = 128


class _Piece(NamedTuple):
    program: int
    trials: range
    size: int


class TiledBackend(Backend):
    """Implement `simulate` for one trial, and get batching, reads and cost for nothing."""

    reduces_natively = False
    tile_budget: int = 2_000_000
    """The most neurons plus synapses in a tile of several trials."""
    longest_wait: ClassVar[int] = 2**20
    """The longest delay, and the latest drive, that the simulator will step its way to."""

    @abstractmethod
    def simulate(self, tile: Tile) -> TileRaster:
        """Run the tile by the tick rule, to its last tick or until it is quiet."""

    def check(self, program: Program) -> None:
        super().check(program)
        network, schedule = program.network, program.schedule
        waits = [("a drive comes at tick", schedule.drive_tick.max(initial=0))]
        if delay_range(network)[1] > self.longest_wait:
            in_time = network.delay[network.delay <= schedule.ticks.max(initial=0)]
            waits.append(("a synapse has a delay of", in_time.max(initial=0)))
        for what, wait in waits:
            if wait > self.longest_wait:
                raise RefusedError(
                    f"{self.name} steps through every tick and waits {self.longest_wait:,} at "
                    f"most, but {what} {wait:,}. Use numba or reference, which skip idle ticks."
                )

    def run(self, program: Program) -> Recording:
        return self.run_many([program])[0]

    def run_many(self, programs: Sequence[Program]) -> list[Recording]:
        for program in programs:
            self.check(program)
        parts: list[dict[int, Recording]] = [{} for _ in programs]
        for pieces in self._packed(programs):
            tiling = Tiling([part_of(programs[piece.program], piece.trials) for piece in pieces])
            recordings = tiling.recordings(self.simulate(tiling.tile))
            for piece, recording in zip(pieces, recordings, strict=True):
                parts[piece.program][piece.trials.start] = recording
                progress.advance(recording.trials)
        return [
            join([own[start] for start in sorted(own)]) if own else record_silence(program)
            for program, own in zip(programs, parts, strict=True)
        ]

    def _packed(self, programs: Sequence[Program]) -> Iterator[list[_Piece]]:
        """The pieces of each tile: runs of trials of like length, within the budget."""
        by_length: dict[int, list[_Piece]] = defaultdict(list)
        for index, program in enumerate(programs):
            sizes = trial_sizes(program)
            length = program.schedule.ticks // _TICKS_APART
            for start, stop in pairwise([*np.flatnonzero(run_starts(length)), len(length)]):
                for span in cut(sizes[start:stop], self.tile_budget):
                    trials = range(start + span.start, start + span.stop)
                    size = int(sizes[trials.start : trials.stop].sum())
                    by_length[int(length[start])].append(_Piece(index, trials, size))
        for pieces in by_length.values():
            for span in cut(np.array([piece.size for piece in pieces]), self.tile_budget):
                yield pieces[span.start : span.stop]
