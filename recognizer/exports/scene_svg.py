"""A `Scene` as SVG. Labels stay text, and the markup can be placed inside an HTML page as it is."""

from __future__ import annotations

import base64
import io
from html import escape

from recognizer.exports.scene import BASELINE_DROP, WHITE, Backdrop, Fill, Item, Line, Scene, drawable
from recognizer.ink import Array


def to_svg(scene: Scene, *, opaque: bool = True) -> bytes:
    """The scene as a UTF-8 SVG document, on white unless `opaque` is false."""
    size = f'width="{scene.width}" height="{scene.height}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {scene.width} {scene.height}" role="img"'
        ' class="inkgraph"'
        ' font-family="DejaVu Sans, Verdana, Arial, sans-serif" fill="none"'
        ' stroke-linecap="round" stroke-linejoin="round">',
        f"<title>{escape(drawable(scene.title))}</title>",
        f'<rect {size} fill="{WHITE if opaque else "none"}"/>',
        *([_image(scene.backdrop)] if scene.backdrop else []),
        *map(_element, scene.items),
        "</svg>\n",
    ]
    return "\n".join(parts).encode()


def _image(backdrop: Backdrop) -> str:
    from PIL import Image

    buffer, (x0, y0, x1, y1) = io.BytesIO(), backdrop.box
    Image.fromarray(backdrop.pixels).save(buffer, "JPEG")
    return (
        f'<image x="{x0:.1f}" y="{y0:.1f}" width="{x1 - x0:.1f}" height="{y1 - y0:.1f}" preserveAspectRatio="none"'
        f' href="data:image/jpeg;base64,{base64.b64encode(buffer.getvalue()).decode()}"/>'
    )


def _element(item: Item) -> str:
    if isinstance(item, Line):
        return f'<polyline points="{_points(item.points)}" stroke="{item.colour}" stroke-width="{item.width:.3g}"/>'
    if isinstance(item, Fill):
        opacity = f' fill-opacity="{item.opacity:.3g}"' if item.opacity < 1 else ""
        return f'<polygon points="{_points(item.points)}" fill="{item.colour}"{opacity}/>'
    x, y = item.at[0], item.at[1] + BASELINE_DROP * item.size
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-size="{item.size:.3g}" fill="{item.colour}" text-anchor="{item.anchor}"'
        f' xml:space="preserve">{escape(drawable(item.text))}</text>'
    )


def _points(points: Array) -> str:
    """To a tenth of a pixel. A lone point is doubled, because SVG draws nothing for it."""
    pairs = [f"{x:.1f},{y:.1f}" for x, y in points.tolist()]
    return " ".join(pairs * 2 if len(pairs) == 1 else pairs)
