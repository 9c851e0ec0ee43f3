"""Generated graphs, and one graph in each contender's own form. Peers number it as we do."""

import math
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import spikeprims as sp
from spikeprims.arrays import Ints, distinct_sorted
from spikeprims.graphs.graph import build_graph


class Case:
    def __init__(self, name: str, graph: sp.Graph, path: Path | None = None) -> None:
        self.name, self.graph, self.path = name, graph, path

    @cached_property
    def edges(self) -> Ints:
        """A row for each edge or arc."""
        arcs = np.column_stack([self.graph.network.pre, self.graph.network.post]).astype(np.int64)
        return arcs if self.graph.directed else arcs[arcs[:, 0] < arcs[:, 1]]

    def unqueried(self) -> sp.Graph:
        """The graph as it is just after reading, with nothing cached on it."""
        graph = self.graph
        return build_graph(
            graph.vertices, *self.edges.T, directed=graph.directed, lengths=graph._lengths
        )

    @cached_property
    def networkx(self) -> Any:
        graph = nx.DiGraph() if self.graph.directed else nx.Graph()
        graph.add_nodes_from(range(len(self.graph)))
        graph.add_edges_from(self.edges.tolist())
        return graph

    @cached_property
    def igraph(self) -> Any:
        import igraph

        return igraph.Graph(len(self.graph), self.edges.tolist(), directed=self.graph.directed)

    def by_neuron(self, values: dict[Any, Any], absent: float = -1) -> Any:
        """One of our answers, in the order in which peers give theirs."""
        return np.array([values.get(vertex, absent) for vertex in self.graph.vertices])


def power_law_edges(count: int) -> Ints:
    """Each vertex joins ten earlier ones, with preferential attachment's odds. Ids are shuffled."""
    rng = np.random.default_rng(0)
    vertices = count // 10
    later = np.repeat(np.arange(1, vertices), 10)
    earlier = (later * rng.random(len(later)) ** 2).astype(np.int64)
    pairs = np.column_stack(np.divmod(distinct_sorted(later * vertices + earlier), vertices))
    return rng.permutation(vertices)[pairs]


def grid_edges(count: int) -> Ints:
    side = math.isqrt(count // 2)
    ids = np.arange(side * side).reshape(side, side)
    across, down = (ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:])
    edges = np.concatenate([np.stack(ends, axis=-1).reshape(-1, 2) for ends in (across, down)])
    return edges[np.argsort(edges[:, 0], kind="stable")]


@cache
def power_law(edges: int) -> Case:
    return _generated(f"power-law {short(edges)}", power_law_edges(edges))


@cache
def grid(edges: int) -> Case:
    return _generated(f"grid {short(edges)}", grid_edges(edges))


def short(count: int) -> str:
    return f"{count / 1e6:g}M" if count >= 10**6 else f"{count / 1e3:g}k"


def _generated(name: str, edges: Ints) -> Case:
    # Vertices are strings, as a file would give them.
    vertices = list(map(str, range(edges.max() + 1)))
    return Case(name, build_graph(vertices, *edges.T, directed=False))


def write_edge_list(edges: Ints, path: Path) -> Path:
    with path.open("w") as file:
        for block in np.array_split(edges, len(edges) // 100_000 + 1):
            file.write("%d %d\n" * len(block) % tuple(block.ravel().tolist()))
    return path
