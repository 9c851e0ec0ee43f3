import pytest

import spikeprims as sp


@pytest.fixture(scope="module")
def loihi():
    with sp.open_backend("lava-loihi") as backend:
        yield backend


@pytest.fixture
def compared(loihi):
    """A choice of backends under which a query fails unless every spike and weight agrees."""
    return ["reference", loihi]


@pytest.fixture
def program():
    """Makes a program of one trial from (pre, post) pairs."""

    def make(neurons, pairs=(), *, ticks=2, drive=((0, 0),), **parameters):
        pre, post = [pre for pre, _ in pairs], [post for _, post in pairs]
        network = sp.Network(neurons, pre, post, **parameters)
        return sp.Program(network, sp.Schedule.from_trials([sp.Trial(ticks, list(drive))]))

    return make
