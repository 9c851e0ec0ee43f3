"""Writing to the terminal. A user's text is never markup, and never a control sequence."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO


def printable(text: str) -> str:
    """The text with each control character spelled out."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def say(line: str = "") -> None:
    print(printable(line))


def tell(line: str) -> None:
    """Write to standard error, which is for everything but the answer."""
    try:
        print(printable(line), file=sys.stderr)
    except BrokenPipeError:
        # The files are still to be saved, and the exit status still to be given.
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send the rest nowhere. Python flushes again at exit, and would complain about the pipe."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def note(text: str) -> None:
    tell(f"Note: {' '.join(text.splitlines())}")


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines of a table whose columns line up."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
