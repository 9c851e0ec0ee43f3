"""In the worker: one tile on Lava's runtime, driven and read through stock Processes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spikeprims.backend import Tile, TileRaster
from spikeprims_lava.loihi.circuit import Circuit
from spikeprims_lava.loihi.processes import LoihiNetwork, lower_to_loihi


@dataclass(frozen=True, eq=False)
class BuiltTile(Tile):
    circuit: Circuit


def simulate(tile: BuiltTile) -> TileRaster:
    from lava.magma.core.run_conditions import RunSteps

    network = lower_to_loihi(tile.circuit)
    injector, extractors = attach(network)
    line = np.searchsorted(network.driven, tile.drive_neuron)
    drive_step = tile.drive_tick * network.steps_per_tick
    raster = [np.zeros((2, 0), dtype=np.int64)]
    done = last_spike = 0
    while done < (needed := network.steps(tile.quiet_after(last_spike))):
        injector.run(RunSteps(needed - done, blocking=False))
        for step in range(done, needed):
            drive = np.zeros(len(network.driven))
            drive[line[slice(*np.searchsorted(drive_step, [step, step + 1]))]] = 1
            injector.send(drive)
            tick = (step - network.latency) // network.steps_per_tick
            for extractor, (_, neurons) in zip(extractors, network.outputs, strict=True):
                fired = neurons[extractor.receive()[: len(neurons)] > 0]
                if len(fired) and tick <= tile.ticks:
                    raster.append(np.stack([np.full_like(fired, tick), fired]))
                    last_spike = tick
        injector.wait()
        done = needed
    weight = network.weights()
    injector.stop()
    ticks, spiking = np.concatenate(raster, axis=1)
    return TileRaster(ticks, spiking, weight)


def attach(network: LoihiNetwork) -> tuple[Any, list[Any]]:
    """An Injector of drive, and an Extractor for each output, compiled and ready to run.

    These stream. A ring buffer holds neurons times ticks, and is read one number at a time.
    """
    from lava.proc.io.extractor import Extractor
    from lava.proc.io.injector import Injector

    injector = Injector(shape=network.drive_in.shape, buffer_size=2)
    injector.out_port.connect(network.drive_in)
    extractors = []
    for lif, _ in network.outputs:
        extractors.append(Extractor(shape=lif.s_out.shape, buffer_size=2))
        lif.s_out.connect(extractors[-1].in_port)
    run_cfg = _fixed_point([injector, *extractors, *network.processes])
    injector.create_runtime(run_cfg, compile_config={"pypy_channel_size": 2})
    return injector, extractors


def _fixed_point(processes: list[Any]) -> Any:
    """Each model is named, since Lava's search for it takes longer than a small tile's run."""
    from lava.magma.core.run_configs import Loihi2SimCfg
    from lava.proc.io.extractor import PyLoihiExtractorModel
    from lava.proc.io.injector import PyLoihiInjectorModel
    from lava.proc.lif.models import PyLifModelBitAcc
    from lava.proc.sparse import models as sparse

    models = [PyLoihiInjectorModel, PyLoihiExtractorModel, PyLifModelBitAcc]
    models += [sparse.PySparseModelBitAcc, sparse.PyDelaySparseModelBitAcc]
    models += [sparse.PyLearningSparseModelBitApproximate]
    by_class = {model.implements_process: model for model in models}
    chosen = {process: by_class[type(process)] for process in processes}
    return Loihi2SimCfg(select_tag="fixed_pt", exception_proc_model_map=chosen)
