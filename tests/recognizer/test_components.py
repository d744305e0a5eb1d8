import networkx as nx
import numpy as np

from recognizer.components import components, sources

GRAPHS = [nx.gnm_random_graph(12, seed % 20, seed, directed=True) for seed in range(100)]


def test_components_are_numbered_in_the_order_of_their_first_items():
    for graph in GRAPHS:
        expected = np.empty(len(graph), int)
        for number, part in enumerate(sorted(nx.weakly_connected_components(graph), key=min)):
            expected[list(part)] = number
        assert components(len(graph), graph.edges) == expected.tolist()


def test_a_source_leads_back_to_all_that_lead_to_it():
    for graph in GRAPHS:
        assert sources(len(graph), graph.edges) == [nx.ancestors(graph, k) <= nx.descendants(graph, k) for k in graph]


def test_no_items_have_no_components():
    assert components(0, []) == sources(0, []) == []
