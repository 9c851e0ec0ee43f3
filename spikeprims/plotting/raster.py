"""The spike raster. Rows are in order of first spike, so that a wave is a staircase."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from spikeprims.arrays import Ints
from spikeprims.graphs.graph import Graph
from spikeprims.plotting import style
from spikeprims.plotting.scenes import Scene

_MOST_NAMED = 40
# Spikes that fall in one cell of a grid this fine are drawn once.
_CELLS = 400


def draw_raster(axes: Axes, scene: Scene, graph: Graph | None) -> None:
    neurons = scene.network.neurons
    rows = scene.cast
    if neurons <= _MOST_NAMED:
        rows = np.concatenate([rows, np.setdiff1d(np.arange(neurons), rows)])
    row_of = np.zeros(neurons, dtype=np.int64)
    row_of[rows] = np.arange(len(rows))
    named = len(rows) <= _MOST_NAMED

    # A mark is as wide as most of a tick while the rows are too thin to be seen one by one.
    size = float(np.clip(220 / max(len(rows), scene.last_tick / 2, 1), 4, 8))
    dash = float(np.clip(140 / (scene.last_tick + 1), 2, 26))
    thickness = float(np.clip(200 / max(len(rows), 1), 1.2, 4))
    evoked: dict[str, Any] = {"s": size**2, "linewidths": 0}
    if not named:
        evoked = {"marker": "_", "s": dash**2, "linewidths": thickness}
    diamond = max(size, 5.5) if named or np.count_nonzero(scene.driven) < 20 else 3
    driven = {**style.DRIVEN, "s": diamond**2, "linewidths": 0.12 * diamond, "clip_on": False}
    for chosen, look in ((~scene.driven, {**evoked, "label": "evoked"}), (scene.driven, driven)):
        tick, row = _thinned(scene.tick[chosen], row_of[scene.neuron[chosen]])
        colours = style.tick_colours(tick, scene.last_tick)
        axes.scatter(
            tick, row, c=colours, zorder=3, rasterized=len(row) > style.MOST_VECTORS, **look
        )

    if (when := scene.disputed_tick) is not None:
        axes.axvline(when, color=style.DIFFERENCE["edgecolors"], lw=0.8, ls=":")
        axes.scatter(
            [when] * len(scene.disputed), row_of[scene.disputed], s=150, **style.DIFFERENCE
        )

    margin = max(0.7, 0.025 * len(rows))
    axes.set_ylim(max(len(rows) - 1, 0) + margin, -margin)
    _label_rows(axes, scene, graph, rows if named else None)
    _draw_time_axis(axes, scene.last_tick)


def _thinned(tick: Ints, row: Ints) -> tuple[Ints, Ints]:
    across, down = ((v / (v.max(initial=0) + 1.0) * _CELLS).astype(np.int64) for v in (tick, row))
    _, kept = np.unique(across * (_CELLS + 1) + down, return_index=True)
    return tick[kept], row[kept]


def _label_rows(axes: Axes, scene: Scene, graph: Graph | None, named: Ints | None) -> None:
    neurons = scene.network.neurons
    what = "vertices" if graph is not None and neurons == len(graph) else "neurons"
    if named is None:
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        what = f"count of {what}"
    else:
        names = [style.name_of(graph, neuron) for neuron in named.tolist()]
        axes.set_yticks(range(len(named)), names, **style.PLAIN)
    axes.set_ylabel(f"{what}, by first spike", color=style.MUTED, fontsize=9)
    size = 7 if named is not None and len(named) > 28 else 9
    axes.grid(axis="y", color="#eef0f2", lw=0.7)
    axes.tick_params(length=0, labelcolor=style.INK, labelsize=size, labelbottom=False)
    axes.spines[:].set_visible(False)
    fired = len(np.unique(scene.neuron))
    style.caption(axes, f"spikes: {len(scene.tick):,}", f"fired: {fired:,} of {neurons:,}")


def _draw_time_axis(axes: Axes, last_tick: int) -> None:
    """The axis is also the key to the colours."""
    margin = max(0.5, 0.025 * last_tick)
    limits = (-margin, last_tick + margin)
    key = axes.inset_axes((0, -0.035, 1, 0.025))
    ticks = np.linspace(*limits, 600).round().clip(0, last_tick)
    key.imshow(style.tick_colours(ticks[None], last_tick), extent=(*limits, 0, 1), aspect="auto")
    key.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    key.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}" if last_tick < 1e7 else "{x:.3g}"))
    key.set_xlabel("tick", color=style.MUTED, fontsize=9, labelpad=1)
    key.tick_params(length=0, labelcolor=style.INK, labelsize=9)
    key.set_yticks([])
    key.spines[:].set_visible(False)
    axes.set_xlim(limits)
