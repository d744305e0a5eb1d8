import gzip
import io
import zipfile

import pytest

from recognizer import InputError, Pin
from recognizer.readers import read_ink

NOTEBOOK = b"""<xournal><page><layer><stroke tool="pen">1 2 3 4</stroke></layer>
    <layer><stroke tool="highlighter">5 6 7 8</stroke><text x="10" y="20" size="10">a&lt;b</text></layer>
    </page></xournal>"""


def test_layers_highlighters_and_text_are_read():
    ink = read_ink(gzip.compress(NOTEBOOK))
    assert [stroke.tolist() for stroke in ink.strokes] == [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]
    assert ink.pins == (Pin([1], "unparsed"),)
    assert [(text.text, text.box) for text in ink.typed] == [("a<b", (10, 20, 25, 32))]


def test_the_zip_form_reads_the_same():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", NOTEBOOK)
    assert read_ink(buffer.getvalue()) == read_ink(NOTEBOOK)


@pytest.mark.parametrize("points", [b"1 2 3", b"1 two"])
def test_a_damaged_stroke_is_named(points):
    with pytest.raises(InputError, match="stroke on line 1 is damaged"):
        read_ink(NOTEBOOK.replace(b"1 2 3 4", points))
