"""Runs a tile in Brian2: lower the network, attach the drive and a monitor, and run until quiet."""

from typing import Any, ClassVar

import numpy as np

from spikeprims.backend import Tile, TiledBackend, TileRaster
from spikeprims.errors import SimulatorError
from spikeprims.extras import pip_install
from spikeprims_brian2.isolation import borrowed_brian2
from spikeprims_brian2.lowering import lower

# Brian2 warns about a longer run. It would take years to get this far.
_MOST_STEPS = 2**40


class Brian2Backend(TiledBackend):
    name = "brian2"
    requires: ClassVar[dict[str, str]] = {"brian2": "brian2"}
    largest_integer = 2**63 - 1

    @classmethod
    def install_command(cls) -> str:
        return pip_install("spikeprims[brian2]")

    def simulate(self, tile: Tile) -> TileRaster:
        with borrowed_brian2() as brian2:
            try:
                return _simulate(brian2, tile)
            except Exception as error:
                # Brian2 wraps the cause in a page about where the object was made.
                wrapped = isinstance(error, brian2.BrianObjectException) and error.__cause__
                raise SimulatorError(
                    f"Brian2 failed: {wrapped or error!r:.300}. Try another backend."
                ) from error


def _simulate(brian2: Any, tile: Tile) -> TileRaster:
    # With a step of one second, a time is a whole number of ticks, with no rounding.
    clock = brian2.Clock(dt=1 * brian2.second)
    lowered = lower(tile.network, clock=clock)
    monitor = brian2.SpikeMonitor(lowered.neurons)
    model = brian2.Network(lowered.objects, _drive(brian2, tile, lowered.neurons), monitor)
    tick, end = -1, 0

    def stop_once_quiet() -> None:
        nonlocal tick, end
        tick += 1
        if tick == end:
            times = monitor.variables["t"].get_value()
            end = tile.quiet_after(int(times[-1]) if len(times) else 0)
        if tick == end:
            model.stop()

    model.add(brian2.NetworkOperation(stop_once_quiet, clock=clock, when="end"))
    model.run(min(tile.ticks + 1, _MOST_STEPS) * clock.dt, namespace={})
    if tick < end:
        raise RuntimeError(f"something else stopped the run after tick {tick}")
    weights = tile.network.weight if lowered.synapses is None else np.array(lowered.synapses.w)
    return TileRaster(monitor.t_[:].astype(np.int64), np.array(monitor.i), weights)


def _drive(brian2: Any, tile: Tile, neurons: Any) -> list[Any]:
    if not len(tile.drive_neuron):
        return []
    targets, sources = np.unique(tile.drive_neuron, return_inverse=True)
    clock = neurons.clock
    generator = brian2.SpikeGeneratorGroup(
        len(targets), sources, tile.drive_tick * clock.dt, clock=clock, when="start"
    )
    wires = brian2.Synapses(generator, neurons, on_pre="driven_post = True", clock=clock)
    wires.connect(i=np.arange(len(targets)), j=targets, namespace={})
    wires.pre.when = "before_thresholds"
    return [generator, wires]
