"""A `Scene` as a one-page vector PDF. Labels stay text, even where no font has their characters."""

from __future__ import annotations

import functools
import io
import itertools
import unicodedata

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas

from recognizer.exports.fonts import font_runs, main_font
from recognizer.exports.scene import BASELINE_DROP, BEFORE_ANCHOR, POINTS_PER_PIXEL, Fill, Label, Line, Scene, drawable

LARGEST_PAGE = 14_400  # points; viewers refuse more
# Fonts that a PDF may name without holding them, each with an encoding that has the same characters.
_VIEWER_FONTS = (("HeiseiKakuGo-W5", "shift_jis"), ("STSong-Light", "gbk"), ("HYGothic-Medium", "cp949"))


def to_pdf(scene: Scene) -> bytes:
    """The scene as a PDF file. The same scene gives the same bytes."""
    scale = min(POINTS_PER_PIXEL, LARGEST_PAGE / max(scene.width, scene.height))
    buffer = io.BytesIO()
    size = scene.width * scale, scene.height * scale
    canvas = Canvas(buffer, size, invariant=True, pageCompression=True, initialFontName=_embedded(main_font()))
    canvas.setTitle(drawable(scene.title))
    canvas.setCreator("inkgraph")
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.scale(scale, scale)
    canvas.setLineCap(1)
    canvas.setLineJoin(1)
    for item in scene.items:
        if isinstance(item, Label):
            _label(canvas, item, scene.height)
        else:
            _path(canvas, item, scene.height)
    canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def _path(canvas: Canvas, item: Line | Fill, height: int) -> None:
    points = [(round(x, 2), round(height - y, 2)) for x, y in item.points.tolist()]
    path = canvas.beginPath()
    path.moveTo(*points[0])
    for point in points[1:] or points:
        path.lineTo(*point)
    if isinstance(item, Line):
        canvas.setStrokeColor(item.colour)
        canvas.setLineWidth(item.width)
    else:
        canvas.setFillColor(item.colour, item.opacity)
    canvas.drawPath(path, stroke=isinstance(item, Line), fill=isinstance(item, Fill))


def _label(canvas: Canvas, label: Label, height: int) -> None:
    line = drawable(label.text)
    pieces: list[tuple[str, str]] = []
    for path, piece in font_runs(line):
        if name := path and _embedded(path):
            pieces.append((name, piece))
        else:
            pieces += [(name, "".join(letters)) for name, letters in itertools.groupby(piece, _stand_in)]
    width = sum(pdfmetrics.stringWidth(piece, name, label.size) for name, piece in pieces)
    x, y = label.at[0] - BEFORE_ANCHOR[label.anchor] * width, height - label.at[1] - BASELINE_DROP * label.size
    text = canvas.beginText(x, y)
    for name, piece in pieces:
        text.setFont(name, label.size)
        text.textOut(piece)
    canvas.setFillColor(label.colour, 1)
    canvas.addLiteral(f"/Span <</ActualText <FEFF{line.encode('utf-16-be').hex()}>>> BDC")
    canvas.drawText(text)
    canvas.addLiteral("EMC")


@functools.cache
def _embedded(path: str) -> str | None:
    """The name under which a font file is registered; None if it cannot be embedded."""
    try:
        pdfmetrics.registerFont(TTFont(path, path))
    except TTFError:
        return None
    return path


@functools.lru_cache(maxsize=4096)
def _stand_in(letter: str) -> str:
    for name, encoding in _VIEWER_FONTS if unicodedata.east_asian_width(letter) in "WF" else ():
        if letter.encode(encoding, "ignore"):
            if name not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return _embedded(main_font()) or "Helvetica"
