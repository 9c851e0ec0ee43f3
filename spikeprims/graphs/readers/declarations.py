"""Vertices and edges that are declared one by one, as in GML, GraphML and GEXF."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeprims.arrays import Ints
from spikeprims.graphs.lengths import located
from spikeprims.graphs.readers.numbers import Lengths, plain_lengths
from spikeprims.graphs.readers.records import Options, Records, choose_names, unknown_weight
from spikeprims.graphs.readers.text import Text, shown


class Declarations:
    """Collects them in any order. `at` is always an offset into the text, for messages."""

    def __init__(self, text: Text, options: Options) -> None:
        self.directed: bool | None = None
        self.labels: dict[str, str] = {}
        self._text, self._options = text, options
        self._wanted = options.length_names
        self._graphs = 0
        self._ends: list[str] = []
        self._arcs: list[bool | None] = []
        self._places: list[int] = []
        self._values: dict[str, dict[int, str]] = defaultdict(dict)
        self._defaults: dict[str, str] = {}

    def graph(self, at: int) -> None:
        self._graphs += 1
        if self._graphs > 1:
            raise self._text.error(at, "a second graph starts here. Give each its own file.")

    def vertex(self, at: int, vertex: str | None, label: str = "") -> str:
        if not vertex:
            raise self._text.error(at, "a node has no id. Give it one.")
        if vertex in self.labels:
            raise self._text.error(at, f"a second node has the id {shown(vertex)}. Change one.")
        self.labels[vertex] = label
        return vertex

    def edge(self, at: int, source: str | None, target: str | None, arc: bool | None) -> None:
        if not source or not target:
            raise self._text.error(
                at, f"an edge has no {'target' if source else 'source'}. Add it."
            )
        self._ends += source, target
        self._arcs.append(arc)
        self._places.append(at)

    def attribute(self, name: str, value: str) -> None:
        """Of the latest edge. Two different values are both kept, and so make no valid length."""
        values = self._values[name := name.strip().casefold()]
        if name in self._wanted:
            edge, value = len(self._arcs) - 1, value.strip()
            if values.setdefault(edge, value) != value:
                values[edge] = f"{values[edge]:.40} or {value}"

    def default(self, name: str, value: str) -> None:
        """An attribute's value on the edges that do not give one."""
        self._defaults[name.strip().casefold()] = value.strip()

    def records(self, names: str | None) -> Records:
        if not self._graphs:
            raise self._text.error(0, "the file holds no graph. Check it, and check --format.")
        ends = self._indices()
        arcs: Any = self.directed
        if any(arc is not None for arc in self._arcs):
            arcs = np.array([self.directed if arc is None else arc for arc in self._arcs], bool)
        ids, labels = list(self.labels), list(self.labels.values())
        vertices, used = choose_names(self._text, ids, labels, names)
        return Records(vertices, ends[0::2], ends[1::2], arcs, self._lengths(), names=used)

    def _indices(self) -> Ints:
        index = {vertex: position for position, vertex in enumerate(self.labels)}
        try:
            return np.fromiter(map(index.__getitem__, self._ends), np.int32, len(self._ends))
        except KeyError as error:
            (vertex,) = error.args
            raise self._text.error(
                self._places[self._ends.index(vertex) // 2],
                f"an edge ends at {shown(vertex)}, which is the id of no node. Declare it.",
            ) from None

    def _lengths(self) -> Lengths | None:
        text, places, weight = self._text, self._places, self._options.weight
        name = next((n for n in self._wanted if n in self._values or n in self._defaults), None)
        if name is None:
            if weight is not None:
                raise unknown_weight(text, weight, self._values | self._defaults)
            return None
        values, default = self._values[name], self._defaults.get(name, "")

        def parse() -> NDArray[Any]:
            listed = [values.get(edge) or default for edge in range(len(places))]
            return located(plain_lengths(text, listed, places), np.array(places), text.error)

        return parse
