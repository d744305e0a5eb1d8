"""The line reader in PyTorch, its optimisers, and its weights as `recognizer.text.network` takes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from recognizer.ink import Array
from recognizer.text.alphabet import CLASS, SIGNS
from recognizer.text.image import DIRECTIONS
from recognizer.text.network import CONVOLUTIONS
from recognizer.training.arithmetic import halved, take_step

_STATE = 128  # units in each direction of the LSTM
_DROPOUT = 0.1
_LOCAL_SHARE = 0.3  # of the loss, on a head that skips the LSTM: it speeds up the start and keeps signs over their ink
_RATE = 3e-3
_DECAY = 0.05
_WARM_UP = 100  # steps
_COOLING = 0.65  # the share of the steps over which the rate falls to nothing


class Model(nn.Module):
    """Kernels are kept as matrices, which is the form that both Muon and the NumPy pass want."""

    def __init__(self) -> None:
        super().__init__()
        self.kernels, self.norms = nn.ParameterList(), nn.ModuleList()
        channels = DIRECTIONS
        for layer in CONVOLUTIONS:
            inputs, channels = channels * layer.kernel[0] * layer.kernel[1], layer.channels
            self.kernels.append(nn.Parameter(torch.randn(channels, inputs) * inputs**-0.5))
            self.norms.append(nn.BatchNorm2d(channels, momentum=0.02))
        self.lstm = nn.LSTM(channels, _STATE, bidirectional=True)
        self.local = nn.Linear(channels, len(SIGNS))
        self.signs = nn.Linear(channels + 2 * _STATE, len(SIGNS))

    def forward(self, images: Any) -> tuple[Any, Any]:
        """From (lines, height, width, directions) to the (frames, lines, signs) odds of the full and local heads."""
        x = images.permute(0, 3, 1, 2)
        for layer, kernel, norm in zip(CONVOLUTIONS, self.kernels, self.norms, strict=True):
            kernel = kernel.view(layer.channels, *layer.kernel, -1).permute(0, 3, 1, 2)
            y = functional.relu(norm(functional.conv2d(x, kernel, None, layer.stride, layer.padding)), inplace=True)
            x = x + y if layer.residual else y
        frames = x[:, :, 0].permute(2, 0, 1).contiguous()
        if self.training:
            frames = frames * ((torch.rand(frames.shape[1:]) > _DROPOUT) / (1 - _DROPOUT)).to(frames.dtype)
        return self.signs(torch.cat([frames, self.lstm(frames)[0]], 2)), self.local(frames)

    def weights(self, local: bool = False) -> dict[str, Array]:
        """With the normalisations folded in. `local` gives the head that skips the LSTM."""
        found: dict[str, Any] = {}
        for k, (kernel, norm) in enumerate(zip(self.kernels, self.norms, strict=True)):
            gain = norm.weight / torch.sqrt(norm.running_var + norm.eps)
            found |= {f"conv{k}": kernel.T * gain, f"conv{k}_bias": norm.bias - norm.running_mean * gain}
        forward, backward = self.lstm.all_weights
        inputs, state, bias, more_bias = (torch.stack(pair) for pair in zip(forward, backward, strict=True))
        found |= {"lstm_input": inputs.mT, "lstm_state": state.mT, "lstm_bias": bias + more_bias}
        head = self.local if local else self.signs
        matrix = functional.pad(head.weight, (0, self.signs.in_features - head.in_features))
        found |= {"signs": matrix.T, "signs_bias": head.bias}
        return {name: np.array(value.detach().numpy(), order="C") for name, value in found.items()}


class Learner:
    """A model in training, on one thread so that a seed decides the result."""

    def __init__(self, steps: int, seed: int) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(seed)
        self.model, self.steps, self.done = Model(), steps, 0
        hidden = [*self.model.kernels[1:], *(p for p in self.model.lstm.parameters() if p.ndim == 2)]
        rest = [p for p in self.model.parameters() if not any(p is q for q in hidden)]
        self.optimisers = [
            torch.optim.Muon(hidden, _RATE, _DECAY, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(rest, _RATE, (0.9, 0.98), weight_decay=0.01, fused=True),
        ]

    def learn(self, images: Array, texts: Sequence[str]) -> float:
        """Take one step. Returns the loss for each sign, in nats."""
        rate = _RATE * min((self.done + 1) / _WARM_UP, 1, (1 - self.done / self.steps) / _COOLING)
        with halved():
            heads = self.model(torch.from_numpy(images))
        targets = torch.tensor([CLASS[sign] for text in texts for sign in text])
        sizes = [len(heads[0])] * len(texts), [len(text) for text in texts]
        full, local = (
            functional.ctc_loss(head.float().log_softmax(2), targets, *sizes, reduction="sum", zero_infinity=True)
            / len(targets)
            for head in heads
        )
        (full + _LOCAL_SHARE * local).backward()
        nn.utils.clip_grad_norm_(self.model.parameters(), 2.0)
        for optimiser in self.optimisers:
            optimiser.param_groups[0]["lr"] = rate
            take_step(optimiser)
        self.done += 1
        return full.item()
