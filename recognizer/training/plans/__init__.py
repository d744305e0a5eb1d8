"""Made-up floor plans in a made-up hand, as ink and as pictures, and the measures of how well they are read."""

from recognizer.training.plans.drawing import Plan, draw, generate
from recognizer.training.plans.measures import Count, measure
from recognizer.training.plans.pictures import photographed, traced

__all__ = ["Count", "Plan", "draw", "generate", "measure", "photographed", "traced"]
