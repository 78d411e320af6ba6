"""Loads a PNG or JPEG picture, or a page of a PDF as one, and makes an underlay of it."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageOps

from ..errors import InputError, Progress, no_progress
from ..model.garage.underlay import Picture
from ..model.units import INCH
from ..storage.files import read_bytes
from .child import in_child
from .pdf_page import DAMAGED, open_pdf, page_of
from .pdf_text import Phrase

MAX_PIXELS = 150_000_000
_KEPT_PIXELS = 24e6
_KEPT_SIDE = 12_000
_PDF_DPI = 200
_LEAST_SCAN_DPI = 140
"""Cameras and screens write 72, 96 or 120 whatever the picture shows."""
UNSCALED_WIDTH = 120.0


def page_count(path: Path, progress: Progress = no_progress) -> int:
    if path.suffix.lower() != ".pdf":
        return 1
    return in_child(_pages, path, progress=progress, failure=DAMAGED)


class Scan(NamedTuple):
    image: Image.Image
    is_lossy: bool
    paper_width: float | None = None
    """In metres, where the file says."""
    phrases: Sequence[Phrase] = ()
    """What a PDF has as text, beside the picture or recognized in it."""


def read_scan(path: Path, page: int, pixels: float = _KEPT_PIXELS, progress: Progress = no_progress) -> Scan:
    """A picture of more than `pixels` is reduced."""
    if path.suffix.lower() == ".pdf":
        return Scan(in_child(_rendered, path, page, pixels, progress=progress, failure=DAMAGED), False)
    return _decoded(path, pixels)


def as_picture(image: Image.Image, is_lossy: bool, width: float = UNSCALED_WIDTH) -> Picture:
    """`width` is in metres."""
    data = io.BytesIO()
    image.save(data, "JPEG", quality=88) if is_lossy else image.save(data, "PNG", compress_level=4)
    return Picture(data.getvalue(), (width, min(max(width * image.height / image.width, 0.01), 1e5)))


def _reduction(width: float, height: float, pixels: float) -> float:
    return min(math.sqrt(pixels / (width * height)), _KEPT_SIDE / max(width, height))


def _pages(path: Path, progress: Progress) -> int:
    with open_pdf(path) as pdf:
        return len(pdf)


def _rendered(path: Path, number: int, pixels: float, progress: Progress) -> Image.Image:
    with open_pdf(path) as pdf:
        page = page_of(pdf, number)
        width, height = page.get_size()
        return page.render(min(_PDF_DPI / 72, _reduction(width, height, pixels))).to_pil().convert("RGB")


def _decoded(path: Path, pixels: float) -> Scan:
    too_large = InputError(f"the picture has more than {MAX_PIXELS:,} pixels. Scan it at a lower resolution.")
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(read_bytes(path)), formats=["PNG", "JPEG"])
        if opened.width * opened.height > MAX_PIXELS:
            raise too_large
        dpi = float(opened.info.get("dpi", (0,))[0])
        paper_side = max(opened.size) / dpi * INCH if _LEAST_SCAN_DPI <= dpi < 1e4 else None
        share = min(_reduction(*opened.size, pixels), 1)
        image = (
            opened.point(lambda value: value / 256).convert("L") if opened.mode.startswith("I") else opened
        )
        if "transparency" in opened.info and image.mode in ("RGB", "L", "1"):
            image = image.convert("RGBA")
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
        image = image if image.mode == "L" else image.convert("RGB")
        return Scan(image, opened.format != "PNG", paper_side and paper_side * image.width / max(image.size))
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError("the picture is damaged, or is no PNG or JPEG.") from error
