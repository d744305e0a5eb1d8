"""From a picture's bytes to a graph. The pictures are generated."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely
from PIL import Image

from recognizer import Ink, InputError, Pin, load, recognize
from recognizer.ink import Picture
from recognizer.readers import read_ink, read_pages
from recognizer.training.generator import NEAT, Sketch


def chart(head="open"):
    """Its arrows run into the shapes, so that all its lines are one connected component."""
    sketch = Sketch(1, replace(NEAT, reach=2.0, head=head, head_size=16))
    start = sketch.node("terminator", (140, 40, 280, 90), "start")
    test = sketch.node("decision", (120, 160, 300, 270), "a < b")
    step = sketch.node("process", (390, 185, 540, 245), "a = b")
    end = sketch.node("terminator", (140, 350, 280, 400), "end")
    for source, target in ((start, test), (test, step), (test, end)):
        sketch.arrow(source, target)
    sketch.arrow(step, end, [(465, 375)])
    return sketch.diagram()


def drawn(strokes, zoom=2.0):
    image = np.full((round(460 * zoom), round(600 * zoom)), 245, np.uint8)
    cv2.polylines(image, [np.rint(s * zoom * 8).astype(np.int32) for s in strokes], False, 30, 2, cv2.LINE_AA, 3)
    return Image.fromarray(image)


def encoded(image, format="PNG", **options):
    image.save(buffer := io.BytesIO(), format, **options)
    return buffer.getvalue()


def arrows(diagram):
    types = {node.id: node.type for node in diagram.nodes}
    return sorted((types[edge.source], types[edge.target]) for edge in diagram.edges)


def boxes(diagram):
    return np.array(sorted((node.box for node in diagram.nodes), key=lambda box: box[0] + 3 * box[1]))


def least_overlap(found, wanted):
    found, wanted = shapely.box(*found.T), shapely.box(*wanted.T)
    return (shapely.area(found & wanted) / shapely.area(found | wanted)).min()


@pytest.mark.parametrize("head", ["open", "hollow", "filled"])
def test_a_scan_gives_the_graph_with_its_labels_and_boxes_in_pixels(head):
    truth = chart(head)
    result = recognize(encoded(drawn(truth.ink.strokes)))
    assert arrows(result) == arrows(truth)
    assert least_overlap(boxes(result), 2 * boxes(truth)) > 0.85
    assert {"start", "end"} <= {node.text.lower() for node in result.nodes}


def test_boxes_are_in_the_upright_picture():
    truth, exif = chart(), Image.Exif()
    exif[0x0112] = 6
    sideways = drawn(truth.ink.strokes, 4).transpose(Image.Transpose.ROTATE_90)
    result = recognize(encoded(sideways, "JPEG", exif=exif), text=False)
    assert least_overlap(boxes(result), 4 * boxes(truth)) > 0.85


def test_a_slanted_page_is_read_flat_and_reported_as_it_lies():
    truth, turn = chart(), np.radians(35)
    matrix = np.array([[np.cos(turn), -np.sin(turn), 300], [np.sin(turn), np.cos(turn), 0], [0, 3e-4, 1]])
    strokes = [cv2.perspectiveTransform(stroke[None].copy(), matrix)[0] for stroke in truth.ink.strokes]
    ink = Ink(strokes, picture=Picture((900, 800), 1.5, tuple(np.linalg.inv(matrix).ravel())))
    result = recognize(ink, text=False)
    assert arrows(result) == arrows(truth)
    assert result.ink is ink
    assert [node.box for node in result.nodes] == [ink.box(node.strokes) for node in result.nodes]
    for edge in result.edges:
        x0, y0, x1, y1 = edge.box
        assert all(x0 - 1 <= x <= x1 + 1 and y0 - 1 <= y <= y1 + 1 for x, y in edge.path)


@pytest.mark.parametrize("name", ["result.json", "result.inkml"])
def test_a_stored_result_is_still_a_picture_and_takes_pins(tmp_path, name):
    result = recognize(encoded(drawn(chart().ink.strokes)), text=False)
    result.save(tmp_path / name)
    assert load(tmp_path / name) == result
    step = next(node for node in result.nodes if node.type == "process")
    again = recognize(tmp_path / name, pins=[Pin(step.strokes, "data")], text=False)
    assert again.ink.picture == result.ink.picture
    assert ("decision", "data") in arrows(again)


def test_blank_pages_keep_their_numbers_and_a_blank_file_is_refused():
    blank, page = Image.new("L", (300, 200), 255), drawn(chart().ink.strokes)
    data = encoded(blank, "TIFF", save_all=True, append_images=[page, blank])
    assert [bool(ink.strokes) for ink in read_pages(data)] == [False, True, False]
    assert read_ink(data) == read_ink(data, page=2)
    for source, number in ((data, 1), (encoded(blank), None)):
        with pytest.raises(InputError, match=r"^scan: .*blank"):
            read_ink(source, page=number, name="scan")


@pytest.mark.parametrize(
    "stored",
    [[], {"size": [5, 5]}, {"size": [0, 5], "pen": 1}, {"size": [5, 5], "pen": 1, "flatten": [0] * 9}],
)
def test_a_damaged_record_of_a_picture_is_refused(stored):
    with pytest.raises(InputError, match="picture"):
        Picture.restored(stored)
