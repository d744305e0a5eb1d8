"""One writer's habits. Lengths are in pixels of a page on which a plain box is about 120 by 55."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from random import Random

import numpy as np

HEADS = {"open": 38, "same_stroke": 24, "barbs": 14, "hollow": 9, "filled": 11, "single_barb": 2, "none": 2}
"""The kinds of arrow head, and how many writers in a hundred favour each."""


def pick(rng: Random, weights: dict[str, int]) -> str:
    """One key, as likely as its weight."""
    return rng.choices(list(weights), list(weights.values()))[0]


def spread(rng: Random, low: float, high: float) -> float:
    """A size between two bounds, with equal ratios equally likely."""
    return low * (high / low) ** rng.random()


@dataclass(frozen=True, kw_only=True)
class Style:
    """The defaults are those of a neat writer with a pen."""

    mouse: bool = False  # whole pixels, jerky and sparse
    spacing: float = 4.0  # pixels between the points of a line
    wobble: float = 0.5  # pixels by which a line wanders
    mess: float = 0.2  # 0 to 1: skew, gaps, overshoots and lopsided heads
    hooks: float = 0.0  # chance of a flick where the pen lands or lifts
    whim: float = 0.0  # chance of leaving a habit for one symbol
    lifts: float = 0.0  # chance of lifting the pen at a corner
    retouch: float = 0.0  # chance of going over part of a symbol again
    rounding: float = 0.0  # 0 to 1: how much the pen cuts corners
    terminator: str = "stadium"  # or "ellipse" or "rounded"
    lean: float = 0.4  # a data shape's shift for each pixel of height; negative leans left
    head: str = "open"
    head_size: float = 13.0  # pixels along a barb
    head_angle: float = 0.5  # radians between a barb and the shaft
    reach: float = -1.5  # pixels by which arrows enter shapes; negative stops short
    backwards: float = 0.0  # chance of drawing a shaft from its tip
    letter_height: float = 15.0  # pixels, of a capital
    letter_width: float = 1.0  # relative to the font
    letter_gap: float = 1.4  # sevenths of a capital's height
    slant: float = 0.08  # a letter's shift for each pixel of height
    joined: float = 0.0  # chance of running two small letters together
    order: str = "natural"  # or "shapes_first" or "late" (heads and labels come last)
    text_first: bool = False  # writes a label, then draws its shape around it
    arrow_first: bool = True  # draws an arrow before the shape that it leads to
    tilt: float = 0.0  # radians by which the whole page is turned
    zoom: float = 1.0  # output units for each pixel
    paper: bool = False  # has the habits seen on paper: more documents, with freer waves, and more chains of arrows

    @classmethod
    def random(cls, rng: Random | np.random.Generator) -> Style:
        """A writer drawn from the whole range, neat to careless."""
        r = Random(rng.random())
        mouse, mess = r.random() < 0.27, r.betavariate(2, 2.2)
        return cls(
            mouse=mouse,
            spacing=spread(r, 3, 11) if mouse else spread(r, 2, 7),
            wobble=(0.4 + 1.3 * mess) * spread(r, 0.6, 1.5) * (1.25 if mouse else 1),
            mess=mess,
            hooks=r.choice((0, 0, 0.1)) if mouse else r.choice((0, 0.1, 0.3, 0.6)),
            whim=r.choice((0.03, 0.1, 0.2, 0.45)),
            lifts=r.choice((0, 0, 0.1, 0.5, 1)) if mouse else r.choice((0, 0, 0.15, 0.35, 0.6, 1)),
            retouch=r.choice((0, 0, 0.05, 0.12, 0.3)),
            rounding=r.choice((0, r.random() * 0.4, r.random())),
            terminator=pick(r, {"stadium": 40, "ellipse": 45, "rounded": 15}),
            lean=r.uniform(0.32, 0.78) * (-1 if r.random() < 0.1 else 1),
            head=pick(r, HEADS),
            head_size=spread(r, 7, 24),
            head_angle=r.uniform(0.35, 0.8),
            reach=r.gauss(-2, 2.5),
            backwards=r.choice((0, 0.05, 0.1, 0.3)),
            letter_height=spread(r, 15, 26) if mouse else spread(r, 10, 24),
            letter_width=spread(r, 0.75, 1.35),
            letter_gap=r.uniform(0.7, 2.4),
            slant=r.gauss(0.1, 0.16),
            joined=r.choice((0, 0, 0, 0.3, 0.7, 1)),
            order=pick(r, {"natural": 60, "shapes_first": 22, "late": 18}),
            text_first=r.random() < 0.2,
            arrow_first=r.random() < 0.6,
            tilt=r.gauss(0, math.radians(r.choice((0.5, 1.5, 4)))),
            zoom=spread(r, 0.75, 1.8) if mouse else spread(r, 0.5, 4),
        )

    @classmethod
    def on_paper(cls, rng: Random | np.random.Generator) -> Style:
        """A writer with a pen or a pencil, who sees the line and so meets it, and may use a ruler."""
        r, style = Random(rng.random()), cls.random(rng)
        care = r.choice((1, 0.6, 0.6, 0.15))
        return replace(
            style,
            paper=True,
            mouse=False,
            spacing=spread(r, 2, 4),
            wobble=style.wobble * care * 0.8,
            mess=style.mess * care,
            hooks=style.hooks * care / 2,
            head=pick(r, HEADS | {"hollow": 25, "filled": 40}),
            head_size=spread(r, 6, 26),
            reach=r.gauss(-1, 1.5),
            lean=style.lean * r.uniform(0.7, 1.3),
        )


NEAT = Style()
