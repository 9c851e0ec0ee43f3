"""Which of a table's first rows are a title, which is its header, and which are edges."""

from itertools import pairwise

from spikeprims.graphs.readers import columns
from spikeprims.graphs.readers.sample import Row, holds_numbers, is_number, is_word, usual_width
from spikeprims.graphs.readers.text import Text, shown
from spikeprims.words import counted

_TITLE_ROWS = 20


def find_header(
    text: Text, rows: list[Row], header: bool | None, *, in_comment: bool
) -> tuple[int, bool]:
    """How many rows are a title, and whether the next one is a header. Each guess earns a note.

    `in_comment` says that a comment above the rows could be the header.
    """
    top = rows[0].fields
    if header is False or (in_comment and (any(map(is_number, top)) or _recurs(top[:2], rows[1:]))):
        return 0, False
    titles = 0 if is_from_r(text, rows[0], rows[1:]) else _rows_above_header(rows)
    if titles is None:
        titles = _title_rows(text, rows)
    if titles:
        text.notes.append(
            f"Skipped {counted(titles, 'line')} above line {text.line(rows[titles].at)} as a "
            "title. To read every line as an edge, pass --no-header."
        )
    if header:
        return titles, True
    first, below = rows[titles], rows[titles + 1 :]
    is_header, is_sure = _judge(first.fields, below)
    is_header |= is_from_r(text, first, below)
    if not is_sure:
        text.notes.append(assumption(text, first, is_header=is_header))
    return titles, is_header


def is_from_r(text: Text, top: Row, body: list[Row]) -> bool:
    """R's write.table numbers the rows, and leaves that column out of the header."""
    if not body or usual_width(body) != len(top.fields) + 1 or any(map(is_number, top.fields)):
        return False
    numbers = [row.fields[0] for row in body]
    if all(text.data.startswith(b'"', row.at) for row in (top, body[0])):
        return all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
    # Without quotes, three fields could as well be two vertices and a length.
    is_named = len(top.fields) > 2 and len(body) > 1 and bool(columns.named_ends(top.fields))
    is_blank = b"," not in text.data[top.at : text.next_line(top.at)]
    return is_named and is_blank and numbers == [str(n + 1) for n in range(len(body))]


def assumption(text: Text, row: Row, *, is_header: bool) -> str:
    what, other, flag = "an edge", "a header", "--header"
    if is_header:
        what, other, flag = other, what, "--no-header"
    names = ", ".join(map(shown, row.fields[:3]))
    return f"Took line {text.line(row.at)} ({names}) as {what}. If it is {other}, pass {flag}."


def _judge(fields: list[str], below: list[Row]) -> tuple[bool, bool]:
    """Whether a row is the header, and whether that is beyond doubt."""
    if ends := columns.named_ends(fields):
        return True, not _recurs([fields[end] for end in ends], below)
    if len(fields) > 2 and not fields[0]:
        # pandas and R leave the column of row numbers unnamed.
        return all(row.fields[0].isdecimal() for row in below), False
    if columns.has_length_name(fields) and _heads_numbers(fields, below):
        return True, False
    if fields[:2] == ["0", "1"] and columns.are_placeholders(fields) and below:
        are_words = all(is_word(name) for row in below for name in row.fields[:2])
        return are_words, not are_words
    if len(fields) < 2 or not below or any(map(is_number, fields)):
        return False, True
    paired = columns.paired_ends(fields)
    if _recurs(fields[:2], below):
        return False, not paired
    is_header = bool(paired) or columns.has_column_name(fields) or _heads_numbers(fields, below)
    return is_header, not is_header


def _rows_above_header(rows: list[Row]) -> int | None:
    """Where a header with familiar names is, unless there are edges above it."""
    for index, (_, fields) in enumerate(rows[:_TITLE_ROWS]):
        below = rows[index + 1 :]
        if columns.named_ends(fields) or (
            columns.has_length_name(fields) and _heads_numbers(fields, below)
        ):
            return index
        has_length = len(fields) == usual_width(rows) > 2 and is_number(fields[2])
        if len(fields) > 1 and (has_length or _is_numeric(fields) or _shares_a_name(fields, below)):
            break
    return None


def _title_rows(text: Text, rows: list[Row]) -> int:
    """How many rows at the top cannot be edges of the table below, nor its header."""
    table = rows[len(rows) // 2 :]
    width, is_numeric = usual_width(table), all(_is_numeric(row.fields) for row in table)
    top = rows[:_TITLE_ROWS]
    gaps = [text.next_line(row.at) < following.at for row, following in pairwise(top)]
    for index, (_, fields) in enumerate(top[:-1]):
        above_gap = any(gaps[index:])
        if is_number(fields[0]) or _shares_a_name(fields, rows[index + 1 :]):
            is_title = False
        elif len(fields) == 1:
            is_title = True
        elif not is_numeric:
            is_title = above_gap and len(fields) > width and is_word(fields[width])
        elif len(fields) != width:
            is_title = len(fields) > width or not is_number(fields[1])
        else:
            is_last = _is_numeric(top[index + 1].fields)
            is_title = not any(map(is_number, fields)) and (gaps[index] or not is_last)
        if not is_title:
            return index
    return len(top) - 1


def _is_numeric(fields: list[str]) -> bool:
    return len(fields) > 1 and is_number(fields[0]) and is_number(fields[1])


def _shares_a_name(fields: list[str], below: list[Row]) -> bool:
    names = {name for name in fields[:2] if is_word(name)}
    edges = (row for row in below if not columns.has_column_name(row.fields[:2]))
    return any(names.intersection(row.fields[:2]) for row in edges)


def _recurs(names: list[str], below: list[Row]) -> bool:
    """Whether names like these are vertices below, as node3 is like node1."""
    stems = {name.rstrip("0123456789") for name in names} - {""}
    return any(name.rstrip("0123456789") in stems for row in below for name in row.fields[:2])


def _heads_numbers(fields: list[str], below: list[Row]) -> bool:
    """Whether a row of words stands above a column of numbers."""
    if any(map(is_number, fields)):
        return False
    return any(is_word(name) and holds_numbers(below, at) for at, name in enumerate(fields[:20]))
