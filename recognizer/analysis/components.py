"""Moved to `recognizer.components`."""

from recognizer.components import components

__all__ = ["components"]
