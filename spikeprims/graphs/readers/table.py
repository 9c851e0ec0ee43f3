"""Edge lists, CSV and TSV: one edge on each row."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from spikeprims.arrays import Bools, Ints
from spikeprims.graphs.readers.comments import Comments, read_comments
from spikeprims.graphs.readers.distinct import distinct
from spikeprims.graphs.readers.header import assumption
from spikeprims.graphs.readers.layout import Layout, find_layout
from spikeprims.graphs.readers.names import vertices_in
from spikeprims.graphs.readers.numbers import Lengths, lengths_in, whole_numbers
from spikeprims.graphs.readers.records import Options, Records, unknown_weight
from spikeprims.graphs.readers.rows import Rows, split
from spikeprims.graphs.readers.sample import Row, is_number, is_word
from spikeprims.graphs.readers.text import Spans, Text, joined
from spikeprims.words import counted

_TYPES = {"directed": True, "undirected": False, "mutual": False, "": False}
_QUOTE_THEM = "Put names that hold the separator in quotes, with one edge on each line."


def read(text: Text, options: Options) -> Records:
    layout = find_layout(text, options)
    ends, values, kinds = _columns(text, layout)
    comments = read_comments(text, len(ends.start) // 2, options)
    vertices, tail, head = _vertices(text, ends, comments)
    _check_first_row(text, layout, options, ends, (vertices, tail, head))
    arcs = _types(text, kinds)
    lengths = _lengths(text, layout, values, options)
    return Records(vertices, tail, head, comments.directed if arcs is None else arcs, lengths)


def _columns(text: Text, layout: Layout) -> tuple[Spans, Spans, Spans]:
    """Each edge's two names, side by side, its length and its type."""
    ends, values, kinds = [], [], []
    worded: list[int] = []
    for rows in _data_rows(text, layout):
        tails, heads = map(rows.column, layout.ends)
        text.forbid(
            (tails.size == 0) | (heads.size == 0),
            rows.at,
            "does not have two vertices. Complete or remove the line, or check --format.",
        )
        ends.append(Spans(*(np.stack(pair, 1).ravel() for pair in zip(tails, heads, strict=True))))
        if layout.has_dictionaries:
            third, last = rows.column(2), rows.column(rows.width - 1)
            misplaced = (third.size > 0) & ~text.starts_with(third, b"{")
            text.forbid(misplaced, rows.at, f"has more than two names before its {{. {_QUOTE_THEM}")
            values.append(Spans(third.start, last.stop).blank(rows.width < 3))
            continue
        worded += _check_widths(text, layout, rows)
        if layout.length is not None:
            values.append(rows.column(layout.length))
        if layout.kind is not None:
            kinds.append(rows.column(layout.kind))
    if worded:
        text.notes.append(
            f"The third field on line {text.line(worded[0])} is no number, and only the first "
            "two were read as vertices. Put names that hold the separator in quotes, or add a "
            "header that calls the right columns Source and Target."
        )
    elif layout.width > 3 and not layout.header and not layout.has_dictionaries:
        text.notes.append(f"Rows have {layout.width} fields. The first two were read as vertices.")
    return joined(ends), joined(values), joined(kinds)


def _data_rows(text: Text, layout: Layout) -> Iterator[Rows]:
    """The rows without their comments. One like `#a b` may be either, and earns a note."""
    doubtful, first = 0, 0
    for block in split(text, layout.start, text.end, layout.separator, quotes=True):
        rows = block.data(b"")
        if (marked := rows.led_by(b"#%")).any():
            names = rows.column(0)
            rest = Spans(names.start + 1, names.stop)
            like_edge = marked & (rows.width > 1) & (rows.width <= max(layout.width, 3))
            like_edge &= (rest.size > 0) & ~text.starts_with(rest, b"#% \t-=")
            if like_edge.any():
                first = first if doubtful else int(rows.at[like_edge.argmax()])
                doubtful += int(like_edge.sum())
            rows = rows.take(~marked | (like_edge & layout.has_hash_names))
        yield rows if layout.separator else _without_trailing_comments(text, rows, layout)
    if doubtful:
        lines = f"{counted(doubtful, 'line')} starting with # or %, from line {text.line(first)},"
        text.notes.append(
            f"Read {lines} as edges. A comment needs a space after its #."
            if layout.has_hash_names
            else f"Skipped {lines} as comments. If they are edges, put the names in quotes."
        )


def _without_trailing_comments(text: Text, rows: Rows, layout: Layout) -> Rows:
    marks = np.flatnonzero(text.starts_with(rows.fields, b"#"))
    if not len(marks) or not len(rows.at) or layout.has_dictionaries:
        return rows
    marks = marks[text.codes[rows.fields.start[marks] - 1] != ord('"')]
    row = np.maximum(np.searchsorted(rows.first, marks, side="right") - 1, 0)
    column = marks - rows.first[row]
    stands_alone = (column > 0) & (rows.fields.size[marks] == 1)
    comment = stands_alone | (column >= max(len(layout.header), 2))
    width = rows.width.copy()
    np.minimum.at(width, row[comment], column[comment])
    return rows._replace(width=width)


def _check_widths(text: Text, layout: Layout, rows: Rows) -> list[int]:
    """Refuse rows in which a name has split in two. Give the first that only may have."""
    named = len(layout.header) > 2
    # A length may follow on some rows only.
    widest = layout.width if named else max(layout.width, 3)
    problem = f"has more than the {layout.width} fields of the other rows. {_QUOTE_THEM}"
    text.forbid(rows.width > widest, rows.at, problem)
    if named:
        return []
    thirds = rows.column(2)
    rows = rows.take((thirds.size > 0) & ~text.starts_with(thirds, b"0123456789+-."))
    if not len(rows.at):
        return []
    firsts, which = distinct(text, rows.column(2))
    worded = np.array(list(map(is_word, text.strings(firsts))))[which]
    numbered = [whole_numbers(text, rows.column(end)) >= 0 for end in (0, 1)]
    rows = rows.take(worded & ~(numbered[0] & numbered[1]))
    text.forbid(rows.width > (len(layout.header) or layout.width), rows.at, problem)
    return [int(at) for at in rows.at[:1]]


def _vertices(text: Text, ends: Spans, comments: Comments) -> tuple[list[str], Ints, Ints]:
    if not comments.bipartite:
        vertices, indices = vertices_in(text, ends)
        return vertices, indices[0::2], indices[1::2]
    left, tail = vertices_in(text, ends.take(slice(0, None, 2)))
    right, head = vertices_in(text, ends.take(slice(1, None, 2)))
    text.notes.append(
        "The graph is bipartite and each side has its own numbers, so vertices are named like "
        "left:1 and right:1."
    )
    vertices = [f"left:{name}" for name in left] + [f"right:{name}" for name in right]
    return vertices, tail, head + len(left)


def _check_first_row(
    text: Text, layout: Layout, options: Options, ends: Spans, edges: tuple[list[str], Ints, Ints]
) -> None:
    """What only the whole table can tell about its header, or its lack of one."""
    vertices, tail, head = edges
    if layout.header:
        if vertices[:1] in (["-"], ["--"], ["---"]) and tail[0] == head[0]:
            raise text.bad_line(int(ends.start[0]), "is a row of units or a rule. Remove it.")
        names = [layout.header[end] for end in layout.ends]
        if all(name in vertices for name in names):
            repeats = (tail == vertices.index(names[0])) & (head == vertices.index(names[1]))
            problem = "repeats the header. Remove the line, or pass --no-header."
            text.forbid(repeats, ends.start[0::2], problem)
    elif options.header is None and len(tail) > 1:
        at, names = int(ends.start[0]), text.strings(ends.take(slice(2)))
        alone = not any(map(is_number, names)) and min(tail[1:].min(), head[1:].min()) > 1
        counts = names[1] == str(len(tail) - 1) and names[0].isdecimal() and len(names[0]) < 19
        if alone or (counts and int(names[0]) >= len(vertices) - 1):
            text.notes.append(assumption(text, Row(at, names), is_header=False))


def _types(text: Text, kinds: Spans) -> Bools | None:
    """Gephi's Type column. One with no direction in it is about something else."""
    firsts, which = distinct(text, kinds)
    words = [word.lower() for word in text.strings(firsts)]
    if not any(word and word in _TYPES for word in words):
        return None
    unknown = np.array([word not in _TYPES for word in words])
    text.forbid(unknown, firsts.start, "has an unknown Type. Make it Directed or Undirected.")
    arcs: Bools = np.array([_TYPES[word] for word in words])[which]
    return arcs


def _lengths(text: Text, layout: Layout, values: Spans, options: Options) -> Lengths | None:
    if not layout.has_dictionaries:
        # Spreadsheets write semicolons where the comma is the decimal mark.
        return lengths_in(text, values, may_use_commas=layout.separator == ";")
    for name in options.length_names:
        key = rf"""['"]{re.escape(name)}['"]: ?"""
        if re.search(key.encode(), text.data, re.IGNORECASE):
            pattern = re.compile(key + r"""(?:np\.\w+\(|Decimal\()?['"]?([^,}'")]*)""", re.I)
            return lengths_in(text, values, extract=partial(_dictionary_value, pattern))
    if options.weight is not None:
        raise unknown_weight(text, options.weight, [])
    return None


def _dictionary_value(pattern: re.Pattern[str], dictionary: str) -> str:
    """From what NetworkX writes after an edge, such as {'weight': 4}."""
    match = pattern.search(dictionary)
    return match[1] if match else ""
