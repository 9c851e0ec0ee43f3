"""Which character parts the fields of a table."""

import re

from spikeprims.graphs.readers.columns import named_ends
from spikeprims.graphs.readers.records import Options
from spikeprims.graphs.readers.text import HEAD_BYTES, Text

SEPARATOR_LINE = re.compile(rb'"?sep=([,;|:\t])"?[,;\t ]*\n', re.IGNORECASE)
SAMPLE_ROWS = 200

_FIRST_ROW = re.compile(rb"^[ \t]*[^#%\s]", re.MULTILINE)
# A quoted field, or the dictionary that NetworkX writes after an edge.
_OPAQUE = re.compile(r""""[^"]*"|\{['"].*""")
_SPACED_EDGE = re.compile(r"\s*(\d+ +\d+(\s|$)|[^\s,;]+ +[^\s,;]+ +-?[\d.]+,\d+\s*$)")


def sample_range(text: Text) -> tuple[int, int]:
    """The first lines after the opening comments."""
    first = _FIRST_ROW.search(text.data)
    start = first.start() if first else text.end
    stop = text.next_line(start + HEAD_BYTES)
    return start, stop


def find_separator(text: Text, options: Options) -> str | None:
    """None stands for runs of spaces and tabs."""
    if declared := SEPARATOR_LINE.match(text.data):
        return declared[1].decode()
    start, stop = sample_range(text)
    lines = text.string(start, min(stop, start + 2 * HEAD_BYTES)).split("\n")
    lines = [line for line in lines if line.strip()[:1] not in "#%"][:SAMPLE_ROWS]
    bare = [_OPAQUE.sub("x", line) for line in lines]
    if options.format == "tsv" and any("\t" in line for line in bare):
        return "\t"
    delimited = (options.format or options.suffix) in ("csv", "tsv", "psv")
    candidates = "\t;,|"
    if options.format == "edgelist" and all(re.search(r"[^\s,;|]\s+[^\s,;|]", b) for b in bare):
        candidates = "\t"
    shares = {mark: sum(mark in line for line in bare) for mark in candidates}
    best = max(shares, key=shares.__getitem__)
    for line in lines[:20]:
        for mark in candidates:
            if named_ends(line.split(mark)):
                return None if mark == "\t" and not delimited and _aligned(bare) else mark
    if not shares[best]:
        return None
    rows = bare[next(index for index, line in enumerate(bare) if best in line) :]
    if not delimited and 2 * sum(bool(_SPACED_EDGE.match(row)) for row in rows) > len(rows):
        return None
    if best == "\t":
        return None if not delimited and _aligned(rows) else best
    if best == "|" and not delimited and any(re.search(r"[^|\s]\s+[^|\s]", row) for row in rows):
        return None
    # Where spaces part every line, a mark must be on every line to outrank them.
    spaced = all(len(line.split()) > 1 for line in bare)
    if spaced and not delimited and shares[best] < len(bare) and _spaces_part_names(bare, best):
        return None
    return best if 2 * shares[best] > len(rows) or delimited else None


def _aligned(rows: list[str]) -> bool:
    """Whether tabs are just blanks: between numbers, lining columns up, or on some lines only."""
    if any(" " in field.strip() for row in rows if "\t" in row for field in row.split("\t")):
        return False
    if all(re.fullmatch(r"\d+\t\d+(\t[^\t]+)?", row) for row in rows):
        return True
    return any("\t" not in row.strip() or re.match(r"\t|[^\t]*\t\t", row) for row in rows[1:])


def _spaces_part_names(lines: list[str], mark: str) -> bool:
    return len({len(line.split()) for line in lines}) == 1 and mark + " " not in "".join(lines)
