import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.errors import InputError
from recognizer.imaging import cleaning, network
from recognizer.imaging.cleaning import BlankPicture, clean
from recognizer.imaging.decoding import Raster
from recognizer.imaging.masks import pen_width, tidied
from recognizer.ink import Picture

WIDTH, HEIGHT = 640, 480
HEAD = np.array([[320, 280], [306, 250], [334, 250]])


@pytest.fixture(autouse=True)
def small_photos(monkeypatch):
    """The pictures here are read at their own size, which is five times as quick."""
    monkeypatch.setattr(cleaning, "_WORKING_PIXELS", WIDTH * HEIGHT)


def drawing(width=2):
    """How much ink is on each pixel: two boxes, and an arrow with a filled head."""
    cover = np.zeros((HEIGHT, WIDTH), np.uint8)
    cv2.rectangle(cover, (200, 80), (440, 160), 255, width, cv2.LINE_AA)
    cv2.rectangle(cover, (180, 285), (460, 390), 255, width, cv2.LINE_AA)
    cv2.line(cover, (320, 160), (320, 260), 255, width, cv2.LINE_AA)
    cv2.fillPoly(cover, [HEAD], 255, cv2.LINE_AA)
    cv2.ellipse(cover, (260, 335), (26, 18), 20, 0, 300, 255, width, cv2.LINE_AA)
    return cover / 255


def ruling(squared=False):
    cover = np.zeros((HEIGHT, WIDTH))
    cover[::40] = cover[1::40] = 1
    if squared:
        cover[:, ::40] = cover[:, 1::40] = 1
    return cover


def painted(*layers, ground=(240, 240, 240)):
    picture = np.full((HEIGHT, WIDTH, 3), ground, float)
    for cover, colour in layers:
        picture += cover[..., None] * (np.array(colour) - picture)
    return picture


def scan(picture):
    return Raster(picture.astype(np.uint8), picture.shape[1::-1])


def photo(picture):
    """In uneven light with a hard shadow, a little soft and noisy."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    light = (1 - 0.3 * x / WIDTH) * cv2.GaussianBlur(np.where(x + y > 600, 0.6, 1.0), (0, 0), 5)
    noise = np.random.default_rng(0).normal(0, 1.5, (HEIGHT, WIDTH, 1))
    return scan((cv2.GaussianBlur(picture, (0, 0), 0.7) * light[..., None] + noise).clip(0, 255))


def assert_finds(cleaned, cover):
    found = cv2.resize(cleaned.mask.astype(np.float32), cover.shape[::-1], interpolation=cv2.INTER_AREA) > 0.4
    near_found, near_true = (cv2.dilate(m.astype(np.uint8), np.ones((5, 5))) for m in (found, cover > 0.5))
    assert near_found[cover > 0.5].mean() > 0.98
    assert near_true[found].mean() > 0.97


@pytest.mark.parametrize(("ink", "ground"), [(30, 250), (255, 0), ((255, 220, 0), 255), (20, (250, 230, 120))])
def test_a_clean_picture_passes_without_the_network(monkeypatch, ink, ground):
    monkeypatch.delattr(network, "ink_odds")
    cleaned = clean(scan(painted((drawing(), ink), ground=ground)))
    assert cleaned.scale == 1
    assert np.array_equal(cleaned.flatten, np.eye(3))
    assert cleaned.mask[drawing() > 0.6].all() and cleaned.mask[drawing() < 0.4].sum() < 10


@pytest.mark.parametrize("width", [1, 3, 14])
def test_lines_are_brought_to_a_width_that_thins_well(width):
    cleaned = clean(scan(painted((drawing(width), 0))))
    assert 2.4 <= pen_width(cleaned.mask) <= 6.5
    assert cleaned.scale * cleaned.mask.shape[1] == pytest.approx(WIDTH)
    assert_finds(cleaned, drawing(width))


PHOTOS = {
    "ballpoint": lambda: painted((drawing(), (40, 40, 130))),
    "pale pencil": lambda: painted((drawing(), 185)),
    "yellow pen": lambda: painted((drawing(), (235, 215, 60))),
    "ruled": lambda: painted((ruling(), (120, 130, 190)), (drawing(), 40)),
    "squared": lambda: painted((ruling(True), (170, 190, 220)), (drawing(), 110)),
    "show-through": lambda: painted((cv2.blur(np.roll(drawing(), (45, 110), (0, 1)), (5, 5)), 205), (drawing(), 40)),
    "desk": lambda: painted((np.pad(np.zeros((400, 500)), ((40,), (70,)), constant_values=1), 60), (drawing(), 40)),
    "blackboard": lambda: painted((drawing(), 225), ground=(40, 70, 55)),
}


NEAR_THE_EDGE = pytest.mark.xfail(reason="a known limit: a ruler-straight line 50 pixels from the page's edge is lost")


@pytest.mark.parametrize("kind", [pytest.param(kind, marks=[NEAR_THE_EDGE] * (kind == "desk")) for kind in PHOTOS])
def test_only_the_drawing_is_left_of_a_photo(kind):
    cleaned = clean(photo(PHOTOS[kind]()))
    assert_finds(cleaned, drawing())
    x, y = (HEAD.mean(axis=0) / cleaned.scale).astype(int)
    assert cleaned.mask[y - 3 : y + 4, x - 3 : x + 4].all()


@pytest.mark.parametrize("width", [14, 22])
def test_a_markers_band_is_not_hollowed(width):
    band = cv2.rectangle(np.zeros((HEIGHT, WIDTH), np.uint8), (100, 50), (540, 430), 1, width)
    cleaned = clean(photo(painted((drawing(), 40), (band, 30))))
    found = cv2.resize(cleaned.mask.astype(np.float32), (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA) > 0.5
    assert found[cv2.erode(band, np.ones((5, 5))) > 0].mean() > 0.99


def test_the_desk_around_the_page_goes():
    cleaned = clean(photo(PHOTOS["desk"]()))
    found = cv2.resize(cleaned.mask.astype(np.uint8), (WIDTH, HEIGHT), interpolation=cv2.INTER_NEAREST) > 0
    assert found[90:150, 197:204].any(axis=1).all()
    assert found[70:400, 170:470].sum() == found.sum()


def test_ruling_goes_from_an_evenly_lit_scan_too():
    assert_finds(clean(scan(painted((ruling(True), (150, 170, 220)), (drawing(), 20)))), drawing())


def test_a_speckled_scan_is_read():
    specks = np.random.default_rng(0).random((HEIGHT, WIDTH)) < 0.005
    assert_finds(clean(scan(painted((specks, 0), (drawing(), 0)))), drawing())


def test_a_dot_stays_beside_writing_and_goes_when_alone():
    mask = np.zeros((100, 200), bool)
    mask[40:70, 20:24] = mask[30:34, 20:24] = mask[30:34, 150:154] = mask[50, 30] = True
    expected = mask.copy()
    expected[:, 25:] = mask[55, 21] = False
    assert np.array_equal(tidied(mask, 4), expected)


def test_filled_areas_do_not_widen_the_pen():
    mask = np.zeros((300, 400), bool)
    mask[20:50] = mask[100:104] = mask[200:204] = True
    assert pen_width(mask) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: scan(painted()),
        lambda: scan(painted(ground=0)),
        lambda: photo(painted()),
        lambda: photo(painted((ruling(True), (170, 190, 220)))),
    ],
)
def test_an_empty_page_is_blank(make):
    with pytest.raises(BlankPicture, match="blank"):
        clean(make())


@pytest.mark.parametrize("levels", [2, 256])
def test_noise_is_refused(levels):
    noise = np.random.default_rng(0).integers(0, levels, (HEIGHT, WIDTH, 1)) * (255 // (levels - 1))
    with pytest.raises(InputError, match=r"blank|noise"):
        clean(scan(noise.repeat(3, axis=2)))


def test_each_stage_is_shown():
    shown = {}
    clean(photo(PHOTOS["ruled"]()), shown.__setitem__)
    assert list(shown) == ["even light", "likely ink", "ink"]
    assert all(image.dtype == np.uint8 for image in shown.values())


@settings(max_examples=40)
@given(st.integers(1, 90), st.integers(1, 400), st.integers(0, 99))
def test_any_small_picture_gives_a_mask_or_a_message(height, width, seed):
    rng = np.random.default_rng(seed)
    pixels = np.full((height, width, 3), rng.integers(256), np.uint8)
    for ends in rng.integers(0, (width, height), (seed % 6, 2, 2)).tolist():
        cv2.line(pixels, *ends, rng.integers(0, 256, 3).tolist(), int(rng.integers(1, 9)))
    try:
        cleaned = clean(scan(pixels))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert cleaned.mask.dtype == bool and cleaned.mask.any()
        assert Picture((width, height), 1, tuple(cleaned.flatten.ravel())).size == (width, height)


def warped(picture, degrees, tilt=0.0):
    centred = np.array([[1, 0, -WIDTH / 2], [0, 1, -HEIGHT / 2], [0, 0, 1]])
    turn = np.vstack([cv2.getRotationMatrix2D((0, 0), degrees, 1), [0, tilt / WIDTH, 1]])
    view = np.linalg.inv(centred) @ turn @ centred
    return cv2.warpPerspective(picture, view, (WIDTH, HEIGHT), borderMode=cv2.BORDER_WRAP), view


def slant(homography):
    box = np.array([[[180.0, 80], [460, 80], [460, 390], [180, 390], [180, 80]]])
    sides = np.diff(cv2.perspectiveTransform(box, homography)[0] @ [1, 1j])
    return np.abs(np.angle(sides / [1, 1j, -1, -1j], deg=True)).max()


@pytest.mark.parametrize("degrees", [-20, 8])
def test_a_slanted_drawing_is_straightened(degrees):
    picture, view = warped(painted((drawing(), 0)), degrees)
    assert slant(clean(scan(picture)).flatten @ view) < 1


def test_ruling_shows_the_perspective():
    picture, view = warped(painted((ruling(True), (170, 190, 220)), (drawing(), 40)), 6, tilt=0.3)
    assert slant(view) > 8
    assert slant(clean(photo(picture)).flatten @ view) < 1


def test_a_slight_slant_is_left_alone():
    assert np.array_equal(clean(scan(warped(painted((drawing(), 0)), 2)[0])).flatten, np.eye(3))


@pytest.mark.parametrize("half_height", [35, 60, 100])
def test_diamonds_are_no_slant(half_height):
    cover = np.zeros((HEIGHT, WIDTH), np.uint8)
    diamond = np.array([[-100, 0], [0, half_height], [100, 0], [0, -half_height]])
    cv2.polylines(cover, [np.add(diamond, (x, y)) for x in (160, 460) for y in (125, 350)], True, 255, 2, cv2.LINE_AA)
    assert np.array_equal(clean(scan(painted((cover / 255, 0)))).flatten, np.eye(3))
