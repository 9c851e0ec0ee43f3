"""What Lava's fixed-point processes hold, and how a program's need is set against it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Potentials are counted in weights here. A LIF shifts its input left by this many bits.
INPUT_SHIFT = 6
DECAY_UNITY = 2**12

LARGEST_INPUT = 2**15 - 1
DEEPEST_POTENTIAL = 2 ** (23 - INPUT_SHIFT) - 1
# The strongest leak keeps one part in 4,096, which above this depth is less than one weight.
DEEPEST_LEAKY_POTENTIAL = DECAY_UNITY - 1
LARGEST_MANTISSA = 2**8 - 1
LARGEST_EXPONENT = 7
LONGEST_HOP = 2**6
# A learning connection's mantissas are signed and even, and start one unit away from zero.
LARGEST_GAIN = LARGEST_MANTISSA // 2 - 1

# These are ours. They keep Lava's CPU models within reasonable time and memory.
LONGEST_DELAY = 2**12
LATEST_DRIVE = 2**16
MOST_PARTS = 5_000_000
MOST_LEARNING_RATES = 16
MOST_MEGABYTES = 2000


class Limit(NamedTuple):
    """One limit beside the most that a program needs, and the neuron or synapse that needs it."""

    name: str
    need: int
    allowed: int
    where: str
    remedy: str

    @property
    def fits(self) -> bool:
        return self.need <= self.allowed

    def describe(self) -> str:
        where = f" for {self.where}" if self.where else ""
        return (
            f"the {self.name}{where} could reach {self.need:,}, and the limit is "
            f"{self.allowed:,}. {self.remedy}"
        )


def worst(name: str, kind: str, needs: NDArray[Any], allowed: int, remedy: str) -> Limit:
    """The limit as the neediest neuron or synapse meets it."""
    need = int(needs.max(initial=0))
    return Limit(name, need, allowed, f"{kind} {np.argmax(needs)}" if need else "", remedy)
