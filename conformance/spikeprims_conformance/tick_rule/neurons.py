"""Thresholds, drive, leak, refractory periods and inhibition."""

from spikeprims.ir.network import MAX_TICK
from spikeprims_conformance.sketch import Neuron, Synapse
from spikeprims_conformance.tick_rule.worked import PLAIN, Group, Run

firing, leak = Group("thresholds and drive"), Group("leak")
refractory, inhibition = Group("refractory periods"), Group("inhibition")

CASES = [
    firing(
        "threshold-equality",
        [PLAIN, Neuron(2), Neuron(3), Neuron(4)],
        [Synapse(0, post, weight=3) for post in (1, 2, 3)],
        Run(3, {0: [0]}, {1: [1], 2: [1]}),
    ),
    firing(
        "inputs-add-up",
        [PLAIN, PLAIN, Neuron(2)],
        [Synapse(0, 2), Synapse(1, 2)],
        Run(2, {0: [0], 1: [0]}, {2: [1]}),
        Run(2, {0: [0]}),
    ),
    firing(
        "reset-to-zero",
        [PLAIN, Neuron(3, leak=False), Neuron(1, leak=False)],
        [Synapse(0, 1, weight=2), Synapse(0, 2, weight=5)],
        # Keeping the surplus would fire 1 at tick 3, and 2 for ever.
        Run(8, {0: range(6)}, {1: [2, 4, 6], 2: range(1, 7)}),
    ),
    firing(
        "drive-beats-any-threshold",
        [Neuron(200), Neuron(200, leak=False), Neuron(2)],
        [Synapse(0, 2), Synapse(1, 2)],
        Run(4, {0: [0, 2], 1: [2]}, {2: [3]}),
    ),
    firing(
        "drive-resets-the-potential",
        [PLAIN, Neuron(2, leak=False)],
        [Synapse(0, 1)],
        Run(6, {0: [0, 2, 3], 1: [2]}, {1: [4]}),
    ),
    firing(
        "one-spike-a-tick",
        [PLAIN, PLAIN, Neuron(2)],
        [Synapse(0, 1), Synapse(1, 2)],
        # At tick 1, neuron 1 reaches its threshold and is also driven twice.
        Run(3, {0: [0], 1: [1, 1]}),
    ),
    firing(
        "drive-at-every-tick",
        [PLAIN, PLAIN],
        [Synapse(0, 1)],
        # A clock kept in fractional seconds puts some of these in the wrong tick.
        Run(100, {0: range(101)}, {1: range(1, 101)}),
    ),
    firing(
        "drive-after-silence",
        [PLAIN, PLAIN],
        [Synapse(0, 1)],
        Run(100, {0: [3, 90]}, {1: [4, 91]}),
    ),
    leak(
        "leak-forgets",
        [PLAIN, Neuron(2), Neuron(2, leak=False)],
        [Synapse(0, 1), Synapse(0, 2)],
        Run(5, {0: range(4)}, {2: [2, 4]}),
    ),
    leak(
        "no-leak-never-forgets",
        [PLAIN, Neuron(200, leak=False)],
        [Synapse(0, 1, weight=100)],
        Run(100, {0: [0, 98]}, {1: [99]}),
    ),
    leak(
        "leak-leaves-no-residue",
        [PLAIN, PLAIN, Neuron(200), Neuron(200)],
        [Synapse(0, 2, weight=199), Synapse(0, 3, weight=-255), Synapse(1, 3, weight=200)],
        Run(6, {0: range(4), 1: [4]}, {3: [5]}),
    ),
    leak(
        "leak-of-a-large-potential",
        [PLAIN, PLAIN, Neuron(4000)],
        [*[Synapse(0, 2, weight=-250)] * 40, *[Synapse(1, 2, weight=250)] * 16],
        # A 4,096th of -10,000 would be enough to keep neuron 2 silent.
        Run(3, {0: [0], 1: [1]}, {2: [2]}),
    ),
    refractory(
        "each-refractory-period",
        [PLAIN, *(Neuron(refractory=period) for period in range(6))],
        [Synapse(0, 1 + period) for period in range(6)],
        Run(14, {0: range(14)}, {1 + period: range(1, 15, period + 1) for period in range(6)}),
    ),
    refractory(
        "first-and-last-refractory-tick",
        [PLAIN, Neuron(refractory=3)],
        [Synapse(0, 1)],
        Run(6, {1: [0], 0: [0]}),
        Run(6, {1: [0], 0: [2]}),
        Run(6, {1: [0], 0: [3]}, {1: [4]}),
    ),
    refractory(
        "drive-while-refractory",
        [Neuron(refractory=3), PLAIN],
        [Synapse(0, 1)],
        # The ignored drive sends nothing, is not put off, and does not prolong the period.
        Run(9, {0: [0, 1, 3, 4, 7]}, {1: [1, 5]}, ignored={0: [1, 3, 7]}),
    ),
    refractory(
        "input-while-refractory-is-lost",
        [PLAIN, PLAIN, Neuron(2, refractory=2, leak=False)],
        [Synapse(0, 2), Synapse(1, 2, weight=-3)],
        Run(7, {2: [0], 0: [0, 1, 2, 4]}, {2: [5]}),
        Run(7, {2: [0], 1: [1], 0: [2, 3]}, {2: [4]}),
    ),
    refractory(
        "long-refractory-periods",
        [PLAIN, *(Neuron(refractory=period) for period in (62, 63, 64, 65))],
        [Synapse(0, post) for post in range(1, 5)],
        Run(70, {0: range(70)}, {1: [1, 64], 2: [1, 65], 3: [1, 66], 4: [1, 67]}),
    ),
    refractory(
        "fire-once",
        [Neuron(refractory=MAX_TICK), Neuron(refractory=2**32, leak=False), Neuron(refractory=9)],
        [Synapse(pre, post) for pre in range(3) for post in range(3)],
        Run(9, {0: [0]}, {1: [1], 2: [1]}),
    ),
    inhibition(
        "inhibition-cancels",
        [PLAIN, PLAIN, PLAIN, PLAIN],
        # The threshold is tested on the sum, whichever synapse comes first.
        [Synapse(0, 2), Synapse(1, 2, weight=-1), Synapse(0, 3, weight=-1), Synapse(1, 3)],
        Run(2, {0: [0], 1: [0]}),
        Run(2, {0: [0]}, {2: [1]}),
    ),
    inhibition(
        "negative-potential",
        [PLAIN, PLAIN, PLAIN, Neuron(leak=False)],
        [Synapse(0, 2, weight=-3), Synapse(0, 3, weight=-3), Synapse(1, 2), Synapse(1, 3)],
        Run(6, {0: [0], 1: range(1, 5)}, {2: range(2, 6), 3: [5]}),
    ),
    inhibition(
        "drive-beats-inhibition",
        [PLAIN, PLAIN, Neuron(leak=False), PLAIN],
        [Synapse(0, 1, weight=-200), Synapse(0, 2, weight=-200), Synapse(3, 2)],
        Run(4, {0: [0], 1: [1], 2: [1], 3: [1]}, {2: [2]}),
    ),
    inhibition(
        "odd-weights-of-mixed-sign",
        [PLAIN, PLAIN, PLAIN, Neuron(2), Neuron(3), Neuron(4)],
        [
            Synapse(0, 2, weight=1),
            *(Synapse(0, post, weight=5) for post in (3, 4, 5)),
            Synapse(1, 3, weight=-3),
            Synapse(1, 4, weight=-3),
            Synapse(1, 5, weight=-1),
        ],
        Run(2, {0: [0], 1: [0]}, {2: [1], 3: [1], 5: [1]}),
    ),
]
