"""One training run for circuits. The same weights serve pictures and the pen."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.errors import InputError
from recognizer.evaluation.pictures import labels_of, read_labels
from recognizer.grammar import load_grammar
from recognizer.imaging.cleaning import clean
from recognizer.imaging.decoding import decode
from recognizer.imaging.masks import pen_width
from recognizer.ink import TEXT, Array
from recognizer.readers.source import opened
from recognizer.scoring.network import OTHER, Weights
from recognizer.symbols import NODE
from recognizer.training.augment import STRAY
from recognizer.training.circuits.drawings import WIRE, circuit
from recognizer.training.circuits.pages import WINDOW, Labelled, Photo, from_paper, from_pen, from_photo, turned
from recognizer.training.examples import Example, example_on
from recognizer.training.run import Progress, learn

STEPS = 14_000  # at effort 1
_LOOK_STEPS = 7_000  # and as many pages
_PHOTO_SHARE, _PEN_SHARE = 0.42, 0.2  # of the examples; the rest are generated, rendered and traced
_LOOK_PHOTO_SHARE = 0.5
_VIEWS, _ROUND = 2, 64  # each drawing gives this many examples, this many steps apart
_UNKNOWN = "block"  # the type of a labelled part that the grammar does not have
_SYNONYMS = {"vss": "supply", "triac": "thyristor", "probe_current": "ammeter"}
_PICTURES = (".jpg", ".jpeg", ".png")
_NOWHERE = (0.0, 0.0, 0.0, 0.0)


class Circuits:
    """Example number n is a function of the seed and n alone.

    A picture with more parts is taken more often, as only a window of it is seen; for the second look it is seen whole,
    and taken less often.
    """

    def __init__(self, photos: Sequence[Photo], types: Sequence[str], seed: int) -> None:
        self.photos, self.types, self.seed = photos, (*types, OTHER), seed
        weights = np.array([len(photo.types) for photo in photos]) ** 0.5
        self._shares = weights / weights.sum()
        self._look_shares = 1 / weights / (1 / weights).sum()
        self._recent: dict[int, tuple[int, Labelled]] = {}

    def example(self, number: int) -> Example:
        drawing, view = number // (_VIEWS * _ROUND) * _ROUND + number % _ROUND, number // _ROUND % _VIEWS
        if self._recent.get(number % _ROUND, (None,))[0] != drawing:
            self._recent[number % _ROUND] = drawing, self.labelled(drawing)
        labelled = self._recent[number % _ROUND][1]
        return self._example(turned(labelled, np.random.default_rng([self.seed, drawing, view])) if view else labelled)

    def labelled(self, number: int) -> Labelled:
        return self._drawn(np.random.default_rng([self.seed, number]), _PHOTO_SHARE, self._shares, WINDOW)

    def _drawn(self, rng: np.random.Generator, photo_share: float, shares: Array, window: float) -> Labelled:
        luck, seed = rng.random(), int(rng.integers(1 << 40))
        if luck < photo_share and (found := from_photo(self.photos[rng.choice(len(shares), p=shares)], rng, window)):
            return found
        if luck > 1 - _PEN_SHARE:
            return from_pen(circuit(seed, paper=False), rng)
        return from_paper(circuit(seed, paper=True), rng)

    def sketched(self, number: int) -> tuple[Array, Array]:
        """Page number n as examples for the second look. Pictures are taken whole, so that no part is cut short."""
        from recognizer.training.looks import examples

        rng = np.random.default_rng([self.seed, number, _VIEWS])
        page, owner, kinds, _ = self._drawn(rng, _LOOK_PHOTO_SHARE, self._look_shares, window=math.inf)
        nodes = [
            (np.flatnonzero(owner == k).tolist(), self.types.index(self._known(kinds[k])))
            for k in np.unique(owner[owner != STRAY])
            if kinds[k] not in (WIRE, TEXT)
        ]
        return examples(page, nodes, self.types.index(OTHER), rng)

    def _known(self, kind: str) -> str:
        kind = kind if kind in self.types else _SYNONYMS.get(kind, _UNKNOWN)
        return kind if kind in self.types else OTHER

    def _example(self, labelled: Labelled) -> Example:
        nodes, wires, texts = [], [], []
        for k, kind in enumerate(labelled.types):
            if kind == WIRE:
                wires.append(Edge(id=str(k), type=kind, source=None, target=None, box=_NOWHERE))
            elif kind == TEXT:
                owner = str(labelled.names[k]) if k in labelled.names else None
                texts.append(Text(id=str(k), owner=owner, box=_NOWHERE))
            else:
                nodes.append(Node(id=str(k), type=self._known(kind), box=_NOWHERE))
        truth = Diagram(grammar="", nodes=tuple(nodes), loose=tuple(wires), texts=tuple(texts))
        places = np.append(np.argsort([int(symbol.id) for symbol in truth.symbols]), STRAY)
        return example_on(labelled.page, places[labelled.owner], truth, self.types, nets=True)


def labelled_pictures(folder: Path) -> list[Path]:
    """The pictures in a folder and below it that have labels beside them, but for those in a folder named test."""
    found = (path for path in sorted(folder.rglob("*")) if path.suffix.lower() in _PICTURES)
    return [path for path in found if "test" not in path.parts[len(folder.parts) - 1 :] and labels_of(path).is_file()]


def read_photo(path: Path) -> Photo:
    """The ink of a picture, with the boxes of its parts and of its writing."""
    labels = [(node.type, node.box) for node in read_labels(path).diagram.nodes]
    with opened(labels_of(path)) as data:
        labels += [(TEXT, entry["box"]) for entry in json.loads(data)["nodes"] if entry["type"] == TEXT]
    with opened(path) as data:
        cleaned = clean(decode(data, 1))
    boxes = np.array([box for _, box in labels], float).reshape(-1, 4) / cleaned.scale
    return Photo(cleaned.mask, pen_width(cleaned.mask), [kind for kind, _ in labels], boxes)


def train_circuits(
    folder: Path,
    out: Path,
    *,
    grammar: str | os.PathLike[str] = "circuit",
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress = lambda stage, done, total: None,
) -> None:
    """Learn from the folder's labelled pictures and from generated circuits, going on from the flowchart's weights."""
    paths, photos = labelled_pictures(folder), []
    for path in paths:
        photos.append(read_photo(path))
        progress("Reading", len(photos), len(paths))
    if not (photos := [photo for photo in photos if photo.types]):
        raise InputError(f"{folder}: no picture outside a test folder has labelled boxes, so there is nothing to learn")
    types = [name for name, kind in load_grammar(grammar).types.items() if kind.role == NODE]
    start = load_grammar("flowchart").weights
    source, steps = Circuits(photos, types, seed), max(1, round(STEPS * effort))
    learn(source, out, steps=steps, seed=seed, start=Weights.load(start) if start else None, progress=progress)
    Weights({**Weights.load(out).layers, **second_look(source, effort, progress)}, source.types).save(out)


def second_look(source: Circuits, effort: float, progress: Progress) -> dict[str, Array]:
    """The layers of `recognizer.scoring.looks`."""
    from recognizer.training.looks import fit_looks

    steps, pages = max(1, round(_LOOK_STEPS * effort)), []
    for number in range(steps):
        pages.append(source.sketched(number))
        progress("Sketching", len(pages), steps)
    drawn, kinds = map(np.concatenate, zip(*pages, strict=True))
    return fit_looks(
        drawn, kinds, len(source.types), steps, source.seed, lambda n: progress("Training again", n, steps)
    )
