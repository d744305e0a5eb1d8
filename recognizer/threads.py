"""Keeps the numerical libraries to one thread."""

from __future__ import annotations

import functools
from contextlib import AbstractContextManager
from typing import Any

from threadpoolctl import ThreadpoolController


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Keeps BLAS to one thread. On matrices this small more threads gain nothing, and on a busy machine they cost
    fifty times the work; they could also change the last bits of a result."""
    return _thread_pools().limit(limits=1, user_api="blas")
