"""What the names in a table's header row mean."""

import re
from collections.abc import Sequence

from spikeprims.graphs.readers.records import LENGTH_NAMES

_NOUN = "(?:node|vertex|gene|protein|user|station|airport)?(?:id|name|label|index)?"
_SOURCE = re.compile(f"{_NOUN}(?:source|src|from|origin|sender){_NOUN}")
_TARGET = re.compile(f"{_NOUN}(?:target|tgt|trg|dst|dest|destination|to|receiver|recipient){_NOUN}")
# Vertices have such names too, so these alone make no header.
_WEAK_PAIRS = [("u", "v"), ("i", "j"), ("tail", "head"), ("start", "end"), ("parent", "child")]
_WEAK_PAIRS += [("row", "col"), ("row", "column"), ("subject", "object"), ("head", "tail")]
_WEAK_PAIRS += [
    (f"start{noun}", f"end{noun}")
    for noun in ("id", "node", "nodeid", "station", "stationid", "stationname")
]
_NUMBERED = re.compile(r"(v|..+?)(?:1|(?<=...)a)")
_SYNONYMS = {f"{name}s": name for name in LENGTH_NAMES} | {"w": "weight", "edgeweight": "weight"}
_NO_VERTICES = {"", "unnamed0", "type", "edgeid", *LENGTH_NAMES}


def keyword(name: str) -> str:
    """A column's name without its case, punctuation and unit: `Weight (km)` is `weight`."""
    word = re.sub(r"(?<=\w)\s?[(\[].*|[\W_]", "", name[:100].casefold())
    return _SYNONYMS.get(word, word)


def named_ends(row: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that are plainly called source and target, or the like."""
    words = list(map(keyword, row))
    ends = []
    for pattern in (_SOURCE, _TARGET):
        matches = [index for index, word in enumerate(words) if pattern.fullmatch(word)]
        if not matches:
            return None
        # Of `source` and `source_label`, the plainer one.
        ends.append(min(matches, key=lambda index: len(words[index])))
    return ends[0], ends[1]


def paired_ends(row: Sequence[str]) -> tuple[int, int] | None:
    """The first two columns whose names make a pair, such as u and v, or node1 and node2."""
    words = list(map(keyword, row[:100]))
    stems = [match for word in words if (match := _NUMBERED.fullmatch(word))]
    numbered = [(stem[0], stem[1] + ("2" if stem[0][-1] == "1" else "b")) for stem in stems]
    pairs = (pair for pair in _WEAK_PAIRS + numbered if set(pair).issubset(words))
    return min(((words.index(first), words.index(second)) for first, second in pairs), default=None)


def are_placeholders(row: Sequence[str]) -> bool:
    """Whether the names only count the columns, as R's V1, V2, V3 and pandas' 0, 1, 2 do."""
    names = [name for name in row if name]
    return any(
        names == [f"{stem}{number}" for number in range(first, first + len(names))]
        for stem, first in (("", 0), ("V", 1), ("X", 1), ("Column", 1))
    )


def has_length_name(row: Sequence[str]) -> bool:
    return len(row) > 2 and any(keyword(name) in LENGTH_NAMES for name in row)


def may_be_length(name: str) -> bool:
    return not re.search("(id|key|time|timestamp|date|year)$", keyword(name))


def has_column_name(row: Sequence[str]) -> bool:
    words = (keyword(name) for name in row if len(name) > 1)
    return any(w in LENGTH_NAMES or _SOURCE.fullmatch(w) or _TARGET.fullmatch(w) for w in words)


def possible_ends(row: Sequence[str]) -> list[int]:
    """The columns of an unfamiliar header that may hold vertices."""
    columns = [index for index, name in enumerate(row) if keyword(name) not in _NO_VERTICES]
    numbers_the_rows = len(columns) > 2 and keyword(row[columns[0]]) in ("id", "index")
    return columns[numbers_the_rows:]
