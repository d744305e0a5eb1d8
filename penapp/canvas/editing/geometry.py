"""Which ink a tap, a sweep of the eraser, a lasso or a scribble means. Points are in page units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from penapp.canvas.editing.reading import Part
from penapp.canvas.editing.sheet import Sheet, Stroke, grown, holds, line, middle
from recognizer.diagram import Edge, Node
from recognizer.ink import Array, Point, TypedText, box_around

_LASSOED = 0.6  # share of a stroke inside the lasso; a loop drawn in haste cuts corners
_SCRATCH_TURNS = 5  # reversals; W and M have three, a retraced arrow head two
_REVERSAL = -0.5  # cosine of the least turn that is a reversal, 120 degrees
_SCRATCH_SWING = 20.0  # pixels of a typical leg; letters and filled arrow heads have shorter ones
_SCRATCH_WOBBLE = 0.15  # share of the scribble's thickness that is not a turn
_SCRATCH_COVER = 0.6  # share of a stroke under the scribble that erases it
_SCRATCH_CROSSINGS = 4  # crossings that erase a stroke longer than the scribble
_SCRATCH_MARGIN = 3.0  # pixels around the scribble that count as under it


def _share_inside(stroke: Stroke, area: shapely.Geometry) -> float:
    drawn = stroke.line
    return area.intersection(drawn).length / drawn.length if drawn.length else float(area.intersects(drawn))


def touched(sheet: Sheet, points: Array, reach: float) -> list[Stroke]:
    """The strokes within reach of a path, nearest first."""
    path = line(points)
    gaps = {stroke: path.distance(stroke.line) for stroke in sheet.near(box_around([points]), reach)}
    return sorted((stroke for stroke in gaps if gaps[stroke] <= reach), key=gaps.__getitem__)


def touched_texts(sheet: Sheet, points: Array) -> list[TypedText]:
    return [text for text in sheet.typed if line(points).intersects(shapely.box(*text.box))]


def lassoed(sheet: Sheet, loop: Array) -> tuple[list[Stroke], list[TypedText]]:
    """What lies inside a loop, which need not be closed and may cross itself or go round twice."""
    if len(loop) < 3:
        return [], []
    area = shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(line(np.vstack([loop, loop[:1]])))])))
    strokes = [stroke for stroke in sheet.near(box_around([loop])) if _share_inside(stroke, area) >= _LASSOED]
    return strokes, [text for text in sheet.typed if area.intersects(shapely.Point(middle(text.box)))]


def scratched(sheet: Sheet, points: Array, pixel: float) -> list[Stroke]:
    """What a new stroke scratches out: nothing, unless it is a zigzag over other ink. `pixel` is in page units."""
    if len(points) < _SCRATCH_TURNS + 2:
        return []
    scribble = line(points)
    hull = scribble.convex_hull
    thickness = 2 * hull.area / hull.length if hull.length else 0.0
    legs = np.diff(shapely.get_coordinates(scribble.simplify(max(_SCRATCH_WOBBLE * thickness, 2 * pixel))), axis=0)
    lengths = np.hypot(*legs.T)
    if len(legs) <= _SCRATCH_TURNS or not lengths.all():
        return []
    # A round turn leaves a short leg between two long ones.
    swings = lengths > 0.4 * np.percentile(lengths, 75)
    ways = legs[swings] / lengths[swings, None]
    turns = (ways[:-1] * ways[1:]).sum(axis=1) < _REVERSAL
    if turns.sum() < _SCRATCH_TURNS or turns.mean() < 0.7 or np.median(lengths[swings]) < _SCRATCH_SWING * pixel:
        return []
    area = hull.buffer(_SCRATCH_MARGIN * pixel)
    near = sheet.near(area.bounds)
    covered = [stroke for stroke in near if _share_inside(stroke, area) >= _SCRATCH_COVER]
    # A scribble over a word often strays over the shape around it, which must stay.
    return covered or [
        s for s in near if shapely.get_num_geometries(scribble.intersection(s.line)) >= _SCRATCH_CROSSINGS
    ]


def part_at(parts: Sequence[Part], sheet: Sheet, at: Point, reach: float) -> Part | None:
    """The symbol that a tap means: the one whose ink it is on, or else the smallest that is around it."""
    around = [part for part in parts if holds(grown(part.box, reach), at)]
    if on_wire := smallest(part for part in around if part.on_wire and holds(part.box, at)):
        return on_wire
    for part in around:
        if not part.keys and any(line(np.array(path)).distance(shapely.Point(at)) <= reach for path in part.paths):
            return part
    for stroke in touched(sheet, np.array([at]), reach):
        owner = next((part for part in around if stroke.key in part.keys), None)
        if owner := owner or smallest(part for part in around if part.is_wire and not part.keys):
            return owner
    filled = (part for part in around if not (isinstance(part.symbol, Edge) or part.is_wall or part.face))
    return smallest(filled) or smallest(p for p in around if p.floor and p.floor.intersects(shapely.Point(at)))


def node_at(parts: Sequence[Part], at: Point, reach: float) -> Part | None:
    return smallest(part for part in parts if isinstance(part.symbol, Node) and holds(grown(part.box, reach), at))


def smallest(parts: Iterable[Part]) -> Part | None:
    return min(parts, key=lambda p: (p.box[2] - p.box[0]) * (p.box[3] - p.box[1]), default=None)
