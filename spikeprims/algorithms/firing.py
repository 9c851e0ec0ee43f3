"""The ways of firing a network that several algorithms share."""

from collections.abc import Iterable

import numpy as np

from spikeprims.arrays import Ints, frozen
from spikeprims.ir import Network, Reads, Schedule, Spikes
from spikeprims.query import Query

SPIKES = Reads("spikes")

Bundle = tuple[Ints | int, Ints | int, Ints | int, Ints | int]
"""Some synapses' pre, post, weight and delay, each as one value for all or one value each."""


def spread(query: Query, purpose: str, network: Network, sources: Ints) -> Spikes:
    """Drive all of `sources` at once, in a network whose neurons then fire once at most."""
    schedule = Schedule.driving(sources[None], ticks=network.neurons - 1, reads=SPIKES)
    return query.run(purpose, network.replace(refractory=network.neurons), schedule).spikes


def cascade(query: Query, purpose: str, network: Network, needed: Ints) -> Spikes:
    """Each neuron fires once, when it has heard `needed` spikes in all. That may be at once."""
    network = network.replace(threshold=np.maximum(needed, 1), leak=False)
    return spread(query, purpose, network, np.flatnonzero(needed <= 0))


def silent(spikes: Spikes, neurons: int) -> Ints:
    """Those of the first `neurons` that never fired."""
    return np.flatnonzero(np.bincount(spikes.neuron, minlength=neurons)[:neurons] == 0)


def wire(neurons: int, bundles: Iterable[Bundle]) -> Network:
    columns = zip(*(np.broadcast_arrays(*bundle) for bundle in bundles), strict=True)
    pre, post, weight, delay = (frozen(np.concatenate(column)) for column in columns)
    return Network(neurons, pre, post, weight=weight, delay=delay)
