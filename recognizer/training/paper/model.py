"""The trainable twin of `recognizer.imaging.network`."""

from __future__ import annotations

import numpy as np
import torch
from torch.nn import functional

from recognizer.imaging.network import CHANNELS, layers
from recognizer.ink import Array
from recognizer.training.arithmetic import halved, without_denormals
from recognizer.training.convolutions import Convolutions


class Learner(Convolutions):
    """The network and its optimizers."""

    def __init__(self, steps: int, seed: int) -> None:
        gains = {name: (*shape, 1.4 if name.startswith("down") else 0.5) for name, shape in layers().items()}
        super().__init__(gains, "out", steps, seed)
        self.biases["out"].detach().fill_(-2.0)

    def odds(self, inputs: Array, tones: Array) -> torch.Tensor:
        """(pictures, rows, columns) log-odds for (pictures, rows, columns, 4) inputs and (pictures, 8) page tones."""
        page = torch.from_numpy(tones)[..., None, None]
        x, skipped = torch.from_numpy(inputs).permute(0, 3, 1, 2), []
        for k in range(len(CHANNELS)):
            x = self.convolved(f"down{k}", x, 2).add_(self.convolved(f"page{k}", page)).relu_()
            if k:
                x = x + self.convolved(f"look{k}", x).relu_()
            skipped.append(x)
        for k in reversed(range(len(CHANNELS))):
            x = x + self.convolved(f"merge{k}", x).relu_()
            if k:
                x = skipped[k - 1] + functional.interpolate(self.convolved(f"up{k}", x), scale_factor=2)
        return functional.pixel_shuffle(self.convolved("out", x), 2)[:, 0].float()

    @without_denormals()
    def learn(self, inputs: Array, tones: Array, truth: Array, importance: Array) -> float:
        """One step. Returns the loss."""
        with halved():
            odds = self.odds(inputs, tones)
        loss = functional.binary_cross_entropy_with_logits(odds, torch.from_numpy(truth), torch.from_numpy(importance))
        return self.descend(loss)

    def weights(self) -> dict[str, Array]:
        kernels = {name: np.array(kernel.detach().numpy().T, order="C") for name, kernel in self.kernels.items()}
        return kernels | {f"{name}_bias": bias.detach().numpy().copy() for name, bias in self.biases.items()}
