"""Filling in a diagram's unread labels."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from typing import TypeVar

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.ink import Array
from recognizer.memo import Memo
from recognizer.text.candidates import Vocabulary, candidates_of, names_in
from recognizer.text.model import Model
from recognizer.text.ranking import Options, Reading, reading_of

_Owner = TypeVar("_Owner", Node, Edge)


@cache
def bundled_model() -> Model:
    return Model.load()


class Reader:
    """Remembers each block by its points, so that reading a changed page costs only the blocks that changed."""

    def __init__(self, words: Iterable[str] = (), model: Model | None = None) -> None:
        self.vocabulary, self.model = Vocabulary(words), model or bundled_model()
        self._seen = Memo()

    def read(self, diagram: Diagram) -> Diagram:
        """The diagram with the text of its blocks and their owners. Text that is already there is kept."""
        readings = {
            id: self._seen.get((options, branch, *known.values()), partial(self._reading, options, branch, known))
            for id, (options, branch, known) in self._contexts(diagram).items()
        }
        texts = tuple(replace(t, **readings[t.id]._asdict()) if t.id in readings else t for t in diagram.texts)
        blocks: dict[str | None, list[Text]] = defaultdict(list)
        for text in sorted(texts, key=lambda text: (text.box[1], text.box[0])):
            blocks[text.owner].append(text)

        def labelled(symbols: tuple[_Owner, ...]) -> tuple[_Owner, ...]:
            return tuple(
                replace(s, text="\n".join(block.text for block in blocks[s.id] if block.text) or None)
                if s.text is None
                else s
                for s in symbols
            )

        nodes, edges, loose = labelled(diagram.nodes), labelled(diagram.edges), labelled(diagram.loose)
        return replace(diagram, nodes=nodes, edges=edges, loose=loose, texts=texts)

    def weigh(self, diagram: Diagram) -> dict[str, tuple[Options, Array]]:
        """The options of each unread block by its id, with their terms of evidence."""
        contexts = self._contexts(diagram)
        return {id: (options, options.terms(branch, known)) for id, (options, branch, known) in contexts.items()}

    def _reading(self, options: Options, branch: bool, known: dict[str, float]) -> Reading:
        shares = options.shares(options.terms(branch, known), self.model.evidence)
        return reading_of(options.ranked(shares), self.model.calibration)

    def _held(self, options: Options, branch: bool) -> dict[str, float]:
        return options.name_shares(options.shares(options.terms(branch, {}), self.model.evidence))

    def _contexts(self, diagram: Diagram) -> dict[str, tuple[Options, bool, dict[str, float]]]:
        """By id: a block's options, whether it labels a branch, and how many other blocks hold each of its names."""
        strokes = diagram.ink.strokes if diagram.ink else ()
        unread = [text for text in diagram.texts if text.text is None and text.strokes and strokes]
        # Dots that belong to nothing are specks.
        unread = [text for text in unread if text.owner or any(len(strokes[i]) > 1 for i in text.strokes)]
        self._seen.next_round()
        found = {text: options for text in unread if (options := self._options([strokes[i] for i in text.strokes]))}
        connectors = diagram.edges + diagram.loose
        exits = Counter(edge.source for edge in connectors if edge.source)
        branches = {edge.id for edge in connectors if exits[edge.source or ""] > 1}

        held = {
            text: self._seen.get(
                (text.owner in branches, options), partial(self._held, options, text.owner in branches)
            )
            for text, options in found.items()
        }
        everywhere: dict[str, float] = {}
        for shares in (*held.values(), *(dict.fromkeys(names_in(s.text), 1.0) for s in diagram.symbols if s.text)):
            for name, share in shares.items():
                everywhere[name] = everywhere.get(name, 0) + share
        contexts = {}
        for text, options in found.items():
            own = held[text]
            known = {name: everywhere.get(name, 0) - own.get(name, 0) for name in options.spellings}
            contexts[text.id] = options, text.owner in branches, known
        return contexts

    def _options(self, strokes: list[Array]) -> Options | None:
        def look() -> Options | None:
            candidates = candidates_of(self.model, strokes, self.vocabulary)
            return Options(candidates, self.vocabulary, self.model.answers) if candidates else None

        return self._seen.get(tuple(stroke.tobytes() for stroke in strokes), look)
