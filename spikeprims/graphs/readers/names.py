"""The vertices of a table, in the order in which they first appear."""

import re
import unicodedata

import numpy as np

from spikeprims.arrays import Ints
from spikeprims.graphs.lengths import exact
from spikeprims.graphs.readers.distinct import distinct
from spikeprims.graphs.readers.text import Spans, Text
from spikeprims.words import counted

_FLOAT = re.compile(r"\d{1,20}\.0|\d(\.\d{1,20})?e\+\d\d")


def vertices_in(text: Text, spans: Spans) -> tuple[list[str], Ints]:
    """The distinct names, and which of them each span has."""
    firsts, which = distinct(text, spans)
    names = text.strings(firsts)
    together = "".join(names)
    if ".0" in together or "e+" in together:
        _note_decimal_twins(text, names)
    if together.isascii() and '"' not in together and "\n" not in together:
        return names, which

    quoted = (text.codes[firsts.start - 1] == ord('"')).tolist()
    # Unicode has two spellings of most accented letters, and of a space, which look the same.
    spellings: dict[str, set[str]] = {}
    keys = []
    for name, in_quotes, at in zip(names, quoted, firsts.start.tolist(), strict=True):
        name = name.replace('""', '"') if in_quotes else name.strip()
        if not name.strip():
            raise text.bad_line(at, "has a blank name for a vertex. Fill it in.")
        if not in_quotes and name.startswith('"') and name.count('"') % 2:
            raise text.bad_line(at, "opens a quote that it does not close. Correct the quotes.")
        keys.append(unicodedata.normalize("NFC", name).replace("\xa0", " "))
        spellings.setdefault(keys[-1], set()).add(name)
    if "\n" in together:
        at = next(at for name, at in zip(names, firsts.start, strict=True) if "\n" in name)
        text.notes.append(f"The quoted name on line {text.line(at)} runs over several lines.")
    if merged := sum(len(written) > 1 for written in spellings.values()):
        text.notes.append(f"Merged the Unicode spellings of {counted(merged, 'name')}.")
    index = {key: position for position, key in enumerate(spellings)}
    vertices = [key if len(written) > 1 else written.pop() for key, written in spellings.items()]
    return vertices, np.array([index[key] for key in keys], dtype=np.int32)[which]


def _note_decimal_twins(text: Text, names: list[str]) -> None:
    """pandas writes 2.0 in a column of integers that has a gap, and R may write 1e+05."""
    whole = set(filter(str.isdecimal, names))
    for twin in filter(_FLOAT.fullmatch, names):
        if (name := str(exact(twin))) in whole:
            text.notes.append(f"Names are read as written, so {name} and {twin} are two vertices.")
            return
