"""Makes an underlay of a PNG or JPEG picture, or of a page of a PDF."""

import io
import math
import warnings
from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps

from ..errors import InputError
from ..model.garage.underlay import Picture
from ..storage.files import read_bytes

MAX_PIXELS = 150_000_000
_KEPT_PIXELS = 24e6
_KEPT_SIDE = 12_000
_PDF_DPI = 200
UNSCALED_WIDTH = 120.0


def page_count(path: Path) -> int:
    if path.suffix.lower() != ".pdf":
        return 1
    with _pdf(path) as pdf:
        return len(pdf)


def read_picture(
    path: Path, page: int = 1, width: float = UNSCALED_WIDTH, pixels: float = _KEPT_PIXELS
) -> Picture:
    """`width` is in metres. A picture of more than `pixels` is reduced."""
    image, lossy = (
        (_rendered(path, page, pixels), False) if path.suffix.lower() == ".pdf" else _decoded(path, pixels)
    )
    data = io.BytesIO()
    image.save(data, "JPEG", quality=88) if lossy else image.save(data, "PNG", compress_level=4)
    return Picture(data.getvalue(), (width, min(max(width * image.height / image.width, 0.01), 1e5)))


def _reduction(width: float, height: float, pixels: float) -> float:
    return min(math.sqrt(pixels / (width * height)), _KEPT_SIDE / max(width, height))


def _pdf(path: Path) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(read_bytes(path))
    except pypdfium2.PdfiumError as error:
        cause = (
            "has a password. Save a copy without one"
            if "password" in str(error).lower()
            else "is damaged, or is no PDF"
        )
        raise InputError(f"the file {cause}.") from error


def _rendered(path: Path, number: int, pixels: float) -> Image.Image:
    with _pdf(path) as pdf:
        if not 1 <= number <= len(pdf):
            raise InputError(f"there is no page {number}; the last is {len(pdf)}.")
        try:
            page = pdf[number - 1]
            width, height = page.get_size()
            return page.render(min(_PDF_DPI / 72, _reduction(width, height, pixels))).to_pil().convert("RGB")
        except (pypdfium2.PdfiumError, ArithmeticError, ValueError) as error:
            raise InputError(f"page {number} is damaged.") from error


def _decoded(path: Path, pixels: float) -> tuple[Image.Image, bool]:
    too_large = InputError(f"the picture has more than {MAX_PIXELS:,} pixels. Scan it at a lower resolution.")
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(read_bytes(path)), formats=["PNG", "JPEG"])
        if opened.width * opened.height > MAX_PIXELS:
            raise too_large
        share = min(_reduction(*opened.size, pixels), 1)
        image = (
            opened.point(lambda value: value / 256).convert("L") if opened.mode.startswith("I") else opened
        )
        image = (
            image.convert("L")
            if image.mode == "1"
            else image.convert("RGBA")
            if image.mode in ("P", "LA")
            else image
        )
        image.thumbnail((max(image.width * share, 1), max(image.height * share, 1)))
        image = ImageOps.exif_transpose(image)
        if image.mode == "RGBA":
            image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
        return image if image.mode == "L" else image.convert("RGB"), opened.format != "PNG"
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError("the picture is damaged, or is no PNG or JPEG.") from error
