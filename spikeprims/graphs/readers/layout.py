"""Where a table's edges start and which columns hold what, judged from its first rows."""

import re
from typing import NamedTuple

from spikeprims.errors import InputError
from spikeprims.graphs.readers import columns
from spikeprims.graphs.readers.header import find_header, is_from_r
from spikeprims.graphs.readers.lookalikes import refuse_lookalike
from spikeprims.graphs.readers.records import LENGTH_NAMES, Options, unknown_weight
from spikeprims.graphs.readers.sample import Row, holds_numbers, is_number, sample, usual_width
from spikeprims.graphs.readers.separator import SEPARATOR_LINE, find_separator
from spikeprims.graphs.readers.text import HEAD_BYTES, Text, shown

_HASHTAG = re.compile(r"#\w")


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
    declared = SEPARATOR_LINE.match(text.data)
    top = declared.end() if declared else 0
    rows = sample(text, top or text.first_statement(), separator)
    if not rows:
        raise InputError(
            f"{text.name} has no edges: each line is blank or a comment. Put names that start "
            "with # or % in quotes."
        )
    commented = _header_in_comment(text, rows[0], separator, options)
    titles, has_header = find_header(text, rows, options.header, in_comment=bool(commented))
    if options.header is None:
        refuse_lookalike(text, rows[titles:])
    first, body = rows[titles], rows[titles + has_header :]
    if not body and separator:  # Every source may be a hashtag.
        below = sample(text, text.next_line(first.at), separator, comments=b"")
        body = [row for row in below if _HASHTAG.match(row.fields[0])]
    if not body:
        raise text.bad_line(
            first.at, "is a header with no edges below. If it is an edge, pass --no-header."
        )
    width = usual_width(body)
    if has_header:
        start, header = text.next_line(first.at), _column_names(text, first, body)
    else:
        header = _header_in_comment(text, first, separator, options) if titles else commented
        start = first.at if titles or header else top

    ends = _end_columns(text, header, first.at, body)
    if not separator and ends != (0, 1) and len(header) > width:
        raise text.bad_line(first.at, "has more names than rows have fields. Quote each name.")
    words = list(map(columns.keyword, header))
    extras = (field for row in body for field in row.fields[2:])
    has_dictionaries = not header and any(field[:2] in ("{}", "{'", '{"') for field in extras)
    heads = [row.fields[ends[1]] for row in body if len(row.fields) > ends[1]]
    length = 2 if has_dictionaries else _length_column(text, header, ends, width, options)
    if length is None:
        _note_unused_numbers(text, header, ends, body)
    return Layout(
        separator,
        start,
        header,
        len(header) if len(header) > 2 else width,
        ends,
        length,
        words.index("type") if "type" in words else None,
        has_dictionaries,
        has_hash_names=bool(has_header and separator) or any(map(_HASHTAG.match, heads)),
    )


def _column_names(text: Text, top: Row, body: list[Row]) -> list[str]:
    if all(map(is_number, top.fields)):
        return []
    return ["", *top.fields] if is_from_r(text, top, body) else top.fields


def _header_in_comment(
    text: Text, first: Row, separator: str | None, options: Options
) -> list[str]:
    """The last comment above the first row, if it names that row's columns."""
    above = text.string(max(first.at - HEAD_BYTES, 0), first.at).rstrip().rpartition("\n")[2]
    names = [name.strip(' "') for name in above.lstrip("#% ").split(separator)]
    if options.header is False or len(names) != len(first.fields):
        return []
    # Any sentence parts at its spaces, so there only the plainest names count.
    is_likely = separator and (
        columns.paired_ends(names) or (options.header and _HASHTAG.match(above))
    )
    return names if columns.named_ends(names) or is_likely else []


def _end_columns(text: Text, header: list[str], at: int, body: list[Row]) -> tuple[int, int]:
    if not header:
        return 0, 1
    if ends := columns.named_ends(header):
        return ends
    possible = columns.possible_ends(header)
    if not (ends := columns.paired_ends(header)) and len(possible) < 2:
        raise text.bad_line(at, "names no two columns of vertices. Call them Source and Target.")
    others = not ends and any(not holds_numbers(body, index) for index in possible[2:20])
    tail, head = ends or possible[:2]
    if others or (tail, head) != (0, 1):
        text.notes.append(
            f"Took the columns {shown(header[tail])} and {shown(header[head])} as each edge's "
            "source and target. If others are, call them Source and Target."
        )
    return tail, head


def _note_unused_numbers(
    text: Text, header: list[str], ends: tuple[int, int], body: list[Row]
) -> None:
    names = [
        shown(header[index])
        for index in columns.possible_ends(header[:100])
        if index not in ends and columns.may_be_length(header[index])
        if holds_numbers(body, index)
    ]
    if names:
        text.notes.append(
            "No column is called weight, length or value. To take lengths from "
            f"{' or '.join(names[:3])}{' or another' * (len(names) > 3)}, name it with --weight."
        )


def _length_column(
    text: Text, header: list[str], ends: tuple[int, int], width: int, options: Options
) -> int | None:
    for spelling in (str.casefold, columns.keyword):
        names = list(map(spelling, header))
        for name in options.length_names:
            if name and name in names and names.index(name) not in ends:
                return names.index(name)
    weight = options.weight
    is_unnamed = len(header) < 3 or columns.are_placeholders(header)
    if weight is None or (is_unnamed and options.length_names[0] in LENGTH_NAMES):
        return max(ends) + 1 if is_unnamed else None
    numbers = [str(index + 1) for index in range(max(width, len(header))) if index not in ends]
    if weight not in numbers:
        others = [name for index, name in enumerate(header) if index not in ends]
        raise unknown_weight(text, weight, others or numbers)
    return int(weight) - 1
