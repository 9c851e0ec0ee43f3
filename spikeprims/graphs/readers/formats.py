"""The formats, and which one a text is in. Its name suggests one, and its content decides."""

import re
from collections.abc import Callable

from spikeprims.errors import InputError
from spikeprims.graphs.readers import dimacs, gexf, gml, graphml, matrix_market, metis, pajek, table
from spikeprims.graphs.readers.records import Options, Records
from spikeprims.graphs.readers.separator import find_separator
from spikeprims.graphs.readers.text import HEAD_BYTES, Text

READERS: dict[str, Callable[[Text, Options], Records]] = {
    "edgelist": table.read,
    "csv": table.read,
    "tsv": table.read,
    "mtx": matrix_market.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "gexf": gexf.read,
    "pajek": pajek.read,
    "dimacs": dimacs.read,
    "metis": metis.read,
}
ALIASES = {
    **dict.fromkeys(["snap", "konect", "edges", "edge-list", "ncol", "txt"], "edgelist"),
    **dict.fromkeys(["matrix-market", "matrixmarket", "mm"], "mtx"),
    **dict.fromkeys(["net", "paj"], "pajek"),
    **dict.fromkeys(["clq", "col", "gr"], "dimacs"),
    "graph": "metis",
}

# These match a text in which blank lines are gone and each run of blanks is one space.
_XML = rb"<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)[\s>])"
_SIGNATURES = {
    "mtx": rb"^%+ ?MatrixMarket (matrix|vector)",
    "pajek": rb"^\* ?(vertices \d|(arcs|edges)(list)?$)",
    "dimacs": rb"^p (edges?|col|clq|sp|tw|td|ds|max|min|asn|cnf) \d+ \d",
    "gml": rb'^(\w+ ("[^"]*"|[\d.]+) ){0,9}graph\s?\[\s?(\w+[\s\["]|[\]#]|\Z)',
}
_OTHER_FORMATS = {
    rb'\{\s?["}]|\[\s?[\[{"(]': "JSON",
    rb'(//.*\n)*(strict )?(di)?graph ?("[^"]*"|\w+)?\s?\{(?![\'}])': "Graphviz DOT",
    rb"dl[\s,]+n[rc]? ?=": "UCINET DL",
    rb"nodedef>": "GDF",
    rb"LEDA\.GRAPH": "LEDA",
    rb"\(tlp ": "Tulip",
    rb"version https://git-lfs": "a Git LFS pointer",
}


def detect(text: Text, options: Options) -> str:
    start = text.first_statement(rb"[#%]|[cC]\s")
    # The opening of the file, and what follows its comments, however long they are.
    head = text.data[: min(start, HEAD_BYTES)] + b"\n" + text.data[start : start + HEAD_BYTES]
    head = b"\n".join(filter(None, (b" ".join(line.split()) for line in head.split(b"\n"))))
    if re.match(_XML, head, re.IGNORECASE):
        return _xml_format(text)
    for format, signature in _SIGNATURES.items():
        if re.search(signature, head, re.IGNORECASE | re.MULTILINE):
            return format
    for signature, other in _OTHER_FORMATS.items():
        if re.match(signature, head, re.IGNORECASE):
            raise _unsupported(text, other)
    if options.suffix in ("sif", "lgl", "adjlist", "tgf"):
        raise _unsupported(text, f"in the {options.suffix.upper()} format")

    suggested = ALIASES.get(options.suffix, options.suffix)
    if suggested == "dimacs" and re.search(rb"^(p \w+|[ea]) \d+ \d", head, re.MULTILINE):
        return "dimacs"
    if suggested == "mtx" and matrix_market.has_size_line(text):
        return "mtx"
    if options.header is None and metis.fits(text, suggested=suggested == "metis"):
        return "metis"
    if READERS.get(suggested, table.read) is not table.read:
        text.notes.append(f"The name suggests {suggested}, but the content is a list of edges.")
    separator = find_separator(text, options)
    return "edgelist" if separator is None else "tsv" if separator == "\t" else "csv"


def _xml_format(text: Text) -> str:
    for tag in re.finditer(rb"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?(\w+)", text.data, re.DOTALL):
        if tag[1]:
            root = tag[1].decode().lower()
            if root in ("graphml", "gexf"):
                return root
            raise _unsupported(text, "a web page" if root == "html" else f"XML of <{root:.40}>")
    raise text.error(text.end, "the XML ends before its first element. Fetch the file again.")


def _unsupported(text: Text, what: str) -> InputError:
    return InputError(
        f"{text.name} seems to be {what}, which spikeprims does not read. Give an edge list, CSV "
        "or GraphML, or name the --format."
    )
