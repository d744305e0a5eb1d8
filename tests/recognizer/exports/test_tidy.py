import io
import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from penapp.cli import main
from recognizer import Diagram, Edge, Ink, Node, Text
from recognizer.exports import FORMATS, fonts, render
from recognizer.exports.tidy import tidy
from recognizer.exports.tidy.model import region
from recognizer.readers import read_annotated
from recognizer.symbols import SymbolType

NOWHERE = (0, 0, 0, 0)


def node(id, x, y, width=120, height=50, type="process", **more):
    return Node(id=id, type=type, box=(x - width / 2, y - height / 2, x + width / 2, y + height / 2), **more)


def edge(source, target, *path, id="e", **more):
    return Edge(id=id, type="arrow", source=source, target=target, box=NOWHERE, path=path, **more)


def laid_out(nodes, edges=(), **more):
    return tidy(Diagram(grammar="test", nodes=tuple(nodes), edges=tuple(edges), **more))


def headings(route):
    return [tuple(step) for step in np.sign(np.diff(route.points, axis=0).round(3)).astype(int).tolist()]


def assert_tidy(layout):
    areas = {shape.node.id: region(shape.lines) for shape in layout.shapes}
    solid = [areas[shape.node.id] for shape in layout.shapes if not shape.frame]
    assert not any(a.intersects(b) for a, b in itertools.combinations(solid, 2))
    page = shapely.box(0, 0, layout.width, layout.height)
    assert all(map(page.contains, areas.values()))
    for shape in layout.shapes:
        if shape.caption and shape.holds_label:
            assert areas[shape.node.id].buffer(1).contains(shapely.box(*shape.caption.box))
    for route in layout.routes:
        assert page.contains(shapely.LineString(route.points))
        for id, point in ((route.edge.source, route.points[0]), (route.edge.target, route.points[-1])):
            assert id is None or areas[id].exterior.distance(shapely.Point(point)) < 0.1
        if route.style == "orthogonal":
            assert all(0 in heading for heading in headings(route))


@pytest.mark.parametrize("seed", range(12))
def test_generated_drawings_come_out_tidy(drawing, seed):
    diagram = drawing(seed, read=seed % 2)
    layout = tidy(diagram)
    assert_tidy(layout)
    assert len(layout.routes) == len(diagram.edges + diagram.loose)


def test_real_drawings_with_no_paths_come_out_tidy(public_data, flowchart_types):
    folder = public_data / "flowcharts"
    names = [name for name in (folder / "listInkML_Train.txt").read_text().split() if (folder / name).exists()]
    for name in names[::25]:
        assert_tidy(tidy(replace(read_annotated(folder / name).diagram, types=flowchart_types)))


@given(data=st.data())
def test_any_boxes_and_paths_come_out_tidy(flowchart_types, data):
    point = st.tuples(st.integers(0, 400), st.integers(0, 400))
    kinds = st.sampled_from([kind.name for kind in flowchart_types if kind.role == "node"])
    specs = data.draw(st.lists(st.tuples(point, point, kinds, st.none() | st.text("a \n", max_size=30)), max_size=4))
    nodes = [Node(id=f"n{k}", type=kind, box=(*a, *b), text=text) for k, (a, b, kind, text) in enumerate(specs)]
    end = st.sampled_from([None, *(n.id for n in nodes)])
    links = data.draw(st.lists(st.tuples(end, end, st.lists(point, max_size=5)), max_size=4))
    edges = [edge(a, b, *path, id=f"e{k}", text="yes") for k, (a, b, path) in enumerate(links)]
    whole = [e for e in edges if e.source and e.target]
    assert_tidy(laid_out(nodes, whole, loose=tuple(e for e in edges if e not in whole), types=flowchart_types))


def test_near_aligned_shapes_align_and_like_shapes_get_like_sizes():
    a, b, c, d = laid_out(
        [node("a", 0, 0), node("b", 9, 100, 131, 44), node("c", 200, 108, 112), node("d", 500, 300, 330, 150)]
    ).shapes
    assert (a.centre[0], b.centre[1]) == (b.centre[0], c.centre[1])
    assert a.size.tolist() == b.size.tolist() == c.size.tolist()
    assert (d.size > 2 * a.size).all()
    assert (d.centre > c.centre).all()


@pytest.mark.parametrize(
    ("path", "style", "expected"),
    [
        ([(62, 3), (150, -2), (294, 6), (303, 170)], "orthogonal", [(1, 0), (0, 1)]),
        ([(3, 27), (-2, 98), (305, 104), (298, 172)], "orthogonal", [(0, 1), (1, 0), (0, 1)]),
        ([(2, 26), (3, 168), (298, 170), (299, 176)], "orthogonal", [(0, 1), (1, 0), (0, 1)]),
        ([(40, 27), (150, 103), (262, 172)], "straight", [(1, 1)]),
    ],
)
def test_a_connector_keeps_its_bends_and_loses_its_wobble(path, style, expected):
    (route,) = laid_out([node("a", 0, 0), node("b", 300, 200)], [edge("a", "b", *path)]).routes
    assert (route.style, headings(route)) == (style, expected)


def test_a_curve_stays_a_curve():
    arc = [(150 - 150 * np.cos(t), -27 - 90 * np.sin(t)) for t in np.linspace(0, np.pi, 14)]
    layout = laid_out([node("a", 0, 0), node("b", 300, 0)], [edge("a", "b", *arc)])
    assert layout.routes[0].style == "curved"
    assert layout.routes[0].points[:, 1].min() < layout.shapes[0].box[1] - 40


def test_a_merge_joins_the_other_connector_and_follows_it():
    trunk = edge("a", "b", (0, 25), (2, 275))
    branch = edge("c", "b", (140, 150), (5, 153), id="f")
    first, second = laid_out([node("a", 0, 0), node("b", 0, 300), node("c", 200, 150)], [trunk, branch]).routes
    assert (headings(second), second.junction) == ([(-1, 0), (0, 1)], 1)
    assert second.points[-1] == pytest.approx(first.points[-1])


def test_a_self_loop_stays_on_its_side():
    (route,) = laid_out([node("a", 0, 0)], [edge("a", "a", (60, -12), (110, -13), (111, 14), (61, 13))]).routes
    assert headings(route) == [(1, 0), (0, 1), (-1, 0)]


def test_connectors_with_no_course_go_round_shapes_and_each_other():
    links = [edge("a", "c"), edge("a", "c", id="f"), edge("b", "b", id="g")]
    layout = laid_out([node("a", 0, 0), node("b", 0, 100), node("c", 0, 200)], links)
    first, second, loop = (shapely.LineString(route.points) for route in layout.routes)
    middle = shapely.box(*layout.shapes[1].box)
    assert not any(a.intersects(b) for a, b in itertools.combinations([first, second, middle], 2))
    assert loop.length > 40


def test_a_course_is_traced_from_ink_drawn_backwards_in_pieces():
    strokes = [[(290, 160), (300, 174), (310, 160)], [(300, 174), (301, 2)], [(62, 0), (297, 1)]]
    links = [edge("a", "b", strokes=(0, 1, 2))]
    (route,) = laid_out([node("a", 0, 0), node("b", 300, 200)], links, ink=Ink(strokes)).routes
    assert headings(route) == [(1, 0), (0, 1)]


def test_a_long_label_wraps_inside_a_users_own_outline():
    hexagon = SymbolType("hexagon", outline="M .3 0 L .7 0 L 1 .5 L .7 1 L .3 1 L 0 .5 Z")
    text = "check that every order has a customer and an address before it is sent"
    layout = laid_out([node("a", 0, 0, type="hexagon", text=text), node("b", 130, 0)], types=(hexagon,))
    assert_tidy(layout)
    assert len(layout.shapes[0].caption.lines) > 1
    assert " ".join(layout.shapes[0].caption.lines) == text


def test_unread_labels_and_free_text_show_the_handwriting():
    ink = Ink([[(-20, -8), (0, 8), (20, -8)], [(200, 0), (240, 10)]])
    texts = tuple(Text(id=f"t{k}", owner=o, box=ink.box([k]), strokes=(k,)) for k, o in enumerate(["a", None]))
    layout = laid_out([node("a", 0, 0)], texts=texts, ink=ink)
    (shape,) = layout.shapes
    assert shape.caption.centre == pytest.approx(shape.centre)
    assert (len(shape.caption.ink[0]), len(layout.notes["t1"].ink)) == (3, 1)
    assert layout.notes["t1"].box[0] > shape.box[2]


def test_a_shape_drawn_around_others_stays_around_them():
    frame, *inside = laid_out([node("a", 0, 0), node("b", 0, 90), node("f", 0, 45, 300, 260)]).shapes
    assert all(shapely.box(*frame.box).contains(shapely.box(*shape.box)) for shape in inside)


@pytest.mark.parametrize("unit", [1e-5, 1e4])
def test_units_do_not_matter(unit):
    def picture(k):
        nodes = (node("a", 0, 0, 120 * k, 50 * k), node("b", 301 * k, 203 * k, 111 * k, 47 * k))
        link = edge("a", "b", (62 * k, 3 * k), (294 * k, 6 * k), (303 * k, 170 * k))
        return render(Diagram(grammar="test", nodes=nodes, edges=(link,)), "svg")

    assert picture(unit) == picture(1)


@pytest.mark.parametrize("format", [format.name for format in FORMATS if not format.needs])
def test_every_format_repeats_exactly(drawing, format):
    assert render(drawing(7), format) == render(drawing(7), format)


def test_a_huge_drawing_gives_a_picture_that_opens():
    diagram = Diagram(grammar="test", nodes=(node("a", 0, 0), node("b", 1e9, 1e9)))
    width, height = Image.open(io.BytesIO(render(diagram, "png"))).size
    assert 1e6 < width * height < 33e6


def test_pictures_need_no_font_of_the_system(drawing, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", lambda name: None)
    caches = (fonts.main_font, fonts._font_with, fonts.text_width)
    try:
        for cache in caches:
            cache.cache_clear()
        assert b"Vera" in render(drawing(7), "pdf")
        assert render(drawing(7), "png").startswith(b"\x89PNG")
    finally:
        for cache in caches:
            cache.cache_clear()


def test_jupyter_shows_the_clean_drawing(drawing):
    assert drawing(7)._repr_svg_().encode() == render(drawing(7), "svg")


@pytest.mark.parametrize(("grammar", "shape"), [("flowchart", 'n1{"x"}'), ("mine.epf", 'n1["x"]')])
def test_convert_takes_missing_types_only_from_a_bundled_grammar(tmp_path, monkeypatch, grammar, shape):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.epf").write_text("not a grammar")
    Diagram(grammar=grammar, nodes=(node("n1", 0, 0, type="decision", text="x"),)).save("a.json")
    assert main(["convert", "a.json", "-o", "a.mmd"]) == 0
    assert shape in (tmp_path / "a.mmd").read_text()


def test_a_flat_curve_and_a_gentle_slant_are_not_squared_off():
    arc = [(300 - 300 * np.cos(t), 27 + 90 * np.sin(t)) for t in np.linspace(0, np.pi, 24)]
    links = [edge("a", "b", *arc), edge("a", "c", (30, -27), (540, -140), id="f")]
    routes = laid_out([node("a", 0, 0), node("b", 600, 0), node("c", 600, -150)], links).routes
    assert [route.style for route in routes] == ["curved", "straight"]
