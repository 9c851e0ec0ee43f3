"""Large edge lists. Each contender has a process of its own, so that its peak memory shows."""

import json
from functools import cache
from pathlib import Path

from benchmarks.bench import Bench, Timing, require_equal
from benchmarks.graphs import grid_edges, power_law_edges, short, write_edge_list
from benchmarks.tables import Limits, Races, Table, duration, figure

_KINDS = {"power-law": power_law_edges, "grid": grid_edges}
_TIMED = """
import json, sys, time
{setup}
started = time.perf_counter()
graph = {read}
read = time.perf_counter()
answer = {answer}
print(json.dumps([read - started, time.perf_counter() - read, answer]))
"""
# The small query loads the kernel, which would otherwise flatter the ratio of large to small.
_OURS = """
import spikeprims as sp
read_graph = sp.read_graph
sp.distances(read_graph(sys.argv[2]), "0")
"""
_PEERS = {
    "igraph": (
        "import igraph",
        "igraph.Graph.Read_Ncol(sys.argv[1], directed=False)",
        "[graph.vcount(), graph.ecount()]",
        1,
    ),
    "NetworkX": (
        "import networkx as nx",
        "nx.read_edgelist(sys.argv[1])",
        "[len(graph), graph.number_of_edges()]",
        5,
    ),
}


def reading(bench: Bench) -> list[Table]:
    races = Races()
    for edges in (bench.size(100_000), bench.size(10_000_000)):
        path = _file(bench.scratch, "power-law", edges)
        ours, _ = _ours(bench, path, "[len(graph), graph.edge_count]")
        for peer, (setup, read, size, target) in _PEERS.items():
            theirs, _ = _timed(bench, path, setup=setup, read=read, answer=size)
            require_equal(f"reading in {peer}", ours.answer, theirs.answer)
            target *= edges == bench.size(10_000_000)
            races.add("`read_graph`", f"power-law {short(edges)}", ours, peer, theirs, target)
    return [races]


def scale(bench: Bench) -> list[Table]:
    steps, limits = Table(["Graph", "Read", "One wave", "Peak memory"]), Limits()
    for kind in _KINDS:
        totals = []
        for edges in (bench.size(1_000_000), bench.size(10_000_000)):
            wave = "[len(sp.distances(graph, '0').value), len(graph)]"
            read, run = _ours(bench, _file(bench.scratch, kind, edges), wave)
            require_equal("the vertices reached", *run.answer)
            name, peak = f"{kind} {short(edges)}", read.peak_bytes / 1e9
            steps.rows.append([name, duration(read), duration(run), f"{figure(peak)} GB"])
            totals.append(read.seconds + run.seconds)
        limits.add(f"{name}: peak memory", peak, 2, " GB")
        limits.add(
            f"{name}: time, over that for a tenth of the edges", totals[1] / totals[0], 15, "x"
        )
    return [steps, limits]


@cache
def _file(folder: Path, kind: str, edges: int) -> Path:
    return write_edge_list(_KINDS[kind](edges), folder / f"{kind}-{edges}.txt")


def _ours(bench: Bench, path: Path, answer: str) -> tuple[Timing, Timing]:
    return _timed(bench, path, setup=_OURS, read="read_graph(sys.argv[1])", answer=answer)


def _timed(bench: Bench, path: Path, **code: str) -> tuple[Timing, Timing]:
    """The time to read the file, and then to work out the answer. Imports are left out."""
    small = _file(bench.scratch, "grid", 8)
    runs: list[Timing] = []

    def once() -> Timing:
        process = bench.python(_TIMED.format(**code), path, small, patience=0)
        read, run, answer = json.loads(process.answer)
        runs.append(Timing(run, answer))
        return process._replace(seconds=read, answer=answer)

    read = bench.median(once, patience=1)
    return read, sorted(runs)[len(runs) // 2]
