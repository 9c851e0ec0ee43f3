"""Graph files."""

import gzip
import os

import numpy as np

from spikeprims.errors import InputError
from spikeprims.files import read_limited
from spikeprims.graphs.graph import Graph, build_graph
from spikeprims.graphs.lengths import LengthRecords

__all__ = ["read_graph"]


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    names: str | None = None,
    weight: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a plain or gzipped edge list."""
    content = read_limited(path, 2**30)
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    index: dict[str, int] = {}
    ends, lengths = [], []
    for number, line in enumerate(content.decode(encoding or "utf-8-sig").splitlines(), 1):
        fields = line.split()
        if not fields or fields[0][0] in "#%":
            continue
        if len(fields) < 2:
            raise InputError(f"{os.fspath(path)}, line {number}: an edge needs two vertices.")
        ends += [index.setdefault(name, len(index)) for name in fields[:2]]
        lengths.append(fields[2] if len(fields) > 2 else "")
    tail, head = np.array(ends, dtype=np.int32).reshape(-1, 2).T
    return build_graph(
        list(index),
        tail,
        head,
        directed=bool(directed),
        lengths=(lambda: LengthRecords(tail, head, np.array(lengths))) if any(lengths) else None,
        origin={"format": "edgelist"},
    )
