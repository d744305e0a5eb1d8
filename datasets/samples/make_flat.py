"""Draws flat.inkml with the project's generator: python datasets/samples/make_flat.py"""

from pathlib import Path
from random import Random

from recognizer.training.generator import NEAT
from recognizer.training.generator.hand import Hand
from recognizer.training.plans import draw
from recognizer.training.plans.layout import random_layout

rng = Random(4)
draw(random_layout(rng), Hand(rng, NEAT)).diagram.save(Path(__file__).with_name("flat.inkml"))
