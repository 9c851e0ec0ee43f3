"""Values at the edge of each number type, and one past it. A backend is exact there, or refuses."""

from spikeprims.arrays import INT64_MAX
from spikeprims_conformance.case import Case
from spikeprims_conformance.sketch import Neuron, Synapse
from spikeprims_conformance.tick_rule.worked import PLAIN, Group, Run

large = Group("large values")

_EDGES = {"8-bits": 255, "float32": 2**24, "int32": 2**31 - 1, "float64": 2**53, "int64": INT64_MAX}
PEAKS = {
    f"{where}-{kind}": edge + excess
    for kind, edge in _EDGES.items()
    for where, excess in (("edge-of", 0), ("past", 1))
}
"""The largest weight or potential, by size, in each of the cases that a number type may limit."""


def _reaching(name: str, peak: int) -> Case:
    if peak > INT64_MAX:
        halves = [Synapse(0, 1, weight=peak // 2)] * 2
        return large(name, [PLAIN, PLAIN], halves, Run(2, {0: [0]}, {1: [1]}))
    return large(
        name,
        [PLAIN, PLAIN, PLAIN, Neuron(peak), Neuron(peak), Neuron(leak=False), PLAIN],
        [
            # Neuron 3 gets its threshold exactly, and neuron 4 one less.
            Synapse(0, 3, weight=peak - 1),
            Synapse(0, 3, weight=1),
            Synapse(0, 4, weight=peak - 1),
            # Neuron 5 falls to 1 - peak, comes back to 0, and fires on one more.
            Synapse(0, 5, weight=1 - peak),
            Synapse(1, 5, weight=peak - 1),
            Synapse(2, 5, weight=1),
            # Neuron 6 gets a weight of the full size.
            Synapse(0, 6, weight=peak),
        ],
        Run(4, {0: [0], 1: [1], 2: [2]}, {3: [1], 5: [3], 6: [1]}),
    )


def _learning_to(name: str, peak: int) -> Case:
    return large(
        f"learning-{name}",
        [PLAIN, PLAIN, PLAIN],
        [Synapse(0, 1, weight=peak - 1, learning_rate=1), Synapse(0, 2, learning_rate=peak - 1)],
        Run(2, {0: [0]}, {1: [1], 2: [1]}, learned={0: peak, 1: peak}),
    )


CASES = [
    *(_reaching(name, peak) for name, peak in PEAKS.items()),
    *(_learning_to(name, peak) for name, peak in PEAKS.items() if peak <= INT64_MAX),
    *(
        large(
            f"threshold-past-{kind}",
            [PLAIN, Neuron(edge + 1)],
            [Synapse(0, 1, weight=edge)],
            # The potential fits the type. Rounding or wrapping the threshold would fire neuron 1.
            Run(2, {0: [0]}),
        )
        for kind, edge in _EDGES.items()
        if edge < INT64_MAX
    ),
    large(
        "threshold-out-of-reach",
        [PLAIN, Neuron(2**32 + 1), Neuron(INT64_MAX, leak=False), PLAIN],
        [Synapse(0, post) for post in (1, 2, 3)],
        Run(2, {0: [0]}, {3: [1]}),
        Run(2, {0: [0]}, {1: [1]}, base_threshold=INT64_MAX, thresholds={1: 1}),
    ),
]
