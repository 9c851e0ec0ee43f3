import subprocess
import sys
import textwrap
import time
from contextlib import suppress

import psutil
import pytest
from distributed import Client

from spikeprims.backend.cluster.local import local_scheduler


@pytest.fixture(scope="module")
def client():
    """A user's own client, on a real cluster of two daemonic workers that Dask restarts."""
    with local_scheduler(2) as address, Client(address, set_as_default=False) as client:
        yield client


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    return wait


@pytest.fixture
def script(tmp_path):
    """Starts a user's script, which has no main guard, as a terminal would."""
    started = []

    def start(source):
        (tmp_path / "script.py").write_text(f"import spikeprims as sp\n{textwrap.dedent(source)}")
        process = psutil.Popen(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()
