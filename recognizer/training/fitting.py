"""Gradient descent on the network. The only module that needs PyTorch."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from recognizer.ink import Array
from recognizer.scoring.features import Graph
from recognizer.scoring.network import ROLES, Network
from recognizer.training.arithmetic import without_denormals
from recognizer.training.examples import UNASKED, Example

_PEAK_RATE = 3e-3
_DECAY = 0.05
_WARM_UP = 0.04  # share of the steps
_WRITING_WEIGHT = 0.25  # of pairs of two text strokes: they are most of the pairs, and the least of the errors
_RELATION_WEIGHTS = (1.0, 2.0, 2.0, 2.0, 2.0, 0.3)


class _TorchNetwork(Network):
    def linear(self, name: str, x: Any) -> Any:
        weight, bias = self.layers[name]
        return torch.addmm(bias, x, weight)

    def relu(self, x: Any) -> Any:
        return torch.relu_(x)

    def exp(self, x: Any) -> Any:
        return torch.exp(x)

    def normalised(self, x: Any) -> Any:
        return x * torch.rsqrt((x * x).mean(dim=1, keepdim=True) + 1e-5)

    def rows(self, x: Any, index: Any) -> Any:
        return x.index_select(0, index)

    def sums(self, x: Any, index: Any, count: int) -> Any:
        flat = x.flatten(1)
        return flat.new_zeros((count, flat.shape[1])).index_add_(0, index, flat).reshape(count, *x.shape[1:])


def _loss(network: Network, batch: Example) -> Any:
    graph: Any = Graph(*map(torch.from_numpy, batch.graph))
    roles, relations, shapes, members, group, types = map(torch.from_numpy, batch[1:])
    state, role_logits, relation_logits = network.run(graph._replace(pairs=graph.pairs.float()))
    writing = roles == ROLES.index("text")
    weight = (relations != UNASKED) * torch.tensor(_RELATION_WEIGHTS)
    weight = weight * torch.where(writing[graph.i] & writing[graph.j], _WRITING_WEIGHT, 1.0)[:, None]
    wanted = relations.clamp(min=0).float()
    total = 0.3 * functional.binary_cross_entropy_with_logits(relation_logits, wanted, weight, reduction="sum")
    total = total + functional.cross_entropy(role_logits, roles, reduction="sum")
    if len(types):
        type_logits = network.types(state, shapes, members, group)
        total = total + 1.5 * functional.cross_entropy(type_logits, types, reduction="sum", label_smoothing=0.005)
    return total / len(roles)


@without_denormals()
def fit(
    shapes: Mapping[str, tuple[int, int]],
    batches: Iterable[Example],
    steps: int,
    seed: int,
    report: Callable[[int, Callable[[], dict[str, Array]]], None],
    start: Mapping[str, Array] | None = None,
) -> dict[str, Array]:
    """Layers trained on `steps` batches. One thread does the sums, so the same seed gives the same layers.

    `report` hears of each step, with a function that returns the layers so far. Layers of `start` that have the right
    shape replace the random ones.
    """
    torch.set_num_threads(1)
    generator = torch.Generator().manual_seed(seed)
    layers = {
        name: ((torch.randn(shape, generator=generator) * 0.6 / shape[0] ** 0.5), torch.zeros(shape[1]))
        for name, shape in shapes.items()
    }
    for name, layer in (start or {}).items():
        if layer[:-1].shape == shapes[name]:
            layers[name] = torch.tensor(layer[:-1]), torch.tensor(layer[-1])
    parameters = [p.requires_grad_() for layer in layers.values() for p in layer]
    network = _TorchNetwork(layers)

    def arrays() -> dict[str, Array]:
        return {name: np.vstack([p.detach().numpy() for p in layer]) for name, layer in layers.items()}

    optimiser = torch.optim.AdamW(parameters, _PEAK_RATE, betas=(0.9, 0.98), weight_decay=_DECAY, fused=True)
    for step, batch in zip(range(steps), batches, strict=False):
        done = (step + 1) / (steps + 1)
        optimiser.param_groups[0]["lr"] = _PEAK_RATE * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
        loss = _loss(network, batch)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
        optimiser.step()
        report(step + 1, arrays)
    return arrays()
