"""The page's speed-ups as a picture: each race that has a target, and each algorithm."""

import re
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.sections.algorithms import CAPTIONS
from benchmarks.tables import Races, Table

_MET, _MISSED = "#1b7837", "#c51b1b"
_LEGEND = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3, "frameon": False}
_PEER_COLOURS = {"NetworkX": "#2166ac", "igraph": "#e08214"}


def draw(tables: list[Table], path: Path) -> None:
    races = [row for table in tables if table.columns == Races().columns for row in table.rows]
    races = [row for row in races if row[-1]]
    grids = {peer: t for peer in _PEER_COLOURS for t in tables if t.caption == CAPTIONS[peer]}
    algorithms = max((len(table.rows) for table in grids.values()), default=0)
    heights = [len(races) + 2, 1.5 * algorithms + 2]
    figure = Figure(figsize=(10, 1.5 + 0.2 * sum(heights)), layout="constrained")
    above, below = figure.subplots(2, height_ratios=heights)
    _draw_races(above, races)
    _draw_algorithms(below, grids)
    for axes in (above, below):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}x")
        axes.axvline(1, color="black", linewidth=0.8)
        axes.grid(axis="x", alpha=0.3)
        axes.tick_params(labelsize=8)
    below.set_xlabel("The peer's time over ours. Left of 1x, the peer is faster.")
    figure.savefig(path, dpi=110)


def _draw_races(axes: Any, races: list[list[str]]) -> None:
    for place, (*_, speed_up, target, verdict) in enumerate(races):
        colour = _MET if verdict == "met" else _MISSED
        axes.plot([1, _number(speed_up)], [place] * 2, "-o", color=colour, markevery=[1])
        axes.plot(_number(target), place, "k|", markersize=10, markeredgewidth=2)
    axes.set_yticks(range(len(races)), [f"{row[0]}, {row[1]}: {row[3]}" for row in races])
    axes.set_ylim(len(races), -1)
    keys = [("o", _MET, "met"), ("o", _MISSED, "missed"), ("|", "black", "target")]
    handles = [Line2D([], [], marker=m, color=c, label=name, linestyle="") for m, c, name in keys]
    axes.legend(handles=handles, **_LEGEND)
    axes.set_title("Targets", loc="left")


def _draw_algorithms(axes: Any, grids: dict[str, Table]) -> None:
    for shift, (peer, table) in zip((-0.15, 0.15), grids.items(), strict=False):
        points = [
            (_number(cell), place + shift)
            for place, (_, *cells) in enumerate(table.rows)
            for cell in cells
            if cell.strip("*").endswith("x")
        ]
        axes.scatter(*zip(*points, strict=True), s=14, color=_PEER_COLOURS[peer], label=peer)
        axes.set_yticks(range(len(table.rows)), [row[0] for row in table.rows])
        axes.set_ylim(len(table.rows), -1)
        axes.legend(**_LEGEND)
    axes.set_title("Algorithms, a dot for each graph", loc="left")


def _number(cell: str) -> float:
    return float(re.findall(r"[\d.]+(?:e-\d+)?", cell)[0])
