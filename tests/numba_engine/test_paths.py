"""Every path gives the reference's recording."""

import pytest

from spikeprims.backend.difference import first_difference
from spikeprims_numba import PATHS, NumbaBackend, path_for
from spikeprims_reference import ReferenceBackend


def difference(program):
    expected, found = ReferenceBackend().run(program), NumbaBackend().run(program)
    return first_difference(("reference", "numba"), expected, found)


@pytest.mark.parametrize("path", PATHS)
def test_random_programs_agree_with_the_reference(random_program, path):
    programs = [random_program(path, seed) for seed in range(400)]
    assert sum(path_for(program) == path for program in programs) > 200
    for seed, program in enumerate(programs):
        assert difference(program) is None, f"seed {seed}"


@pytest.mark.parametrize("path", PATHS)
def test_slices_and_threads_change_nothing(random_program, path, monkeypatch):
    monkeypatch.setattr("spikeprims_numba.threads.FIRST_SLICE", 1)
    monkeypatch.setattr("spikeprims_numba.threads.SLICE", 1)
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)
    for seed in range(400, 480):
        assert difference(random_program(path, seed)) is None, f"seed {seed}"
