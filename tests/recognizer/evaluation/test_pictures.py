import io
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from recognizer import Diagram, Edge, Ink, InputError, Node, Text
from recognizer.evaluation.dataset import has_splits, labelled_types, list_cases
from recognizer.evaluation.matching import overlap
from recognizer.evaluation.measures import compare, only
from recognizer.evaluation.pictures import read_labels, scan
from recognizer.exports.scene import rectangle
from recognizer.readers import Annotated


@pytest.fixture
def labels(tmp_path):
    def labels(document, name="a.jpg"):
        picture = tmp_path / name
        picture.parent.mkdir(parents=True, exist_ok=True)
        picture.touch()
        picture.with_suffix(".json").write_text(document if isinstance(document, str) else json.dumps(document))
        return picture

    return labels


def result(*boxes, type="process", ends=(), text=None):
    nodes = tuple(Node(id=f"n{i}", type=type, box=box, text=text) for i, box in enumerate(boxes))
    edges = tuple(Edge(id=f"e{a}{b}", type="arrow", source=f"n{a}", target=f"n{b}", box=boxes[a]) for a, b in ends)
    return Diagram(grammar="flowchart", nodes=nodes, edges=edges)


POINTS = {
    "nodes": [
        {"id": "a", "type": "process", "at": [5, 5], "text": "go"},
        {"id": "b", "type": "process", "at": [5, 25], "text": "no"},
    ],
    "edges": [{"source": "a", "target": "b"}],
}
BOXES = {"nodes": [{"type": "diode", "box": [0, 0, 10, 10]}, {"type": "text", "box": [0, 20, 10, 30]}]}


def test_a_point_matches_a_box_that_holds_it_and_no_other(labels):
    truth = read_labels(labels(POINTS))
    figures = compare(truth, result((0, 0, 9, 9), (0, 20, 9, 29), ends=[(0, 1)], text="Go")).tally.figures()
    assert [figures[name] for name in ("nodes", "edges", "graphs", "labels", "characters")] == [100, 100, 100, 50, 75]
    assert figures["strokes"] is figures["boxes"] is figures["owners"] is None
    assert compare(truth, result((0, 0, 9, 29), (0, 20, 9, 29))).same == {"n1": "b"}


@pytest.mark.parametrize(("box", "nodes"), [((0, 0, 10, 20), 100), ((0, 0, 10, 20.1), 0)])
def test_labels_without_edges_give_nodes_at_half_overlap_and_no_graphs(labels, box, nodes):
    tally = compare(read_labels(labels(BOXES)), result(box, type="diode")).tally
    assert (tally.figures()["nodes"], tally.figures_of("diode")["nodes"]) == (nodes, nodes)
    assert tally.figures()["graphs"] is None


def test_only_labelled_types_count_unless_the_labels_hold_a_graph(labels):
    assert labelled_types([labels(BOXES), labels("{", "broken.png")]) == {"diode"}
    assert labelled_types([labels(POINTS)]) is None
    assert not only(result((0, 0, 1, 1), ends=[(0, 0)]), {"diode"}).symbols


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ({"nodes": [{"type": "a"}]}, "'box' is missing"),
        ({"nodes": [{"type": "a", "box": [1, 2, 3]}]}, "damaged"),
        ({"nodes": [{"type": "a", "box": [5, 5, 0, 0]}]}, "node 1 has no place"),
        ({**POINTS, "edges": [{"source": "a", "target": "z"}]}, "edge 1 ends on 'z'"),
        ({"format": "inkgraph/1", "nodes": []}, "a result of inkgraph"),
    ],
)
def test_bad_labels_name_their_file_and_the_cause(labels, document, cause):
    with pytest.raises(InputError, match=rf"a\.json: .*{cause}"):
        read_labels(labels(document))


def test_subfolders_are_splits_and_a_picture_without_labels_is_no_case(labels, tmp_path):
    train, test = labels(BOXES, "train/a.jpg"), labels(BOXES, "test/b.PNG")
    (tmp_path / "model.png").touch()
    assert [list_cases(tmp_path, split) for split in ("train", "test", "all")] == [[train], [test], [test, train]]
    assert has_splits(tmp_path) and list_cases(tmp_path / "train", "test") == [train]


def annotated():
    ink = Ink([rectangle((0, 0, 4, 2)), rectangle((0, 5, 4, 7)), [(2, 2), (2, 5), (2.4, 4.5)], [(1, 0.5), (3, 1.5)]])
    diagram = Diagram(
        grammar="flowchart",
        nodes=tuple(Node(id=f"n{i}", type="process", box=ink.box([i]), strokes=(i,)) for i in (0, 1)),
        edges=(Edge(id="e", type="arrow", source="n0", target="n1", box=ink.box([2]), strokes=(2,)),),
        texts=(Text(id="t", owner="n0", box=ink.box([3]), strokes=(3,), text="x"),),
        ink=ink,
    )
    return Annotated(diagram, True, None)


def test_a_scan_repeats_and_has_its_ink_where_its_truth_says():
    data, truth = scan(annotated())
    pixels = np.array(Image.open(io.BytesIO(data)))
    assert data == scan(annotated())[0] and 1280 <= max(pixels.shape) <= 2080
    for x0, y0, x1, y1 in (map(int, node.box) for node in truth.diagram.nodes):
        assert pixels[y0, x0] < 128 and pixels[y1, x1] < 128 and pixels[y0 + 9, x0 + 9] > 240


@pytest.mark.parametrize(("kind", "wanted"), [("none", (100, 100)), ("edges", (0, 0)), ("texts", (100, 0))])
def test_whole_diagrams_need_every_box_at_four_fifths(kind, wanted):
    truth = scan(annotated())[1]
    given = truth.diagram
    if kind != "none":
        x0, y0, x1, y1 = (symbol := getattr(given, kind)[0]).box
        given = replace(given, **{kind: (replace(symbol, box=(x0, y0, x1, y0 + 0.79 * (y1 - y0))),)})
    figures = compare(truth, given).tally.figures()
    assert (figures["graphs"], figures["labels"], figures["boxes"], figures["text_boxes"]) == (100, 100, *wanted)


@given(*[st.tuples(*[st.integers(0, 9)] * 4).map(lambda b: (b[0], b[1], b[0] + b[2], b[1] + b[3]))] * 2)
def test_overlap_is_shared_cells_over_covered_cells(a, b):
    first, second = ({(x, y) for x in range(x0, x1) for y in range(y0, y1)} for x0, y0, x1, y1 in (a, b))
    assert overlap(a, b) == pytest.approx(len(first & second) / max(len(first | second), 1))
