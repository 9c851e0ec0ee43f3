"""Graphs from NetworkX and from SciPy's sparse matrices."""

from itertools import chain
from typing import Any

import numpy as np

from spikeprims.errors import InputError
from spikeprims.graphs.graph import Graph, as_undirected, build_graph, with_lengths
from spikeprims.graphs.lengths import LengthRecords
from spikeprims.words import counted

GraphLike = Any
"""A `Graph`, a NetworkX graph or a SciPy sparse matrix."""


def as_graph(graph: GraphLike, *, directed: bool | None = None, weight: str = "weight") -> Graph:
    """Map a NetworkX graph or a SciPy sparse matrix once, as it is now, to query it many times.

    `weight` is the edge attribute that holds NetworkX's lengths. A matrix has the vertices 0 to
    n - 1, and a symmetric one is undirected. Each stored entry is an arc from its row to its
    column, even a zero unless it only fills a block. `directed=False` makes each arc an edge, and
    `directed=True` each edge two arcs.

    >>> import networkx as nx
    >>> as_graph(nx.karate_club_graph())
    Graph(34 vertices, 78 edges)
    """
    mapped = graph_of(graph)
    if _is_networkx(graph):
        lengths = _networkx_lengths(graph, mapped, weight)
        mapped = with_lengths(mapped, lambda: lengths)
    if directed is None or directed == mapped.directed:
        return mapped
    if not directed:
        return as_undirected(mapped)
    return _as_directed(mapped)


def graph_of(graph: GraphLike) -> Graph:
    """The mapping for one query. A NetworkX graph's lengths are read only if it asks for them."""
    if isinstance(graph, Graph):
        return graph
    if _is_networkx(graph):
        mapped = _networkx_mapping(graph)
        return with_lengths(mapped, lambda: _networkx_lengths(graph, mapped, "weight"))
    if hasattr(graph, "tocsr"):
        return _from_matrix(graph)
    raise InputError(
        f"A {type(graph).__name__} is not a graph. Give a NetworkX graph, a SciPy sparse matrix "
        "or what read_graph(path) returns."
    )


def _as_directed(graph: Graph) -> Graph:
    def both_ways(records: LengthRecords) -> LengthRecords:
        reverse = (records.head, records.tail, records.length)
        return LengthRecords(*map(np.concatenate, zip(records, reverse, strict=True)))

    lengths = graph._lengths
    arcs = with_lengths(graph, None if lengths is None else lambda: both_ways(lengths()))
    arcs.directed = True
    return arcs


def _is_networkx(graph: object) -> bool:
    # By its methods, so that a query on a file need not import NetworkX.
    return hasattr(graph, "adjacency") and hasattr(graph, "is_multigraph")


class _Cached(list[Graph]):
    """A mapping in NetworkX's cache. It pickles as nothing, so the graph loads without us."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return list, ()


def _networkx_mapping(graph: Any) -> Graph:
    # NetworkX empties this cache when the graph changes, but not for a view, which is frozen.
    cache = None if getattr(graph, "frozen", False) else getattr(graph, "__networkx_cache__", None)
    if cache is None:
        return _from_networkx(graph)
    if not (cached := cache.get("spikeprims")):
        cached = cache["spikeprims"] = _Cached([_from_networkx(graph)])
    mapped: Graph = cached[0]
    return mapped


def _from_networkx(graph: Any) -> Graph:
    adjacency = dict(graph.adjacency())
    vertices = list(graph)
    index = dict(zip(vertices, range(len(vertices)), strict=True))
    rows = list(map(adjacency.__getitem__, vertices))
    if getattr(graph, "frozen", False):
        # In a view of a multigraph, a row's length also counts the neighbours that are hidden.
        rows = [dict(iter(row.items())) for row in rows]
    tail = np.repeat(np.arange(len(vertices)), list(map(len, rows)))
    head = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.int64, len(tail))
    if graph.is_multigraph():
        repeats = [len(parallel) for row in rows for parallel in row.values()]
        tail, head = np.repeat(tail, repeats), np.repeat(head, repeats)
    if not graph.is_directed():
        tail, head = tail[tail <= head], head[tail <= head]
    return build_graph(vertices, tail, head, directed=graph.is_directed())


def _networkx_lengths(graph: Any, mapped: Graph, weight: str) -> LengthRecords:
    edges = list(graph.edges(data=weight))
    return LengthRecords(
        np.fromiter((mapped.index(tail) for tail, _, _ in edges), np.int64, len(edges)),
        np.fromiter((mapped.index(head) for _, head, _ in edges), np.int64, len(edges)),
        np.fromiter((length for _, _, length in edges), object, len(edges)),
    )


def _from_matrix(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The matrix has the shape {matrix.shape}. A graph's must be square.")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    if matrix.format == "bsr":
        # It stores whole blocks, so its zeros say nothing of the graph. `kron` gives this format.
        rows.eliminate_zeros()
    columns = rows.T.tocsr()
    directed = not (
        np.array_equal(rows.indptr, columns.indptr)
        and np.array_equal(rows.indices, columns.indices)
        and np.array_equal(rows.data, columns.data, equal_nan=True)
    )
    entries = rows.tocoo()
    kept = slice(None) if directed else entries.row <= entries.col
    records = LengthRecords(entries.row[kept], entries.col[kept], entries.data[kept])
    vertices = range(matrix.shape[0])
    notes = []
    if zeros := int(np.count_nonzero((records.length == 0) & (records.tail != records.head))):
        kept_zeros = counted(zeros, "arc" if directed else "edge")
        notes.append(f"Kept {kept_zeros} stored as 0. Call eliminate_zeros() to leave those out.")
    return build_graph(
        vertices, *records[:2], directed=directed, lengths=lambda: records, notes=notes
    )
