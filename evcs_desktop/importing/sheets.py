"""Reads a page of a PDF, or a picture: as a drawing if it can be, and else as an underlay."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import Progress
from ..model.garage.underlay import Picture
from .child import in_child
from .kinds import is_pdf
from .pdf_page import DAMAGED, Page, read_page
from .pictures import UNSCALED_WIDTH, as_picture, read_scan
from .source import Source

_FEWEST_POINTS = 16
_FEWEST_OVER_A_SCAN = 400
"""A frame, a stamp and a few marks on top of a picture are no drawing."""


class Sheet(NamedTuple):
    content: Source | Picture
    pages: int = 1
    is_scaled: bool = True
    """False for an underlay whose width is not known."""


def read_sheet(
    path: Path, number: int, progress: Progress, scale: float | None = None, width: float | None = None
) -> Sheet:
    """`scale` is 200 for 1:200, and `width` the metres that the page spans. Either may be given."""
    page = read_pdf(path, number, progress) if is_pdf(path) else None
    if page and _has_drawing(page):
        return Sheet(_recognition()(page, scale or (width and width / page.size[0]), progress), page.pages)
    from .scans import scanned_source  # OpenCV is slow to load

    scan = read_scan(path, number, progress=progress)
    if page:
        scan = scan._replace(paper_width=page.size[0], phrases=page.phrases)
    if scale and scan.paper_width:
        width = scale * scan.paper_width
    source = scanned_source(scan, width, progress)
    progress(1, "Reading the picture")
    content = source or as_picture(scan.image, scan.is_lossy, width or UNSCALED_WIDTH)
    return Sheet(content, page.pages if page else 1, bool(source or width))


def read_pdf(path: Path, number: int, progress: Progress) -> Page:
    return in_child(read_page, path, number, progress=progress, failure=DAMAGED, meanwhile=_recognition)


def _recognition() -> Callable[[Page, float | None, Progress], Source]:
    """It takes a second to load, which can pass while another process reads the page."""
    from .pdf import source_of

    return source_of


def _has_drawing(page: Page) -> bool:
    points = sum(len(shape.points) for shape in page.shapes)
    return points >= (_FEWEST_OVER_A_SCAN if page.pictured > 0.4 else _FEWEST_POINTS)
