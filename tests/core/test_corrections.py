"""Where the paper's routines fail as printed. Each test runs the printed form, then ours."""

import networkx as nx

import spikeprims as sp


def as_printed(graph, drive, ticks, **parameters):
    """The (tick, neuron) spikes and the potentiated arcs of one trial on the direct mapping."""
    network = sp.as_graph(graph).network.replace(**parameters)
    schedule = sp.Schedule.from_trials([sp.Trial(ticks, drive)])
    recording = sp.run(sp.Program(network, schedule), backend="reference").value
    spikes = set(zip(recording.spikes.tick, recording.spikes.neuron, strict=True))
    return spikes, {(network.pre[s], network.post[s]) for s in recording.weights.synapse}


def together(*neurons):
    return [(0, neuron) for neuron in neurons]


def test_an_outsiders_threshold_of_the_edge_count_lets_a_hub_fire():
    star = nx.star_graph(3)
    _, arcs = as_printed(star, together(1, 2, 3), 1, threshold=[3, 1, 1, 1], learning_rate=1)
    assert arcs == {(1, 0), (2, 0), (3, 0)}
    assert sp.subgraph(star, [1, 2, 3], method="plastic").value.edges == []


def test_a_refractory_period_of_1_deafens_the_members():
    edge = nx.path_graph(2)
    assert as_printed(edge, together(0, 1), 2, refractory=1, learning_rate=1)[1] == set()
    assert sp.subgraph(edge, [0, 1], method="plastic").value.edges == [(0, 1)]


def test_back_to_back_drives_read_an_echo_as_an_edge():
    graph = nx.empty_graph(3)
    graph.add_edge(0, 2)
    spikes, _ = as_printed(graph, [(0, 0), (1, 1), (2, 2)], 3)
    assert (2, 0) in spikes, "0 fires just after the isolated 1 is driven"
    assert sp.subgraph(graph, [0, 1, 2]).value.edges == [(0, 2)]


def test_a_plastic_clique_test_at_n_minus_1_misses_real_edges():
    path = nx.path_graph(4)
    assert as_printed(path, together(0, 1, 2, 3), 1, threshold=3, learning_rate=1)[1] == set()
    assert sp.missing_edges(path, range(4)).value == [(0, 2), (0, 3), (1, 3)]


def test_the_centre_of_a_triple_needs_threshold_2_as_well():
    triangle = nx.complete_graph(3)
    assert (1, 0) not in as_printed(triangle, together(0, 1, 2), 1, threshold=[4, 2, 2])[0]
    assert sp.triangle_count(triangle, vertex=0, method="cliques").value == 1


def test_with_delay_n_nothing_has_arrived_after_1_tick():
    triangle = nx.complete_graph(3)
    spikes, _ = as_printed(triangle, together(0, 1), 1, threshold=[1, 1, 2], delay=2)
    assert spikes == set(together(0, 1))
    assert sp.expand_clique(triangle, [0, 1]).value == [2]


def test_the_clique_test_with_delay_2_takes_2_ticks():
    triangle = nx.complete_graph(3)
    spikes, _ = as_printed(triangle, together(0, 1, 2), 2, threshold=2, delay=2, refractory=1)
    assert {tick for tick, _ in spikes} == {0, 2}
    assert sp.is_clique(triangle, [0, 1, 2]).cost.ticks == 1
    assert sp.is_clique(triangle, [0]).value is True


def test_a_wave_along_a_path_ends_at_tick_n_minus_1():
    spikes, _ = as_printed(nx.path_graph(5), together(0), 5, refractory=5)
    assert max(spikes)[0] == sp.eccentricity(nx.path_graph(5), 0).value == 4


def test_a_ball_holds_what_is_at_most_r_steps_away():
    assert sp.ball(nx.path_graph(5), 0, 2).value == [0, 1, 2]
