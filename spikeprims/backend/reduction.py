"""From a full raster to what the schedule asked to read."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spikeprims.arrays import Ints, exact_sum, run_starts
from spikeprims.ir import Activity, Program, Recording, Spikes, TickCounts, WeightChanges
from spikeprims.ir.network import delay_range, wiring_of
from spikeprims.ir.reads import Reads, sees_every_spike


def record(program: Program, spikes: Spikes, weights: WeightChanges) -> Recording:
    """The recording of a run, from all its spikes and changed weights, in any order."""
    spikes = Spikes(*_sorted_rows(*spikes))
    trials, reads = len(program.schedule), program.schedule.reads
    seen = _seen(spikes, reads)
    readers: dict[str, Callable[[], Any]] = {
        "spikes": lambda: seen,
        "weights": lambda: WeightChanges(*_sorted_rows(*weights)),
        "counts_by_trial": lambda: np.bincount(seen.trial, minlength=trials),
        "counts_by_neuron": lambda: np.bincount(seen.neuron, minlength=program.network.neurons),
        "counts_by_tick": lambda: _counts_by_tick(seen),
        "first_spike": lambda: _leading_tick(seen.trial, seen.tick, trials),
        "last_spike": lambda: _leading_tick(seen.trial[::-1], seen.tick[::-1], trials),
    }
    outputs = {name: read() for name, read in readers.items() if name in reads.outputs}
    return Recording(trials, _activity(program, spikes), outputs)


def record_silence(program: Program) -> Recording:
    """The recording of a schedule without trials."""
    nothing = np.zeros(0, dtype=np.int64)
    return record(
        program, Spikes(nothing, nothing, nothing), WeightChanges(nothing, nothing, nothing)
    )


def _sorted_rows(*columns: Ints) -> list[Ints]:
    order = np.lexsort(columns[::-1])
    return [np.asarray(column, dtype=np.int64)[order] for column in columns]


def _seen(spikes: Spikes, reads: Reads) -> Spikes:
    if sees_every_spike(reads):
        return spikes
    chosen = (spikes.tick >= reads.from_tick) & (spikes.tick <= reads.to_tick)
    if reads.neurons is not None:
        chosen &= np.isin(spikes.neuron, reads.neurons)
    return Spikes(*(column[chosen] for column in spikes))


def _counts_by_tick(spikes: Spikes) -> TickCounts:
    starts = np.flatnonzero(run_starts(spikes.trial, spikes.tick))
    counts = np.diff(starts, append=len(spikes.tick))
    return TickCounts(spikes.trial[starts], spikes.tick[starts], counts)


def _leading_tick(trial: Ints, tick: Ints, trials: int) -> Ints:
    leading = np.full(trials, -1, dtype=np.int64)
    starts = run_starts(trial)
    leading[trial[starts]] = tick[starts]
    return leading


def _activity(program: Program, spikes: Spikes) -> Activity:
    network, wiring = program.network, wiring_of(program.network)
    last = _leading_tick(spikes.trial[::-1], spikes.tick[::-1], len(program.schedule))
    remaining = program.schedule.ticks[spikes.trial] - spikes.tick
    shortest, longest = delay_range(network)
    events = wiring.out_degree[spikes.neuron[remaining >= longest]].sum()
    # Near the end of a trial, only some of a spike's synapses deliver in time.
    partly = (remaining >= shortest) & (remaining < longest)
    spike, synapse = wiring.outgoing(spikes.neuron[partly])
    events += np.count_nonzero(network.delay[synapse] <= remaining[partly][spike])
    return Activity(exact_sum(last.clip(0)), len(spikes.tick), int(events))
