import io

import numpy as np
import pytest

from recognizer.errors import InputError
from recognizer.ink import Ink, box_around
from recognizer.spotting import Drawing, Search, spot, thumbnail
from recognizer.spotting.queries import region_of

ARC = np.exp(1j * np.linspace(0, np.pi / 2, 20))
SYMBOLS = {
    "envelope": [[0, 100, 100 + 60j, 60j, 0], [0, 50 + 35j, 100]],
    "door": [100 * ARC, [100j, 0], [0, 20, 20 + 20j]],
    "ring": [50 * ARC**4, [-35 - 35j, 35 + 35j]],
    "ground": [[0, 50j], [-50 + 50j, 50 + 50j], [-30 + 65j, 30 + 65j], [-10 + 80j, 10 + 80j]],
}


def placed(lines, turn=1, at=0, mirrored=False):
    lines = [np.conj(line) if mirrored else np.asarray(line) for line in lines]
    return [np.c_[(at + turn * line + 0j).real, (at + turn * line + 0j).imag] for line in lines]


def page(seed, unit=1.0):
    """Each symbol turned, scaled and perhaps mirrored, with a wire that ends on it. Also their boxes."""
    rng, strokes, boxes = np.random.default_rng(seed), [], {}
    for k, (name, lines) in enumerate(SYMBOLS.items()):
        turn = unit * rng.uniform(0.5, 2) * np.exp(2j * np.pi * rng.random())
        symbol = placed(lines, turn, unit * 600 * k, rng.random() < 0.5)
        boxes[name] = box_around(symbol)
        lowest = max(np.concatenate(symbol), key=lambda point: point[1])
        strokes += [*symbol, np.array([lowest, (lowest[0], unit * 500)])]
    return Drawing.of(Ink([*strokes, unit * np.array([(-300, 500), (2100, 500)])]), f"page{seed}"), boxes


@pytest.fixture(scope="module")
def pages():
    return [page(seed) for seed in range(4)]


@pytest.mark.parametrize("descriptor", ["art", "zernike"])
@pytest.mark.parametrize("name", SYMBOLS)
def test_a_symbol_is_found_turned_scaled_mirrored_and_wired(pages, name, descriptor):
    hits = Search(placed(SYMBOLS[name]), [drawing for drawing, _ in pages], descriptor=descriptor).hits(4)
    assert {hit.file: hit.box for hit in hits} == {d.file: pytest.approx(boxes[name], abs=8) for d, boxes in pages}
    assert [hit.id for hit in hits] == [1, 2, 3, 4]
    assert min(hit.score for hit in hits) > 0.9


def test_descriptors_alone_find_a_closed_symbol(pages):
    hits = Search(placed(SYMBOLS["envelope"]), [drawing for drawing, _ in pages], fit=False).hits(4)
    assert {h.file: h.box for h in hits} == {d.file: pytest.approx(boxes["envelope"], abs=8) for d, boxes in pages}


@pytest.mark.parametrize("unit", [1e-30, 1e-4, 1e6, 1e60])
def test_units_do_not_matter(unit):
    drawing, boxes = page(1, unit)
    (hit,) = Search(placed(SYMBOLS["door"], 1 / unit), [drawing]).hits(1)
    assert np.divide(hit.box, unit) == pytest.approx(np.divide(boxes["door"], unit), abs=8)


def test_a_symbol_is_found_with_a_line_through_it_and_a_wall_along_it():
    strokes = placed([*SYMBOLS["envelope"], [-200 + 60j, 300 + 60j], [30 - 200j, 40 + 300j]])
    (hit,) = Search(placed(SYMBOLS["envelope"], 1j), [Drawing.of(Ink(strokes))]).hits(1)
    assert hit.box == pytest.approx((0, 0, 100, 60), abs=3)


def test_a_cell_is_found_in_a_grid_of_long_lines():
    rows = [np.array([(0, y), (14, y)]) for y in range(15)]
    (hit,) = Search(placed([[0, 9, 9 + 9j, 9j, 0]]), [Drawing.of(Ink(rows + [row[:, ::-1] for row in rows]))]).hits(1)
    assert np.subtract(hit.box[2:], hit.box[:2]) == pytest.approx(1, abs=0.05)


def test_marks_move_like_hits_with_them():
    box = [0, 100, 100 + 60j, 60j, 0]
    plain = [line for k in range(3) for line in placed([box], 1, 300 * k)]
    barred = [line for k in range(3) for line in placed([box, [0, 100 + 60j]], 1, 300 * k)]
    search = Search(placed([box]), [Drawing.of(Ink(plain), "plain"), Drawing.of(Ink(barred), "barred")])
    assert [hit.file for hit in search.hits(6)] == ["plain"] * 3 + ["barred"] * 3
    hits = search.hits(len(search), right=[5], wrong=[1])
    assert [hit.file for hit in hits[:3]] == ["barred"] * 3
    assert (hits[0].id, hits[0].score) == (5, 1)
    assert next(hit.score for hit in hits if hit.id == 1) == 0
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)


def test_relevance_is_the_formula_of_the_paper(pages):
    search = Search(placed(SYMBOLS["ring"]), [pages[0][0]], fit=False)
    features, hit = search._features, next(hit for hit in search.hits(99, [2], [3]) if hit.id == 5)
    right = min(search._distances[4], np.linalg.norm(features[4] - features[1]))
    assert hit.score == pytest.approx(1 - np.exp(-np.linalg.norm(features[4] - features[2]) / right))


@pytest.mark.parametrize(("marks", "cause"), [(([0], []), "no hit 0"), (([], [9999]), "no hit"), (([1], [1]), "both")])
def test_impossible_marks_are_refused(pages, marks, cause):
    with pytest.raises(InputError, match=cause):
        Search(placed(SYMBOLS["ring"]), [pages[0][0]]).hits(5, *marks)


@pytest.mark.parametrize("strokes", [[], [[(1, 1)]], [[(1, 1), (1, 1)]]])
def test_dots_are_no_query_and_hold_no_hit(strokes):
    with pytest.raises(InputError, match="no line"):
        Search(strokes, [])
    assert Search(placed(SYMBOLS["ring"]), [Drawing.of(Ink(strokes))]).hits() == []


def test_a_straight_line_can_be_sought():
    (hit,) = Search([[(0, 0), (5, 0)]], [Drawing.of(Ink([[(3, 0), (3, 90)]]))]).hits()
    assert hit.box == pytest.approx((3, 0, 3, 90), abs=2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(8))
def test_scribbles_give_finite_ordered_hits(seed):
    rng = np.random.default_rng(seed)
    query, strokes = ([rng.integers(0, 6, (rng.integers(2, 6), 2)) for _ in range(count)] for count in (2, 8))
    hits = Search(query, [Drawing.of(Ink(strokes)), Drawing.of(Ink())]).hits()
    assert hits and np.isfinite([hit.box for hit in hits]).all()
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)


def test_a_region_leaves_out_the_wire_that_runs_out_of_it(pages):
    drawing, boxes = pages[0]
    cut = region_of(drawing, np.add(boxes["envelope"], (-20, -20, 20, 20)))
    assert box_around(placed(cut.lines)) == pytest.approx(boxes["envelope"], abs=3)


def test_a_region_may_cut_through_lines():
    cut = region_of(Drawing.of(Ink([[(0, 50), (100, 50)], [(50, 0), (50, 100)]])), (60, 60, 40, 40))
    assert box_around(placed(cut.lines)) == pytest.approx((40, 40, 60, 60))


def test_thumbnails_show_the_hit_and_its_surroundings(pages):
    search = Search(placed(SYMBOLS["ring"]), [pages[0][0]])
    picture = search.thumbnail(search.hits(1)[0])
    assert box_around(picture.symbol) == pytest.approx((0.14, 0.14, 0.86, 0.86), abs=0.04)
    assert box_around(picture.around)[3] == pytest.approx(1)
    assert box_around(thumbnail(placed(SYMBOLS["ring"])).symbol) == pytest.approx((0.14, 0.14, 0.86, 0.86), abs=0.01)


@pytest.mark.parametrize(
    ("query", "options", "cause"),
    [
        (5, {}, "a query is"),
        (io.BytesIO(b"<ink/>"), {}, "a query is"),
        ([[(0, 0), (9, 9)]], {"files": 3}, "files must be a list"),
        ([[(0, 0), (9, 9)]], {"files": [[[(0, 0), (9, 9)]]]}, "a path or as bytes"),
        ([[(0, 0), (9, 9)]], {"right": 3}, "right must be a list"),
        ([[(0, 0), (9, 9)]], {"top": 0}, "top is"),
        ([[(0, 0), (9, 9)]], {"page": 2}, "on page 2"),
        ([[(0, 0), (9, 9)]], {"region": (1, 2, 3)}, "four numbers"),
        ([[(0, 0), (9, 9)]], {"region": (20, 20, 30, 30)}, "no line in the region"),
    ],
)
def test_bad_arguments_are_refused(query, options, cause):
    with pytest.raises(InputError, match=cause):
        spot(query, **{"files": [], **options})
