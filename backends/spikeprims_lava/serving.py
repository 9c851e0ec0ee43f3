"""The inside of the worker process: it answers calls, and turns Lava's hangs into errors."""

import gc
import mmap
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any

from spikeprims.errors import SimulatorError, SpikeprimsError
from spikeprims_lava.compat import import_lava

_Reply = Callable[[object, SpikeprimsError | None], None]


def serve(parent: int, descriptor: int) -> None:
    """Answer each (function, arguments) with (value, error). After an error we are killed."""
    _die_with(parent)
    connection, one_reply = Connection(descriptor), threading.Lock()

    def reply(value: object, error: SpikeprimsError | None) -> None:
        with one_reply:
            connection.send((value, error))

    import_lava()
    from lava.magma.core.process.process import ProcessServer
    from lava.magma.core.process.variable import VarServer
    from lava.magma.runtime.message_infrastructure import multiprocessing as infrastructure

    infrastructure.SystemProcess = partial(_Actor, reply)
    infrastructure.SharedMemoryManager = _AnonymousMemory
    gc.freeze()
    while True:
        try:
            function, args = connection.recv()
            reply(function(*args), None)
        except Exception as error:
            reply(None, _as_ours(error, "Lava failed"))
        # Lava lists every Process and Var that was ever made, which keeps their arrays alive.
        ProcessServer().reset_server()
        VarServer().reset_server()
        gc.collect()


def _as_ours(error: BaseException, what: str) -> SpikeprimsError:
    if isinstance(error, SpikeprimsError):
        return error
    return SimulatorError(f"{what} with {type(error).__name__}: {error}")


def _die_with(parent: int) -> None:
    """Kill the whole process group once `parent` is gone, however it went."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


class _Actor(multiprocessing.Process):
    """The OS process of one process model. Lava would wait for ever on one that has failed."""

    exception = None

    def __init__(self, reply: _Reply, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._reply = reply
        self._worker = os.getpid()

    def start(self) -> None:
        outcome, self._outcome = multiprocessing.Pipe(duplex=False)
        with self._outcome:
            super().start()
        self._watcher = threading.Thread(target=self._watch, args=[outcome], daemon=True)
        self._watcher.start()

    def run(self) -> None:
        _die_with(self._worker)
        try:
            super().run()
        except BaseException as error:
            self._outcome.send(_as_ours(error, "A Lava process model failed"))
        else:
            self._outcome.send(None)

    def join(self, timeout: float | None = None) -> None:
        # The watcher goes first, so that the cause is reported and not Lava's count of errors.
        self._watcher.join(timeout)
        super().join(timeout)

    def _watch(self, outcome: Connection) -> None:
        with outcome:
            try:
                error = outcome.recv()
            except EOFError:
                error = SimulatorError(
                    "One of Lava's processes was killed. If the machine ran out of memory, free "
                    "some or use a smaller network; otherwise run again."
                )
        if error is not None:
            self._reply(None, error)


class _AnonymousMemory:
    """Memory for Lava's channels. It is shared by forking, so no kill can leave it in /dev/shm."""

    def create_shared_memory(self, size: int) -> SimpleNamespace:
        return SimpleNamespace(buf=memoryview(mmap.mmap(-1, size)))

    def start(self) -> None:
        """There is no manager process to start."""

    def shutdown(self) -> None:
        """The memory goes with its last reference."""
