"""What every format's reader is given, and what it gives back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from spikeprims.arrays import Bools, Ints
from spikeprims.errors import InputError
from spikeprims.graphs.readers.numbers import Lengths
from spikeprims.graphs.readers.text import Text, shown

LENGTH_NAMES = ("weight", "length", "value")


class Options(NamedTuple):
    """The user's choices. `format` is the one named, if any, and `suffix` is the file's."""

    format: str | None
    suffix: str
    directed: bool | None
    names: str | None
    weight: str | None
    header: bool | None

    @property
    def length_names(self) -> tuple[str, ...]:
        """The names of the column or attribute with the lengths, best first, in lower case."""
        return LENGTH_NAMES if self.weight is None else (self.weight.strip().casefold(),)


class Records(NamedTuple):
    """The vertices, and each edge as the file has it, by indices into them.

    `arcs` says whether all records, or each, are declared to be arcs, and is None if the file is
    silent. `symmetric` means that the format stores only one of an edge's two ways.
    """

    vertices: list[str]
    tail: Ints
    head: Ints
    arcs: bool | Bools | None
    lengths: Lengths | None
    symmetric: bool = False
    names: str = "ids"


def concatenated(parts: Iterable[Ints]) -> Ints:
    return np.concatenate([np.empty(0, dtype=np.int32), *parts])


def choose_names(
    text: Text, ids: list[str], labels: Sequence[str], names: str | None
) -> tuple[list[str], str]:
    """The labels if each vertex has its own, or else the ids, and which of the two it was."""
    if names == "ids":
        return ids, "ids"
    owners: dict[str, str] = {}
    for vertex, label in zip(ids, labels, strict=True):
        if not label or owners.setdefault(label, vertex) != vertex:
            fault = (
                f"the vertices {shown(owners[label])} and {shown(vertex)} share the label "
                f"{shown(label)}"
                if label
                else f"the vertex {shown(vertex)} has no label"
            )
            if names == "labels":
                raise InputError(f"{text.name}: {fault}. Pass --names ids.")
            if any(labels):
                text.notes.append(f"Vertices are named by their ids, because {fault}.")
            return ids, "ids"
    return list(labels), "labels"


def unknown_weight(text: Text, weight: str, present: Iterable[str]) -> InputError:
    choices = ", ".join(map(shown, list(present)[:10]))
    remedy = f"Choose from {choices}." if choices else "Leave it out."
    return InputError(f"{text.name} has nothing called {shown(weight)} for --weight. {remedy}")


def check_unnamed_lengths(text: Text, options: Options) -> None:
    """For a format with one value on each edge, and no name for it."""
    if options.weight is not None and options.length_names[0] not in LENGTH_NAMES:
        raise unknown_weight(text, options.weight, [])
