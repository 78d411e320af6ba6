"""Reads a page of a PDF, or a picture: as a drawing if it can be, and else as an underlay."""

from pathlib import Path
from typing import NamedTuple

from ..errors import Progress
from ..model.garage.underlay import Picture
from .kinds import is_pdf
from .pdf import has_drawing, read_pdf, source_of
from .pictures import UNSCALED_WIDTH, as_picture, read_scan
from .source import Source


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
    if page and has_drawing(page):
        return Sheet(source_of(page, scale or (width and width / page.size[0]), progress), page.pages)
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
