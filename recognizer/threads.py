"""Keeps the numerical libraries to one thread, and lets a slow import run beside them."""

from __future__ import annotations

import functools
import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from threadpoolctl import ThreadpoolController


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Keeps BLAS to one thread. On matrices this small more threads gain nothing, and on a busy machine they cost
    fifty times the work; they could also change the last bits of a result."""
    return _thread_pools().limit(limits=1, user_api="blas")


@contextmanager
def importing(module: str) -> Iterator[None]:
    """Imports a module while the block runs, which pays if the block mostly releases the interpreter's lock.

    The thread ends with the block, so the process may fork afterwards.
    """
    if module in sys.modules:
        yield
        return

    def load() -> None:
        with suppress(Exception):  # the import that needs the module reports it
            importlib.import_module(module)

    _thread_pools()  # now, since its search for libraries can deadlock with a thread that is loading one
    (thread := threading.Thread(target=load)).start()
    try:
        yield
    finally:
        thread.join()
