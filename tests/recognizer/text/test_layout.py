import numpy as np
import pytest

from recognizer.text.image import DIRECTIONS, FRAME, HEIGHT, line_image, trace_of
from recognizer.text.layout import layouts_of


def stroke_counts(strokes):
    return [int(np.isnan(run.trace).sum()) for run in layouts_of(strokes)[0]]


@pytest.mark.parametrize("text", ["i", "=", "i=j", "E", "x:=7", "mini", "gap by", "a_b", "T=I?"])
def test_dots_bars_and_tails_do_not_make_rows(write, text):
    assert len(stroke_counts(write(text))) == 1


@pytest.mark.parametrize(
    "text", ["pay\nbill", "a=1\nTT=2\ni=3", "a long first row\nends here", "\n".join(["row 1"] * 30)]
)
@pytest.mark.parametrize("slope", [0, 0.12, -0.12])
def test_rows_are_cut_apart_with_their_own_dots(write, text, slope):
    strokes = [stroke @ [[1, slope], [0, 1]] for stroke in write(text)]
    assert stroke_counts(strokes) == [len(write(row)) for row in text.split("\n")]


def test_a_line_image_has_a_fixed_height_and_shows_a_tap(write):
    stem = write("l") + write("n", x=3, y=0)
    image, dotted = (line_image(trace_of(strokes)) for strokes in (stem, [*stem, np.array([(9.0, 7.0)])]))
    assert (image.shape[0], image.shape[1] % FRAME, image.shape[2]) == (HEIGHT, 0, DIRECTIONS)
    assert dotted.sum() > image.sum() + 2
