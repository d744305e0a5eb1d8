"""The kernels of a convolutional network, and their descent."""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch.nn import functional

from recognizer.training.arithmetic import take_step

_RATE = 5e-3
_WARM_UP = 40  # steps
_DECAY = 0.6  # the last share of the run, over which the rate falls to nothing


class Convolutions:
    """`layers` has each kernel's side, its channels in and out, and its gain at the start. `last` gives the answer.

    A kernel is kept as a matrix, as Muon and NumPy's forward pass both want it.
    """

    def __init__(self, layers: Mapping[str, tuple[int, int, int, float]], last: str, steps: int, seed: int) -> None:
        torch.set_num_threads(1)
        generator = torch.Generator().manual_seed(seed)
        self._layers, self.kernels, self.biases = layers, {}, {}
        for name, (side, inputs, outputs, gain) in layers.items():
            kernel = gain / (side * inputs**0.5) * torch.randn(outputs, side * side * inputs, generator=generator)
            self.kernels[name], self.biases[name] = kernel.requires_grad_(), torch.zeros(outputs, requires_grad=True)
        hidden = [kernel for name, kernel in self.kernels.items() if name != last]
        self._optimizers = [
            torch.optim.Muon(hidden, _RATE, weight_decay=0.03, momentum=0.9, adjust_lr_fn="original"),
            torch.optim.Adam([self.kernels[last], *self.biases.values()], _RATE / 2),
        ]
        self._schedules = [
            torch.optim.lr_scheduler.LambdaLR(o, lambda n: min((n + 1) / _WARM_UP, 1, (1 - n / steps) / _DECAY))
            for o in self._optimizers
        ]

    def convolved(self, name: str, x: torch.Tensor, stride: int = 1) -> torch.Tensor:
        side, inputs, outputs, _ = self._layers[name]
        kernel = self.kernels[name].view(outputs, side, side, inputs).permute(0, 3, 1, 2)
        return functional.conv2d(x, kernel, self.biases[name], stride, (side - stride) // 2)

    def descend(self, loss: torch.Tensor) -> float:
        """One step. Returns the loss."""
        loss.backward()
        torch.nn.utils.clip_grad_norm_([*self.kernels.values(), *self.biases.values()], 0.3)
        for optimizer, schedule in zip(self._optimizers, self._schedules, strict=True):
            take_step(optimizer)
            schedule.step()
        return loss.item()
