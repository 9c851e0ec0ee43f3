"""Run by Lava's worker: what a lowered program is made of, and the values that it goes through."""

import numpy as np

from spikeprims_lava import lower_to_loihi
from spikeprims_lava.loihi.simulation import attach


def _models(process):
    """Every Process that Lava's own walk of the graph finds, with the model that runs it."""
    from lava.magma.compiler.compiler_graphs import find_processes

    return [(each, each.model_class) for each in find_processes(process)]


def _describe(process, model):
    return {
        "process": f"{type(process).__module__}.{type(process).__name__}",
        "model": f"{model.__module__}.{model.__name__}",
        "tags": model.tags,
    }


def as_the_backend_runs_it(program, ticks):
    """The classes, and each variable's range up to a tick, with the bits its model declares."""
    from lava.magma.core.run_conditions import RunSteps

    network = lower_to_loihi(program)
    injector, extractors = attach(network)
    found, schedule, ranges = _models(injector), program.schedule, []

    def note(name, bits, values):
        ranges.append((name, bits, int(values.min()), int(values.max())))

    for process, model in found:
        for var in process.vars:
            bits = getattr(model, var.name).precision
            if bits:
                note(var.name, bits, var.init if hasattr(var.init, "nnz") else np.array(var.init))
    for step in range(network.steps(ticks)):
        due = schedule.drive_neuron[schedule.drive_tick * network.steps_per_tick == step]
        injector.run(RunSteps(1, blocking=False))
        injector.send(np.isin(network.driven, due).astype(float))
        for extractor in extractors:
            extractor.receive()
        injector.wait()
        for process, model in found:
            for name in {"u", "v", "weights"} & {var.name for var in process.vars}:
                note(name, getattr(model, name).precision, getattr(process, name).get())
            if hasattr(process, "u"):
                # The current is this step's input and nothing else.
                note("a_in", model.a_in.precision, process.u.get() / 64)
    injector.stop()
    return [_describe(*each) for each in found], ranges


def as_lava_would_choose(program):
    """The models that the fixed-point configuration selects when none is named."""
    from lava.magma.core.run_configs import Loihi2SimCfg

    first, *_ = lower_to_loihi(program).processes
    first.compile(Loihi2SimCfg(select_tag="fixed_pt"))
    return [_describe(*each) for each in _models(first)]
