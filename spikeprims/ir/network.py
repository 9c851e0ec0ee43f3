"""Neurons and synapses."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from spikeprims.arrays import Bools, Ints, booleans, extremes, integers
from spikeprims.errors import InputError
from spikeprims.ir.immutable import Immutable
from spikeprims.ir.wiring import Wiring

# Half the 64-bit range, so that a tick plus a delay or a refractory period cannot overflow.
MAX_TICK = 2**62 - 1
MAX_NEURONS = 2**31 - 1

NEURON_PARAMETERS = ("threshold", "refractory", "leak")
SYNAPSE_PARAMETERS = ("weight", "delay", "learning_rate")
_RANGES: dict[str, dict[str, Any]] = {
    "threshold": {"low": 1},
    "refractory": {"low": 0, "high": MAX_TICK},
    "weight": {},
    "delay": {"low": 1, "high": MAX_TICK},
    "learning_rate": {},
}


class Network(Immutable):
    """Integer integrate-and-fire neurons, joined by delayed synapses that may learn.

    A neuron fires when its potential reaches `threshold`, and is then deaf for `refractory` ticks.
    With `leak` it forgets its potential every tick. A synapse adds `weight` to neuron `post`,
    `delay` ticks after neuron `pre` fires, and gains `learning_rate` if `post` fires just then.

    Each parameter is one value for all, which takes no memory, or one value each.

    >>> Network(3, pre=[0, 1], post=[2, 2], threshold=[1, 1, 2])
    Network(3 neurons, 2 synapses)
    """

    threshold: Ints
    refractory: Ints
    leak: Bools
    weight: Ints
    delay: Ints
    learning_rate: Ints
    _wiring: Wiring

    def __init__(
        self,
        neurons: int,
        pre: ArrayLike = (),
        post: ArrayLike = (),
        *,
        threshold: ArrayLike = 1,
        refractory: ArrayLike = 0,
        leak: ArrayLike = True,
        weight: ArrayLike = 1,
        delay: ArrayLike = 1,
        learning_rate: ArrayLike = 0,
    ) -> None:
        (count,) = integers("neurons", neurons, length=1, low=1, high=MAX_NEURONS).tolist()
        self._set(_wiring=Wiring(count, pre, post))
        self._configure(threshold=threshold, refractory=refractory, leak=leak)
        self._configure(weight=weight, delay=delay, learning_rate=learning_rate)

    def _configure(self, **parameters: ArrayLike) -> None:
        for name, values in parameters.items():
            length = self.neurons if name in NEURON_PARAMETERS else self.synapses
            if name == "leak":
                self._set(leak=booleans(name, values, length))
            elif name in _RANGES:
                self._set(**{name: integers(name, values, length=length, **_RANGES[name])})
            else:
                known = ", ".join(NEURON_PARAMETERS + SYNAPSE_PARAMETERS)
                raise InputError(f"A network has no parameter {name!r}. It has {known}.")

    def replace(self, **parameters: ArrayLike) -> Network:
        """The same wiring with some parameters changed. Nothing else is copied."""
        network = object.__new__(Network)
        network._set(**vars(self))
        network._configure(**parameters)
        return network

    @property
    def neurons(self) -> int:
        return self._wiring.neurons

    @property
    def synapses(self) -> int:
        return len(self._wiring.pre)

    @property
    def pre(self) -> Ints:
        return self._wiring.pre

    @property
    def post(self) -> Ints:
        return self._wiring.post

    @property
    def is_plastic(self) -> bool:
        return self.synapses > 0 and extremes(self.learning_rate) != (0, 0)

    def __repr__(self) -> str:
        return f"Network({self.neurons} neurons, {self.synapses} synapses)"


def wiring_of(network: Network) -> Wiring:
    """The network's indexes. These are internal, and so no attribute of the public class."""
    return network._wiring


def delay_range(network: Network) -> tuple[int, int]:
    """The shortest and the longest delay, or 1 and 1 without synapses."""
    return extremes(network.delay) if network.synapses else (1, 1)
