"""How much of a made-up plan was read. It goes by place, so that ink and pictures are measured alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from recognizer.diagram import Diagram, Node
from recognizer.evaluation.matching import match_boxes
from recognizer.ink import Array, Box
from recognizer.primitives.polylines import as_complex, as_pairs
from recognizer.training.plans.drawing import WALL, Plan
from recognizer.training.plans.layout import DOOR

_OPENINGS = ("door", "window", "sliding_window")
_NEAR = 0.2 * DOOR  # between a true wall and its reading
_COVERED = 0.9  # share of a true wall that has to be read
_PADDING = 0.1 * DOOR  # around a box, which is thin for a window
_SAME_ROOM = 0.8  # shared over joint area


@dataclass(frozen=True)
class Count:
    """Of the `true` things, `right` were found; `extra` ones were found that are not there. Add counts with `+`."""

    true: int = 0
    right: int = 0
    extra: int = 0

    def __add__(self, other: Count) -> Count:
        return Count(self.true + other.true, self.right + other.right, self.extra + other.extra)

    @property
    def rate(self) -> float:
        """In percent. Both a miss and an extra count against it, so a wrong type counts twice."""
        return 100 * self.right / max(self.true + self.extra, 1)


def measure(plan: Plan, result: Diagram) -> dict[str, Count]:
    """The counts of walls, openings, furniture, rooms and passages."""

    def laid(points: Sequence | Array) -> Array:
        return as_pairs((as_complex(np.array(points)) - plan.shift) / plan.pose)

    def boxed(openings: bool) -> Count:
        padding = _PADDING * abs(plan.pose) * np.array([-1, -1, 1, 1])

        def padded(things: Sequence[tuple[str, Box]]) -> list[Node]:
            own = [(kind, box) for kind, box in things if (kind in _OPENINGS) == openings]
            return [Node(id=str(k), type=kind, box=tuple(box + padding)) for k, (kind, box) in enumerate(own)]

        true = padded(plan.boxes)
        found = padded([(n.type, n.box) for n in result.nodes if n.type not in (WALL, "room", "outside")])
        right = len(match_boxes(true, found))
        return Count(len(true), right, len(found) - right)

    rooms = {n.id: shapely.Polygon(laid(n.paths[0])).buffer(0) for n in result.nodes if n.type == "room"}
    same = {n.id: -1 for n in result.nodes if n.type == "outside"}
    for k, true in enumerate(plan.layout.rooms):
        same |= {id: k for id, room in rooms.items() if (room & true).area > _SAME_ROOM * (room | true).area}
    doors: Counter[frozenset[int | None]] = Counter(
        frozenset(opening.rooms) for opening in plan.layout.openings if opening.type == "door"
    )
    ways = Counter(frozenset(same.get(end or "") for end in (edge.source, edge.target)) for edge in result.edges)
    return {
        "walls": _walls(plan, [shapely.LineString(laid(p)) for n in result.nodes if n.type == WALL for p in n.paths]),
        "openings": boxed(True),
        "furniture": boxed(False),
        "rooms": Count(len(plan.layout.rooms), len(rooms.keys() & same), len(rooms.keys() - same)),
        "passages": Count(doors.total(), (ways & doors).total(), (ways - doors).total()),
    }


def _walls(plan: Plan, found: Sequence[shapely.LineString]) -> Count:
    """A wall is right if nearly all of it is read. Each stretch that is read away from the true walls is an extra."""
    true = [shapely.LineString(as_pairs(np.array(wall))) for wall in plan.layout.walls]
    read = shapely.union_all(shapely.buffer(found, _NEAR)) if found else shapely.Polygon()
    real = shapely.union_all(shapely.buffer(true, 1.5 * _NEAR))
    right = sum((wall & read).length >= _COVERED * wall.length for wall in true)
    strays = shapely.get_parts(shapely.difference(found, real)) if found else ()
    return Count(len(true), right, sum(stray.length > _NEAR for stray in strays))
