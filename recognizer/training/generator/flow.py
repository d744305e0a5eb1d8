"""Invents the graph of a flowchart."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

from recognizer.training.generator.style import pick

_STEPS = {"process": 46, "data": 18, "decision": 23, "document": 10, "connection": 3}


@dataclass
class Step:
    """A node. `kind` is its type, or "start" or "end"; it follows `parent`, as that one's exit number `exit`."""

    kind: str
    parent: int | None
    exit: int = 0


def invent(rng: Random, count: int, branchy: bool) -> tuple[list[Step], list[tuple[int, int]]]:
    """A well-formed flow: a tree of steps, parents first, and the further links that loop back or rejoin."""
    trunk = count if count < 5 else rng.randint(max(4, round(count * 0.45)), count - 1)
    if branchy and count >= 4:
        trunk = min(trunk, max(3, count // 2))
    steps = [Step("start", None)]
    steps += [Step("end" if i == trunk - 1 else pick(rng, _STEPS), i - 1) for i in range(1, trunk)]
    if trunk < count and not any(step.kind == "decision" for step in steps):
        steps[rng.randrange(1, trunk - 1)].kind = "decision"
    exits = [(i, 1) for i, step in enumerate(steps) if step.kind == "decision"]
    exits += [(i, 2) for i, _ in exits if rng.random() < 0.12]
    rng.shuffle(exits)
    links: list[tuple[int, int]] = []

    def link(source: int) -> None:
        fork = source
        while fork >= trunk:
            fork = steps[fork].parent or 0
        back = [i for i in range(1, fork + 1) if i != source][-4:]
        on = list(range(fork + (2 if source == fork else 1), trunk))[:3]
        free = [i for i in (back if back and (not on or rng.random() < 0.5) else on) if (source, i) not in links]
        links.append((source, rng.choice(free) if free and rng.random() > 0.04 else source if source == fork else fork))

    while exits:
        parent, exit = exits.pop()
        left = count - len(steps)
        length = min(left, rng.choice((0, 1, 1, 2, 2, 3))) if exits else left
        if length > 4:  # too long for one branch, so it divides
            length = rng.randint(2, 3)
            divides = rng.randrange(length - 1)
        else:
            divides = -1
        ends = length > 0 and rng.random() < (0.65 if branchy else 0.3)
        for i in range(length):
            kind = "end" if ends and i == length - 1 else "decision" if i == divides else pick(rng, _STEPS)
            steps.append(Step(kind, parent, exit))
            parent, exit = len(steps) - 1, 0
            if kind == "decision":
                exits.append((parent, 1))
        if not ends:
            link(parent)
    looping = [i for i, step in enumerate(steps) if step.kind in ("process", "data")]
    if looping and rng.random() < 0.2:
        links.append((rng.choice(looping),) * 2)
    return steps, list(dict.fromkeys(links))
