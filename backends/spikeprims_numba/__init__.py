"""The tuned engine: compiled, event-driven and on all cores. `docs/engine.md` gives its paths."""

from importlib import import_module
from typing import ClassVar

from spikeprims.backend import Backend
from spikeprims.ir import Program, Recording
from spikeprims_numba.paths import PATHS as PATHS
from spikeprims_numba.paths import path_for as path_for

__all__ = ["NumbaBackend"]


class NumbaBackend(Backend):
    name = "numba"
    requires: ClassVar[dict[str, str]] = {"numba": "numba"}

    def run(self, program: Program) -> Recording:
        self.check(program)
        # Importing a path imports Numba, and compiles that path or loads it from the cache.
        recording: Recording = import_module(f"{__name__}.{path_for(program)}").run(program)
        return recording
