"""Telling programs apart, and recordings."""

from collections.abc import Hashable

import numpy as np

from spikeprims.backend.difference import first_difference
from spikeprims.ir import Program, Recording


def fingerprint(program: Program) -> Hashable:
    """Equal for two programs just when all their values are."""
    network, schedule, reads = program.network, program.schedule, program.schedule.reads
    parts = {**vars(network), **vars(schedule), "pre": network.pre, "post": network.post}
    arrays = [
        (name, part.tobytes()) for name, part in parts.items() if isinstance(part, np.ndarray)
    ]
    watched = None if reads.neurons is None else reads.neurons.tobytes()
    return frozenset(arrays), reads.outputs, watched, reads.from_tick, reads.to_tick


def mismatch(names: tuple[str, str], expected: Recording, actual: Recording) -> str | None:
    """The first way in which `actual` is not `expected`."""
    if not isinstance(actual, Recording):
        return f"{names[1]} gave a {type(actual).__name__}, and no Recording."
    if actual.trials != expected.trials:
        return f"{names[1]} recorded {actual.trials} trials of {expected.trials}."
    if actual.outputs.keys() != expected.outputs.keys():
        return f"{names[1]} read {sorted(actual.outputs)}, and not {sorted(expected.outputs)}."
    for name in sorted(expected.outputs):
        output, kind = actual.outputs[name], type(expected.outputs[name])
        columns = output if isinstance(output, tuple) else [output]
        # A float would compare equal to an integer that it cannot hold.
        if not isinstance(output, kind) or not all(map(_holds_integers, columns)):
            return f"{names[1]} gave {name} that is no {kind.__name__} of integers."
    difference = first_difference(names, expected, actual)
    return difference.describe() if difference else None


def _holds_integers(column: object) -> bool:
    return isinstance(column, np.ndarray) and column.ndim == 1 and column.dtype.kind == "i"
