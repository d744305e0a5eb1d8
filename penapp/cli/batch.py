"""Doing one job for many files, in other processes, with flat memory."""

from __future__ import annotations

import contextlib
import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

from penapp.cli.terminal import describe_bug
from recognizer.errors import InkgraphError

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 8  # files in hand for each process: enough that one slow file idles nobody, few enough to bound memory
AHEAD_BYTES = 64 << 20  # of files in hand, beyond which each process gets only one


@dataclass(frozen=True)
class Failure:
    """Why a file gave no result, in a line that names it."""

    message: str


class Lost:
    """The outcome of an item whose worker died, through its own fault or another's."""


class Workers(Protocol):
    """Processes that have been given a job, on this machine or on a cluster."""

    def count(self) -> int:
        """How many items they can work on at once; at least one."""

    def submit(self, item: bytes) -> Any:
        """Start on a pickled item, and give its future."""

    def outcome(self, future: Any) -> Any:
        """Wait for what `attempt` gave, or for `Lost`."""

    def recover(self) -> None:
        """Be ready for work again after a death."""

    def close(self) -> None:
        """Drop the work that is left."""


def run(
    job: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int | None,
    *,
    scheduler: str | None = None,
    load: Callable[[Item], Item] = lambda item: item,
) -> Generator[tuple[Item, Result | Failure], None, None]:
    """Each item with its outcome, once and in order. `job` and the items must pickle; `str(item)` names a file.

    The job is given `load(item)`, which runs in this process shortly before. Close the generator to stop early.
    """
    workers: Workers
    if scheduler is not None and items:
        from penapp.cli.cluster import Cluster

        workers = Cluster(job, scheduler)
    elif (processes := min(jobs or _cores(), len(items))) > 1:
        from penapp.cli.processes import Processes

        workers = Processes(job, processes)
    else:
        yield from ((item, attempt(lambda item: job(load(item)), item)) for item in items)
        return
    with contextlib.closing(workers):
        yield from _in_order(workers, items, load)


def attempt(job: Callable[[Item], Result], item: Item) -> Result | Failure:
    try:
        return job(item)
    except InkgraphError as error:
        return Failure(str(error) if str(error).startswith(str(item)) else f"{item}: {error}")
    except Exception as error:
        return Failure(f"{item}: {describe_bug(error)}")


class _Task(NamedTuple):
    """`future` is the failure itself for an item that could not be loaded."""

    item: Any
    sent: bytes
    future: Any

    def outcome(self, workers: Workers) -> Any:
        return self.future if isinstance(self.future, Failure) else workers.outcome(self.future)


def _in_order(workers: Workers, items: Sequence[Item], load: Callable[[Item], Item]) -> Iterator[tuple[Item, Any]]:
    in_hand: deque[_Task] = deque()
    for item in items:
        if isinstance(loaded := attempt(load, item), Failure):
            in_hand.append(_Task(item, b"", loaded))
        else:
            in_hand.append(_Task(item, sent := pickle.dumps(loaded), workers.submit(sent)))
        while _is_full(in_hand, workers.count()):
            yield from _finish_first(workers, in_hand)
    while in_hand:
        yield from _finish_first(workers, in_hand)


def _is_full(in_hand: deque[_Task], processes: int) -> bool:
    heavy = len(in_hand) > processes and sum(len(task.sent) for task in in_hand) > AHEAD_BYTES
    return heavy or len(in_hand) >= AHEAD * processes


def _finish_first(workers: Workers, in_hand: deque[_Task]) -> Iterator[tuple[Any, Any]]:
    """A death can cost any item in hand, so each that was lost is tried alone, and blamed only if it kills again."""
    if not isinstance(outcome := in_hand[0].outcome(workers), Lost):
        yield in_hand.popleft().item, outcome
        return
    settled = [outcome, *(task.outcome(workers) for task in list(in_hand)[1:])]
    workers.recover()
    for outcome in settled:
        item, sent, _ = in_hand.popleft()
        if isinstance(outcome, Lost) and isinstance(outcome := workers.outcome(workers.submit(sent)), Lost):
            workers.recover()
            outcome = Failure(f"{item}: the process that was reading it died, perhaps for lack of memory")
        yield item, outcome


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
