import json
from fractions import Fraction

import pytest

import spikeprims as sp

FILES = [
    "facebook_combined.txt.gz",
    "CA-GrQc.txt.gz",
    "marvel-unimodal-edges.csv.gz",
    "out.opsahl-powergrid",
    "foodweb-baydry.konect",
    "jagmesh7.mtx",
    "Ragusa16.mtx",
    "quakers-network.graphml",
    "celegansneural.gml",
    "yeast.gexf.gz",
    "LondonTube.net",
    "USAir97.net",
    "brock200_2.clq",
    "rome99.gr",
    "hep-th.graph",
]


@pytest.mark.parametrize("name", FILES)
def test_a_public_graph_gives_the_figures_in_its_manifest(public_graphs, name):
    manifest = json.loads((public_graphs / "manifest.json").read_text())
    (facts,) = (entry for entry in manifest if entry["file"] == name)
    graph = sp.read_graph(public_graphs / name, directed=False)
    expected = facts["undirected"]
    assert (len(graph), graph.edge_count) == (expected["vertices"], expected["edges"])
    assert sp.triangle_count(graph).value == expected["triangles"]
    largest = sp.largest_component(graph).value
    assert sp.diameter(largest).value == expected["diameter_of_largest_component"]

    declared = sp.read_graph(public_graphs / name, names="ids")
    if name == "CA-GrQc.txt.gz":
        assert not declared.directed
        assert "--directed" in declared.notes[0]
    else:
        assert declared.directed == bool(facts["directed"])
    if wave := facts.get("sssp"):
        distances = sp.distances(declared, wave["source"], weighted=True).value
        assert len(distances) == wave["reached"]
        assert max(distances.values()) == Fraction(str(wave["max_distance"]))
        # The manifest rounds its sums to nine places.
        assert round(sum(distances.values()), 9) == Fraction(str(wave["sum_of_distances"]))
