import cv2
import numpy as np

from recognizer.imaging.lighting import evened
from recognizer.imaging.ruling import without_ruling


def page(ink_colour):
    """An evened ruled page, the drawing on it, and a piece of ruling inside the drawing."""
    drawing, ruling = np.zeros((2, 400, 500), np.uint8)
    cv2.polylines(drawing, [np.array([[130, 100], [420, 100], [340, 300], [50, 300]])], True, 1, 2)
    ruling[20::50] = ruling[21::50] = 1
    pixels = np.full((400, 500, 3), 230, np.uint8)
    pixels[ruling > 0], pixels[drawing > 0] = (110, 120, 180), ink_colour
    leak = np.zeros(ruling.shape, bool)
    leak[170:172, 150:350] = True
    return evened(pixels), drawing > 0, leak


def test_a_kept_piece_with_the_colour_of_the_ruling_goes():
    even, drawing, leak = page((30, 30, 30))
    assert np.array_equal(without_ruling(np.where(drawing | leak, 3.0, -6.0), even) > 0, drawing)


def test_ink_of_the_colour_of_the_ruling_is_left_to_the_network():
    even, drawing, _ = page((110, 120, 180))
    assert np.array_equal(without_ruling(np.where(drawing, 3.0, -6.0), even) > 0, drawing)
