"""Runs a tile in Nengo: lower the network, attach the drive and a probe, and step until quiet."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np

from spikeprims.backend import Tile, TiledBackend, TileRaster
from spikeprims.errors import SimulatorError
from spikeprims.extras import pip_install
from spikeprims_nengo.lowering import LARGEST_INTEGER, import_nengo, lower

# Nengo's precision is a global setting, and threads that import it at once can deadlock.
_building = threading.Lock()


class NengoBackend(TiledBackend):
    name = "nengo"
    requires: ClassVar[dict[str, str]] = {"nengo": "nengo", "scipy": "scipy"}
    largest_integer = LARGEST_INTEGER

    @classmethod
    def install_command(cls) -> str:
        return pip_install("spikeprims[nengo]")

    def simulate(self, tile: Tile) -> TileRaster:
        try:
            with _building, _double_precision():
                simulator, probe, plastic = _build(tile)
            with simulator:
                return _run(tile, simulator, probe, plastic)
        except Exception as error:
            raise SimulatorError(f"Nengo failed: {error!r:.300}. Try another backend.") from error


@contextmanager
def _double_precision() -> Iterator[None]:
    precision = import_nengo().rc["precision"]
    before, precision["bits"] = precision["bits"], "64"
    try:
        yield
    finally:
        precision["bits"] = before


def _build(tile: Tile) -> tuple[Any, Any, Any]:
    nengo = import_nengo()

    def drive(time: float) -> Any:
        # Nengo's first step is at time dt.
        start, stop = tile.drive_tick.searchsorted([int(time) - 1, int(time)])
        signal = np.zeros(tile.network.neurons)
        signal[tile.drive_neuron[start:stop]] = 1
        return signal

    with nengo.Network(add_to_container=False) as network:
        lowered = lower(tile.network)
        source = nengo.Node(drive, size_in=0, size_out=tile.network.neurons)
        nengo.Connection(
            source, lowered.drive, transform=None, synapse=None, learning_rule_type=None
        )
        probe = nengo.Probe(lowered.ensemble.neurons, "output", synapse=None, sample_every=None)

    # A model of our own has no decoder cache on disk. Seeded here, it leaves np.random alone.
    model = nengo.builder.Model(dt=1.0)
    model.toplevel = network
    nengo.builder.network.seed_network(network, model.seeds, model.seeded, np.random.RandomState(0))
    simulator = nengo.Simulator(network, seed=0, model=model, progress_bar=False, optimize=False)
    return simulator, probe, lowered.plastic


def _run(tile: Tile, simulator: Any, probe: Any, plastic: Any) -> TileRaster:
    spikes = [np.zeros((2, 0), dtype=np.int64)]
    tick = last_spike = 0
    while tick <= (end := tile.quiet_after(last_spike)):
        while tick <= end:
            simulator.step()
            if len(fired := np.flatnonzero(simulator.data[probe][0] != 0)):
                spikes.append(np.stack([np.full_like(fired, tick), fired]))
                last_spike = tick
            # A probe keeps a dense row for every step.
            simulator.clear_probes()
            tick += 1

    weights = tile.network.weight.copy()
    if plastic is not None:
        # One more step lets the units learn from the last tick. A probe would copy every step's.
        simulator.step()
        learned = simulator.signals[simulator.model.sig[plastic.neurons]["weight"]]
        weights[tile.network.learning_rate != 0] = learned
    ticks, neurons = np.concatenate(spikes, axis=1)
    return TileRaster(ticks, neurons, weights)
