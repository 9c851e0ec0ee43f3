import pickle

import numpy as np
import pytest

import spikeprims as sp


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"threshold": [1, 0]}, r"threshold\[1\] is 0, but must be at least 1"),
        ({"threshold": [1, 1, 1]}, "threshold has 3 entries, but needs 2"),
        ({"refractory": -1}, "at least 0"),
        ({"leak": [1, 0]}, "true or false"),
        ({"delay": 0}, "at least 1"),
        ({"delay": 2**62}, "at most"),
        ({"weight": 0.5}, "must be an integer"),
        ({"weight": [True]}, "must be an integer"),
        ({"weight": 2**63}, "at most"),
        ({"weight": [10**30]}, "at most"),
        ({"weight": [[1]]}, "flat list"),
        ({"post": [2]}, r"post\[0\] is 2, but must be at most 1"),
    ],
)
def test_a_network_is_checked_when_built(parameters, message):
    with pytest.raises(sp.InputError, match=message):
        sp.Network(2, **{"pre": [0], "post": [1], **parameters})


def test_a_network_is_immutable_and_keeps_no_reference_to_its_inputs():
    weights = np.array([3, 4])
    network = sp.Network(2, [0, 1], [1, 0], weight=weights)
    weights[0] = 9
    assert network.weight.tolist() == [3, 4]
    with pytest.raises(ValueError, match="read-only"):
        network.weight[0] = 9
    with pytest.raises(AttributeError, match="immutable"):
        network.weight = weights


def test_replace_leaves_the_original_alone():
    network = sp.Network(2, [0], [1])
    assert network.replace(delay=5).delay.tolist() == [5]
    assert network.delay.tolist() == [1]
    with pytest.raises(sp.InputError, match="no parameter 'pre'"):
        network.replace(pre=[1])


def test_a_scalar_parameter_takes_no_memory_even_on_its_way_to_a_worker():
    sent = pickle.dumps(sp.Network(10**7, threshold=3))
    assert len(sent) < 2000
    assert pickle.loads(sent).threshold[10**7 - 1] == 3


def test_drive_is_sorted_and_repeats_are_merged():
    schedule = sp.Schedule.from_trials(
        [sp.Trial(3, [(2, 0), (0, 1), (2, 0), (0, 0)]), sp.Trial(0), sp.Trial(1, [(0, 0)])]
    )
    drives = [schedule.trial(index).drive for index in range(3)]
    assert drives == [[(0, 0), (0, 1), (2, 0)], [], [(0, 0)]]


def test_select_keeps_each_trial_whole():
    trials = [sp.Trial(n, [(n, n)], n or None, {n: 7}) for n in range(4)]
    chosen = sp.Schedule.from_trials(trials).select([3, 0, 3])
    assert [chosen.trial(index) for index in range(3)] == [trials[3], trials[0], trials[3]]


def test_driving_does_not_freeze_the_callers_array():
    groups = np.array([[0], [1]])
    schedule = sp.Schedule.driving(groups, ticks=1)
    groups[0, 0] = 1
    assert schedule.drive_neuron.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("trial", "message"),
    [
        (sp.Trial(1, [(2, 0)]), "after its last tick"),
        (sp.Trial(-1), "at least 0"),
        (sp.Trial(1, [(0, 2)]), "drives neuron 2"),
        (sp.Trial(1, [0]), "pairs"),
        (sp.Trial(1, base_threshold=0), "at least 1"),
        (sp.Trial(1, thresholds={5: 1}), "threshold of neuron 5"),
    ],
)
def test_a_schedule_is_checked_when_built(trial, message):
    with pytest.raises(sp.InputError, match=message):
        sp.Program(sp.Network(2), sp.Schedule.from_trials([trial]))


def test_an_output_that_was_not_read_is_an_error():
    schedule = sp.Schedule.driving([[0]], ticks=0, reads=sp.Reads("last_spike"))
    recording = sp.run(sp.Program(sp.Network(1), schedule)).value
    with pytest.raises(sp.InputError, match="spikes was not read"):
        _ = recording.spikes
    with pytest.raises(sp.InputError, match="Did you mean 'spikes'"):
        sp.Reads("spike")


def test_cost_counts_what_the_spikes_needed():
    network = sp.Network(3, [0, 0, 1], [1, 2, 2], delay=[2, 50, 1], threshold=[1, 1, 2])
    trials = [
        sp.Trial(10, [(0, 0)]),
        sp.Trial(10, [(4, 2)]),
        sp.Trial(10, [(0, 0)], thresholds={2: 1}),
        sp.Trial(10, thresholds={2: 1}),
        sp.Trial(10, thresholds={1: 1}),
    ]
    cost = sp.run(sp.Program(network, sp.Schedule.from_trials(trials))).cost
    assert cost == sp.Cost(
        ticks=2 + 4 + 3,
        trials=5,
        writes=3,
        reads=5,
        spikes=6,
        synaptic_events=4,
        neurons=3,
        synapses=3,
    )


@pytest.mark.parametrize("backend", ["reference", "numba"])
def test_a_potential_past_64_bits_is_refused(backend):
    def program(weight):
        network = sp.Network(3, [0, 1], [2, 2], weight=weight, threshold=2**63 - 1)
        return sp.Program(network, sp.Schedule.driving([[0, 1]], ticks=1))

    assert sp.run(program([2**62, 2**62 - 1]), backend=backend).cost.spikes == 3
    with pytest.raises(sp.RefusedError, match="potential of neuron 2"):
        sp.run(program(2**62), backend=backend)


def test_a_network_does_not_change_with_the_array_behind_a_read_only_view():
    post = np.array([1, 0], dtype=np.int32)
    view = post[:]
    view.flags.writeable = False
    network = sp.Network(2, [0, 1], view)
    post[0] = 10**9
    assert network.post.tolist() == [1, 0]


def test_groups_of_several_lengths_point_to_from_trials():
    with pytest.raises(sp.InputError, match="from_trials"):
        sp.Schedule.driving([[0], [1, 2]], ticks=1)
