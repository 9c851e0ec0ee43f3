"""The engine among threads, processes, signals and files."""

import gc
import os
import shutil
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest

import spikeprims as sp
import spikeprims_numba
from spikeprims import progress
from spikeprims.backend.difference import first_difference
from spikeprims.ir.network import wiring_of
from spikeprims_numba import PATHS, NumbaBackend

_QUERY = """
import networkx as nx, spikeprims as sp
print(sp.eccentricity(nx.path_graph(5), 0).value)
"""


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=200,
    )
    return done.stdout.strip() or done.stderr


@pytest.fixture
def three_threads(monkeypatch):
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)


def test_the_package_does_not_import_numba():
    assert python("import sys, spikeprims_numba; print('numba' in sys.modules)") == "False"


def test_a_cached_kernel_loads_without_the_compiler():
    sp.eccentricity(nx.path_graph(5), 0)
    loaded = "import sys; print([name in sys.modules for name in ('numba', 'numba.np.arraymath')])"
    assert python(_QUERY + loaded) == "4\n[True, False]"


def test_without_a_folder_to_write_to_each_process_compiles(tmp_path):
    # Files where the folders should be stop even root, which permissions do not.
    package = tmp_path / "spikeprims_numba"
    source = Path(spikeprims_numba.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__pycache__").touch()
    (tmp_path / "home").touch()
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home"))
    code = _QUERY + "import spikeprims_numba; print(spikeprims_numba.__path__[0])"
    assert python(code, PYTHONPATH=str(tmp_path), **places) == f"4\n{package}"


def test_a_disabled_compiler_is_a_clear_error():
    assert "SimulatorError: NUMBA_DISABLE_JIT is set" in python(_QUERY, NUMBA_DISABLE_JIT="1")


def test_a_forked_child_can_run_on_threads():
    code = """
import os, networkx as nx, spikeprims as sp
graph = nx.cycle_graph(2000)
sp.diameter(graph)
if os.fork():
    print(os.waitstatus_to_exitcode(os.wait()[1]))
else:
    os._exit(sp.diameter(graph).value // 100)
"""
    assert python(code, NUMBA_NUM_THREADS="2") == "10"


@pytest.mark.parametrize("trials", [1, 5])
def test_ctrl_c_stops_an_endless_trial_and_its_threads(trials, three_threads):
    clock = sp.Network(1, [0], [0])
    reads = sp.Reads("counts_by_trial")
    sp.run(sp.Program(clock, sp.Schedule.driving([[0]], ticks=3, reads=reads)))
    endless = sp.Program(clock, sp.Schedule.driving([[0]] * trials, ticks=2**60, reads=reads))
    before = set(threading.enumerate())
    # A shell ignores the signal in a background job, and Python then leaves it so.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            sp.run(endless)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert set(threading.enumerate()) <= before


def test_progress_counts_every_trial_from_the_calling_thread(three_threads):
    reports = []

    class Listener:
        def start(self, purpose, trials):
            pass

        def advance(self, trials):
            reports.append((threading.current_thread(), trials))

    with progress.reporting_to(Listener()):
        sp.diameter(nx.cycle_graph(2000))
    threads, counts = zip(*reports, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert sum(counts) == 2000 > max(counts)


def test_threads_may_share_a_backend_and_its_programs(random_program):
    backend = NumbaBackend()

    def programs():
        return [random_program(path, seed) for path in PATHS for seed in range(6)]

    expected = [backend.run(program) for program in programs()]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(backend.run, [each for each in programs() for _ in range(4)]))
    for index, recording in enumerate(found):
        assert first_difference(("alone", "together"), expected[index // 4], recording) is None


@pytest.mark.parametrize("path", PATHS)
def test_no_cache_keeps_a_network_alive(random_program, path):
    program = random_program(path, 1)
    assert spikeprims_numba.path_for(program) == path
    NumbaBackend().run(program)
    wiring = weakref.ref(wiring_of(program.network))
    del program
    gc.collect()
    assert wiring() is None
