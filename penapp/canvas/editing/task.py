"""Slow work that the window waits for without freezing, such as tracing a picture or indexing a folder."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

Result = TypeVar("Result")
Report = Callable[[str, float], None]
"""Takes what is being done, and the share of the work that is done."""


class _Cancelled(Exception):
    pass


class Task(Generic[Result]):
    """Runs `work` in a thread. `wake` is called from there when `future` is done."""

    def __init__(self, work: Callable[[Report], Result], wake: Callable[[], object]) -> None:
        self.future: Future[Result] = Future()
        self.progress: tuple[str, float] | None = None
        self._wake, self._cancelled = wake, False
        threading.Thread(target=self._run, args=(work,), name="task").start()

    def cancel(self) -> None:
        """The work ends at its next report."""
        self._cancelled = True

    def _report(self, doing: str, share: float) -> None:
        if self._cancelled:
            raise _Cancelled
        self.progress = doing, share

    def _run(self, work: Callable[[Report], Result]) -> None:
        try:
            self.future.set_result(work(self._report))
        except Exception as error:
            self.future.set_exception(error)
        self._wake()
