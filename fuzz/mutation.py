"""Changes a file inside its wrapping. Changed bytes alone would rarely get past a checksum or a syntax check."""

from __future__ import annotations

import contextlib
import copy
import gzip
import io
import json
import random
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
from lxml import etree

_NUMBERS = ("0", "-1", "1", "2", ".5", "1e-9", "1e12", "-1e99", "1e-320", "1e400", "nan", "99999", "9" * 400)
_TEXTS = ("", " ", "\n", "\0", "\ud800", "é漢", "#", "..", "<a>", '"', "{a}", "%", "text", "unparsed", "a " * 300)
_VALUES: list[Any] = [None, True, [], {}, [[]], 0, -1, 1, 0.5, 1e-9, 1e12, -1e99, 1e-320, 10**400, np.nan, *_TEXTS]
_WORD = re.compile(r"-?\d*\.?\d+|\w+|\s+|::=|&&|.", re.DOTALL)
_RAW = 0.1  # the share of changes that are made to the bytes, at each level of wrapping


class Mutator:
    """`raw` changes plain bytes."""

    def __init__(self, chance: random.Random, raw: Callable[[bytes], bytes]) -> None:
        self._chance, self._raw = chance, raw

    def file(self, data: bytes) -> bytes:
        ways = {b"\x1f\x8b": self._gzip, b"PK": self._zip, b"\x93NUMPY": self._array, b"<": self._xml, b"{": self._json}
        way = next((way for start, way in ways.items() if data.startswith(start)), self._text)
        if self._chance.random() > _RAW:
            with contextlib.suppress(Exception):  # an earlier change has broken the wrapping
                return way(data)
        return self._raw(data)

    def _gzip(self, data: bytes) -> bytes:
        return gzip.compress(self.file(gzip.decompress(data)), mtime=0)

    def _zip(self, data: bytes) -> bytes:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = self._chance.choice(list(parts))
        return zipped(parts | {name: self.file(parts[name])})

    def _array(self, data: bytes) -> bytes:
        array, pick = np.load(io.BytesIO(data)), self._chance.choice
        changes: list[Callable[[], Any]] = [
            lambda: array[1:],
            lambda: array[:0],
            lambda: array[..., 1:],
            lambda: array[None],
            lambda: np.concatenate([array, array]),
            lambda: array.astype(pick([object, str, bool, complex, np.int8])),
            lambda: np.full(array.shape, float(pick(_NUMBERS))).astype(array.dtype),
        ]
        with warnings.catch_warnings(action="ignore"):
            np.save(buffer := io.BytesIO(), pick(changes)())
        return buffer.getvalue()

    def _xml(self, data: bytes) -> bytes:
        root, pick = etree.fromstring(data, etree.XMLParser(collect_ids=False)), self._chance.choice
        element, other = (pick(list(root.iter("*"))) for _ in range(2))
        match self._chance.randrange(7):
            case 0:
                pick(list(element.iterancestors())[:1]).remove(element)
            case 1:
                element.insert(0, copy.deepcopy(other))
            case 2:
                element.set(*pick(other.items()))
            case 3:
                del element.attrib[pick(element.keys())]
            case 4:
                holder = pick([own for own in root.iter("*") if (own.text or "").strip()])
                holder.text = self.file(str(holder.text).encode()).decode()
            case _:
                key, value = pick(element.items())
                element.set(key, self._words(str(value)))
        return etree.tostring(root)

    def _json(self, data: bytes) -> bytes:
        try:
            return json.dumps(self._value(json.loads(data))).encode()
        except json.JSONDecodeError:  # a line for each object
            return "".join(
                json.dumps(row) + "\n" for row in self._value([*map(json.loads, data.splitlines())])
            ).encode()

    def _value(self, value: Any) -> Any:
        pick, deeper = self._chance.choice, self._chance.random() < 0.9
        if isinstance(value, dict | list) and value and deeper:
            keys = list(value) if isinstance(value, dict) else range(len(value))
            key, roll = pick(keys), self._chance.random()
            if roll < 0.08:
                del value[key]
            else:
                value[key] = value[pick(keys)] if roll < 0.16 else self._value(value[key])
            return value
        if isinstance(value, str) and self._chance.random() < 0.6:
            return self._words(value)
        return pick([other for other in _VALUES if type(other) is type(value) or not deeper] or _VALUES)

    def _text(self, data: bytes) -> bytes:
        return self._words(data.decode()).encode()

    def _words(self, text: str) -> str:
        words, pick = _WORD.findall(text) or [""], self._chance.choice
        at, source = (self._chance.randrange(len(words)) for _ in range(2))
        if self._chance.random() < 0.3:
            words[at : at + pick([0, 1, 3])] = words[source : source + pick([0, 1, 3, 9])] * pick([1, 1, 1, 50])
        elif words[at][-1:].isdigit():
            words[at] = pick(_NUMBERS)
        else:
            alike = [word for word in words if word[:1].isalpha() and word.islower() == words[at].islower()]
            words[at] = pick(alike if alike and words[at][:1].isalpha() and self._chance.random() < 0.8 else _TEXTS)
        return "".join(words)


def zipped(parts: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()
