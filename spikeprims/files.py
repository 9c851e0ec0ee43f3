"""Reading users' files within a limit, and writing them atomically."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from spikeprims.errors import InputError

_BLOCK = 2**22


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file to read, or standard input for `-`."""
    if os.fspath(path) == "-":
        yield sys.stdin.buffer
        return
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot read {os.fspath(path)}: {reason}. Check the path.") from None


def read_limited(path: str | os.PathLike[str], limit: int) -> bytes:
    content = bytearray()
    with reading(path) as file:
        while block := file.read(_BLOCK):
            content += block
            if len(content) > limit:
                raise InputError(
                    f"{os.fspath(path)} is over the limit of {limit:,} bytes. Split it up."
                )
    return bytes(content)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole, and leaves no trace otherwise."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe is written to, never replaced.
            with open(path, "wb") as file:
                yield file
            return
        target = Path(path).resolve()
        draft = target.with_name(f".spikeprims-{secrets.token_hex(6)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(
            f"Cannot write {os.fspath(path)}: {reason}. Choose another path."
        ) from None
