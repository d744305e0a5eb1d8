import numpy as np
import pytest

from recognizer import InputError
from recognizer.readers import read_ink, read_pages


def svg(body, size='width="400" height="400"'):
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'.encode()


def drawn(body, **options):
    return read_ink(svg(f'<g stroke="black" fill="none">{body}</g>', **options))


def outline(line, width):
    """Path data for the border of a pen stroke: out along one side and back along the other."""
    step = np.gradient(line, axis=0)
    side = step[:, ::-1] * (1, -1) / np.hypot(*step.T)[:, None] * width / 2
    return "M" + " L".join(f"{x:.3f} {y:.3f}" for x, y in [*(line + side), *(line - side)[::-1]]) + "Z"


def distance(points, line):
    return np.linalg.norm(points[:, None] - line, axis=2).min(axis=1).max()


def test_transforms_and_the_view_box_apply():
    body = '<g transform="translate(10 0)"><path transform="rotate(90)" d="m1 0h4M0 0L0 -2"/></g>'
    ink = drawn(body, size='width="200" height="200" viewBox="0 0 100 100"')
    assert np.allclose(ink.strokes, [[(20, 2), (20, 10)], [(20, 0), (24, 0)]])


def test_shapes_and_uses_become_strokes():
    body = """<symbol id="s"><rect width="20" height="10"/></symbol><use href="#s" x="100"/>
        <circle cx="50" cy="50" r="10" transform="scale(2 1)"/><polygon points="0,0 9,0 9,9"/>"""
    ink = drawn(body)
    assert np.allclose([ink.box([i]) for i in range(3)], [(100, 0, 120, 10), (80, 40, 120, 60), (0, 0, 9, 9)])
    assert len(ink.strokes) == 3


def test_what_does_not_show_is_not_ink():
    body = """<rect width="100%" height="100%" fill="#ffe"/><rect width="50" height="30" fill="#ffe"/>
        <g stroke="black"><path d="M0 0L5 5" display="none"/><path d="M0 0L5 5" visibility="hidden"/>
        <path d="M0 0L5 5" opacity="0"/><defs><path d="M0 0L5 5"/></defs><mask><path d="M0 0L5 5"/></mask></g>"""
    assert read_ink(svg(body)).strokes == ()


def test_a_marker_becomes_a_head():
    body = '<marker id="m"><path d="M0 0L5 2L0 4"/></marker><line x2="100" style="marker-end:url(#m)"/>'
    _, head = drawn(body).strokes
    assert head[1].tolist() == [100, 0] and (head[::2, 0] < 100).all()


def test_the_pieces_of_a_stroke_are_joined_and_highlighters_pinned():
    body = """<polyline points="0,0 1,1"/><polyline points="1,1 2,0" stroke-width="2"/>
        <polyline points="5,5 50,5" style="stroke:yellow;stroke-width:15;opacity:0.3"/>"""
    ink = drawn(body)
    assert ink.strokes[0].tolist() == [[0, 0], [1, 1], [2, 0]]
    assert [(pin.strokes, pin.type) for pin in ink.pins] == [((1,), "unparsed")]


def test_text_keeps_its_lines_and_its_place():
    body = """<text transform="translate(100 50)" font-size="10" text-anchor="middle">
        <tspan x="0" y="0">i &lt; <tspan>n</tspan></tspan><tspan x="0" dy="12">ok</tspan></text>"""
    (text,) = read_ink(svg(body)).typed
    assert text.text == "i < n\nok"
    assert np.allclose(text.box, (87.5, 41, 112.5, 65))


T = np.linspace(0, 1, 400)
PEN_PATHS = {
    "line": np.c_[20 + 300 * T, 50 + 0 * T],
    "wave": np.c_[20 + 300 * T, 100 + 40 * np.sin(9 * T)],
    "loop": np.c_[50 + 200 * T + 70 * np.sin(2 * np.pi * T), 150 + 60 * np.cos(2 * np.pi * T)],
    "ring": 200 + 80 * np.c_[np.cos(6.5 * T), np.sin(6.5 * T)],
}


@pytest.mark.parametrize("name", PEN_PATHS)
@pytest.mark.parametrize("width", [2, 6])
def test_a_filled_outline_gives_its_centre_line(name, width):
    (stroke,) = read_ink(svg(f'<path d="{outline(PEN_PATHS[name], width)}"/>')).strokes
    assert distance(stroke, PEN_PATHS[name]) < width / 2
    assert distance(PEN_PATHS[name], stroke) < width


def test_a_solid_shape_gives_its_border():
    ink = read_ink(svg('<path d="M0 0H200V40H0" fill="teal"/>'))
    assert ink.strokes[0].tolist() == [[0, 0], [200, 0], [200, 40], [0, 40], [0, 0]]


def test_a_tablet_notebook_has_pages():
    page = '<g id="p{0}" style="display:{1}"><path stroke="red" d="M0 0H{0}"/></g>'
    data = svg("<script>function goToPage() {}</script>" + page.format(1, "inline") + page.format(2, "none"))
    assert [ink.box()[2] for ink in read_pages(data)] == [1, 2]


DOUBLING = "".join(f'<g id="g{i + 1}"><use href="#g{i}"/><use href="#g{i}"/></g>' for i in range(20))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<image href="photo.png"/>', "picture and no paths"),
        ('<g id="a"><use href="#a"/></g>', "refers to itself"),
        (DOUBLING, "limit"),
        ('<path stroke="red" d="M0 0L1e999 0"/>', "too large"),
        ('<path stroke="red" d="M0 0L5 5C1"/>', "damaged"),
    ],
    ids=lambda value: value[:12],
)
def test_what_cannot_be_read_is_refused(body, cause):
    with pytest.raises(InputError, match=cause):
        read_ink(svg(body))


@pytest.mark.parametrize("order", [1, -1])
def test_a_shape_written_as_a_fill_and_a_border_is_one_stroke(order):
    pair = '<polygon points="0,0 90,0 90,50 0,50" fill="pink"/>', '<path d="M0 0H90V50H0Z" fill="none" stroke="red"/>'
    ink = read_ink(svg("".join(pair[::order]) + '<polygon points="0,99 90,99 90,150 0,150" fill="pink"/>'))
    assert [ink.box([i]) for i in range(len(ink.strokes))] == [(0, 0, 90, 50), (0, 99, 90, 150)]


LINE = '<path d="M0 0 10 10"/>'
STYLE = "/* } */ a {} .b { stroke: none }" + " /* a" * 50_000


@pytest.mark.parametrize(
    ("body", "boxes"),
    [
        (
            f'<symbol id="s" viewBox="0 0 10 10">{LINE}</symbol><use href="#s" x="5" width="90" height="90"/>',
            [(5, 0, 95, 90)],
        ),
        ('<svg x="5" y="5" width="9" height="9" viewBox="0 0 9 9"><rect width="4" height="4"/></svg>', [(5, 5, 9, 9)]),
        (f'<switch><foreignObject/>{LINE}<path d="M0 0 7 7"/></switch>', [(0, 0, 10, 10)]),
        (
            f'<style>{STYLE}</style>{LINE}<path class="b" d="M0 0 7 7"/>',
            [(0, 0, 10, 10)],
        ),
    ],
    ids=["symbol", "nested", "switch", "style"],
)
def test_structure_is_read_as_the_specification_says(body, boxes):
    ink = drawn(body)
    assert [ink.box([k]) for k in range(len(ink.strokes))] == boxes


def test_the_marker_shorthand_gives_both_heads():
    _, *heads = drawn('<path style="marker: url(#m)" d="M0 0 100 0"/>').strokes
    assert [head[1].tolist() for head in heads] == [[0, 0], [100, 0]]


def test_a_filled_line_across_the_page_is_no_background():
    (line,) = read_ink(svg('<path d="M0 0 400 397 400 400 0 3z"/>')).strokes
    assert np.ptp(line, axis=0).min() > 390


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_view_box_of_any_size_is_scaled_exactly(unit):
    ink = drawn(f'<path d="M0 0 {unit} {unit}"/>', size=f'width="100" height="100" viewBox="0 0 {7 * unit} {7 * unit}"')
    assert ink.box() == pytest.approx((0, 0, 100 / 7, 100 / 7))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f'<path id="p" d="M0 0{"h1v1" * 5000}"/>' + '<use href="#p"/>' * 1000, "limit of 5,000,000 points"),
        ('<path d="M0 0' + "".join(f" {k / 1000} {k % 2 * 300}" for k in range(5000)) + '"/>', "too intricate"),
        ('<path p\ufffd="1"/>', "the SVG is damaged"),
    ],
    ids=["uses", "zigzag", "name"],
)
def test_what_would_take_without_end_or_cannot_be_parsed_is_refused(body, cause):
    with pytest.raises(InputError, match=cause):
        read_ink(svg(body))
