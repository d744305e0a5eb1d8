"""Doing one job for many files, in parallel processes, with flat memory."""

from __future__ import annotations

import contextlib
import itertools
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from penapp.cli.terminal import describe_bug
from recognizer.errors import InkgraphError

if TYPE_CHECKING:
    from concurrent.futures import Future

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 8  # files in hand for each process: enough that one slow file idles nobody, few enough to bound memory
GRACE = 2.0  # seconds that a stopped worker gets to finish sending a result
MOST_PROCESSES = 61  # the limit of Windows

_working = threading.Event()


@dataclass(frozen=True)
class Failure:
    """Why a file gave no result, in a line that names it."""

    message: str


def run(
    job: Callable[[Item], Result], items: Sequence[Item], jobs: int | None
) -> Generator[tuple[Item, Result | Failure], None, None]:
    """Each item with its outcome, in order. `job` and the items must pickle; `str(item)` names a file.

    Close the generator to stop the workers early.
    """
    processes = min(jobs or _cores(), len(items), MOST_PROCESSES)
    if processes <= 1:
        yield from ((item, _attempt(job, item)) for item in items)
        return
    from concurrent.futures import BrokenExecutor

    workers, waiting = _Workers(job, processes), iter(items)
    try:
        running = deque((item, workers.submit(item)) for item in itertools.islice(waiting, AHEAD * processes))
        while running:
            item, future = running.popleft()
            try:
                outcome = future.result()
            except BrokenExecutor:
                outcome = workers.retry_alone(item)
                running = deque((other, workers.submit(other)) for other, _ in running)
            running.extend((other, workers.submit(other)) for other in itertools.islice(waiting, 1))
            yield item, outcome
    finally:
        workers.stop()


class _Workers(Generic[Item, Result]):
    """A pool of processes that can be replaced when one of them dies, and stopped in the middle of a file."""

    def __init__(self, job: Callable[[Item], Result], processes: int) -> None:
        self.job, self.processes = job, processes
        self.start()

    def start(self) -> None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # A forked worker starts with the grammar and weights loaded. Forking is safe only on Linux.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.quit_reader, self.quit_writer = context.Pipe(duplex=False)
        self.pool = ProcessPoolExecutor(self.processes, context, _serve, (self.quit_reader, self.quit_writer))

    def submit(self, item: Item) -> Future[Result | Failure]:
        from concurrent.futures import BrokenExecutor, Future

        try:
            return self.pool.submit(_attempt, self.job, item)
        except BrokenExecutor as error:
            lost: Future[Result | Failure] = Future()
            lost.set_exception(error)
            return lost

    def retry_alone(self, item: Item) -> Result | Failure:
        """A death fails every file in hand, so only a file that kills a worker on its own is blamed."""
        from concurrent.futures import BrokenExecutor

        self.stop()
        self.start()
        try:
            return self.submit(item).result()
        except BrokenExecutor:
            self.stop()
            self.start()
            return Failure(f"{item}: the process that was reading it died, perhaps for lack of memory")

    def stop(self) -> None:
        self.quit_writer.close()
        self.pool.shutdown(cancel_futures=True)
        self.quit_reader.close()


def _serve(quit_reader: Any, quit_writer: Any) -> None:
    """In a worker: leave Ctrl+C to the parent, and end soon after the parent closes the pipe or dies."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            quit_reader.recv_bytes()
        _working.wait(GRACE)  # to die while sending a result would leave the parent waiting for the rest of it
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    quit_writer.close()
    threading.Thread(target=watch, daemon=True).start()


def _attempt(job: Callable[[Item], Result], item: Item) -> Result | Failure:
    _working.set()
    try:
        return job(item)
    except InkgraphError as error:
        return Failure(str(error) if str(error).startswith(str(item)) else f"{item}: {error}")
    except Exception as error:
        return Failure(f"{item}: {describe_bug(error)}")
    finally:
        _working.clear()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
