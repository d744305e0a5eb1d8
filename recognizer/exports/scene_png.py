"""A `Scene` as pixels. Pillow draws hard edges, so the scene is drawn enlarged and then reduced."""

from __future__ import annotations

import io
import math

from PIL import Image, ImageColor, ImageDraw, PngImagePlugin

from recognizer.exports.fonts import font, font_runs, main_font
from recognizer.exports.scene import BASELINE_DROP, BEFORE_ANCHOR, WHITE, Fill, Label, Line, Scene, drawable

SUPERSAMPLING = 4  # samples along a pixel's side; gives 17 levels at an edge
MAX_SAMPLES = 36_000_000  # 144 MB; a larger picture gets fewer samples a pixel


def to_png(scene: Scene, scale: float = 1.0) -> bytes:
    """The scene as a PNG file, with `scale` pixels for each of the scene's."""
    return encoded(to_image(scene, scale))


def encoded(image: Image.Image) -> bytes:
    """A PNG file that says who made it."""
    buffer, notes = io.BytesIO(), PngImagePlugin.PngInfo()
    notes.add_text("Software", "inkgraph")  # so that a folder's results are not taken for drawings
    image.save(buffer, "PNG", pnginfo=notes)
    return buffer.getvalue()


def to_image(scene: Scene, scale: float = 1.0) -> Image.Image:
    """The scene as an antialiased RGB image."""
    width, height = (max(1, round(side * scale)) for side in (scene.width, scene.height))
    samples = max(1, min(SUPERSAMPLING, math.isqrt(MAX_SAMPLES // (width * height))))
    image = Image.new("RGB", (width * samples, height * samples), WHITE)
    draw, zoom = ImageDraw.Draw(image, "RGBA"), scale * samples
    if scene.backdrop:
        x0, y0, x1, y1 = (round(value * zoom) for value in scene.backdrop.box)
        size = max(1, x1 - x0), max(1, y1 - y0)
        image.paste(Image.fromarray(scene.backdrop.pixels).resize(size, Image.Resampling.BILINEAR), (x0, y0))
    for item in scene.items:
        if isinstance(item, Line):
            _line(draw, item, zoom)
        elif isinstance(item, Fill):
            colour = (*ImageColor.getrgb(item.colour), round(255 * item.opacity))
            draw.polygon((item.points * zoom).ravel().tolist(), fill=colour)
        else:
            _label(draw, item, zoom)
    return image.reduce(samples)


def _line(draw: ImageDraw.ImageDraw, line: Line, zoom: float) -> None:
    points, width = (line.points * zoom).round(), max(1, round(line.width * zoom))
    if len(points) > 1:
        draw.line(points.ravel().tolist(), fill=line.colour, width=width)
    radius = (width - 1) / 2
    for x, y in points.tolist():
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), fill=line.colour)


def _label(draw: ImageDraw.ImageDraw, label: Label, zoom: float) -> None:
    size = max(1.0, label.size * zoom)
    pieces = [(font(path or main_font(), size), piece) for path, piece in font_runs(drawable(label.text))]
    x = label.at[0] * zoom - BEFORE_ANCHOR[label.anchor] * sum(face.getlength(piece) for face, piece in pieces)
    for face, piece in pieces:
        draw.text((x, label.at[1] * zoom + BASELINE_DROP * size), piece, fill=label.colour, font=face, anchor="ls")
        x += face.getlength(piece)
