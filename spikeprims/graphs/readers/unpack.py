"""A file's bytes: decompressed within the limits, and refused if they are plainly no graph."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from typing import Any, BinaryIO

from spikeprims.errors import InputError
from spikeprims.files import reading
from spikeprims.graphs.readers import limits

_BLOCK = 2**20
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_UNPACK = "Unpack it, and give the graph file inside."
_EXPORT = "Save the graph as an edge list, CSV or GraphML."
_BINARY_FILES = {
    rb"PK\x03\x04.*(\[Content_Types\]|xl/|opendocument)|\xd0\xcf\x11\xe0": (
        "a spreadsheet or another office document. Save the edges as CSV."
    ),
    rb"PK(\x03\x04|\x05\x06)": f"a zip archive. {_UNPACK}",
    rb".{257}ustar(\x00|  \x00)": f"a tar archive. {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": f"a 7z, RAR or Zstandard archive. {_UNPACK}",
    b"|".join(_COMPRESSIONS): f"compressed twice. {_UNPACK}",
    rb"\x80[\x02-\x05]": f"a pickle, which is never opened because it can run code. {_EXPORT}",
    rb"\x93NUMPY|\x89HDF|PAR1\x15|MATLAB \d\.\d MAT|SQLite format 3": f"binary data. {_EXPORT}",
    rb"%PDF-\d|\x89PNG|\xff\xd8\xff": f"a PDF or a picture. {_EXPORT}",
}


def unpack(path: str | os.PathLike[str], name: str) -> bytes:
    with reading(path) as file:
        content = _drain(file, name)
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, content):
            content = _decompress(content, opener, name)
            break
    for magic, what in _BINARY_FILES.items():
        if re.match(magic, content[:4096], re.DOTALL):
            raise InputError(f"{name} is {what}")
    return content


def _decompress(content: bytes, opener: Callable[[Any], Any], name: str) -> bytes:
    try:
        with opener(packed := io.BytesIO(content)) as file:
            return _drain(file, name, packed)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        fault = "cut short" if isinstance(error, EOFError) else "damaged"
        raise InputError(f"{name}: the compressed data is {fault}. Fetch it again.") from None


def _drain(file: BinaryIO, name: str, packed: BinaryIO | None = None) -> bytes:
    content = io.BytesIO()
    while block := file.read(_BLOCK):
        size = content.tell() + len(block)
        if size > limits.MAX_BYTES:
            raise InputError(
                f"{name} is over the limit of {limits.MAX_BYTES:,} bytes. Split it up."
            )
        if packed and size > max(limits.FREE_EXPANDED_BYTES, limits.MAX_EXPANSION * packed.tell()):
            raise InputError(
                f"{name} expands over the limit of {limits.MAX_EXPANSION} times, as a "
                "decompression bomb does. If it is a real graph, decompress it first."
            )
        content.write(block)
    return content.getvalue()
