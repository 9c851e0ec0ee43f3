import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import spikeprims as sp
from spikeprims.cli.app import execute
from spikeprims.cli.fit import fit_of_steps
from spikeprims.errors import InputError
from spikeprims_lava import fit


def needs(report):
    return {limit.name: limit.need for limit in report.limits}


def wave(graph):
    step = sp.distances(graph, 0, backend="reference", keep=True).steps[0]
    return fit(step.program, step.recording)


def test_energy_comes_from_the_counts(program):
    estimate = fit(program(3, [(0, 1), (1, 2)], ticks=50), backend="reference").estimate
    # The drive line is a fourth neuron, and the last spike is at tick 2.
    assert (estimate.neurons, estimate.synaptic_events, estimate.neuron_updates) == (4, 2, 12)
    assert estimate.joules * 1e12 == pytest.approx(2 * 27.1 + 12 * 81)


def test_needs_are_those_of_the_rewritten_network(program):
    report = fit(program(2, [(0, 1)], ticks=200, delay=130, weight=1000), backend="reference")
    expected = {"weight mantissa": 104, "delay within one connection": 64, "delay": 130}
    assert expected.items() <= needs(report).items()
    assert needs(report)["input in one step"] == 1000
    assert report.fits


@pytest.mark.parametrize(
    ("neurons", "cores", "chips"), [(1023, 1, 1), (1024, 2, 1), (2**17, 129, 2)]
)
def test_cores_fill_with_neurons(program, neurons, cores, chips):
    estimate = fit(program(neurons), backend="reference").estimate
    assert (estimate.cores, estimate.chips) == (cores, chips)


def test_cores_fill_with_synapses():
    report = wave(nx.complete_graph(400))
    # 160,000 synapses of 24 bits are 3.7 cores' worth.
    assert (report.fits, report.estimate.cores) == (True, 4)


def test_a_hub_that_runs_may_be_too_much_for_a_core():
    assert wave(nx.star_graph(4000)).fits
    report = wave(nx.star_graph(5000))
    assert (report.fits, report.runs) == (False, True)
    (broken,) = (limit for limit in report.limits if not limit.fits)
    assert (broken.name, broken.where) == ("number of axons into a core", "neuron 0")


def test_a_program_without_trials():
    empty = sp.Schedule.driving(np.zeros((0, 1), dtype=int), ticks=1)
    assert fit(sp.Program(sp.Network(2), empty), backend="reference").estimate.joules == 0


def test_bad_arguments(program):
    with pytest.raises(InputError, match="keep=True"):
        fit(sp.Network(2))
    two = sp.Program(sp.Network(2), sp.Schedule.driving([[0], [1]], ticks=1))
    with pytest.raises(InputError, match="2 trials, but the program has 1"):
        fit(program(2), sp.run(two, backend="reference").value)


def test_neither_lava_nor_scipy_is_needed():
    script = """
import sys
sys.modules["lava"] = sys.modules["scipy"] = None
import spikeprims as sp
from spikeprims_lava import fit
program = sp.Program(sp.Network(2, [0], [1]), sp.Schedule.driving([[0]], ticks=1))
assert fit(program, backend="reference").fits
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


@pytest.fixture
def command(capsys):
    def run(*words):
        assert execute([*map(str, words), "--backend", "reference"]) == 0
        return capsys.readouterr().out

    return run


def test_the_command(command, program, tmp_path):
    path, small = tmp_path / "program.json", program(2, [(0, 1)])
    sp.save_program(small, path)
    document = json.loads(command("fit", path, "--json"))
    assert document["result"] == fit(small, backend="reference").to_json()
    assert (document["backends"], document["cost"]["spikes"]) == (["reference"], 2)
    assert "Estimated size: 1 core on 1 chip" in command("fit", path)

    sp.save_program(program(2, [(0, 1)], weight=40_000), path)
    text = command("fit", path)
    assert text.startswith("Does not fit Loihi's limits, and lava-loihi refuses it.")
    assert "neuron 1 could reach 40,000" in text
    assert "Estimated" not in text


def test_the_flag_reports_each_step(command):
    words = ["neighborhood", "example:karate", 0, "--method", "plastic", "--fit"]
    steps = json.loads(command(*words, "--json"))["fit"]
    assert [step["fits"] for step in steps] == [True, True]
    assert f"Step 2: {steps[1]['step']}" in command(*words)


def test_many_steps_are_cut_short_but_a_misfit_is_shown(program):
    programs = [program(2, [(0, 1)], weight=weight) for weight in (1, 1, 1, 1, 40_000)]
    steps = [sp.run(each, backend="reference", keep=True).steps[0] for each in programs]
    data, lines = fit_of_steps(steps)
    assert len(data) == 5
    assert [line[:6] for line in lines if line.startswith("Step")] == ["Step 1", "Step 2", "Step 5"]
    assert "... and 2 more steps, of which 2 would fit; --json gives them all" in lines
