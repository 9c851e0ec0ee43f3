"""A progress bar for runs that take long, on a terminal only."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from spikeprims import progress

_PATIENCE_SECONDS = 0.7
_REFRESH_SECONDS = 0.1


class _Bar:
    """Drawn from its own thread, so that it moves even while one long trial reports nothing."""

    def __init__(self) -> None:
        self._step: tuple[str, int | None] = ("Starting", None)
        self._done = 0
        self.finished = threading.Event()

    def start(self, purpose: str, trials: int) -> None:
        self._step, self._done = (purpose, trials if trials > 1 else None), 0

    def advance(self, trials: int) -> None:
        self._done += trials

    def draw(self) -> None:
        if self.finished.wait(_PATIENCE_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        label, count = (
            TextColumn(f"{{task.{part}}}", markup=False)
            for part in ("description", "fields[count]")
        )
        with Progress(
            *(SpinnerColumn(), label, BarColumn(), count, TimeElapsedColumn()),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        ) as display:
            bar = display.add_task("", total=100, count="")
            while not self.finished.wait(_REFRESH_SECONDS):
                (purpose, trials), done = self._step, self._done
                # Rich stops the clock of a bar that is full, and another step may follow.
                share = 99 * min(done / trials, 1) if trials else 0
                text = f"{done:,}/{trials:,}" if trials else ""
                display.update(bar, description=purpose, completed=share, count=text, refresh=True)


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    bar = _Bar()
    painter = threading.Thread(target=bar.draw, daemon=True)
    painter.start()
    try:
        with progress.reporting_to(bar):
            yield
    finally:
        bar.finished.set()
        painter.join()
