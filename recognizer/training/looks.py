"""Trains `recognizer.scoring.looks`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch.nn import functional

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY, as_pairs
from recognizer.scoring.looks import LAYERS, VERDICT, look_shapes, sketches
from recognizer.training.arithmetic import halved, without_denormals
from recognizer.training.convolutions import Convolutions

_BATCH = 128
_RIGHT, _WRONG = 0.68, 0.45  # overlaps with a true node: a group above the first is that node, below the second none
_PADDING = 0.15  # share of a box's longer side that is added around it, so that a thin one can overlap
_SLANTED = 0.15  # share of the sketches that are seen at any angle
_SLIP = 0.03  # the probability of the labelled type below which a label counts ever less: a few are wrong


def examples(
    page: Page, nodes: Sequence[tuple[list[int], int]], other: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Sketches and their types: of the true `nodes` (pieces, type), of near misses, and of chance groups."""
    groups = [pieces for pieces, _ in nodes]
    for pieces in [*groups, *([int(i)] for i in rng.integers(len(page), size=1 + len(nodes) // 2))]:
        own, change = list(pieces), rng.random()
        if change < 0.55 and len(own) > 1:
            way = np.exp(2j * np.pi * rng.random())
            own.sort(key=lambda i: (page.centre[i] * way).real if change < 0.35 else rng.random())
            own = own[: rng.integers(1, len(own))]
        for _ in range(rng.geometric(0.3 if len(pieces) == 1 else 0.5) if change > 0.4 else 0):
            ends = page.outlines[own].ravel()
            if near := sorted({j for i in own for j in page.neighbours[i]}.difference(own)):
                gaps = np.abs(page.outlines[near][:, [0, -1], None] - ends).min(axis=(1, 2)) + 0.1 * page.size[near]
                own.append(near[int((gaps * rng.uniform(0.5, 2, len(near))).argmin())])
        groups.append(own)
    kept = []
    for group in groups:
        overlap, kind = max(((_overlap(page, group, pieces), kind) for pieces, kind in nodes), default=(0.0, other))
        if not _WRONG <= overlap <= _RIGHT:
            kept.append((group, kind if overlap > _RIGHT else other))
    return sketches(page, [group for group, _ in kept]), np.array([kind for _, kind in kept], int)


def _overlap(page: Page, one: list[int], other: list[int]) -> float:
    """Shared over joint: of their ink or of their boxes, whichever is less."""
    if not (both := list(set(one) & set(other))):
        return 0.0
    boxes = as_pairs(np.array([page.bounds(one), page.bounds(other)])).reshape(2, 2, 2)
    boxes += (_PADDING * np.ptp(boxes[1], axis=0).max() + TINY) * np.array([[-1], [1]])
    shared = (boxes[:, 1].min(axis=0) - boxes[:, 0].max(axis=0)).clip(0).prod()
    ink = (page.length[both].sum() + TINY) / (page.length[list({*one, *other})].sum() + TINY)
    return float(min(ink, shared / (np.ptp(boxes, axis=1).prod(axis=1).sum() - shared)))


@without_denormals()
def fit_looks(
    drawn: Array, kinds: Array, types: int, steps: int, seed: int, report: Callable[[int], None]
) -> dict[str, Array]:
    """Layers trained on the sketches, each seen in any of eight orientations and a little distorted."""
    layers = {name: (side, a, b, 0.5 if stride == 1 else 1.4) for name, (side, stride, a, b) in LAYERS.items()}
    network = Convolutions(layers | {VERDICT: (1, *look_shapes(types)[VERDICT], 0.5)}, VERDICT, steps, seed)
    rng = np.random.default_rng(seed)
    for step in range(steps):
        chosen = rng.integers(len(drawn), size=_BATCH)
        x = _distorted(torch.from_numpy(drawn[chosen]).permute(0, 3, 1, 2) / 255, rng)
        with halved():
            for name, (_, stride, _, _) in LAYERS.items():
                y = network.convolved(name, x, stride).relu_()
                x = x + y if stride == 1 else y
            logits = network.convolved(VERDICT, x).flatten(1).float()
        shares = logits.log_softmax(dim=1)
        labelled = shares[torch.arange(_BATCH), torch.from_numpy(kinds[chosen])].exp()
        network.descend(-(labelled + 1e-6 + _SLIP * step / steps).log().mean() - 0.003 * shares.mean())
        report(step + 1)
    return {
        name: np.vstack([kernel.detach().numpy().T, network.biases[name].detach().numpy()])
        for name, kernel in network.kernels.items()
    }


def _distorted(x: torch.Tensor, rng: np.random.Generator) -> torch.Tensor:
    count = len(x)
    warps = np.eye(2, 3) + rng.normal(0, [0.055, 0.055, 0.025], (count, 2, 3))
    warps = np.where(rng.random((count, 1, 1)) < 0.5, warps, warps[:, ::-1]) * rng.choice([-1, 1], (count, 2, 1))
    angle = rng.uniform(0, np.pi / 2, count) * (rng.random(count) < _SLANTED)
    warps = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]).transpose(2, 0, 1) @ warps
    coarse = functional.affine_grid(torch.from_numpy(warps).float(), [count, 2, 5, 5], align_corners=True)
    coarse += torch.from_numpy(rng.normal(0, 0.03, (count, 5, 5, 2))).float()
    grid = functional.interpolate(coarse.permute(0, 3, 1, 2), x.shape[2:], mode="bilinear", align_corners=True)
    moved = functional.grid_sample(x, grid.permute(0, 2, 3, 1), align_corners=True)
    return moved.contiguous(memory_format=torch.channels_last)
