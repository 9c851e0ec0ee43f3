"""Where a table's edges start and which columns hold what, judged from its first rows."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from spikeprims.errors import InputError
from spikeprims.graphs.readers import columns
from spikeprims.graphs.readers.records import LENGTH_NAMES, Options, unknown_weight
from spikeprims.graphs.readers.rows import split
from spikeprims.graphs.readers.separator import (
    SAMPLE_ROWS,
    SEPARATOR_LINE,
    find_separator,
    sample_range,
)
from spikeprims.graphs.readers.text import Text, counted, shown

_TITLE_ROWS = 20
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")


class Row(NamedTuple):
    at: int
    fields: list[str]


class Layout(NamedTuple):
    """`header` is empty if there is none, and `width` is the usual number of fields in a row."""

    separator: str | None
    start: int
    header: list[str]
    width: int
    ends: tuple[int, int]
    length: int | None
    kind: int | None
    has_dictionaries: bool
    has_hash_names: bool


def find_layout(text: Text, options: Options) -> Layout:
    separator = find_separator(text, options)
    first, stop = sample_range(text)
    declared = SEPARATOR_LINE.match(text.data)
    rows = _sample(text, declared.end() if declared else first, stop, separator)
    if not rows:
        raise InputError(
            f"{text.name} has no edges: each line is blank or a comment. Put names that start "
            "with # or % in quotes."
        )
    if options.header is None:
        _refuse_other_tables(text, rows)
    titles, has_header = _find_header(text, rows, options.header)
    if titles:
        text.notes.append(
            f"Skipped {counted(titles, 'line')} of title above line {text.line(rows[titles].at)}."
        )
    body = rows[titles + has_header :]
    if not body:
        raise text.bad_line(
            rows[titles].at, "is a header with no edges below. If it is an edge, pass --no-header."
        )
    width = _usual_width(body)
    start = text.next_line(rows[titles].at) if has_header else body[0].at
    header = _padded(rows[titles].fields, body, width) if has_header else []
    if not has_header and not titles and not declared:
        start = 0
        if options.header is not False:
            header = _header_in_comment(text, first, separator, width)

    ends = _end_columns(text, header, rows[titles].at)
    words = list(map(columns.keyword, header))
    thirds = [row.fields[2] for row in body if len(row.fields) > 2]
    has_dictionaries = not header and any(third[:2] in ("{}", "{'", '{"') for third in thirds)
    heads = [row.fields[ends[1]] for row in body if len(row.fields) > ends[1]]
    return Layout(
        separator,
        start,
        header,
        max(width, len(header)),
        ends,
        2 if has_dictionaries else _length_column(text, header, ends, width, options),
        words.index("type") if "type" in words else None,
        has_dictionaries,
        has_hash_names=bool(has_header and separator) or any(re.match(r"#\w", h) for h in heads),
    )


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def _sample(text: Text, start: int, stop: int, separator: str | None) -> list[Row]:
    blocks = (block.data(b"#%") for block in split(text, start, stop, separator, quotes=True))
    rows = (
        Row(at, text.strings(block.fields.take(slice(first, first + min(width, 10_000)))))
        for block in blocks
        for at, first, width in zip(block.at, block.first, block.width, strict=True)
    )
    return list(islice(rows, SAMPLE_ROWS))


def _usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row.fields) for row in rows)
    return max(counts, key=lambda width: (counts[width], -width))


def _find_header(text: Text, rows: list[Row], header: bool | None) -> tuple[int, bool]:
    """How many rows are a title, and whether the next one is a header."""
    if header is False:
        return 0, False
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if (ends := columns.named_ends(row.fields)) and _is_title(rows[:index], row):
            if header is None and _recurs([row.fields[end] for end in ends], rows[index + 1 :]):
                text.notes.append(_assumption(text, row, is_header=True))
            return index, True

    titles = _title_rows(rows)
    first, below = rows[titles], rows[titles + 1 :]
    if header:
        return titles, True
    names = first.fields[:2]
    if len(names) < 2 or (any(map(is_number, names)) and first.fields[0]):
        return titles, False
    if _recurs(names, below):
        if columns.paired_ends(first.fields):
            text.notes.append(_assumption(text, first, is_header=False))
        return titles, False
    is_header = bool(below) and (
        columns.has_column_name(first.fields)
        or _heads_numbers(first.fields, below)
        or (bool(columns.paired_ends(first.fields)) and not any(map(is_number, first.fields)))
    )
    if is_header:
        text.notes.append(_assumption(text, first, is_header=True))
    return titles, is_header


def _assumption(text: Text, row: Row, *, is_header: bool) -> str:
    what, other, flag = "an edge", "a header", "--header"
    if is_header:
        what, other, flag = other, what, "--no-header"
    names = ", ".join(map(shown, row.fields[:3]))
    return f"Took line {text.line(row.at)} ({names}) as {what}. If it is {other}, pass {flag}."


def first_row_doubt(text: Text, at: int, names: list[str]) -> str:
    return _assumption(text, Row(at, names), is_header=False)


def _is_title(above: list[Row], header: Row) -> bool:
    """Rows of data above a header are the first of two files that were joined, not a title."""
    return sum(len(row.fields) == len(header.fields) > 2 for row in above) < 2 and not any(
        len(row.fields) > 1 and all(map(is_number, row.fields)) for row in above
    )


def _title_rows(rows: list[Row]) -> int:
    """Leading rows with one field, or rows of words above a header of a table of numbers."""
    top = rows[:_TITLE_ROWS]
    numeric = [len(row.fields) > 1 and all(map(is_number, row.fields[:2])) for row in rows]
    if True in numeric[:_TITLE_ROWS] and all(numeric[(first := numeric.index(True)) :]):
        above = {field for row in rows[:first] for field in row.fields[:2]}
        if first < len(rows) / 2 and not _recurs(list(above), rows[first:]):
            return first - (first > 0 and len(top[first - 1].fields) == len(top[first].fields))
    return next((index for index, row in enumerate(top) if len(row.fields) > 1), 0)


def _recurs(names: list[str], rows: list[Row]) -> bool:
    return any(name and name in row.fields[:2] for row in rows for name in names)


def _heads_numbers(fields: list[str], below: list[Row]) -> bool:
    """Whether a row of words stands above a column of numbers."""
    return not any(map(is_number, fields)) and any(
        name.lower() not in ("", "na", "nan", "n/a", "inf", "null", "none") or index == 0
        for index, name in enumerate(fields[:20])
        if all(len(row.fields) > index and is_number(row.fields[index]) for row in below)
    )


def _padded(header: list[str], body: list[Row], width: int) -> list[str]:
    """R numbers the rows, and leaves that column out of the header."""
    numbered = all(row.fields[0] == str(number) for number, row in enumerate(body, 1))
    return ["", *header] if numbered and width == len(header) + 1 else header


def _header_in_comment(text: Text, first: int, separator: str | None, width: int) -> list[str]:
    comment = text.string(max(first - 1000, 0), first).rstrip().rpartition("\n")[2].lstrip("#% ")
    names = [name.strip(' "') for name in comment.split(separator)]
    return names if len(names) == width and columns.named_ends(names) else []


def _end_columns(text: Text, header: list[str], at: int) -> tuple[int, int]:
    if not header:
        return 0, 1
    if ends := columns.named_ends(header) or columns.paired_ends(header):
        return ends
    if len(possible := columns.possible_ends(header)) < 2:
        raise text.bad_line(at, "names no two columns of vertices. Call them Source and Target.")
    if len(possible) > 2 or possible != [0, 1]:
        names = " and ".join(shown(header[index]) for index in possible[:2])
        text.notes.append(f"Took the columns {names} as each edge's source and target.")
    return possible[0], possible[1]


def _length_column(
    text: Text, header: list[str], ends: tuple[int, int], width: int, options: Options
) -> int | None:
    for spelling in (str.casefold, columns.keyword):
        names = list(map(spelling, header))
        for name in options.length_names:
            if name and name in names and names.index(name) not in ends:
                return names.index(name)
    weight = options.weight
    if weight is None or (len(header) < 3 and options.length_names[0] in LENGTH_NAMES):
        return 2 if len(header) < 3 else None
    numbers = [str(index + 1) for index in range(max(width, len(header))) if index not in ends]
    if weight not in numbers:
        others = [name for index, name in enumerate(header) if index not in ends]
        raise unknown_weight(text, weight, others or numbers)
    return int(weight) - 1


def _refuse_other_tables(text: Text, rows: list[Row]) -> None:
    top, width = rows[0].fields, _usual_width(rows)
    what = None
    if _is_matrix([row.fields for row in rows], width):
        what = "an adjacency matrix. Save it as Matrix Market, or with one edge on each line"
    elif list(map(columns.keyword, top[:2])) in (["id", "label"], ["id", "name"]):
        what = None if columns.named_ends(top) else "a table of nodes. Give the table of edges"
    elif all(row.fields[1:2] in (["->"], ["--"], ["-"], ["=>"], ["<->"]) for row in rows):
        what = "a list with arrows between the vertices. Remove them"
    if what:
        raise text.error(
            rows[0].at, f"this looks like {what}, or pass --no-header to read it as is."
        )


def _is_matrix(table: list[list[str]], width: int) -> bool:
    top, labels = table[0], [row[0] for row in table[1:]]
    if len(labels) > 1 and labels in (top[1 : len(labels) + 1], top[: len(labels)]):
        cells = [cell for row in table[1:] for cell in row[1:] if cell]
        if (not top[0] or not is_number(top[0]) or width > 4) and all(map(is_number, cells)):
            return not top[0] or width > 3
    if not all(map(is_number, top)):
        table = table[1:]
    if len(table) < 3 or width < 3 or any(len(row) != width for row in table):
        return False
    if not all(is_number(cell) for row in table for cell in row):
        return False
    is_zero = [[not re.match(r"[^eE]*[1-9]", cell) for cell in row] for row in table]
    if len(table) == width or (width > 20 and len(table) < width):
        return width > 4 or all(row[index] for index, row in enumerate(is_zero))
    return width > 3 and {cell for row in table for cell in row} <= {"0", "1"}
