"""The program file: JSON with a version. `docs/ir.md` describes it."""

import json
import os
from collections.abc import Collection
from typing import Any

from spikeprims.errors import InputError, did_you_mean
from spikeprims.files import read_limited, replacing
from spikeprims.ir.network import MAX_TICK, NEURON_PARAMETERS, SYNAPSE_PARAMETERS, Network
from spikeprims.ir.program import Program
from spikeprims.ir.reads import EVERYTHING, OUTPUTS, Reads
from spikeprims.ir.schedule import Schedule, Trial

FORMAT = "spikeprims-program"
VERSION = 1
SYNAPSE_COLUMNS = ("pre", "post", *SYNAPSE_PARAMETERS)

# Parsed JSON takes up to 100 bytes a value, so these keep a load under 2 GB.
MAX_BYTES = 200 * 2**20
MAX_VALUES = 25_000_000
MAX_CONTAINERS = 4_000_000


def save_program(program: Program, path: str | os.PathLike[str]) -> None:
    """Write a program file, atomically."""
    network, schedule = program.network, program.schedule
    # Checked before any list is built, since a large network would not fit in memory as lists.
    _check_values(5 * network.synapses + 3 * network.neurons + 2 * len(schedule.drive_neuron))
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "neurons": {name: getattr(network, name).tolist() for name in NEURON_PARAMETERS},
        "synapses": {name: getattr(network, name).tolist() for name in SYNAPSE_COLUMNS},
        "trials": [_trial_document(schedule.trial(index)) for index in range(len(schedule))],
    }
    if schedule.reads is not EVERYTHING:
        document["reads"] = _reads_document(schedule.reads)
    entries = (
        f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in document.items()
    )
    content = ("{" + ",\n ".join(entries) + "}\n").encode()
    _check_size(content)
    with replacing(path) as file:
        file.write(content)


def load_program(path: str | os.PathLike[str]) -> Program:
    """Read a program file, or standard input for `-`."""
    content = read_limited(path, MAX_BYTES)
    try:
        _check_size(content)
        return _program(_parsed(content))
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _trial_document(trial: Trial) -> dict[str, Any]:
    document: dict[str, Any] = {"ticks": trial.ticks, "drive": trial.drive}
    if trial.base_threshold is not None:
        document["base_threshold"] = trial.base_threshold
    if trial.thresholds:
        document["thresholds"] = list(trial.thresholds.items())
    return document


def _reads_document(reads: Reads) -> dict[str, Any]:
    document: dict[str, Any] = {"outputs": [name for name in OUTPUTS if name in reads.outputs]}
    if reads.neurons is not None:
        document["neurons"] = reads.neurons.tolist()
    if reads.from_tick:
        document["from_tick"] = reads.from_tick
    if reads.to_tick != MAX_TICK:
        document["to_tick"] = reads.to_tick
    return document


def _check_values(count: int) -> None:
    _check_limit(count, MAX_VALUES, "values")


def _check_size(content: bytes) -> None:
    _check_limit(len(content), MAX_BYTES, "bytes")
    _check_values(content.count(b","))
    # Strings and objects take as much memory as lists do, and more.
    containers = content.count(b"[") + content.count(b"{") + content.count(b'"') // 4
    _check_limit(containers, MAX_CONTAINERS, "lists, objects and keys")


def _check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"A program file holds at most {limit:,} {what}, and this needs {count:,}. "
            "Split the trials among several files, or run the program from Python."
        )


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply. A program has five levels.") from None
    except UnicodeDecodeError:
        raise InputError("This is not JSON text. Save it as UTF-8.") from None
    except ValueError:
        raise InputError("A number has thousands of digits. Values fit 64 bits.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"The key {key!r:.40} appears twice in one object. Keep one.")
        document[key] = value
    return document


def _program(document: Any) -> Program:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a program file: it lacks "format": "{FORMAT}".')
    version = document.get("version")
    if type(version) is not int or version != VERSION:
        raise InputError(
            f"The version is {version!r:.40}, but this release reads version {VERSION}. "
            "Correct it, or upgrade spikeprims."
        )
    _object("The file", document, ("format", "version", "neurons", "synapses", "trials"), ["reads"])
    neurons = _object("neurons", document["neurons"], NEURON_PARAMETERS)
    synapses = _object("synapses", document["synapses"], SYNAPSE_COLUMNS)
    columns = {
        name: _list(name, values, bool if name == "leak" else int)
        for name, values in (neurons | synapses).items()
    }
    if not columns["threshold"]:
        raise InputError("The network has no neurons. Give it at least one.")
    network = Network(len(columns["threshold"]), **columns)
    trials = _list("trials", document["trials"], dict)
    reads = _reads(document["reads"]) if "reads" in document else EVERYTHING
    schedule = Schedule.from_trials((_trial(*numbered) for numbered in enumerate(trials)), reads)
    return Program(network, schedule)


def _trial(index: int, document: Any) -> Trial:
    name = f"trials[{index}]"
    _object(name, document, ["ticks"], ["drive", "base_threshold", "thresholds"])
    for key in ("ticks", "base_threshold"):
        if type(document.get(key, 0)) is not int:
            raise InputError(f"{name}.{key} is {document[key]!r:.40}, but must be an integer.")
    exceptions = _pairs(f"{name}.thresholds", document.get("thresholds", []))
    thresholds = dict(exceptions)
    if len(thresholds) < len(set(exceptions)):
        raise InputError(f"{name} gives one neuron two thresholds. Keep one.")
    drive = _pairs(f"{name}.drive", document.get("drive", []))
    return Trial(document["ticks"], drive, document.get("base_threshold"), thresholds)


def _reads(document: Any) -> Reads:
    options = dict(_object("reads", document, [], ["outputs", "neurons", "from_tick", "to_tick"]))
    outputs = _list("reads.outputs", options.pop("outputs", list(EVERYTHING.outputs)), str)
    _list("reads.neurons", options.get("neurons", []), int)
    return Reads(*outputs, **options)


def _object(
    name: str, value: Any, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a JSON object.")
    known = [*required, *optional]
    for key in value:
        if key not in known:
            hint = did_you_mean(key[:40], known) or f" It takes {', '.join(known)}."
            raise InputError(f"{name} has the unknown key {key!r:.40}.{hint}")
    for key in required:
        if key not in value:
            raise InputError(f"{name} lacks the key {key!r}. Add it.")
    return value


def _list(name: str, values: Any, kind: type) -> list[Any]:
    if not isinstance(values, list):
        raise InputError(f"{name} must be a list.")
    if not set(map(type, values)) <= {kind}:
        index = next(index for index, value in enumerate(values) if type(value) is not kind)
        expected = {int: "an integer", bool: "true or false", str: "text", dict: "an object"}
        raise InputError(
            f"{name}[{index}] is {values[index]!r:.40}, but must be {expected.get(kind, 'a list')}."
        )
    return values


def _pairs(name: str, values: Any) -> list[tuple[int, int]]:
    for index, pair in enumerate(_list(name, values, list)):
        if len(pair) != 2 or type(pair[0]) is not int or type(pair[1]) is not int:
            raise InputError(f"{name}[{index}] is {pair!r:.40}, but must be two integers.")
    return [(first, second) for first, second in values]
