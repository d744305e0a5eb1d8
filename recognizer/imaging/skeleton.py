"""The skeleton graph: chains of pixels between ends and junctions.

See Kiyko, "Recognition of objects in images of paper based line drawings" (1995).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.imaging.thinning import Thinned, compass
from recognizer.ink import Array

_SPUR = 0.75  # pen widths that a branch must stand out from the ink at its junction; less is a rough edge
_BRIDGE = 1.3  # thinning parts a crossing into two junctions, up to this many times the ink's width there apart
_PINHOLE = 2.5  # pen widths around; a smaller loop is a flaw in the ink

End = tuple[int, int]
"""A chain's number, and 0 for its first point or 1 for its last."""


class Skeleton(NamedTuple):
    """Each chain is a list of indices into `points` (complex, in the mask's pixels) and `thickness`.

    Chains that meet share their end point. A ring starts and ends at one point, and a dot is a chain of one.
    """

    points: Array
    thickness: Array
    chains: list[list[int]]
    pen: float


def skeleton_of(thin: Thinned) -> Skeleton:
    """The graph, without the spurs and split crossings that thinning makes."""
    y, x = np.divmod(thin.pixels, thin.width)
    points, thickness = (x - 1) + 1j * (y - 1), thin.thickness.tolist()
    chains = _walk(thin.pixels, thin.width)
    degree = _degrees(chains)

    def is_spur(chain: list[int]) -> bool:
        tip, root = sorted((chain[0], chain[-1]), key=degree.__getitem__)
        beyond = abs(points[tip] - points[root]) + (thickness[tip] - thickness[root]) / 2
        return degree[tip] == 1 and degree[root] > 2 and len(chain) < 3 * thickness[root] and beyond < _SPUR * thin.pen

    kept = [chain for chain in chains if not is_spur(chain)]
    left = _degrees(kept)
    kept += [[point] for point, count in degree.items() if count > 2 and not left[point]]
    chains = _through(kept)
    chains, points, thick = _merged(chains, points, thin.thickness, thin.pen)
    return Skeleton(points, thick, _through(chains), thin.pen)


def meetings(chains: Sequence[list[int]]) -> dict[int, list[End]]:
    """The ends at each end point."""
    found = defaultdict(list)
    for k, chain in enumerate(chains):
        if len(chain) > 1:
            found[chain[0]].append((k, 0))
            found[chain[-1]].append((k, 1))
    return found


def joined(chains: Sequence[list[int]], pairs: Sequence[tuple[End, End]]) -> Iterator[list[int]]:
    """The chains run together at these pairs of ends."""
    partner: Mapping[End, End] = dict([*pairs, *(pair[::-1] for pair in pairs)])
    used = set()
    for start in sorted(((k, side) for k in range(len(chains)) for side in (0, 1)), key=partner.__contains__):
        line: list[int] = []
        at: End | None = start
        while at is not None and at[0] not in used:
            used.add(at[0])
            chain = chains[at[0]][:: 1 - 2 * at[1]]
            line += chain[line[-1:] == chain[:1] :]
            at = partner.get((at[0], 1 - at[1]))
        if line:
            yield line + line[:1] if at == start and line[0] != line[-1] else line


def _degrees(chains: Sequence[list[int]]) -> Counter[int]:
    return Counter(point for chain in chains for point in (chain[0], chain[-1]))


def _through(chains: Sequence[list[int]]) -> list[list[int]]:
    return list(joined(chains, [(ends[0], ends[1]) for ends in meetings(chains).values() if len(ends) == 2]))


def _walk(pixels: Array, width: int) -> list[list[int]]:
    wanted = pixels[:, None] + compass(width)
    near = np.searchsorted(pixels, wanted.T).T.clip(max=len(pixels) - 1)
    linked = pixels[near] == wanted
    linked[:, 1::2] &= ~(linked[:, ::2] | np.roll(linked[:, ::2], -1, axis=1))  # a slant that two steps can replace
    count = linked.sum(axis=1)
    both, passing = (near * linked).sum(axis=1).tolist(), (count == 2).tolist()
    chains = [[point] for point in np.flatnonzero(count == 0).tolist()]
    seen = bytearray(len(pixels))

    def follow(start: int, step: int) -> None:
        chain = [start, step]
        while passing[step] and not seen[step]:
            seen[step] = True
            step = both[step] - chain[-2]
            chain.append(step)
        chains.append(chain)

    starts, ways = np.nonzero(linked & (count != 2)[:, None])
    for start, step in zip(starts.tolist(), near[starts, ways].tolist(), strict=True):
        if not seen[step] and (passing[step] or start < step):
            follow(start, step)
    for start in np.flatnonzero((count == 2) & ~np.frombuffer(seen, bool)).tolist():
        if not seen[start]:
            seen[start] = True
            follow(start, int(near[start][linked[start]][0]))
    return chains


def _merged(
    chains: list[list[int]], points: Array, thickness: Array, pen: float
) -> tuple[list[list[int]], Array, Array]:
    """Junctions that one patch of ink covers become one, at a new point between them."""
    degree, kept = _degrees(chains), []
    patch = {point: [point] for point, count in degree.items() if count > 2}
    for chain in sorted(chains, key=len):
        a, b = chain[0], chain[-1]
        if a in patch and b in patch and len(chain) > 1:
            if patch[a] is patch[b]:
                if len(chain) < _PINHOLE * pen:
                    continue
            elif len(chain) - 1 < (reach := _BRIDGE * (thickness[a] + thickness[b]) / 2):
                both = patch[a] + patch[b]
                if len(both) == 2 or np.abs(points[both] - points[both].mean()).max() < reach:
                    patch |= dict.fromkeys(both, both)
                    continue
        kept.append(chain)
    patches = [own for point, own in patch.items() if len(own) > 1 and point == own[0]]
    middle = {point: len(points) + k for k, own in enumerate(patches) for point in own}
    kept = [[middle.get(c[0], c[0]), *c[1:-1], middle.get(c[-1], c[-1])][: len(c)] for c in kept]
    left = _degrees(kept)
    kept += [[point] for point in sorted({middle.get(p, p) for p in patch}) if not left[point]]
    points = np.append(points, [points[own].mean() for own in patches])
    return kept, points, np.append(thickness, [thickness[own].max() for own in patches])
