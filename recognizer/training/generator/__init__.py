"""Pen-like flowchart drawings with their truth, for training, tests and samples.

`generate` invents a drawing; `Sketch` draws a stated one. Both repeat exactly for a seed.
"""

from recognizer.training.generator.compose import generate
from recognizer.training.generator.sketch import Sketch
from recognizer.training.generator.style import NEAT, Style

__all__ = ["NEAT", "Sketch", "Style", "generate"]
