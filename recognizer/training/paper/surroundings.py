"""What happens to a page after it is drawn on: wear, the desk, the light and the camera."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array
from recognizer.training.paper.canvas import Canvas, blurred, darken
from recognizer.training.paper.stationery import Sheet

_DESKS = ((0.55, 0.35, 0.2), (0.75, 0.6, 0.4), (0.1, 0.1, 0.1), (0.3, 0.3, 0.33), (0.85, 0.85, 0.82), (0.2, 0.3, 0.5))


def wear(sheet: Sheet, picture: Array) -> None:
    """Fibres, dirt, stains and creases."""
    canvas, rng = sheet.canvas, sheet.canvas.rng
    picture *= 1 + canvas.spread(0.002, 0.03) * canvas.noise(canvas.spread(1.5, 8))
    if canvas.chance(0.5):
        specks = rng.uniform(0, sheet.extent, (rng.integers(5, 150), 1, 2))
        shades = (rng.random(len(specks)) ** 2).tolist()
        darken(picture, canvas.cover(specks, rng.uniform(1, 3), shades=shades), rng.uniform(0.1, 0.6))
    if canvas.chance(0.2):
        stain = ((canvas.noise(canvas.spread(25, 120)) - 1.5) * canvas.spread(1, 10)).clip(0, 1)
        darken(picture, stain, rng.uniform(0.05, 0.35) * canvas.colour(((0.4, 0.6, 1), (1, 1, 1)), 0.1))
    if canvas.chance(0.35):
        relief = sum(np.abs(canvas.noise(grain, canvas.spread(0.4, 2.5))) * grain for grain in (260, 110, 45))
        slope = cv2.Sobel(np.asarray(relief), -1, *((1, 0) if canvas.chance(0.5) else (0, 1))) / 8
        picture *= (1 + canvas.spread(0.005, 0.03) * slope).clip(0.5, 1.3)
    if canvas.chance(0.2):
        folds = canvas.cover([sheet.line(*rng.uniform(-0.3, 1.3, (2, 2)) * sheet.extent) for _ in range(3)], 3)
        fold = blurred(folds, rng.uniform(1, 3.5))
        darken(picture, fold - np.roll(fold, (3, 3), (0, 1)), rng.uniform(0.05, 0.25))


def lay_on_desk(sheet: Sheet, picture: Array) -> None:
    canvas, rng = sheet.canvas, sheet.canvas.rng
    page = canvas.cover((), 1, filled=[sheet.outline()])
    if page.min() == 1:
        return
    stretch = canvas.spread(5, 40) ** rng.choice([-1, 0, 1])
    texture = canvas.spread(0.02, 0.25) * canvas.noise(canvas.spread(2, 12) / min(stretch, 1), stretch)
    texture += canvas.spread(0.01, 0.15) * canvas.noise(canvas.spread(2, 60))
    desk = canvas.colour(_DESKS, 0.08)[:, None, None] * (1 + texture).clip(0.1, 2)
    for _ in range(rng.integers(3)):  # cables, pens, keys and other things
        places = rng.uniform(-0.3, 1.3, (12, 1, 2)) * sheet.extent + rng.normal(0, 130, (12, 3, 2))
        thing = canvas.cover(places[4:], canvas.spread(2, 40), filled=places[:4])
        desk += thing * (canvas.colour(_DESKS, 0.15)[:, None, None] - desk)
    if canvas.chance(0.4):  # the pages underneath
        shift, count = rng.normal(0, 5, 2), int(rng.integers(1, 5))
        edges = [sheet.outline() + shift * k for k in range(1, count + 1)]
        desk += canvas.cover((), 1, filled=edges[-1:]) * (rng.uniform(0.7, 0.95) - desk)
        darken(desk, canvas.cover(edges, rng.uniform(1, 3)), rng.uniform(0.1, 0.5))
    darken(desk, blurred(np.roll(page, rng.integers(-5, 6, 2), (0, 1)), canvas.spread(1, 8)), rng.uniform(0, 0.8))
    picture += (1 - page) * (desk - picture)


def light(canvas: Canvas, picture: Array) -> None:
    rng = canvas.rng
    picture *= np.exp(rng.uniform(0, 0.16) * canvas.noise(600))
    for _ in range(rng.choice(3, p=(0.4, 0.4, 0.2))):
        shape = canvas.noise(canvas.spread(150, 600), canvas.spread(0.4, 2.5)) > rng.uniform(0, 1)
        shadow = blurred(shape.astype(np.float32), canvas.spread(1.5, 45))
        darken(picture, shadow, rng.uniform(0.12, 0.62) * canvas.colour(((1, 1, 0.9),), 0.06))
    picture *= (rng.uniform(0.55, 1.08) * canvas.colour(((1, 1, 1), (1, 0.93, 0.8), (0.9, 0.95, 1)), 0.025))[
        :, None, None
    ]


def shoot(canvas: Canvas, picture: Array) -> Array:
    """The uint8 RGB picture that a phone makes: soft, noisy, sharpened and compressed, perhaps from few pixels."""
    rng = canvas.rng
    image = blurred(cv2.merge(list(picture)), canvas.spread(0.4, 1.1) if canvas.chance(0.85) else rng.uniform(1.1, 1.9))
    if canvas.chance(0.25):
        zoom = rng.uniform(0.5, 0.85)
        image = cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    image += canvas.spread(0.002, 0.02) * rng.standard_normal((*image.shape[:2], 1), np.float32)
    blotches = rng.standard_normal((len(image) // 6 + 1, image.shape[1] // 6 + 1, 3), np.float32)
    image += cv2.resize(canvas.spread(0.001, 0.012) * blotches, image.shape[1::-1])
    if canvas.chance(0.5):
        sharpening = rng.uniform(0.3, 1.3)
        image = cv2.addWeighted(image, 1 + sharpening, blurred(image, rng.uniform(1, 2.5)), -sharpening, 0)
    if canvas.chance(0.12):  # a scanning app makes the paper white and the ink black
        white = float(np.percentile(image[::8, ::8], 70)) * rng.uniform(0.88, 1.02)
        black = white * rng.uniform(0, 0.35)
        image = (image - black) / max(white - black, 0.05)
    pixels = cv2.convertScaleAbs(image.clip(0, 1), alpha=255)
    if canvas.chance(0.08):
        pixels = cv2.merge([cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)] * 3)
    stored = cv2.imencode(".jpg", pixels[..., ::-1], (cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 98))))[1]
    return cv2.resize(
        np.asarray(cv2.imdecode(stored, cv2.IMREAD_COLOR_RGB)), canvas.size, interpolation=cv2.INTER_CUBIC
    )
