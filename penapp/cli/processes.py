"""A batch's workers as processes on this machine."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Any

from penapp.cli import batch

_GRACE = 2.0  # seconds that a stopped worker gets to finish sending a result
_MOST_ON_WINDOWS = 61

# In a worker:
_job: Callable[[Any], Any]
_working = threading.Event()


class Processes:
    """A pool that can be replaced when one of its processes dies, and stopped in the middle of a file."""

    def __init__(self, job: Callable[[Any], Any], count: int) -> None:
        self._job, self._count = job, min(count, _MOST_ON_WINDOWS) if os.name == "nt" else count
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork" if _may_fork() else "spawn")
        self._quit = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self._count, context, _serve, (self._job, *self._quit))

    def count(self) -> int:
        return self._count

    def submit(self, item: bytes) -> Future[Any] | None:
        with contextlib.suppress(BrokenExecutor), _interrupts_held():
            return self._pool.submit(_work, item)
        return None

    def outcome(self, future: Future[Any] | None) -> Any:
        try:
            return batch.Lost() if future is None else future.result()
        except BrokenExecutor:
            return batch.Lost()

    def recover(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        reader, writer = self._quit
        writer.close()
        self._pool.shutdown(cancel_futures=True)
        reader.close()


def _may_fork() -> bool:
    """A forked worker starts with the grammar and weights loaded, but would inherit the locks of other threads."""
    with contextlib.suppress(OSError):
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    return False


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts in the block is deaf to Ctrl+C from its first instant."""
    if os.name == "nt":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(job: Callable[[Any], Any], quit_reader: Any, quit_writer: Any) -> None:
    """In a worker: leave Ctrl+C to the parent, and end soon after the parent closes the pipe or dies."""
    global _job

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            quit_reader.recv_bytes()
        _working.wait(_GRACE)  # to die while sending a result would leave the parent waiting for the rest of it
        os._exit(0)

    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    quit_writer.close()
    threading.Thread(target=watch, daemon=True).start()


def _work(item: bytes) -> Any:
    _working.set()
    try:
        return batch.attempt(_job, pickle.loads(item))
    finally:
        _working.clear()
