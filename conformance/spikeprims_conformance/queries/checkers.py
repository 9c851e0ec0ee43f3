"""Ways to say what the right answer is. None of them runs a spike."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import networkx as nx

import spikeprims as sp


class Answer(NamedTuple):
    """What a query must give, in words and as a test of its value or of its `InputError`."""

    wanted: str
    is_right: Callable[[Any], bool]


def exactly(expected: object) -> Answer:
    return Answer(repr(expected), lambda value: bool(value == expected))


def after(normalise: Callable[[Any], object], expected: object) -> Answer:
    """Equal once `normalise` has taken out what is free to differ, such as the order."""
    return Answer(repr(expected), lambda value: normalise(value) == normalise(expected))


def error(kind: type[sp.InputError], words: str) -> Answer:
    wanted = f"a {kind.__name__} that says {words!r}"
    return Answer(wanted, lambda value: isinstance(value, kind) and words in str(value))


def unordered(groups: Iterable[Iterable[Any]]) -> list[list[Any]]:
    """Edges, triangles or cliques in one order. Repeats stay, so that they show."""
    return sorted(map(sorted, groups))


def same_subgraph(part: Any) -> Answer:
    def in_order(found: sp.Subgraph) -> tuple[list[Any], list[Any]]:
        return sorted(found.vertices), (sorted if part.is_directed() else unordered)(found.edges)

    return after(in_order, sp.Subgraph(list(part), list(part.edges)))


def is_cycle(graph: Any, vertices: Sequence[Any]) -> bool:
    long_enough = len(vertices) >= (2 if graph.is_directed() else 3)
    closed = long_enough and graph.has_edge(vertices[-1], vertices[0])
    return bool(closed and nx.is_simple_path(graph, vertices))


def shortest_cycle_length(graph: Any, vertex: Any) -> int | None:
    """Take one edge out of the vertex, and the shortest other way back."""
    lengths = []
    for neighbor in graph[vertex]:
        others = nx.restricted_view(graph, [], [(vertex, neighbor)])
        if nx.has_path(others, neighbor, vertex):
            lengths.append(1 + nx.shortest_path_length(others, neighbor, vertex))
    return min(lengths, default=None)
