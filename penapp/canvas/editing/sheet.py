"""One state of the page. Every edit makes a new `Sheet`, so undo is a list of them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import shapely

from recognizer.ink import TEXT, UNPARSED, Array, Box, Ink, Picture, Pin, Point, TypedText, box_around

_keys = itertools.count()


def line(points: Array) -> shapely.Geometry:
    return shapely.LineString(points) if (points != points[0]).any() else shapely.Point(points[0])


@dataclass(frozen=True, eq=False)
class Stroke:
    """Points in page units. `key` names the stroke for as long as it exists, also when it is moved."""

    points: Array
    key: int = field(default_factory=lambda: next(_keys))

    @functools.cached_property
    def box(self) -> Box:
        return box_around([self.points])

    @functools.cached_property
    def line(self) -> shapely.Geometry:
        return line(self.points)

    @property
    def size(self) -> float:
        return longer_side(self.box)


def renamed(pin: Pin, names: Mapping[int, int]) -> Pin:
    """The pin with other names for its strokes."""
    source, target = (None if end is None else names[end] for end in (pin.source, pin.target))
    return Pin((names[i] for i in pin.strokes), pin.type, source=source, target=target, text=pin.text)


def pin_types(names: Iterable[str]) -> set[str | None]:
    """What a pin's type may be, in a notation with these types."""
    return {None, TEXT, UNPARSED, *names}


@dataclass(frozen=True)
class Sheet:
    """Like `Ink`, but its pins name strokes by key, so that they hold while other strokes come and go.

    `notation` is the name or path of its grammar; without one it has the grammar that the window started with.
    """

    strokes: tuple[Stroke, ...] = ()
    pins: tuple[Pin, ...] = ()
    typed: tuple[TypedText, ...] = ()
    picture: Picture | None = None
    notation: str | None = None

    @classmethod
    def of(cls, ink: Ink, notation: str | None = None) -> Sheet:
        strokes = tuple(Stroke(points) for points in ink.strokes)
        keys = {index: stroke.key for index, stroke in enumerate(strokes)}
        return cls(strokes, tuple(renamed(pin, keys) for pin in ink.pins), ink.typed, ink.picture, notation)

    def ink(self) -> Ink:
        indices = {stroke.key: index for index, stroke in enumerate(self.strokes)}
        pins = (renamed(pin, indices) for pin in self.pins)
        return Ink((s.points for s in self.strokes), pins, typed=self.typed, picture=self.picture)

    def __bool__(self) -> bool:
        return bool(self.strokes or self.typed)

    @functools.cached_property
    def by_key(self) -> dict[int, Stroke]:
        return {stroke.key: stroke for stroke in self.strokes}

    @functools.cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree([stroke.line for stroke in self.strokes])

    def blankest(self, boxes: Sequence[Box]) -> int:
        """The index of the first of the boxes that have the fewest strokes in them."""
        crossed, _ = self._index.query(shapely.box(*np.transpose(boxes)), predicate="intersects")
        return int(np.bincount(crossed, minlength=len(boxes)).argmin())

    def box(self, keys: Iterable[int] | None = None) -> Box | None:
        """The box around some strokes, or around everything; None if there is nothing."""
        if keys is None:
            return union([*(s.box for s in self.strokes), *(text.box for text in self.typed)])
        return union([self.by_key[key].box for key in keys])

    def points(self, keys: Collection[int]) -> list[Array]:
        """Those of some strokes, in the order of drawing."""
        return [stroke.points for stroke in self.strokes if stroke.key in keys]

    def near(self, box: Box, reach: float = 0.0) -> list[Stroke]:
        """The strokes whose boxes come that near to a box."""
        box = grown(box, reach)
        return [stroke for stroke in self.strokes if overlap(stroke.box, box)]

    def with_stroke(self, points: Any) -> Sheet:
        return replace(self, strokes=(*self.strokes, Stroke(np.array(points, dtype=float))))

    def without(
        self, keys: Collection[int], typed: Collection[TypedText] = (), groups: Iterable[Collection[int]] = ()
    ) -> Sheet:
        """Erase. An end pinned to an erased stroke passes to another stroke of its group, if one is left."""
        gone = set(keys)
        heirs: dict[int | None, int | None] = dict.fromkeys(gone)
        for group in (*groups, *(pin.strokes for pin in self.pins)):
            if not gone.isdisjoint(group):
                left = [key for key in group if key not in gone and key in self.by_key]
                heirs.update(dict.fromkeys(gone.intersection(group), min(left, default=None)))
        pins = []
        for pin in self.pins:
            if left := [key for key in pin.strokes if key not in gone]:
                ends = (heirs.get(end, end) for end in (pin.source, pin.target))
                source, target = (None if end in left else end for end in ends)
                pins.append(Pin(left, pin.type, source=source, target=target, text=pin.text))
        strokes = tuple(s for s in self.strokes if s.key not in gone)
        return replace(self, strokes=strokes, pins=tuple(pins), typed=tuple(t for t in self.typed if t not in typed))

    def moved(self, keys: Collection[int], typed: Collection[TypedText], by: Point) -> Sheet:
        strokes = tuple(Stroke(s.points + by, s.key) if s.key in keys else s for s in self.strokes)
        texts = tuple(TypedText(t.text, shifted(t.box, by)) if t in typed else t for t in self.typed)
        return replace(self, strokes=strokes, typed=texts)

    def unpinned(self, keys: Collection[int]) -> Sheet:
        """Without the pins that hold any of these strokes."""
        return replace(self, pins=tuple(pin for pin in self.pins if set(keys).isdisjoint(pin.strokes)))

    def pinned(self, pin: Pin) -> Sheet:
        """With one more pin. Earlier pins give up its strokes and keep their others."""
        kept = []
        for old in self.pins:
            if left := set(old.strokes).difference(pin.strokes):
                kept.append(Pin(left, old.type, source=old.source, target=old.target, text=old.text))
        return replace(self, pins=(*kept, pin))

    def pin_on(self, keys: Collection[int]) -> Pin | None:
        """The pin of exactly these strokes."""
        wanted = tuple(sorted(keys))
        return next((pin for pin in self.pins if pin.strokes == wanted), None)


def union(boxes: Sequence[Box]) -> Box | None:
    if not boxes:
        return None
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def longer_side(box: Box) -> float:
    return max(box[2] - box[0], box[3] - box[1])


def grown(box: Box, by: float) -> Box:
    return box[0] - by, box[1] - by, box[2] + by, box[3] + by


def shifted(box: Box, by: Point) -> Box:
    return box[0] + by[0], box[1] + by[1], box[2] + by[0], box[3] + by[1]


def middle(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def overlap(one: Box, other: Box) -> bool:
    return one[0] <= other[2] and one[2] >= other[0] and one[1] <= other[3] and one[3] >= other[1]


def holds(box: Box, point: Point) -> bool:
    return box[0] <= point[0] <= box[2] and box[1] <= point[1] <= box[3]


@dataclass(frozen=True)
class Change:
    """The step from one sheet to the next, as the journal stores it and as recognition is told of it.

    `strokes` replace those from `start` up to `stop`. Each is a key with its points, or with None if it is unchanged.
    `picture` is the new one without its pixels, or True if it is unchanged.
    """

    start: int
    stop: int
    strokes: tuple[tuple[int, Array | None], ...]
    pins: tuple[Pin, ...]
    typed: tuple[TypedText, ...]
    picture: Picture | Literal[True] | None = True
    notation: str | None = None

    @classmethod
    def between(cls, old: Sheet, new: Sheet) -> Change:
        def shared(first: Iterable[Stroke], second: Iterable[Stroke]) -> int:
            return sum(
                1 for _ in itertools.takewhile(lambda pair: pair[0] is pair[1], zip(first, second, strict=False))
            )

        start = shared(old.strokes, new.strokes)
        tail = shared(reversed(old.strokes[start:]), reversed(new.strokes[start:]))
        stop = len(old.strokes) - tail
        known = set(old.strokes[start:stop])
        strokes = tuple((s.key, None if s in known else s.points) for s in new.strokes[start : len(new.strokes) - tail])
        picture = new.picture is old.picture or (new.picture and replace(new.picture, pixels=None))
        return cls(start, stop, strokes, new.pins, new.typed, picture, new.notation)

    def apply(self, old: Sheet) -> Sheet:
        known = {stroke.key: stroke for stroke in old.strokes[self.start : self.stop]}
        strokes = (known[key] if points is None else Stroke(points, key) for key, points in self.strokes)
        every = *old.strokes[: self.start], *strokes, *old.strokes[self.stop :]
        return Sheet(every, self.pins, self.typed, old.picture if self.picture is True else self.picture, self.notation)
