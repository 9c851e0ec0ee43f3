"""An estimate of the Loihi 1 cores that a circuit takes. `docs/loihi.md` gives the sources."""

import numpy as np

from spikeprims.arrays import Ints, offsets_of, owners_of, run_starts
from spikeprims_lava.loihi.circuit import Circuit
from spikeprims_lava.loihi.limits import Limit

CORES_PER_CHIP = 128
NEURONS_PER_CORE = 1024
_CAPACITY = {
    "number of neurons in a core": NEURONS_PER_CORE,
    "number of axons into a core": 4096,
    "number of axons out of a core": 4096,
    "synapse memory of a core in bits": 2**20,
}
# A synapse has a weight, a delay and its target's index. An axon's synapses fill whole words.
_SYNAPSE_BITS = 8 + 6 + 10
_AXON_HEADER_BITS = 10
_WORD_BITS = 64


def estimate_cores(circuit: Circuit) -> tuple[int, list[Limit]]:
    """Fill cores with a population's neurons in order, and halve each core that overflows.

    The limits give the fullest core. One is broken only if a single neuron is too much for a core.
    """
    first = offsets_of([population.size for population in circuit.populations])
    row = np.arange(first[-1]) - first[owners_of(first)]
    offsets = np.append(np.flatnonzero(row % NEURONS_PER_CORE == 0), first[-1])
    wires = _wires(circuit, first)
    capacity = np.array([*_CAPACITY.values()])[:, None]
    while True:
        load = _load(offsets, *wires)
        crowded = np.flatnonzero((load > capacity).any(axis=0) & (np.diff(offsets) > 1))
        if not len(crowded):
            break
        offsets = np.insert(offsets, crowded + 1, (offsets[crowded] + offsets[crowded + 1]) // 2)

    def fullest(name: str, needs: Ints) -> Limit:
        need, where = int(needs.max()), ""
        if need > _CAPACITY[name]:
            neuron = offsets[np.argmax(needs)]
            own = circuit.populations[owners_of(first)[neuron]].neurons
            where = f"neuron {own[row[neuron]]}" if row[neuron] < len(own) else "a helper neuron"
        return Limit(name, need, _CAPACITY[name], where, "Share its synapses among more neurons.")

    return len(offsets) - 1, [*map(fullest, _CAPACITY, load)]


def _wires(circuit: Circuit, first: Ints) -> tuple[Ints, Ints, Ints]:
    """Each synapse's connection and its two neurons, counted through all the populations."""
    parts = [np.zeros((3, 0), dtype=np.int64)]
    for index, each in enumerate(circuit.matrices):
        ends = first[each.source] + each.column, first[each.target] + each.row
        parts.append(np.stack([np.full_like(each.row, index), *ends])[:, np.lexsort(ends[::-1])])
    connection, pre, post = np.concatenate(parts, axis=1)
    return connection, pre, post


def _load(offsets: Ints, connection: Ints, pre: Ints, post: Ints) -> Ints:
    """A row for each capacity. An axon leads from one neuron to one core, in one connection."""
    core, cores = owners_of(offsets), len(offsets) - 1
    axon = np.flatnonzero(run_starts(connection, pre, core[post]))
    bits = np.diff(axon, append=len(pre)) * _SYNAPSE_BITS + _AXON_HEADER_BITS
    into, out_of = core[post[axon]], core[pre[axon]]
    words = np.bincount(into, -(-bits // _WORD_BITS), cores).astype(np.int64)
    axons = [np.bincount(end, minlength=cores) for end in (into, out_of)]
    return np.stack([np.diff(offsets), *axons, words * _WORD_BITS])
