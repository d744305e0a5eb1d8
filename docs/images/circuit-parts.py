"""Draws circuit-parts.png from the grammar's outlines: python docs/images/circuit-parts.py"""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from recognizer.grammar import load_grammar
from recognizer.wiring import wiring_of

COLUMNS, WIDTH, HEIGHT, ZOOM = 9, 330, 380, 2.7  # a cell's pixels, at three times the final size
kinds = [kind for kind in load_grammar("circuit").types.values() if kind.role == "node"]
image = Image.new("RGB", (COLUMNS * WIDTH, -(-len(kinds) // COLUMNS) * HEIGHT), "white")
draw, font = ImageDraw.Draw(image), ImageFont.load_default(40)
for k, kind in enumerate(kinds):
    x, y, wiring = (k % COLUMNS + 0.5) * WIDTH, k // COLUMNS * HEIGHT + 165, wiring_of(kind)
    w, h = (ZOOM * side for side in wiring.size)
    for place in (place for place in wiring.terminals if place.outward and not place.optional):
        at = complex(x + (place.at.real - 0.5) * w, y + (place.at.imag - 0.5) * h)
        draw.line([(end.real, end.imag) for end in (at, at + 30 * place.outward)], "#94a3b8", 5)
    for line in kind.lines((x - w / 2, y - h / 2, x + w / 2, y + h / 2)):
        draw.line(line.ravel().tolist(), kind.colour, 6, "curve")
    draw.text((x, y + 190), kind.name, "#0f172a", font, "mm")
image.reduce(3).quantize(64).save(Path(__file__).with_suffix(".png"), optimize=True)
