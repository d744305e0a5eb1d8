import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely

from recognizer.training.generator import NEAT, Style, generate


@pytest.fixture(scope="module")
def drawings():
    return [generate(seed) for seed in range(120)]


def ink_of(diagram, symbol):
    strokes = [diagram.ink.strokes[i] for i in symbol.strokes]
    return shapely.MultiLineString([np.vstack([stroke, stroke[-1:]]) for stroke in strokes])


def test_a_seed_repeats_and_seeds_differ(drawings):
    assert generate(7) == drawings[7]
    assert drawings[7].ink != drawings[8].ink


def test_every_stroke_is_listed_once_and_every_symbol_has_ink(drawings):
    for diagram in drawings:
        listed = [*diagram.unparsed, *(i for symbol in diagram.symbols for i in symbol.strokes)]
        assert sorted(listed) == list(range(len(diagram.ink.strokes)))
        assert all(symbol.strokes for symbol in diagram.symbols)


def test_drawings_cover_the_notation(drawings):
    types = {node.type for diagram in drawings for node in diagram.nodes}
    assert types == {"terminator", "connection", "process", "data", "decision", "document"}
    edges = [edge for diagram in drawings for edge in diagram.edges]
    assert any(edge.source == edge.target for edge in edges)
    angles = [np.arctan2(*np.subtract(edge.path[-1], edge.path[-2])) for edge in edges]
    assert {round(angle * 4 / np.pi) % 8 for angle in angles} == set(range(8))
    assert any(diagram.loose for diagram in drawings)
    assert any(diagram.unparsed for diagram in drawings)
    assert any(not diagram.texts for diagram in drawings)
    assert {(text.owner or "-")[0] for diagram in drawings for text in diagram.texts} == {"n", "e", "-"}


def test_shapes_do_not_touch_and_arrows_pass_through_no_other_shape(drawings):
    for diagram in drawings:
        outlines = {node.id: ink_of(diagram, node) for node in diagram.nodes}
        assert not any(a.intersects(b) for a, b in itertools.combinations(outlines.values(), 2))
        for edge in diagram.edges:
            others = [ink for id, ink in outlines.items() if id not in (edge.source, edge.target)]
            assert not shapely.intersects(shapely.LineString(edge.path), others).any()


def test_an_arrow_end_is_nearest_to_its_node_or_to_an_arrow_that_shares_it():
    for seed in range(60):
        diagram = generate(seed, style=NEAT)
        for edge, (end, index) in itertools.product(diagram.edges, (("source", 0), ("target", -1))):
            point = shapely.Point(edge.path[index])
            near = [(point.distance(ink_of(diagram, node)), node.id) for node in diagram.nodes]
            near += [(point.distance(shapely.LineString(e.path)), getattr(e, end)) for e in diagram.edges if e != edge]
            distance, nearest = min(near)
            assert (nearest, distance < 10) == (getattr(edge, end), True), (seed, edge.id)


def test_a_label_is_nearest_to_its_own_arrow(drawings):
    for diagram in drawings:
        paths = {edge.id: shapely.LineString(edge.path) for edge in diagram.edges + diagram.loose}
        for text in diagram.texts:
            if text.owner in paths:
                assert min(paths, key=lambda id: paths[id].distance(shapely.box(*text.box))) == text.owner


@pytest.mark.parametrize("count", [1, 2, 3, 4, 9, 40])
def test_the_number_of_nodes_can_be_fixed(count):
    assert {len(generate(seed, nodes=count).nodes) for seed in range(4)} == {count}


def test_odd_shapes_are_a_few_of_the_nodes():
    types = Counter(node.type for seed in range(40) for node in generate(seed, odd_shapes=True).nodes)
    assert 0.02 < types["other"] / types.total() < 0.12


def test_lettering_replaces_most_labels_whatever_its_units():
    block = [np.array([(0, 0), (0, 9000), (10, 9000)]), np.array([(5000, 0), (9000, 9000)])]
    texts = [text for seed in range(10) for text in generate(seed, lettering=[block], style=NEAT).texts]
    copied = [text for text in texts if text.text is None]
    assert len(copied) > len(texts) / 2
    assert all(len(text.strokes) == 2 and 3 < text.box[3] - text.box[1] < 50 for text in copied)


def test_lettering_of_one_point_is_usable():
    dotted = [generate(seed, lettering=[[np.zeros((1, 2))]]) for seed in range(5)]
    assert any(text.text is None for diagram in dotted for text in diagram.texts)


def test_a_mouse_reports_whole_pixels():
    points = np.concatenate(generate(3, style=replace(NEAT, mouse=True)).ink.strokes)
    assert (points == points.round()).all()


def test_a_random_style_repeats_for_its_generator():
    assert Style.random(np.random.default_rng(1)) == Style.random(np.random.default_rng(1)) != NEAT
