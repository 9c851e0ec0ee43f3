"""Where a table's edges start and which columns hold what, judged from its first rows."""

import re
from typing import NamedTuple

from spikeprims.errors import InputError
from spikeprims.graphs.readers import columns
from spikeprims.graphs.readers.header import find_header
from spikeprims.graphs.readers.lookalikes import refuse_lookalike
from spikeprims.graphs.readers.records import LENGTH_NAMES, Options, unknown_weight
from spikeprims.graphs.readers.sample import Row, is_number, sample, usual_width
from spikeprims.graphs.readers.separator import SEPARATOR_LINE, find_separator
from spikeprims.graphs.readers.text import Text, shown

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
    titles, has_header = find_header(text, rows, options.header)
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
        start, header = text.next_line(first.at), _column_names(text, first.fields, body, width)
    else:
        header = [] if options.header is False else _header_in_comment(text, first, separator)
        start = first.at if titles or header else top

    ends = _end_columns(text, header, first.at)
    if not separator and ends != (0, 1) and len(header) > width:
        raise text.bad_line(first.at, "has more names than rows have fields. Quote each name.")
    words = list(map(columns.keyword, header))
    extras = (field for row in body for field in row.fields[2:])
    has_dictionaries = not header and any(field[:2] in ("{}", "{'", '{"') for field in extras)
    heads = [row.fields[ends[1]] for row in body if len(row.fields) > ends[1]]
    return Layout(
        separator,
        start,
        header,
        len(header) if len(header) > 2 else width,
        ends,
        2 if has_dictionaries else _length_column(text, header, ends, width, options),
        words.index("type") if "type" in words else None,
        has_dictionaries,
        has_hash_names=bool(has_header and separator) or any(map(_HASHTAG.match, heads)),
    )


def _column_names(text: Text, fields: list[str], body: list[Row], width: int) -> list[str]:
    if all(map(is_number, fields)):
        return []
    # R numbers the rows, in quotes, and leaves that column out of the header.
    numbered = all(row.fields[0] == str(number) for number, row in enumerate(body, 1))
    is_from_r = numbered and text.data.startswith(b'"', body[0].at)
    return ["", *fields] if is_from_r and width == len(fields) + 1 else fields


def _header_in_comment(text: Text, first: Row, separator: str | None) -> list[str]:
    above = text.string(max(first.at - 1000, 0), first.at).rstrip().rpartition("\n")[2]
    names = [name.strip(' "') for name in above.lstrip("#% ").split(separator)]
    return names if len(names) == len(first.fields) and columns.named_ends(names) else []


def _end_columns(text: Text, header: list[str], at: int) -> tuple[int, int]:
    if not header:
        return 0, 1
    if ends := columns.named_ends(header) or columns.paired_ends(header):
        return ends
    if len(possible := columns.possible_ends(header)) < 2:
        raise text.bad_line(at, "names no two columns of vertices. Call them Source and Target.")
    if possible[:2] != [0, 1]:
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
