"""The trainable twin of `recognizer.imaging.network`."""

from __future__ import annotations

import numpy as np
import torch
from torch.nn import functional

from recognizer.imaging.network import CHANNELS, layers
from recognizer.ink import Array

_RATE = 5e-3
_WARM_UP = 40  # steps
_DECAY = 0.6  # the last share of the run, over which the rate falls to nothing


class Learner:
    """The network and its optimizers. A kernel is kept as a matrix, as Muon and the forward pass both want it."""

    def __init__(self, steps: int, seed: int) -> None:
        torch.set_num_threads(1)
        torch.set_flush_denormal(True)  # tiny gradients are otherwise slow
        generator = torch.Generator().manual_seed(seed)
        self.kernels, self.biases = {}, {}
        for name, (side, inputs, outputs) in layers().items():
            gain = (1.4 if name.startswith("down") else 0.5) / (side * inputs**0.5)
            self.kernels[name] = (
                gain * torch.randn(outputs, side * side * inputs, generator=generator)
            ).requires_grad_()
            self.biases[name] = torch.full((outputs,), -2.0 if name == "out" else 0.0, requires_grad=True)
        hidden = [kernel for name, kernel in self.kernels.items() if name != "out"]
        self.optimizers = [
            torch.optim.Muon(hidden, _RATE, weight_decay=0.03, momentum=0.9, adjust_lr_fn="original"),
            torch.optim.Adam([self.kernels["out"], *self.biases.values()], _RATE / 2),
        ]
        self.schedules = [
            torch.optim.lr_scheduler.LambdaLR(o, lambda n: min((n + 1) / _WARM_UP, 1, (1 - n / steps) / _DECAY))
            for o in self.optimizers
        ]

    def odds(self, inputs: Array, tones: Array) -> torch.Tensor:
        """(pictures, rows, columns) log-odds for (pictures, rows, columns, 4) inputs and (pictures, 8) page tones."""
        page = torch.from_numpy(tones)[..., None, None]
        x, skipped = torch.from_numpy(inputs).permute(0, 3, 1, 2), []
        for k in range(len(CHANNELS)):
            x = self._convolved(f"down{k}", x, 2).add_(self._convolved(f"page{k}", page)).relu_()
            if k:
                x = x + self._convolved(f"look{k}", x).relu_()
            skipped.append(x)
        for k in reversed(range(len(CHANNELS))):
            x = x + self._convolved(f"merge{k}", x).relu_()
            if k:
                x = skipped[k - 1] + functional.interpolate(self._convolved(f"up{k}", x), scale_factor=2)
        return functional.pixel_shuffle(self._convolved("out", x), 2)[:, 0].float()

    def _convolved(self, name: str, x: torch.Tensor, stride: int = 1) -> torch.Tensor:
        side, inputs, outputs = layers()[name]
        kernel = self.kernels[name].view(outputs, side, side, inputs).permute(0, 3, 1, 2)
        return functional.conv2d(x, kernel, self.biases[name], stride, (side - stride) // 2)

    def learn(self, inputs: Array, tones: Array, truth: Array, importance: Array) -> float:
        """One step. Returns the loss."""
        with torch.autocast("cpu", torch.bfloat16):
            odds = self.odds(inputs, tones)
        loss = functional.binary_cross_entropy_with_logits(odds, torch.from_numpy(truth), torch.from_numpy(importance))
        loss.backward()
        torch.nn.utils.clip_grad_norm_([*self.kernels.values(), *self.biases.values()], 0.3)
        for optimizer, schedule in zip(self.optimizers, self.schedules, strict=True):
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()
        return loss.item()

    def weights(self) -> dict[str, Array]:
        kernels = {name: np.array(kernel.detach().numpy().T, order="C") for name, kernel in self.kernels.items()}
        return kernels | {f"{name}_bias": bias.detach().numpy().copy() for name, bias in self.biases.items()}
