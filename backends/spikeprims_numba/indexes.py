"""Orderings of the synapses. Each is worked out once, and kept for as long as its wiring lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from spikeprims.arrays import Ints, run_starts, stable_order
from spikeprims.ir import Network
from spikeprims.ir.network import wiring_of
from spikeprims.ir.wiring import Wiring

_Index = TypeVar("_Index")
_AS_STORED = np.zeros(0, dtype=np.int64)
_BY_DELAY: WeakKeyDictionary[Wiring, tuple[Ints, Ints]] = WeakKeyDictionary()


def per_wiring(build: Callable[[Wiring], _Index]) -> Callable[[Wiring], _Index]:
    built: WeakKeyDictionary[Wiring, _Index] = WeakKeyDictionary()

    @wraps(build)
    def cached(wiring: Wiring) -> _Index:
        if wiring not in built:
            built[wiring] = build(wiring)
        return built[wiring]

    return cached


def by_pre(wiring: Wiring) -> Ints:
    """The synapses in order of `pre`. Empty if they are stored in that order."""
    return _AS_STORED if wiring.order is None else wiring.order


def by_pre_and_delay(network: Network) -> Ints:
    """Only the order for a wiring's latest delays is kept."""
    wiring = wiring_of(network)
    delay, order = _BY_DELAY.get(wiring, (None, _AS_STORED))
    if delay is not network.delay:
        order = stable_order(network.pre, network.delay)
        _BY_DELAY[wiring] = network.delay, order
    return order


@per_wiring
def targets(wiring: Wiring) -> Ints:
    """`post`, in order of `pre`."""
    return wiring.post if wiring.order is None else wiring.post[wiring.order]


@per_wiring
def sorted_targets(wiring: Wiring) -> Ints:
    """`post`, in order of `pre` and then of `post`."""
    pre, post = wiring.pre, wiring.post
    if wiring.order is None and ((post[:-1] <= post[1:]) | (pre[:-1] < pre[1:])).all():
        return post
    return post.take(stable_order(pre, post))


@per_wiring
def has_parallel_synapses(wiring: Wiring) -> bool:
    pre = wiring.pre if wiring.order is None else wiring.pre[wiring.order]
    return not run_starts(pre, sorted_targets(wiring)).all()
