"""A picture file's bytes to upright RGB pixels. Pillow and the PDF and HEIC libraries load only when needed."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array

if TYPE_CHECKING:
    from PIL import Image

MOST_PIXELS = 120_000_000  # admits a 108-megapixel phone and A3 at 600 dpi; under a gigabyte while it is decoded
PDF_DPI = 200  # a pen line is then three or four pixels wide
_ENOUGH_PIXELS = 2_700_000  # a picture is reduced by the largest whole factor that leaves this many
_MOST_RENDERED = 12_000_000  # pixels; a poster-sized PDF page is rendered at a lower resolution
_LIGHT_INK = 170  # mean grey, of 255, above which ink on a transparent ground would be lost on white
_ORIENTATION = 0x0112  # the EXIF tag
_SIGNATURES = {
    b"\x89PNG\r\n\x1a\n": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
    b"II+\0": "TIFF",
    b"MM\0+": "TIFF",
    b"GIF87a": "GIF",
    b"GIF89a": "GIF",
}
_BMP_HEADER_SIZES = (12, 40, 52, 56, 64, 108, 124)
_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_LIBRARIES = threading.Lock()  # neither PDFium nor the warnings filter may be used by two threads at once


@dataclass(frozen=True, eq=False)
class Raster:
    """Upright uint8 RGB `pixels`, perhaps reduced, and the (width, height) of the upright original."""

    pixels: Array
    size: tuple[int, int]


def is_picture(data: bytes) -> bool:
    """Whether the bytes begin as a picture or a PDF does."""
    return _format(data) is not None


def page_count(data: bytes) -> int:
    """The pages of a PDF or TIFF; one for any other picture."""
    with _opened(data) as (kind, source):
        return _pages(kind, source)


def decode(data: bytes, page: int = 1) -> Raster:
    """One page, counted from 1. The original of a PDF page is its rendering at PDF_DPI."""
    with _opened(data) as (kind, source):
        pages = _pages(kind, source)
        if not 1 <= page <= pages:
            raise InputError(f"there is no page {page}: the file has {pages} page{'s' * (pages != 1)}")
        if kind == "PDF":
            return _rendered(source[page - 1])
        if kind == "TIFF":
            source.seek(page - 1)
        return _loaded(source)


def _format(data: bytes) -> str | None:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return kind
    if data[:4] == b"RIFF" and data[8:12] == b"WEBP":
        return "WebP"
    if data[:2] == b"BM" and int.from_bytes(data[14:18], "little") in _BMP_HEADER_SIZES:
        return "BMP"
    if data[4:8] == b"ftyp" and data[8:12] in _HEIC_BRANDS:
        return "HEIC"
    if data[:1024].lstrip(b"\xef\xbb\xbf\0 \t\r\n").startswith(b"%PDF-"):
        return "PDF"
    return None


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[str, Any]]:
    """The format's name and the library's object. Whatever the library raises meanwhile becomes an InputError."""
    kind = _format(data)
    if kind is None:
        raise InputError("not a picture: PNG, JPEG, TIFF, WebP, BMP, GIF, HEIC and PDF are read")
    with _LIBRARIES, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of odd metadata, and of sizes that MOST_PIXELS allows
        try:
            with closing(_open(data, kind)) as source:
                yield kind, source
        except (InputError, ImportError, MemoryError):
            raise
        except Exception as error:  # decoders report damage with errors of every class
            if type(error).__name__ == "DecompressionBombError":
                raise _too_large("the picture") from error
            if kind == "PDF" and "password" in str(error).lower():
                raise InputError("the PDF needs a password; save a copy without one") from error
            raise InputError(f"the {kind} file is damaged or cut short") from error


def _open(data: bytes, kind: str) -> Any:
    if kind == "PDF":
        import pypdfium2

        return pypdfium2.PdfDocument(data)
    from PIL import Image

    if kind == "HEIC":
        import pi_heif

        pi_heif.register_heif_opener()
    return Image.open(io.BytesIO(data), formats=["HEIF" if kind == "HEIC" else kind.upper()])


def _pages(kind: str, source: Any) -> int:
    return len(source) if kind == "PDF" else source.n_frames if kind == "TIFF" else 1


def _too_large(what: str) -> InputError:
    return InputError(f"{what} is past the limit of {MOST_PIXELS // 10**6} megapixels; save a smaller copy")


def _rendered(page: Any) -> Raster:
    zoom = PDF_DPI / 72
    width, height = (max(1, round(points * zoom)) for points in page.get_size())
    zoom *= min(1.0, math.sqrt(_MOST_RENDERED / (width * height)))
    return Raster(np.array(page.render(scale=zoom, rev_byteorder=True).to_numpy()[..., :3]), (width, height))


def _loaded(image: Image.Image) -> Raster:
    from PIL import Image

    width, height = image.size
    if width * height > MOST_PIXELS:
        raise _too_large(f"a picture of {width} by {height} pixels")
    if factor := _reduction(image) - 1:
        image.draft(None, (max(1, width // (factor + 1)), max(1, height // (factor + 1))))
    drafted = image.size != (width, height)
    image.load()
    if not drafted:
        width, height = image.size  # a TIFF turns itself upright as it loads
    orientation = _orientation(image)
    image = _eight_bits(image)
    if (factor := _reduction(image)) > 1:
        image = image.reduce(factor)
    turns = Image.Transpose
    steps = (turns.FLIP_LEFT_RIGHT, turns.ROTATE_180, turns.FLIP_TOP_BOTTOM, turns.TRANSPOSE)
    steps += (turns.ROTATE_270, turns.TRANSVERSE, turns.ROTATE_90)  # type: ignore[assignment]
    if orientation > 1:
        image = image.transpose(steps[orientation - 2])
    return Raster(np.asarray(_opaque(image)), (height, width) if orientation > 4 else (width, height))


def _reduction(image: Image.Image) -> int:
    return max(1, int(math.sqrt(image.width * image.height / _ENOUGH_PIXELS)))


def _orientation(image: Image.Image) -> int:
    try:
        value = image.getexif().get(_ORIENTATION)
    except Exception:  # broken metadata is no reason to refuse sound pixels
        return 1
    return int(value) if value is not None and value in range(1, 9) else 1


def _eight_bits(image: Image.Image) -> Image.Image:
    """The picture in mode L, LA, RGB or RGBA."""
    from PIL import Image

    if image.mode[0] in "IF":  # these often use only part of their range: 12 bits of 16, or 0 to 1
        values = np.nan_to_num(np.array(image, dtype=np.float32), copy=False, posinf=0, neginf=0).clip(0)
        values *= 255 / (float(values.max()) or 1)
        return Image.fromarray(values.round().astype(np.uint8))
    mode = ("L" if image.mode in ("1", "L", "LA") else "RGB") + "A" * image.has_transparency_data
    return image if image.mode == mode else image.convert(mode)


def _opaque(image: Image.Image) -> Image.Image:
    """RGB. What is transparent becomes white, or black behind light ink."""
    from PIL import Image

    if not image.mode.endswith("A"):
        return image.convert("RGB")
    alpha = image.getchannel("A")
    shown = np.asarray(image.convert("L"))[np.asarray(alpha) > 127]
    # Sparse and light throughout is ink; white fills or a cut-out sheet have dark ink of their own.
    light = 0 < shown.size < alpha.width * alpha.height / 2 and np.percentile(shown, 1) > _LIGHT_INK
    ground = Image.new("RGB", image.size, "black" if light else "white")
    ground.paste(image.convert("RGB"), mask=alpha)
    return ground
