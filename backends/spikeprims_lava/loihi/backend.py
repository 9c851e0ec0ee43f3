"""The `lava-loihi` backend."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from spikeprims.arrays import distinct_sorted
from spikeprims.backend import Tile, TileRaster
from spikeprims.backend.batching import pack, part_of
from spikeprims.backend.tiling import Tiling
from spikeprims.ir import Program, Recording
from spikeprims_lava.base import WorkerBackend
from spikeprims_lava.loihi.circuit import circuit_of
from spikeprims_lava.loihi.design import (
    Design,
    NeuronDesign,
    SynapseDesign,
    design_of,
    size_of,
    steps_per_tick,
)
from spikeprims_lava.loihi.limits import MOST_LEARNING_RATES
from spikeprims_lava.loihi.plan import memory_of, require, whole_circuit
from spikeprims_lava.loihi.simulation import BuiltTile, simulate


class _Piece(NamedTuple):
    program: Program
    design: Design
    trials: range


class _DesignedTiling(Tiling):
    """A tiling that builds each copy of a neuron or a synapse as its original was designed."""

    def __init__(self, pieces: Sequence[_Piece]) -> None:
        super().__init__([part_of(piece.program, piece.trials) for piece in pieces])
        copies = list(zip(pieces, self.copies, strict=True))
        self.neurons = NeuronDesign(*_gathered([(p.design.neurons, c.neuron) for p, c in copies]))
        self.synapses = SynapseDesign(
            *_gathered([(p.design.synapses, c.synapse) for p, c in copies])
        )

    @cached_property
    def built(self) -> BuiltTile:
        driven = distinct_sorted(self.tile.drive_neuron)
        circuit = circuit_of(self.tile.network, driven, self.neurons, self.synapses)
        return BuiltTile(**vars(self.tile), circuit=circuit)


def _gathered(tables: Sequence[tuple[Any, Any]]) -> Iterator[Any]:
    chosen = ([column[rows] for column in table] for table, rows in tables)
    return map(np.concatenate, zip(*chosen, strict=True))


class LoihiBackend(WorkerBackend):
    """Runs the stock Processes of `lower_to_loihi` on Lava's fixed-point models, in a worker."""

    name = "lava-loihi"
    scratch_budget = 3_000_000_000
    """The most bytes that delays and learning work through in a tile of several trials."""

    def __init__(self) -> None:
        super().__init__()
        self._designs: WeakKeyDictionary[Program, Design] = WeakKeyDictionary()

    def check(self, program: Program) -> None:
        if program not in self._designs:
            design = design_of(program)
            require(memory_of(whole_circuit(program, design)))
            super().check(program)
            self._designs[program] = design

    def simulate(self, tile: Tile) -> TileRaster:
        assert isinstance(tile, BuiltTile)
        return self.worker.call(simulate, tile)

    def _run_pieces(
        self, programs: Sequence[Program]
    ) -> Iterator[tuple[Program, range, Recording]]:
        for batch in self._batches(programs):
            for piece, recording in self._run_batch(batch):
                yield piece.program, piece.trials, recording

    def _batches(self, programs: Sequence[Program]) -> Iterator[list[_Piece]]:
        """Programs that take two steps a tick go apart, since they make a whole tile dense."""
        designs = self._designs
        programs = sorted(programs, key=lambda program: program.schedule.ticks.max(initial=0))
        for steps in (1, 2):
            alike = [each for each in programs if steps_per_tick(*designs[each][:2]) == steps]
            for pieces in pack(alike, self.tile_budget):
                chosen = [(alike[piece.program], piece.trials) for piece in pieces]
                yield [_Piece(program, designs[program], trials) for program, trials in chosen]

    def _run_batch(self, pieces: list[_Piece]) -> Iterator[tuple[_Piece, Recording]]:
        tiling = _DesignedTiling(pieces)
        if not len(nothing := tiling.tile.drive_tick):
            raster = TileRaster(nothing, nothing, tiling.tile.network.weight)
        elif (halves := _halves(pieces)) and self._is_heavy(tiling):
            del tiling
            for half in halves:
                yield from self._run_batch(half)
            return
        else:
            raster = self.simulate(tiling.built)
        yield from zip(pieces, tiling.recordings(raster), strict=True)

    def _is_heavy(self, tiling: _DesignedTiling) -> bool:
        if not size_of(tiling.tile.network, tiling.neurons, tiling.synapses).fits:
            return True
        circuit = tiling.built.circuit
        # Counting 8 ticks at least bounds the memory. Waves tend to end long before their last.
        work = circuit.scratch_bytes() * min(max(tiling.tile.ticks, 8), 128)
        rates = {learner.rate for learner in circuit.learners}
        return work > self.scratch_budget or len(rates) > MOST_LEARNING_RATES


def _halves(pieces: list[_Piece]) -> list[list[_Piece]]:
    """None for a single trial, which `check` has found to fit."""
    if middle := len(pieces) // 2:
        return [pieces[:middle], pieces[middle:]]
    (piece,) = pieces
    middle = len(piece.trials) // 2
    halves = (piece.trials[:middle], piece.trials[middle:]) if middle else ()
    return [[piece._replace(trials=trials)] for trials in halves]
