"""A cache for work that is repeated from one reading of a page to the next."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps what was asked for in this round and the one before. A key must hold all that its value depends on.

    A round lasts until it has more than `least` entries.
    """

    def __init__(self, least: int = 0) -> None:
        self._least = least
        self._now: dict[Hashable, Any] = {}
        self._before: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._now:
            self._now[key] = self._before[key] if key in self._before else compute()
        return self._now[key]

    def next_round(self) -> None:
        if len(self._now) > self._least:
            self._before, self._now = self._now, {}
