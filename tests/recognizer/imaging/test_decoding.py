import io
import shutil
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from recognizer.errors import InputError
from recognizer.imaging.decoding import PDF_DPI, decode, is_picture, page_count


def page(size=(96, 64)):
    """White, with a black block in the top left quarter."""
    image = Image.new("L", size, 255)
    image.paste(0, (0, 0, size[0] // 2, size[1] // 2))
    return image


def saved(image, format, **options):
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()


def assert_is_the_page(raster, size=(96, 64)):
    assert raster.size == size
    assert raster.pixels.dtype == np.uint8 and raster.pixels.shape[2] == 3
    expected = np.asarray(page(raster.pixels.shape[1::-1]))[..., None]
    assert np.abs(raster.pixels.astype(int) - expected).mean() < 12


MODES = {
    "PNG": ("1", "L", "LA", "P", "RGB", "RGBA"),
    "JPEG": ("L", "RGB", "CMYK"),
    "TIFF": ("1", "L", "P", "RGB", "RGBA", "CMYK", "F", "I"),
    "WEBP": ("RGB", "RGBA"),
    "BMP": ("1", "P", "RGB"),
    "GIF": ("P",),
}


@pytest.mark.parametrize(("format", "mode"), [(format, mode) for format, modes in MODES.items() for mode in modes])
def test_every_format_and_mode_gives_the_same_pixels(format, mode):
    data = saved(page().convert(mode), format)
    assert is_picture(data) and page_count(data) == 1
    assert_is_the_page(decode(data))


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
@pytest.mark.parametrize("white", [4095, 65535])
def test_sixteen_bits_are_scaled_not_clipped(format, white):
    values = np.where(np.asarray(page()), white, white // 50).astype(np.uint16)
    assert_is_the_page(decode(saved(Image.fromarray(values), format)))


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_undone(format, orientation):
    exif = Image.Exif()
    exif[0x0112] = {6: 8, 8: 6}.get(orientation, orientation)
    stored = ImageOps.exif_transpose(Image.open(io.BytesIO(saved(page(), "PNG", exif=exif))))
    exif[0x0112] = orientation
    assert_is_the_page(decode(saved(Image.fromarray(np.asarray(stored)), format, exif=exif)))


@pytest.mark.parametrize("format", ["JPEG", "PNG"])
def test_a_large_picture_is_reduced_but_keeps_its_upright_size(format):
    exif = Image.Exif()
    exif[0x0112] = 6
    raster = decode(saved(page((3000, 4000)).rotate(90, expand=True), format, exif=exif))
    assert raster.pixels.shape == (2000, 1500, 3)
    assert_is_the_page(raster, (3000, 4000))


@pytest.mark.parametrize(("ink", "ground"), [(0, 255), (90, 255), (255, 0)])
def test_a_transparent_ground_contrasts_with_the_ink(ink, ground):
    image = Image.new("RGBA", (96, 64), (ink, ink, ink, 255))
    image.putalpha(ImageOps.invert(page()))
    pixels = decode(saved(image, "PNG")).pixels
    assert (pixels[0, 0, 0], pixels[-1, -1, 0]) == (ink, ground)


def test_a_transparent_palette_entry_is_paper():
    image = Image.fromarray((np.asarray(page()) > 0).astype(np.uint8)).convert("P")
    image.putpalette([0] * 6)
    assert_is_the_page(decode(saved(image, "PNG", transparency=1)))


@pytest.mark.parametrize(("format", "options"), [("TIFF", {}), ("PDF", {"resolution": PDF_DPI})])
def test_pages_count_from_one(format, options):
    data = saved(Image.new("L", (50, 50)), format, save_all=True, append_images=[page((400, 300))], **options)
    assert page_count(data) == 2
    assert_is_the_page(decode(data, 2), (400, 300))
    for missing in (0, 3):
        with pytest.raises(InputError, match=f"no page {missing}: the file has 2 pages"):
            decode(data, missing)


def test_a_pdf_with_a_password_says_so():
    from reportlab.pdfgen.canvas import Canvas

    canvas = Canvas(io.BytesIO(), encrypt="secret")
    canvas.line(0, 0, 100, 100)
    with pytest.raises(InputError, match="needs a password"):
        decode(canvas.getpdfdata())


@pytest.mark.skipif(not shutil.which("heif-enc"), reason="needs heif-enc (libheif-examples) to make a HEIC file")
def test_heic(tmp_path):
    page().convert("RGB").save(tmp_path / "page.png")
    subprocess.run(["heif-enc", "page.png", "-o", "page.heic"], cwd=tmp_path, check=True, capture_output=True)
    data = (tmp_path / "page.heic").read_bytes()
    assert_is_the_page(decode(data))
    with pytest.raises(InputError, match="HEIC file is damaged"):
        decode(data[:-20])


@pytest.mark.parametrize("side", [11_000, 60_000])
def test_too_many_pixels_are_refused_before_decoding(side):
    data = saved(page(), "PNG")
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    with pytest.raises(InputError, match="limit of 120 megapixels"):
        decode(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


@pytest.mark.parametrize("format", [*MODES, "PDF"])
def test_a_truncated_file_is_called_damaged(format):
    data = saved(Image.fromarray(np.random.default_rng(0).integers(0, 255, (64, 96), np.uint8)), format)
    with pytest.raises(InputError, match="damaged or cut short"):
        decode(data[: len(data) // 2])


@given(st.sampled_from([*MODES, "PDF"]), st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_a_changed_byte_gives_pixels_or_one_line(format, place, value):
    data = bytearray(saved(page(), format))
    data[int(place**3 * len(data))] = value
    try:
        assert decode(bytes(data)).pixels.shape[2] == 3
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("data", [b"", b"<ink/>", b"BMW parts list, as plain text", b'{"text": "%PDF-1.4"}', b"PK\3\4"])
def test_other_files_are_no_pictures(data):
    assert not is_picture(data)


def test_sniffing_loads_no_picture_library():
    code = "import sys, recognizer.imaging.decoding; sys.exit(bool({'PIL', 'cv2', 'pypdfium2'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
