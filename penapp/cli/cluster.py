"""A batch's workers on a Dask cluster. The scheduler sees only bytes, so it needs no inkgraph."""

from __future__ import annotations

import contextlib
import functools
import logging
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from penapp.cli import batch, terminal
from penapp.cli.release import release
from recognizer.errors import InkgraphError, InputError

CONNECT_SECONDS = 10
_LOOK_SECONDS = 3  # between two counts of the workers

_one_at_a_time = threading.Lock()  # in a worker: PDFium and the recognizer's caches are not for threads


class Cluster:
    """Dask itself does again what a dead worker held, and gives up on an item after several deaths."""

    def __init__(self, job: Callable[[Any], Any], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InkgraphError('--scheduler needs Dask: install inkgraph with its "dask" extra') from None
        self._address, self._pickled_job, self._entry = address, pickle.dumps(job), _entry(release())
        self._threads, self._counted, self._idle = 0, -float("inf"), False
        with contextlib.ExitStack() as stack:
            stack.enter_context(_silenced())
            try:
                client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, RuntimeError):
                raise InputError(f"{address}: no Dask scheduler answers there") from None
            except (ValueError, TypeError):
                raise InputError(f"{address}: not the address of a Dask scheduler, such as tcp://host:8786") from None
            stack.callback(client.close)
            self._client = client
            self._check_python()
            self.recover()
            self.close = stack.pop_all().close

    def count(self) -> int:
        if time.monotonic() > self._counted + _LOOK_SECONDS:
            with self._connected():
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def submit(self, item: bytes) -> Any:
        with self._connected():
            return self._client.submit(self._entry, self._job, item, pure=False)

    def outcome(self, future: Any) -> Any:
        from distributed import KilledWorker

        with self._connected():
            while not future.done():
                self._wait(future)
            try:
                answer = future.result()
            except KilledWorker:
                return batch.Lost()
        if isinstance(answer, str):
            raise InkgraphError(f"{self._address}: {answer}; install this inkgraph on every worker, and restart them")
        return pickle.loads(answer)

    def recover(self) -> None:
        """The job travels once, as a task: scattered data would die with its workers."""
        with self._connected():
            self._job = self._client.submit(bytes, self._pickled_job, pure=False)

    def _wait(self, future: Any) -> None:
        from distributed import wait

        with contextlib.suppress(TimeoutError), self._client.as_current():
            wait(future, _LOOK_SECONDS)
        self.count()
        if not self._threads and not self._idle:
            terminal.note(f"{self._address}: the cluster has no workers; waiting for one")
        self._idle = not self._threads

    def _check_python(self) -> None:
        """Dask sends `_entry` as byte code, which another Python would misread."""
        with self._connected():
            versions = self._client.get_versions()
        own = "{}.{}".format(*sys.version_info)
        for name, found in {"the scheduler": versions["scheduler"], **versions["workers"]}.items():
            if not (python := found["host"]["python"]).startswith(f"{own}."):
                raise InkgraphError(f"{self._address}: {name} runs Python {python.split('.final')[0]}, not {own}")

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InkgraphError(f"{self._address}: the connection to the scheduler was lost") from None


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs tracebacks for what is reported here in a line, and warns of large tasks and of minor versions."""
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        logging.disable(logging.NOTSET)


def _entry(wanted: str) -> Callable[[bytes, bytes], bytes | str]:
    """The task: a pickled outcome, or why the worker is refused. Nested, it travels whole and runs on any worker."""

    def inkgraph(job: bytes, item: bytes) -> bytes | str:
        from distributed import get_worker

        try:
            from penapp.cli import cluster
        except ImportError:
            return f"the worker {get_worker().address} has no inkgraph, or an older one"
        if (found := cluster.release()) != wanted:
            return f"the worker {get_worker().address} has another version of inkgraph (build {found}, not {wanted})"
        return cluster.work(job, item)

    return inkgraph


def work(job: bytes, item: bytes) -> bytes:
    with _one_at_a_time:
        return pickle.dumps(batch.attempt(_unpickled(job), pickle.loads(item)))


_unpickled = functools.lru_cache(maxsize=2)(pickle.loads)
