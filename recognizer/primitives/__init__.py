"""What the grammar's terminals match: pieces of strokes and their straight segments, with a spatial index."""

from recognizer.primitives.page import Page

__all__ = ["Page"]
