"""The base of simulators that step through every tick, and run one trial at a time."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from spikeprims import progress
from spikeprims.backend.batching import pack, part_of
from spikeprims.backend.protocol import Backend
from spikeprims.backend.reduction import record_silence
from spikeprims.backend.tiling import Tile, TileRaster, Tiling
from spikeprims.errors import RefusedError
from spikeprims.ir import Program, Recording
from spikeprims.ir.network import delay_range
from spikeprims.ir.recording import join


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
        parts: dict[Program, dict[int, Recording]] = {program: {} for program in programs}
        for program, trials, recording in self._run_pieces(list(parts)):
            parts[program][trials.start] = recording
            progress.advance(recording.trials)
        return [
            join([own for _, own in sorted(parts[program].items())] or [record_silence(program)])
            for program in programs
        ]

    def _run_pieces(
        self, programs: Sequence[Program]
    ) -> Iterator[tuple[Program, range, Recording]]:
        """Run every trial once, tile by tile and in any order."""
        for pieces in pack(programs, self.tile_budget):
            chosen = [(programs[piece.program], piece.trials) for piece in pieces]
            tiling = Tiling([part_of(*each) for each in chosen])
            recordings = tiling.recordings(self.simulate(tiling.tile))
            for (program, trials), recording in zip(chosen, recordings, strict=True):
                yield program, trials, recording
