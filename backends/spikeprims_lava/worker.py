"""The process that Lava runs in, as seen from outside. `serving` is the inside.

Lava forks, changes global state, and hangs for good when anything goes wrong. So it gets a
process group of its own, and the answer to every failure is to kill that group.
"""

import os
import signal
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, TypeVar

from spikeprims.backend.spawning import last_words, python_command
from spikeprims.errors import SimulatorError

_Value = TypeVar("_Value")


class Worker:
    """Runs functions in a process that has imported Lava, and which starts with the first call."""

    def __init__(self) -> None:
        self._group: _ProcessGroup | None = None
        self._one_call = threading.Lock()

    def call(self, function: Callable[..., _Value], *args: Any) -> _Value:
        """Give `function(*args)`. The function is one at the top level of an importable module.

        The errors of spikeprims arrive as themselves, and any other as a `SimulatorError`. An error
        or an interrupt ends the process, and the next call starts another.
        """
        with self._one_call:
            if self._group is None:
                self._group = _ProcessGroup()
                self._end = weakref.finalize(self, self._group.end)
            try:
                value: _Value = self._group.ask((function, args))
            except BaseException:
                self.close()
                raise
            return value

    def close(self) -> None:
        """End the process and all that it started. Garbage collection and exit do so too."""
        if self._group is not None:
            self._group = None
            self._end()


class _ProcessGroup:
    def __init__(self) -> None:
        self._owner = os.getpid()
        self._connection, theirs = Pipe()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `end`)
        with theirs:
            self._leader = subprocess.Popen(
                python_command("spikeprims_lava.serving", "serve", self._owner, theirs.fileno()),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._stderr,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )

    def ask(self, request: object) -> Any:
        try:
            self._connection.send(request)
            value, error = self._connection.recv()
        except (EOFError, OSError):
            raise SimulatorError(self._cause_of_death()) from None
        if error is not None:
            raise error
        return value

    def _cause_of_death(self) -> str:
        status = self._leader.wait()
        if status < 0:
            return (
                f"Lava's worker process was killed by signal {-status}. If the machine ran out "
                "of memory, free some or use a smaller network; otherwise run again."
            )
        return f"Lava's worker process exited with status {status}: {last_words(self._stderr)}"

    def end(self) -> None:
        # A fork of the owner inherits this object, but the worker is not the fork's to end.
        if os.getpid() == self._owner:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._leader.pid, signal.SIGKILL)
            self._leader.wait()
        self._connection.close()
        self._stderr.close()
