from random import Random

import numpy as np
import pytest

from recognizer.training.generator.font import forms


@pytest.fixture(scope="session")
def write():
    """Strokes for a text in the generator's font, which the reader was not trained on. Capitals are 7 units high."""

    def write(text, x=0.0, y=0.0, seed=0):
        rng, strokes = Random(seed), []
        for row, line in enumerate(text.split("\n")):
            left = x
            for character in line:
                glyph, width = ((), 2) if character == " " else forms(character)[0]
                origin = complex(left, y + 12 * row + rng.gauss(0, 0.12))
                strokes += [np.column_stack([(line + origin).real, (line + origin).imag]) for line in glyph]
                left += width + 1.5
        return strokes

    return write
