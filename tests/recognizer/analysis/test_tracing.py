"""Symbols traced along the skeleton are found where other lines touch or cross them."""

import io
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageDraw

import recognizer
from recognizer import Ink, Pin
from recognizer.grammar import load_grammar
from recognizer.primitives import Page
from recognizer.primitives.skeleton import Skeleton

# Kiyko's figure 1: a rectangle with lines that end on its upright sides.
BLOCK = """
node block { label: none }
block ::= up Left && joint(Left, start, g) && AT(end Left) && TERM_LINE(-10, 10) Top
    && AT(end Top) && down Right && AT(end Right) && TERM_LINE(170, 190) Foot && joint(Foot, end, g).
up U ::= TERM_LINE(260, 280) S && branch(S, end, 170, 190) && AT(end S) && up.
up U ::= TERM_LINE(260, 280) S && lines(S, end, 2, 2).
down D ::= TERM_LINE(80, 100) S && lines(S, end, 3, 3) && branch(S, end, -10, 10) && AT(end S) && down.
down D ::= TERM_LINE(80, 100).
"""
PARTS = """
node diode { label: none }
diode ::= TERM_LINE A && AT(end A) && TERM_LINE B && turns(A, B, 100, 140) && ratio(A, B, 0.7, 1.4)
    && AT(end B) && TERM_LINE C && turns(B, C, 100, 140) && joint(A, start, corner) && joint(C, end, corner).
node capacitor { label: none }
capacitor ::= TERM_LINE(80, 100) A && lines(A, start, 1, 1) && lines(A, end, 1, 1)
    && AT(end A) && TERM_JUMP(-20, 20) J && ratio(J, A, 0.1, 0.5)
    && AT(end J) && TERM_LINE(260, 280) B && lines(B, end, 1, 1) && ratio(A, B, 0.8, 1.25).
node wave { label: none }
wave ::= TERM_CONVEX(120, 200) A && runs(A, start, 240, 320) && lines(A, start, 1, 1)
    && AT(end A) && TERM_CONCAVE(120, 200) B && lines(B, end, 1, 1) && ratio(A, B, 0.9, 1.1) && heading(B, -20, 20).
"""
STEM = "node stem {} stem ::= TERM_LINE(80, 100) S && lines(S, end, 3, 3) && branch(S, end, -10, 10)."
BOX = [(100, 100), (200, 100), (200, 260), (100, 260), (100, 100)]
LEADS = [[(20, 150), (100, 150)], [(20, 210), (100, 210)], [(200, 180), (290, 180)]]
TRIANGLE = [(150, 100), (236, 150), (150, 200), (150, 100)]


def drawn(*lines, seed=0):
    """Polylines as a slightly shaky pen draws them."""
    rng = np.random.default_rng(seed)
    dense = [np.vstack([np.linspace(a, b, 12, endpoint=False) for a, b in pairwise(ln)] + [ln[-1]]) for ln in lines]
    return [stroke + rng.normal(0, 0.4, stroke.shape) for stroke in dense]


def photographed(strokes):
    image = Image.new("L", (420, 320), 255)
    for stroke in strokes:
        ImageDraw.Draw(image).line(stroke.ravel().tolist(), 0, 3)
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.fixture(scope="module")
def grammars(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grammars")
    for name, text in (("block", BLOCK), ("parts", PARTS), ("stem", STEM)):
        (folder / f"{name}.epf").write_text(text)
    return folder


@pytest.fixture(params=[Ink, photographed], ids=["pen", "picture"])
def found(request, grammars):
    def read(grammar, *lines):
        source = request.param(drawn(*lines))
        diagram = recognizer.recognize(source, grammar=grammars / f"{grammar}.epf", text=False)
        return [(node.type, pytest.approx(node.box, abs=8)) for node in diagram.nodes]

    return read


def test_the_rectangle_is_found_with_lines_on_its_sides(found):
    assert found("block", BOX, *LEADS) == [("block", (100, 100, 200, 260))]


def test_a_joint_that_stays_open_fails_the_symbol(found):
    assert found("block", [(100, 260), (100, 100), (200, 100), (200, 260), (165, 260)], *LEADS) == []


def test_the_junction_at_a_terminals_end_has_to_fit(found):
    stem = [(100, 50), (100, 150)]
    assert found("stem", stem, [(20, 150), (300, 150)]) == [("stem", (100, 50, 100, 150))]
    assert found("stem", stem, [(100, 150), (300, 150)]) == []
    assert found("stem", stem, [(30, 80), (200, 250)]) == []


def test_a_symbol_is_found_where_wires_cross_it(found):
    wires = [(20, 150), (400, 150)], [(175, 20), (175, 300)]
    assert found("parts", TRIANGLE, *wires) == [("diode", (150, 100, 236, 200))]


def test_a_symbol_takes_only_its_own_part_of_a_stroke(found):
    assert found("parts", [(150, 10), *TRIANGLE[:3]], [(150, 100), (150, 310)]) == [("diode", (150, 100, 236, 200))]


def test_a_jump_joins_parts_that_do_not_touch(found):
    plates = [(180, 100), (180, 200)], [(210, 100), (210, 200)]
    wires = [(60, 150), (180, 150)], [(210, 150), (340, 150)]
    assert found("parts", *plates, *wires) == [("capacitor", (180, 100, 210, 200))]


def test_curves_bend_their_own_way(found):
    arc = np.exp(1j * np.linspace(np.pi, 2 * np.pi, 12)) * 60
    wave = np.concatenate([arc + 120, arc[1:].conj() + 240]) + 150j
    points = list(zip(wave.real, wave.imag, strict=True))
    assert [kind for kind, _ in found("parts", points, [(120, 20), (120, 300)])] == ["wave"]
    assert found("parts", [(x, 300 - y) for x, y in points]) == []


def test_order_direction_and_scale_of_the_strokes_do_not_matter(grammars):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        strokes = drawn(*pairwise(BOX), *LEADS, seed=seed)
        order, scale = rng.permutation(len(strokes)).tolist(), 10.0 ** rng.integers(-3, 4)
        ink = Ink(strokes[i][:: rng.choice([-1, 1])] * scale for i in order)
        (node,) = recognizer.recognize(ink, grammar=grammars / "block.epf", text=False).nodes
        assert sorted(order[i] for i in node.strokes) == [0, 1, 2, 3]


def test_a_line_drawn_twice_is_one_line():
    skeleton = Skeleton(Page(drawn([(0, 0), (100, 0), (0, 1)])))
    assert skeleton.length.sum() == pytest.approx(skeleton.page.size.max(), rel=0.1)


def test_a_pinned_group_gets_the_type_that_is_traced_on_it(grammars):
    ink = Ink(drawn(TRIANGLE), [Pin([0])])
    assert [n.type for n in recognizer.recognize(ink, grammar=grammars / "parts.epf", text=False).nodes] == ["diode"]


@pytest.mark.parametrize("strokes", [[[(5, 5)]], [[(5, 5), (5, 5)], [(9, 9)]], [[(0, 0), (50, 0)]] * 3])
def test_dots_and_doubled_lines_are_no_symbol(grammars, strokes):
    assert not recognizer.recognize(strokes, grammar=grammars / "parts.epf", text=False).nodes


def test_tracing_stops_at_its_budget_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("recognizer.analysis.matcher._MOST_TRACING", 50)
    (path := tmp_path / "parts.epf").write_text(PARTS)
    diagram = recognizer.recognize(drawn(BOX, TRIANGLE, *LEADS), grammar=path, text=False)
    assert "budget" in [warning.code for warning in diagram.warnings]


@pytest.mark.parametrize("name", ["encloses", "resembles", "lines", "branch", "joint", "runs"])
def test_a_users_rule_wins_over_a_later_condition(tmp_path, name):
    (path := tmp_path / "mine.epf").write_text(
        f"import strokes. node loop {{}} node {name} {{}}\n"
        f"{name} ::= TERM_CMP S && straight(S). loop ::= ring R && AT(inside R) && {name}."
    )
    assert name in load_grammar(path).rules
    ink = drawn(BOX, [(120, 150), (180, 220)])
    assert [node.type for node in recognizer.recognize(ink, grammar=path, text=False).nodes] == ["loop"]
