"""Delays, odd wiring and learning."""

from spikeprims.ir.network import MAX_TICK
from spikeprims_conformance.sketch import Neuron, Synapse
from spikeprims_conformance.tick_rule.worked import PLAIN, Group, Run

delays, wiring, learning = Group("delays"), Group("wiring"), Group("learning")
_LONG = dict(enumerate([65, 127, 128, 129, 255, 256, 257], start=1))

CASES = [
    delays(
        "each-delay",
        [PLAIN] * 65,
        [Synapse(0, delay, delay=delay) for delay in range(1, 65)],
        Run(66, {0: [0]}, {delay: [delay] for delay in range(1, 65)}),
    ),
    delays(
        "long-delays",
        [PLAIN] * 8,
        [Synapse(0, post, delay=delay) for post, delay in _LONG.items()],
        Run(260, {0: [1]}, {post: [1 + delay] for post, delay in _LONG.items()}),
    ),
    delays(
        "delays-add-along-a-chain",
        [PLAIN] * 4,
        [Synapse(0, 1, delay=2), Synapse(1, 2), Synapse(2, 3, delay=4)],
        Run(9, {0: [1]}, {1: [3], 2: [4], 3: [8]}),
    ),
    delays(
        "unequal-delays-coincide",
        [PLAIN, PLAIN, Neuron(2)],
        [Synapse(0, 2, delay=5), Synapse(1, 2, delay=2)],
        Run(8, {0: [0], 1: [0, 2, 3, 4]}, {2: [5]}),
    ),
    delays(
        "many-spikes-in-flight",
        [PLAIN, PLAIN],
        [Synapse(0, 1, delay=6)],
        Run(14, {0: [0, 1, 2, 4, 6, 7]}, {1: [6, 7, 8, 10, 12, 13]}),
    ),
    delays(
        "the-last-tick-counts",
        [PLAIN, PLAIN],
        [Synapse(0, 1, delay=3)],
        Run(3, {0: [0, 3]}, {1: [3]}),
        Run(2, {0: [0]}),
        Run(0, {0: [0]}),
    ),
    delays(
        "delay-past-the-end",
        [PLAIN] * 4,
        [Synapse(0, 1, delay=MAX_TICK), Synapse(0, 2, delay=2**32 + 1), Synapse(0, 3)],
        Run(4, {0: [0, 2]}, {3: [1, 3]}),
    ),
    wiring("no-synapses", [PLAIN, Neuron(2, leak=False)], [], Run(3, {0: [0, 1], 1: [3]})),
    wiring("no-drive", [PLAIN, PLAIN], [Synapse(0, 1), Synapse(1, 0)], Run(3, {})),
    wiring("zero-weight", [PLAIN, PLAIN], [Synapse(0, 1, weight=0)], Run(2, {0: [0]})),
    wiring(
        "self-synapses",
        [PLAIN, PLAIN, Neuron(refractory=2), Neuron(refractory=2)],
        [Synapse(0, 0), Synapse(1, 1, delay=3), Synapse(2, 2, delay=2), Synapse(3, 3, delay=3)],
        Run(7, {0: [0], 1: [0], 2: [0], 3: [0]}, {0: range(1, 8), 1: [3, 6], 3: [3, 6]}),
    ),
    wiring(
        "self-inhibition",
        [PLAIN, PLAIN],
        [Synapse(0, 1), Synapse(1, 1, weight=-1)],
        Run(6, {0: range(6)}, {1: [1, 3, 5]}),
    ),
    wiring(
        "parallel-synapses",
        [PLAIN, Neuron(3), PLAIN, PLAIN],
        [
            *[Synapse(0, 1)] * 3,
            *(Synapse(0, 2, delay=delay) for delay in (1, 3)),
            *(Synapse(0, 3, weight=weight) for weight in (2, -3, 1)),
        ],
        Run(4, {0: [0]}, {1: [1], 2: [1, 3]}),
    ),
    wiring(
        "loops",
        [PLAIN] * 5,
        [Synapse(4, 2), Synapse(1, 0), Synapse(3, 4), Synapse(0, 1), Synapse(2, 3)],
        Run(6, {0: [0], 2: [0]}, {0: [2, 4, 6], 1: [1, 3, 5], 2: [3, 6], 3: [1, 4], 4: [2, 5]}),
    ),
    wiring(
        "wide-fan-in",
        [Neuron(300), Neuron(301), *[PLAIN] * 300],
        [Synapse(pre, post) for pre in range(2, 302) for post in (0, 1)],
        Run(2, {pre: [0] for pre in range(2, 302)}, {0: [1]}),
    ),
    learning(
        "learning-needs-the-target-to-fire",
        [PLAIN, PLAIN, Neuron(2), PLAIN, PLAIN],
        [Synapse(4, 1, learning_rate=1), *(Synapse(0, n, learning_rate=1) for n in (2, 1))],
        Run(2, {0: [0]}, {1: [1]}, learned={2: 2}),
    ),
    learning(
        "learning-window-is-one-tick",
        [PLAIN, Neuron(9)],
        [Synapse(0, 1, delay=2, learning_rate=1)],
        # The spike arrives at tick 3. Only the drive at that very tick teaches.
        *(Run(6, {0: [1], 1: [tick]}, learned={0: 2} if tick == 3 else {}) for tick in range(6)),
    ),
    learning(
        "earlier-input-does-not-learn",
        [PLAIN, PLAIN, Neuron(2, leak=False)],
        [Synapse(0, 2, learning_rate=1), Synapse(1, 2, learning_rate=1)],
        Run(4, {0: [0], 1: [1]}, {2: [2]}, learned={1: 2}),
    ),
    learning(
        "no-learning-while-refractory",
        [PLAIN, Neuron(refractory=2)],
        [Synapse(0, 1, learning_rate=1)],
        Run(4, {0: [0, 1], 1: [0, 2]}, ignored={1: [2]}),
    ),
    learning(
        "learning-while-in-flight",
        [PLAIN, Neuron(3)],
        [Synapse(0, 1, delay=3, learning_rate=2)],
        # The second spike leaves at weight 1. It arrives at weight 3, which fires its target.
        Run(6, {0: [0, 1], 1: [3]}, {1: [4]}, learned={0: 5}),
    ),
    learning(
        "learning-adds-up",
        [PLAIN, PLAIN],
        [Synapse(0, 1, learning_rate=3)],
        Run(4, {0: range(5)}, {1: range(1, 5)}, learned={0: 13}),
    ),
    learning(
        "negative-learning-rate",
        [PLAIN, PLAIN, PLAIN],
        [Synapse(0, 1, weight=3, learning_rate=-2), Synapse(0, 2, weight=2, learning_rate=-1)],
        Run(6, {0: range(5)}, {1: [1, 2], 2: [1, 2]}, learned={0: -1, 1: 0}),
    ),
    learning(
        "zero-and-negative-weights-learn",
        [PLAIN, PLAIN, PLAIN],
        [Synapse(0, 1, weight=0, learning_rate=1), Synapse(0, 2, weight=-1, learning_rate=2)],
        Run(4, {0: [0, 2], 1: [1], 2: [1]}, {1: [3], 2: [3]}, learned={0: 2, 1: 3}),
    ),
    learning(
        "parallel-synapses-learn-apart",
        [PLAIN, Neuron(2)],
        [
            Synapse(0, 1, learning_rate=1),
            Synapse(0, 1),
            Synapse(0, 1, learning_rate=4),
            Synapse(0, 1, delay=2, learning_rate=1),
        ],
        Run(3, {0: [0]}, {1: [1]}, learned={0: 2, 2: 5}),
    ),
    learning(
        "self-synapse-learns",
        [PLAIN],
        [Synapse(0, 0, delay=2, learning_rate=1)],
        Run(5, {0: [0]}, {0: [2, 4]}, learned={0: 3}),
    ),
]
