"""Floor plans, from strokes to rooms and their exports."""

import io
from dataclasses import replace
from random import Random

import cv2
import networkx
import numpy as np
import pytest

import recognizer
from recognizer.analysis.enclosure.bridging import bridges
from recognizer.analysis.enclosure.parting import parted
from recognizer.analysis.enclosure.sheet import Sheet
from recognizer.exports import render
from recognizer.grammar import load_grammar
from recognizer.ink import Ink, Pin, TypedText
from recognizer.training.plans import generate, measure
from recognizer.training.plans.layout import random_layout

ARC = np.radians(np.linspace(0, 90, 12))
WALLS = [
    [(80, 0), (0, 0), (0, 200), (60, 200)],
    [(110, 200), (400, 200), (400, 0), (160, 0)],
    [(200, 0), (200, 70)],
    [(200, 120), (200, 200)],
]
OPENINGS = [
    [(80, -7), (160, -7), (160, 7), (80, 7), (80, -7)],
    [(80, 0), (160, 0)],
    [(200, 70), (250, 70)],
    np.c_[200 + 50 * np.cos(ARC), 70 + 50 * np.sin(ARC)],
    [(60, 200), (60, 150)],
    np.c_[60 + 50 * np.cos(ARC), 200 - 50 * np.sin(ARC)],
]
NAMES = [TypedText("Hall", (60, 70, 110, 90)), TypedText("50%%d ^J \\U+0041", (280, 20, 380, 36))]


def furniture(name, angle=0.0, at=(325, 125), size=0.09):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    lines = load_grammar("floorplan").templates[name].examples[0]
    return [(line - np.vstack(lines).max(axis=0) / 2) * size @ turn + at for line in lines]


def read(strokes, **options):
    return recognizer.recognize(strokes, grammar="floorplan", text=False, **options)


def types(diagram):
    return sorted(node.type for node in diagram.nodes if node.type != "wall")


@pytest.fixture(scope="module")
def flat():
    return read(Ink([*WALLS, *OPENINGS, *furniture("bed", 0.5)], typed=NAMES))


def test_doors_join_the_named_rooms_and_the_outside(flat):
    nodes = {node.id: node for node in flat.nodes}
    assert types(flat) == ["bed", "door", "door", "outside", "room", "room", "window"]
    ways = {(nodes[e.source].text, nodes[e.target].text, nodes[e.via].type) for e in flat.edges}
    assert ways == {(None, "Hall", "door"), ("Hall", NAMES[1].text, "door")}
    assert not flat.unparsed


def test_both_searches_agree(flat):
    assert types(read(flat.ink, search="breadth")) == types(flat)


def test_neither_scale_nor_tilt_nor_order_matters(flat):
    turn = 0.013 * np.array([[0.8, 0.6], [-0.6, 0.8]])
    assert types(read([stroke[::-1] @ turn + 500 for stroke in flat.ink.strokes[::-1]])) == types(flat)


def test_a_symbol_may_borrow_a_side_from_a_wall():
    stairs = [[(400, 40), (350, 40), (350, 160), (400, 160)], *([(350, y), (400, y)] for y in range(60, 160, 20))]
    assert "stairs" in types(read([*WALLS, *OPENINGS, *stairs]))


def test_a_wall_goes_on_where_a_leaning_symbol_took_its_ink():
    sheet = Sheet(Ink([[(0, 0), (6, 0)], [(6, -2), (6, 2)], [(0, 3), (2, 3)], [(6, 2), (6, 5)]]), module=1.0)
    corner = sheet.points.real.min() + 1j * sheet.points.imag.min() + 2j
    left = corner + np.array([(0, 3), (6 - 2j, 6 + 5j), (3j, 2 + 3j)])
    assert np.allclose(np.array(list(bridges(left, sheet))) - corner, [(3, 6)], atol=0.01)


LINE = np.linspace(0, 6, 121) + 0j
RUN_TOGETHER = {
    "a half-open leaf": ([np.r_[LINE[:61], 3 + LINE[1:21] * np.exp(0.25j * np.pi)]], [3]),
    "ticks": ([LINE, np.array([2 - 0.2j, 2 + 0.2j]), np.array([4 - 0.2j, 4 + 0.2j])], [2, 4]),
    "a box on the line": ([LINE, *map(np.array, [(2, 2 + 0.3j), (2 + 0.3j, 4 + 0.3j), (4 + 0.3j, 4)])], [2, 4]),
    "staggered panes": ([LINE[:65], LINE[56:] + 0.2j], [2.24]),
    "nothing": ([LINE], []),
}


@pytest.mark.parametrize("kind", RUN_TOGETHER)
def test_a_traced_wall_is_parted_from_the_opening_that_it_runs_into(kind):
    lines, cuts = RUN_TOGETHER[kind]
    pieces = parted([(i, line.astype(complex), False) for i, line in enumerate(lines)], 1.0, 0.05)
    assert [line[0].real for i, line, _ in pieces if i == 0] == pytest.approx([0, *cuts], abs=0.06)


@pytest.mark.parametrize("furnished", [False, True])
def test_thick_walls_in_a_picture_enclose_the_same_rooms(furnished):
    """With little thin ink beside them, the tracer takes thick walls for the pen's own lines."""
    places = [(45, 70), (110, 70), (165, 140), (290, 70), (355, 70), (355, 150)] * furnished
    stairs = [line for at in places for line in furniture("stairs", at=at, size=0.075)]
    image = np.full((520, 920), 255, np.uint8)
    for lines, width in ((WALLS, 24), ([*OPENINGS, *stairs], 3)):
        cv2.polylines(image, [np.rint(np.array(line) * 2 + 60).astype(np.int32) for line in lines], False, 0, width)
    result = read(cv2.imencode(".png", image)[1].tobytes())
    assert types(result) == ["door", "door", "outside", "room", "room", *["stairs"] * len(places), "window"]
    assert any(path[0] == path[-1] for n in result.nodes if n.type == "wall" for path in n.paths) == furnished


def test_a_pin_sets_a_type_and_a_pinned_wall_keeps_what_it_encloses(flat):
    bed = next(node for node in flat.nodes if node.type == "bed")
    assert "tub" in types(read(flat.ink, pins=[Pin(bed.strokes, "tub")]))
    assert types(read(flat.ink, pins=[Pin([1], "wall")])) == types(flat)
    assert types(read(flat.ink, pins=[Pin(bed.strokes)])) == types(flat)


@pytest.mark.parametrize("strokes", [[[(1, 1)]], [[(0, 0), (9, 0)]], [[(5, 5), (5, 5)]] * 3, WALLS[:1]])
def test_next_to_nothing_is_read_and_exported(strokes):
    result = read(strokes)
    assert not result.edges and all(render(result, name) for name in ("svg", "dxf", "dot", "json"))


def test_a_generated_plan_is_read():
    plan = generate(7)
    counts = measure(plan, read(plan.diagram.ink))
    assert counts["walls"].true > 15 and min(counts[kind].rate for kind in ("walls", "openings")) > 90


@pytest.mark.parametrize("seed", range(8))
def test_every_generated_room_can_be_reached(seed):
    layout = random_layout(Random(seed))
    doors = networkx.Graph(opening.rooms for opening in layout.openings if opening.type == "door")
    assert networkx.is_connected(doors) and set(doors) >= set(range(len(layout.rooms)))


@pytest.mark.parametrize("format", ["json", "inkml"])
def test_a_stored_plan_loses_nothing(flat, format):
    assert recognizer.load(render(flat, format)) == flat


def test_the_graph_formats_hold_the_rooms_alone(flat):
    graph = networkx.read_graphml(io.BytesIO(render(flat, "graphml")))
    assert (len(graph), graph.number_of_edges()) == (3, 2)
    assert all(b"Hall" in render(flat, name) for name in ("dot", "mermaid", "drawio", "excalidraw", "svg"))
    assert b"wall" not in render(flat, "dot")


def test_dxf_has_layers_and_millimetres_and_keeps_text_as_text(flat):
    import ezdxf
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    document = ezdxf.read(io.StringIO(render(flat, "dxf").decode()))
    space = document.modelspace()
    assert not document.audit().errors
    assert {entity.dxf.layer for entity in space} == {"WALLS", "DOORS", "WINDOWS", "FURNITURE", "ROOMS", "TEXT"}
    assert {decode_dxf_unicode(text.plain_text()) for text in space.query("TEXT")} == {n.text for n in NAMES}
    rooms = [np.ptp(list(room.vertices()), axis=0) for room in space.query('LWPOLYLINE[layer=="ROOMS"]')]
    assert np.allclose(rooms, 3600, rtol=0.08)


def test_a_renamed_room_is_drawn_with_its_new_name(flat):
    renamed = replace(flat, nodes=tuple(replace(n, text="Porch") if n.text == "Hall" else n for n in flat.nodes))
    assert b"Porch" in render(renamed, "svg") and b"Hall" not in render(renamed, "svg")


def test_the_grammar_names_everything(tmp_path):
    text = 'node fence { forms: faces }\nfence ::= TERM_CMP.\nimport "more.epf".\n'
    (tmp_path / "farm.epf").write_text(text)
    (tmp_path / "more.epf").write_text("node field { face: inner }")
    ring = [(0, 0), (300, 0), (300, 60), (700, 60), (700, 400), (0, 400), (0, 0)]
    assert {n.type for n in recognizer.recognize([ring], grammar=tmp_path / "farm.epf").nodes} == {"fence", "field"}
    (tmp_path / "more.epf").write_text("node field { face: round }")
    with pytest.raises(recognizer.GrammarError, match="face is inner or outer"):
        load_grammar(tmp_path / "farm.epf")


def test_a_taught_symbol_stands_in_a_plan_at_any_angle(tmp_path):
    from recognizer.teaching import Library

    piano = [np.array([(0, 0), (70, 0), (70, 30), (40, 45), (30, 80), (0, 80), (0, 0)]), np.array([(0, 14), (70, 14)])]
    Library(tmp_path).teach("piano", [piano])
    drawn = [line @ [[0.8, 0.6], [-0.6, 0.8]] + (320, 60) for line in piano]
    assert "piano" in types(read([*WALLS, *OPENINGS, *drawn], library=tmp_path))
