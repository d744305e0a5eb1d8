"""Recognition in a process of its own, so that it can neither cost a frame nor take the window down."""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from penapp.canvas.editing.reading import Reading
from penapp.canvas.editing.recognition import Options, Recognition
from penapp.canvas.editing.sheet import Change, Sheet
from recognizer.diagram import Diagram
from recognizer.errors import InkgraphError

_PATIENCE = 120.0  # seconds without an answer after which the process is taken to hang
_ABANDON = 2.0  # seconds after which a new process is quicker than waiting on a drawing that has been closed
_GARBAGE = 100_000  # objects between collections; one reading makes thousands, and hardly any are in cycles
_ATTEMPTS = 2  # processes that one sheet may bring down


@dataclass(frozen=True)
class Answer:
    """The reading of a sheet, or else a line that says why there is none."""

    sheet: Sheet
    reading: Reading | None = None
    fault: str | None = None


def _end_with_parent() -> None:
    """Also in the middle of a long analysis."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def serve(pipe: Connection, grammar: str, options: Options) -> None:
    """Answer each change with a diagram or a line of complaint, until the window has gone.

    A diagram in a list comes ahead of the answer, while its labels are being read.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(_GARBAGE)
    sheet, recognition = Sheet(), Recognition(grammar, options)
    with contextlib.suppress(EOFError, OSError):
        while True:
            sheet = pipe.recv().apply(sheet)
            answer: Diagram | str
            try:
                answer = recognition.read(sheet, lambda early: pipe.send([early]))
            except InkgraphError as error:
                answer = str(error)
            except Exception as error:
                recognition, answer = Recognition(grammar, options), f"internal error ({error!r})"
            pipe.send(answer)


class Worker:
    """Reads the newest sheet that it was given, skipping those that came and went while it was busy.

    `wake` is called from another thread when there is an answer to `take`. Only changes cross to the process.
    """

    def __init__(
        self,
        grammar: str,
        wake: Callable[[], object] = lambda: None,
        options: Options | None = None,
        serve: Callable[..., None] = serve,
    ) -> None:
        self._setup, self._wake, self._serve = (grammar, options or Options()), wake, serve
        self._state = threading.Condition()
        self._wanted: Sheet | None = None
        self._answer: Answer | None = None
        self._closed = False
        self._sent = Sheet()
        self._pipe: Connection | None = None
        self.process: BaseProcess | None = None
        self._thread = threading.Thread(target=self._run, name="recognition", daemon=True)
        self._thread.start()

    def request(self, sheet: Sheet) -> None:
        with self._state:
            self._wanted = sheet
            self._state.notify_all()

    def take(self) -> Answer | None:
        with self._state:
            answer, self._answer = self._answer, None
        return answer

    def wait(self, seconds: float) -> None:
        """Until the last request has been answered, or for that long."""
        with self._state:
            self._state.wait_for(lambda: self._wanted is None, seconds)

    def close(self) -> None:
        with self._state:
            self._closed = True
            self._state.notify_all()
            if process := self.process:
                process.kill()
        self._thread.join()

    def _run(self) -> None:
        while True:
            with self._state:
                self._state.wait_for(lambda: self._closed or self._wanted is not None)
                if self._closed or (sheet := self._wanted) is None:
                    break
            answer = self._read(sheet)
            with self._state:
                self._answer = answer
                if self._wanted is sheet:
                    self._wanted = None
                self._state.notify_all()
            self._wake()
        self._stop()

    def _read(self, sheet: Sheet) -> Answer:
        for _ in range(_ATTEMPTS):
            if self._closed:
                break
            try:
                pipe = self._pipe or self._start()
                pipe.send(Change.between(self._sent, sheet))
                self._sent = sheet
                return self._awaited(pipe, sheet)
            except Exception:  # it died, would not start, or spoke nonsense; a new one may do better
                self._stop()
        return Answer(sheet, fault="its process stopped")

    def _awaited(self, pipe: Connection, sheet: Sheet) -> Answer:
        """The final answer. The window gets an early one at once."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            while not pipe.poll(_ABANDON):
                closed = sheet.strokes and sheet.by_key.keys().isdisjoint((self._wanted or Sheet()).by_key)
                if closed or time.monotonic() > deadline:
                    self._stop()
                    return Answer(sheet, fault=None if closed else "it took too long")
            if not isinstance(reply := pipe.recv(), list):
                return Answer(sheet, fault=reply) if isinstance(reply, str) else Answer(sheet, Reading(sheet, reply))
            early = Answer(sheet, Reading(sheet, reply[0], final=False))
            with self._state:
                self._answer = early
            self._wake()

    def _start(self) -> Connection:
        context = multiprocessing.get_context("spawn")  # a fork would share the display and the journal's lock
        ours, theirs = context.Pipe()
        process = context.Process(target=self._serve, args=(theirs, *self._setup), daemon=True)
        with theirs:
            process.start()
        with self._state:
            self.process, self._pipe, self._sent = process, ours, Sheet()
            if self._closed:
                raise EOFError
        return ours

    def _stop(self) -> None:
        with self._state:
            process, pipe, self.process, self._pipe = self.process, self._pipe, None, None
        if process and pipe:
            pipe.close()
            process.kill()
            process.join()
