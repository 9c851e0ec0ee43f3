import numpy as np
import pytest

import spikeprims as sp
from spikeprims.backend.difference import first_difference


@pytest.fixture(params=["brian2", "nengo"])
def backend(request):
    with sp.open_backend(request.param) as opened:
        yield opened


@pytest.fixture
def run_checked():
    """Run programs side by side, and require each recording to be the reference's."""

    def run(backend, programs):
        recordings = backend.run_many(programs)
        expected = sp.open_backend("reference").run_many(programs)
        for index, pair in enumerate(zip(expected, recordings, strict=True)):
            difference = first_difference(("reference", backend.name), *pair)
            assert difference is None, f"Program {index}: {difference.describe()}"
        return recordings

    return run


@pytest.fixture
def random_program():
    def make(seed, *, scale=1, plastic=True):
        """Values are small multiples of `scale`, give or take 1, so that every bit counts."""
        rng = np.random.default_rng(seed)
        neurons, synapses = int(rng.integers(1, 9)), int(rng.integers(0, 25))

        def values(low, high, count):
            return rng.integers(low, high, count) * scale + rng.integers(-1, 2, count)

        network = sp.Network(
            neurons,
            *rng.integers(0, neurons, (2, synapses)),
            threshold=values(1, 4, neurons).clip(1),
            refractory=rng.choice([0, 0, 1, 2, 5, 2**40], neurons),
            leak=rng.random(neurons) < 0.5,
            weight=values(-2, 4, synapses),
            delay=rng.integers(1, rng.choice([2, 4, 12]), synapses),
            learning_rate=values(-1, 2, synapses) * (rng.random(synapses) < 0.5 * plastic),
        )
        trials = [
            sp.Trial(
                ticks,
                drive=rng.integers(0, [ticks + 1, neurons], (rng.integers(0, 7), 2)).tolist(),
                thresholds={0: 2 * scale} if rng.random() < 0.3 else {},
            )
            for ticks in rng.integers(0, 25, 3).tolist()
        ]
        return sp.Program(network, sp.Schedule.from_trials(trials))

    return make
