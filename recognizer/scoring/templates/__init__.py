"""Symbols known by a few examples: deformable templates of lines and curves. See docs/teaching.md."""

from recognizer.scoring.templates.ranking import Likeness, Templates

__all__ = ["Likeness", "Templates"]
