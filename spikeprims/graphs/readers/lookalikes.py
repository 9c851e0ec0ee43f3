"""Tables that are not lists of edges, though they would read as one."""

import re

from spikeprims.graphs.readers import columns
from spikeprims.graphs.readers.sample import Row, is_number, usual_width
from spikeprims.graphs.readers.text import Text

_ZERO = re.compile(r"[+-]?[0.,]+([eE].*)?")
_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")
_ARROWS = ("->", "--", "-", "=>", "<->", "-->")


def refuse_lookalike(text: Text, rows: list[Row]) -> None:
    table = [row.fields for row in rows]
    opening = list(map(columns.keyword, table[0][:2]))
    if _is_labelled_matrix(table) or _is_bare_matrix(table, usual_width(rows)):
        what = "an adjacency matrix. Save it as Matrix Market, or with one edge on each line"
    elif opening in (["id", "label"], ["id", "name"]) and not columns.named_ends(table[0]):
        what = "a table of nodes. Give the table of edges"
    elif all(len(row) > 2 and row[1] in _ARROWS for row in table):
        what = "a list with arrows between the vertices. Remove them"
    elif "shared interaction" in table[0] and not columns.named_ends(table[0]):
        what = "Cytoscape's table of edges, which has no sources. Export the network as GraphML"
    elif all(row[0].endswith(":") for row in table) or _has_multiline_lists(table):
        what = "an adjacency list. Write one edge on each line, with only its vertices and length"
    elif all(_OPEN_BRACKET.fullmatch(row[0]) for row in table):
        what = "a list of tuples. Remove the brackets, or put each name that has them in quotes"
    else:
        return
    raise text.error(rows[0].at, f"this looks like {what}. To read it as edges, pass --no-header.")


def _has_multiline_lists(table: list[list[str]]) -> bool:
    """NetworkX writes a vertex and its degree, and then each neighbour with a dictionary."""
    seconds = [row[1] for row in table if len(row) > 1]
    return table[0][-1].isdecimal() and any(field[:2] in ("{}", "{'") for field in seconds)


def _is_labelled_matrix(table: list[list[str]]) -> bool:
    """Whether the first column repeats the first row, which may have a corner cell."""
    top, labels = table[0], [row[0] for row in table[1:]]
    if len(labels) < 2 or labels not in (top[1 : len(labels) + 1], top[: len(labels)]):
        return False
    are_numbers = all(is_number(cell) for row in table[1:] for cell in row[1:] if cell)
    return are_numbers and (not top[0] or len(table[1]) > 3 + is_number(top[0]))


def _is_bare_matrix(table: list[list[str]], width: int) -> bool:
    if not all(map(is_number, table[0])) or (
        len(table) == width + 1 and table[0] == list(map(str, range(width)))
    ):
        table = table[1:]
    if min(len(table), width) < 3 or any(len(row) != width for row in table):
        return False
    if not all(is_number(cell) for row in table for cell in row):
        return False
    # The sample holds only the first rows of a large matrix.
    if len(table) == width or (width > 20 and len(table) < width):
        return width > 5 or all(_ZERO.fullmatch(row[index]) for index, row in enumerate(table))
    return width > 3 and {cell for row in table for cell in row} <= {"0", "1"}
