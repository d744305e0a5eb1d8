"""Invents a whole drawing: a flow, its labels, its layout, its arrows, and the clutter round them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np
import shapely

from recognizer.diagram import Diagram
from recognizer.ink import Array
from recognizer.training.generator import curves, flow, layout, phrases, shapes
from recognizer.training.generator.routing import Router
from recognizer.training.generator.sketch import Sketch
from recognizer.training.generator.style import HEADS, Style, pick, spread
from recognizer.training.generator.writing import Writing, copy, write

_NODE_COUNTS = dict(zip(range(2, 17), (5, 8, 11, 12, 12, 11, 10, 8, 6, 5, 4, 3, 2, 2, 1), strict=True))
_FAULTS = {"no_start": 2, "dead_end": 3, "loose": 4, "lone": 2, "missing": 2}
_MOST_STROKES = {"arrow": 4, "start": 7, "end": 6, "decision": 10}  # of real lettering, by what it labels
_ASPECTS = {"terminator": (1.6, 3.4), "decision": (0.8, 2.6), "data": (1.5, 5.5), "document": (0.85, 3.2)}
_ASPECTS |= {"connection": (0.85, 1.2), "process": (0.8, 6.0), "other": (0.9, 2.4)}
"""The least and most width for each pixel of height; beyond them one type starts to look like another."""


def generate(
    seed: int,
    *,
    lettering: Sequence[Sequence[Array]] = (),
    odd_shapes: bool = False,
    nodes: int | None = None,
    style: Style | None = None,
) -> Diagram:
    """A flowchart in pen-like ink, with its truth. The same arguments give the same drawing.

    `lettering` holds real blocks of handwriting, each a list of (n, 2) strokes; most labels are then copied from it
    and have no known text. `odd_shapes` gives about 6% of nodes a shape outside the notation and the type "other".
    `nodes` fixes the number of shapes, which is otherwise 2 to 16, and `style` the writer.
    """
    if nodes is not None and nodes < 1:
        raise ValueError(f"a drawing has at least one node, not {nodes}")
    rng = Random(f"drawing {seed}")
    page = _Page(Sketch(rng.getrandbits(63), style or Style.random(rng)), lettering, odd_shapes)
    count = nodes or rng.choices(list(_NODE_COUNTS), list(_NODE_COUNTS.values()))[0]
    lone = int(page.fault == "lone" and count > 2)
    second = rng.randint(2, count // 2) if count >= 6 and rng.random() < 0.07 else 0
    for part in (count - second - lone, second, lone):
        if part:
            page.add_shapes(part)
    router = Router(page.sketch)
    page.add_arrows(router)
    page.add_clutter(router)
    return page.sketch.diagram()


class _Page:
    """One drawing in the making, and the choices that hold for all of it."""

    def __init__(self, sketch: Sketch, lettering: Sequence[Sequence[Array]], odd_shapes: bool) -> None:
        self.sketch, self.lettering, self.odd_shapes = sketch, lettering, odd_shapes
        self.hand, self.style = sketch.hand, sketch.hand.style
        self.rng = rng = sketch.hand.rng
        self.layout = pick(rng, layout.LAYOUTS)
        free = self.layout in ("tree", "scattered")
        self.manner = pick(
            rng, {"square": 8 if free else 64, "direct": 60 if free else 20, "curved": 25 if free else 16}
        )
        self.fault = pick(rng, _FAULTS) if self.hand.chance(0.13) else None
        self.wordy = rng.choices((0, 0.6, 1), (30 if self.style.mouse else 12, 8, 80))[0]  # chance of a node's text
        self.case = pick(rng, {"lower": 45, "title": 35, "upper": 20})
        self.wrap = rng.choice((7, 10, 14, 22))
        self.gap = spread(rng, 28, 105)
        self.roominess = spread(rng, 1.0, 1.75)
        self.unevenness = rng.choice((0.06, 0.12, 0.2, 0.45))
        self.circles = rng.choice((0, 0, 0, 0, 0.5, 1))  # chance that a start or an end is a small circle
        self.links: list[tuple[str, str]] = []
        self.extra_links: list[tuple[str, str]] = []

    def words(self, kind: str, text: str | None = None) -> Writing:
        if len(self.lettering) and kind != "connection" and self.hand.chance(0.8):
            return copy(self.hand, self.lettering, _MOST_STROKES.get(kind, 24))
        return write(self.hand, text or phrases.phrase(self.rng, kind, self.case, self.wrap))

    def add_shapes(self, count: int) -> None:
        """The shapes of one flow, beside whatever is on the page."""
        rng = self.rng
        steps, links = flow.invent(rng, count, self.layout == "tree")
        if self.fault == "no_start" or count == 1:
            steps[0].kind = rng.choice(("process", "process", "data", "document", "decision"))
        if self.fault == "dead_end" and (ends := [step for step in steps if step.kind == "end"]):
            rng.choice(ends).kind = rng.choice(("process", "process", "data", "decision", "document"))
        plans = [self._plan(step.kind) for step in steps]
        sizes = [size for _, size, _ in plans]
        centres = layout.arrange(rng, self.layout, steps, sizes, self.gap)
        middle, extent = curves.bounds(
            np.array([c + s / k for c, s in zip(centres, sizes, strict=True) for k in (2, -2)])
        )
        corner = 80 + 80j
        if self.sketch.shapes:
            _, _, right, bottom = shapely.total_bounds([shape.area for shape in self.sketch.shapes.values()])
            apart, along = rng.uniform(60, 160), rng.uniform(80, 160)
            corner = complex(right + apart, along) if right < bottom else complex(along, bottom + apart)
        ids = []
        for (type, size, writing), centre in zip(plans, centres, strict=True):
            low = centre - size / 2 + corner - (middle - extent / 2)
            ids.append(self.sketch.node(type, (low.real, low.imag, (low + size).real, (low + size).imag), writing))
        self.links += [(ids[step.parent], id) for step, id in zip(steps, ids, strict=True) if step.parent is not None]
        self.extra_links += [(ids[a], ids[b]) for a, b in links]

    def _plan(self, kind: str) -> tuple[str, complex, Writing | None]:
        """A step's type, size and text."""
        rng, chance = self.rng, self.hand.chance
        type = kind
        if self.style.paper and kind in ("process", "data") and chance(0.2):
            type = kind = "document"
        if self.odd_shapes and chance(0.06):
            type = kind = "other"
        elif kind in ("start", "end"):
            type = "connection" if chance(self.circles) else "terminator"
        scale = min(2.6, max(0.45, rng.lognormvariate(0, self.unevenness)))
        writing = None
        if type == "connection":
            height = spread(rng, 20, 48) * scale**0.4
            size = complex(height * spread(rng, 0.85, 1.2), height)
            if chance(0.45 * self.wordy):
                writing = self.words(type).fitted(shapes.room(type, size))
            return type, size, writing
        if chance(self.wordy):
            writing = self.words(kind).scaled(scale**0.6)
            share, loose = shapes.ROOM[type], self.roominess * scale**0.4
            width = (writing.size.real * max(1, loose) ** 0.6 + 12 * loose) / share.real
            height = (writing.size.imag * max(1, loose) + 8 * loose) / share.imag
            width, height = max(width, 48 * loose), max(height, 26 * loose)
        else:
            height = spread(rng, 42, 68) * scale * (1.35 if type == "decision" else 1)
            width = height * (spread(rng, 0.9, 1.9) if type == "decision" else spread(rng, 1.2, 3.2))
        least, most = _ASPECTS[type]
        size = complex(max(width, height * least), max(height, width / most))
        if writing and chance(0.16 * self.style.mess + 0.03):  # the text reaches the border, or runs over it
            narrow = max(writing.size.real * rng.uniform(0.85, 1.1) * (1.15 if type == "decision" else 1), 36)
            size = complex(narrow, max(min(size.imag, narrow / least), writing.size.imag * 1.1))
            size = complex(max(size.real, size.imag * least), size.imag)
        return type, size, writing

    def add_arrows(self, router: Router) -> None:
        rng, chance, sketch = self.rng, self.hand.chance, self.sketch
        if self.fault == "missing" and len(self.links) > 1:
            self.links.pop(rng.randrange(len(self.links)))
        merging, forking = rng.choice((0.1, 0.5, 0.9)), rng.choice((0.03, 0.03, 0.03, 0.6))
        chaining = rng.choice((0, 0.1, 0.6, 1, 1) if self.style.paper else (0, 0, 0, 0.1, 0.6))
        for source, target in self.links + self.extra_links:
            manner = rng.choice(("square", "direct", "curved")) if chance(self.style.whim * 0.6) else self.manner
            route = router.route(source, target, manner, chance(merging), chance(forking))
            if route is None:
                continue
            head = self._head(route.course, route.source in sketch.arrows, route.target in sketch.arrows)
            chain = head != "none" and 2 < len(route.course) < 7 and chance(chaining)
            sketch.connect(route.course, route.source, route.target, head, chain)
        if self.fault == "loose":
            for node in rng.choices(list(sketch.shapes), k=rng.choice((1, 1, 2))):
                if (course := router.loose(node)) is not None:
                    head = self._head(course, True, False)
                    if chance(0.7):
                        sketch.connect(course, node, None, head)
                    else:
                        sketch.connect(course[::-1], None, node, head)
        self._label_arrows()

    def _head(self, course: curves.Line, needed: bool, merges: bool) -> str:
        """An arrow goes without a head only where a reader can still tell its direction."""
        head = pick(self.rng, HEADS) if self.hand.chance(self.style.whim * 0.6) else self.style.head
        if merges:
            if self.style.head == "none":  # among headless lines, a headless merge could as well be a fork
                return "open"
            return "none" if self.hand.chance(0.4) else head
        way = complex(course[-1] - course[0])
        onwards = self.layout in ("down", "right", "tree") and min(way.real, way.imag) > -0.3 * abs(way)
        return "open" if head == "none" and (needed or not onwards or len(course) > 3) else head

    def _label_arrows(self) -> None:
        rng, chance = self.rng, self.hand.chance
        if not self.wordy:
            return
        answers, often = rng.choice(phrases.ANSWERS), rng.choice((0, 0.7, 1, 1, 1, 1, 1))
        others, on_line = rng.choice((0, 0, 0.05, 0.4)), chance(0.08)
        scale = rng.uniform(0.7, 1.05)
        exits: Counter[str | None] = Counter()
        for id, arrow in self.sketch.arrows.items():
            if arrow.source and self.sketch.shapes[arrow.source].type == "decision":
                text, wanted = answers[min(exits[arrow.source], 2)], chance(often)
                exits[arrow.source] += 1
            else:
                text, wanted = None, chance(others)
            if wanted:
                writing = self.words("arrow", text).scaled(scale)
                if not self.sketch.label(id, writing, on_line=on_line):
                    self.sketch.label(id, writing.scaled(0.7))

    def add_clutter(self, router: Router) -> None:
        """Titles, notes and stray marks, too far from anything to be taken for its label."""
        rng, sketch = self.rng, self.sketch
        x0, y0, x1, y1 = shapely.total_bounds([shape.area for shape in sketch.shapes.values()]).tolist()

        def empty_place(size: complex, margin: float, title: bool) -> tuple[float, float] | None:
            for _ in range(8):
                x, y = rng.uniform(x0 - 90, x1 + 90), rng.uniform(y0 - 50, y1 + 70)
                if title:
                    x, y = rng.uniform(x0, x1), y0 - size.imag / 2 - margin - rng.uniform(2, 45)
                if router.is_empty(curves.rectangle(complex(x, y), size), margin):
                    return x, y
            return None

        for number in range(rng.choice((1, 1, 2, 3)) if self.wordy and self.hand.chance(0.2) else 0):
            title = number == 0 and self.hand.chance(0.6)
            writing = self.words("note").scaled(rng.uniform(1, 1.7) if title else rng.uniform(0.75, 1.1))
            if at := empty_place(writing.size, max(36, 2 * self.style.letter_height), title):
                sketch.text(writing, at)
        for _ in range(rng.choice((1, 1, 2, 3)) if self.hand.chance(0.15) else 0):
            kind, size = pick(rng, {"dot": 4, "tick": 2, "dash": 2, "scribble": 3}), spread(rng, 10, 42)
            if at := empty_place(size + 1j * size, 26, False):
                sketch.stray(at, kind, size)
