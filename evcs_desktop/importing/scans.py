"""Reads a scan or a picture of a plan as a drawing: straightened, with its strokes as lines.

The lines go to the same stall finder as those of a vector PDF, and through the same review. Printed words are
not read, so the scale is the user's, or comes from the stalls' width.
"""

from dataclasses import replace

import cv2
import numpy as np
from PIL import Image

from ..errors import Progress
from ..model.garage.underlay import ImportWarning
from ..model.geometry import Floats, norm
from .lines import lengths_of
from .outlines import widths_of
from .pdf import source_of
from .pdf_page import Page
from .pictures import Scan, as_picture
from .scales import GUESSED_LENGTHS, USUAL_WIDTH, settle_scale
from .scanned_buildings import buildings_among
from .scanned_contents import pictured_objections
from .scanned_rows import Ink, whole_rows
from .scanned_structure import WALL_LAYER, dark_squares, with_walls
from .source import PICTURED, Shape, Source
from .straightening import flattened, tilt_of, turned
from .strokes import Strokes, strokes_of

_ASSUMED_PAPER = 0.84
"""Metres along the longer side, as for A1, where the picture does not say.

Only the pens' widths depend on it.
"""
_STALL_LAYER = "Stalls"
_BUILDING_LAYER = "Solid areas"
_BUILDINGS = "Areas with square corners were taken for buildings, though paving looks the same. Check them."
_SHORTEST_EDGE = 1.0
_LONGEST_BREAK = 6.0
"""Metres of a building's edge that words may hide."""
_FEWEST_STALLS = 6
_HEAVY = 2.2
"""Times the width of most strokes."""
_COLOURS = ("red", "yellow", "green", "blue", "blue", "purple")
_FROM_A_PICTURE = "The stalls and walls were read from a picture, so some may be missed or out of place."
_GUESSED = (
    f"A picture does not give its scale, so the stalls were taken to be {USUAL_WIDTH} m wide. "
    f"{GUESSED_LENGTHS}"
)


def scanned_source(scan: Scan, width: float | None, progress: Progress) -> Source | None:
    """None if no rows of stalls show.

    `width` is what the picture spans on the ground, in metres, if known.
    """
    progress(0.1, "Finding lines")
    pixels = np.asarray(scan.image.convert("RGB"))
    if min(pixels.shape[:2]) < 100:
        return None
    a_pixel = (
        scan.paper_width or _ASSUMED_PAPER * scan.image.width / max(scan.image.size)
    ) / scan.image.width
    scale = width and width / scan.image.width / a_pixel
    warnings = [ImportWarning("file", _FROM_A_PICTURE)]
    notes = []
    if (flat := flattened(pixels)) is not None:
        pixels = flat
        scale = width and width / flat.shape[1] / a_pixel
        photograph = "The sheet was photographed at a slant, and its length against its width is a guess."
        warnings.append(ImportWarning("file", photograph))
    strokes = strokes_of(_ink(pixels), progress)
    colours = _colours(pixels, strokes.lines)
    if tilt := tilt_of(strokes.lines):
        pixels, lines = turned(pixels, strokes.lines, tilt)
        strokes = strokes._replace(lines=lines)
        notes.append(f"Straightened the picture by {abs(tilt):.1f}°.")
    size = (pixels.shape[1] * a_pixel, pixels.shape[0] * a_pixel)
    page = Page(_shapes(strokes, colours, a_pixel, size[1]), [], size, frozenset(), 0.0, 1)
    if not page.shapes:
        return None
    settled = settle_scale(page.shapes, scan.phrases, scale, progress)
    if len(settled.stalls) < _FEWEST_STALLS:
        return None
    scale = settled.x
    if not settled.sure and not width:
        scale *= USUAL_WIDTH / float(np.median(widths_of(settled.stalls)))
        warnings.append(ImportWarning("scale", _GUESSED))
    progress(0.8, "Following the rows")
    flip = np.array([a_pixel, -a_pixel])
    found = (settled.stalls / (settled.x, settled.y) - (0, size[1])) / flip - 0.5
    grey = _ink(pixels)
    ink = Ink(grey, float(np.median(widths_of(found))))
    found = whole_rows(found, strokes.lines, ink)
    if len(found) < _FEWEST_STALLS:
        return None
    rows = (found + 0.5) * flip + (0, size[1])
    squares = (dark_squares(grey, a_pixel * scale) + 0.5) * flip + (0, size[1])
    page.shapes.extend(
        Shape(_STALL_LAYER, stall, closed=True, tags={PICTURED: reason})
        for stall, reason in zip(rows, pictured_objections(found, grey, ink), strict=True)
    )
    page.shapes.extend(Shape("Dark squares", square, closed=True) for square in squares)
    source = source_of(page, scale, progress)
    shapes = with_walls(source.shapes, rows * scale)
    if all(shape.layer != WALL_LAYER for shape in shapes):
        metre = 1 / (a_pixel * scale)
        long = strokes.lines[lengths_of(strokes.lines) > _SHORTEST_EDGE * metre]
        lines = ((ink.run_on(long, _LONGEST_BREAK * metre) + 0.5) * flip + (0, size[1])) * scale
        outlines = buildings_among(lines, rows * scale)
        shapes += [Shape(_BUILDING_LAYER, outline, closed=True) for outline in outlines]
        warnings += [ImportWarning("structure", _BUILDINGS)] * bool(outlines)
    return replace(
        source,
        shapes=shapes,
        notes=notes + [settled.note] * bool(settled.sure and settled.note) + source.notes,
        warnings=warnings + source.warnings,
        picture=as_picture(Image.fromarray(pixels), scan.is_lossy, size[0] * scale),
    )


def _ink(pixels: np.ndarray) -> np.ndarray:
    """Dark where there is ink of any colour. A blueprint or a screenshot of a dark window is inverted."""
    is_dark = np.median(pixels[::8, ::8].mean(axis=2)) < 110
    grey = 255 - pixels.max(axis=2) if is_dark else pixels.min(axis=2)
    # Shadows and yellowed paper change slowly, and are divided out.
    small = cv2.resize(grey, (48, 48), interpolation=cv2.INTER_AREA)
    paper = cv2.resize(cv2.blur(cv2.dilate(small, np.ones((9, 9), np.uint8)), (9, 9)), grey.shape[::-1])
    return cv2.divide(grey, np.maximum(paper, 1), scale=250)


def _colours(pixels: np.ndarray, lines: Floats) -> list[str]:
    """The name of each line's ink, if it is a strong colour on white paper; else empty."""
    if not len(lines):
        return []
    points = lines[:, :1] + np.linspace(0.2, 0.8, 7)[:, None] * (lines[:, 1:] - lines[:, :1])
    x, y = np.clip(points.round().astype(int), 0, np.array(pixels.shape[1::-1]) - 1).T
    paper = np.median(pixels[::16, ::16].reshape(-1, 3), axis=0)
    ink = (np.median(pixels[y, x], axis=0) * 255 / np.maximum(paper, 1)).clip(0, 255)
    hues = cv2.cvtColor(ink[None].astype(np.uint8), cv2.COLOR_RGB2HSV)[0, :, 0].astype(int)
    is_coloured = (np.ptp(ink, axis=1) > 0.55 * (255 - ink.min(axis=1))) & (np.ptp(ink, axis=1) > 40)
    return [
        _COLOURS[(hue + 15) // 30 % 6] if coloured and paper.mean() > 110 else ""
        for hue, coloured in zip(hues.tolist(), is_coloured.tolist(), strict=True)
    ]


def _shapes(strokes: Strokes, colours: list[str], a_pixel: float, height: float) -> list[Shape]:
    """In metres on the paper. Each colour, and the heavy strokes, are a layer of their own."""
    if not len(strokes.lines):
        return []
    lengths = norm(strokes.lines[:, 1] - strokes.lines[:, 0])
    drawn = strokes.widths[(strokes.widths > 0) & (lengths >= np.median(lengths))]
    is_heavy = strokes.widths > _HEAVY * max(np.median(drawn) if len(drawn) else 0, 1.5)
    lines = (strokes.lines + 0.5) * (a_pixel, -a_pixel) + (0, height)
    return [
        Shape(
            " ".join(["heavy"] * heavy + [colour] * bool(colour) + ["lines"]).capitalize(),
            line,
            tags={"pen": "0.70" if heavy else "0.18"},
        )
        for line, colour, heavy in zip(lines, colours, is_heavy.tolist(), strict=True)
    ]
