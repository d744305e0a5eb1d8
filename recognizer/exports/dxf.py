"""A plan as DXF for CAD programs: a layer for each `layer` of the grammar, y up, in millimetres.

A sketch has no scale, so its median door is taken to be DOOR_WIDTH wide.
"""

from __future__ import annotations

import io
import re
from typing import Any

import numpy as np

from recognizer.diagram import Diagram
from recognizer.enclosure import is_boundary
from recognizer.exports.plan import DOOR, Drawing, rings_of
from recognizer.exports.tidy.model import FONT_SIZE, LINE_HEIGHT
from recognizer.exports.words import shape_word
from recognizer.ink import Array
from recognizer.symbols import SymbolType

DOOR_WIDTH = 900.0  # millimetres
_WRITING, _OTHER = "TEXT", "SYMBOLS"  # the layers of writing, and of a type that names none
_CAPITAL = 0.7  # font sizes
_APPLICATION = "INKGRAPH"
_LONGEST_TAG = 255  # characters in one string of extended data


def render(diagram: Diagram) -> bytes:
    """Each entity of a symbol has that symbol's type and id as extended data."""
    from ezdxf import appsettings, colors, filemanagement, units
    from ezdxf.enums import TextEntityAlignment

    drawing, zoom = Drawing(diagram), DOOR_WIDTH / DOOR
    document = filemanagement.new("R2010", units=units.MM)
    document.appids.add(_APPLICATION)
    space = document.modelspace()

    def placed(points: Array) -> list[Any]:
        return ((points - (0, drawing.size[1])) * (zoom, -zoom)).round(1).tolist()

    def layer(kind: SymbolType | None) -> dict[str, str]:
        name = (shape_word(kind, "layer", r"[\w-]{1,60}") or _OTHER) if kind else _WRITING
        if name not in document.layers:
            own = document.layers.add(name)
            if kind and not is_boundary(kind):  # the default is black on white and white on black
                own.rgb = colors.RGB.from_hex(kind.colour)
        return {"layer": name}

    def polyline(line: Array, kind: SymbolType | None) -> Any:
        closed = len(line) > 3 and bool((line[0] == line[-1]).all())
        return space.add_lwpolyline(placed(line[: len(line) - closed]), close=closed, dxfattribs=layer(kind))

    for kind in filter(is_boundary, diagram.types):
        for body in drawing.walls(kind):
            hatch = space.add_hatch(color=colors.BYLAYER, dxfattribs=layer(kind))
            for k, ring in enumerate(rings_of(body)):
                hatch.paths.add_polyline_path(placed(ring[:-1]), flags=int(k == 0))
                polyline(ring, kind)
    for node, kind, lines in drawing.parts:
        tags = [(1000, re.sub(r"[^\w .+-]", "_", word)[:_LONGEST_TAG]) for word in (node.type, node.id)]
        for line in () if is_boundary(kind) else lines:
            polyline(line, kind).set_xdata(_APPLICATION, tags)
    for centre, rows, ink in drawing.notes:
        for k, row in enumerate(rows):
            at = placed(centre + np.array([0, (k - (len(rows) - 1) / 2) * FONT_SIZE * LINE_HEIGHT]))
            text = space.add_text(escaped(row), height=_CAPITAL * FONT_SIZE * zoom, dxfattribs=layer(None))
            text.set_placement(at, align=TextEntityAlignment.MIDDLE_CENTER)
        for stroke in ink:
            polyline(stroke, None)
    appsettings.update_extents(document)
    document.set_modelspace_vport(drawing.size.max() * zoom, tuple(drawing.size * zoom / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode()


def escaped(text: str) -> str:
    """One line of a TEXT entity that shows as written: no %%d, %<field>%, ^J or \\U+0041 in it is obeyed."""
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE).replace("^", "^ ")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text
