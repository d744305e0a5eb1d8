"""The quickest arithmetic for training that this processor has.

That is bfloat16 where it is native. Elsewhere PyTorch emulates it a hundred times slower, so float32 is used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import torch
from torch.overrides import TorchFunctionMode

_NATIVE = torch.backends.mkldnn.is_available() and torch.ops.mkldnn._is_mkldnn_bf16_supported()


def halved() -> torch.autocast:
    """A context for a forward pass."""
    return torch.autocast("cpu", torch.bfloat16, enabled=_NATIVE)


def take_step(optimizer: torch.optim.Optimizer) -> None:
    """Muon casts to bfloat16 by itself, and has no option against that."""
    with nullcontext() if _NATIVE else _Unhalved():
        optimizer.step()
    optimizer.zero_grad()


@contextmanager
def without_denormals() -> Iterator[None]:
    """Tiny gradients are otherwise slow. The setting holds for all the thread's sums, so it must not outlast a run."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


class _Unhalved(TorchFunctionMode):
    def __torch_function__(self, func: Callable, types: Any, args: tuple = (), kwargs: dict | None = None) -> Any:
        return (torch.Tensor.clone if func is torch.Tensor.bfloat16 else func)(*args, **kwargs or {})
