"""Reads what a PDF page draws as shapes, in metres on the paper as it is shown.

Each pen (a colour and a width) and each fill colour becomes a layer, since that is all that most PDFs
keep of the CAD program's layers. Matrices act on rows:
a point goes to `point @ matrix[:2, :2] + matrix[2, :2]`.
"""

import ctypes
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
import shapely

from ..errors import InputError, Progress
from ..model.geometry import Floats, cross
from ..storage.files import read_bytes
from .clipping import clipped
from .joining import joined
from .pdf_paths import UNSEEN, Address, by_address, clip_runs, matrices_of, pens_of, runs_of
from .pdf_text import Phrase, phrases_of
from .pens import Styles
from .source import MAX_SHAPES, Packed, Shape

MAX_SEGMENTS = 2_000_000
POINT = 0.0254 / 72
TEXT_LAYER = "Text"
DAMAGED = "the file is damaged. Open it in a PDF viewer, print it to a new PDF, and import that."
_TOUCHING = 2e-6
_INK_PIXELS = 2500
_BATCH = 5000


class Page(NamedTuple):
    shapes: list[Shape]
    phrases: list[Phrase]
    size: tuple[float, float]
    hidden_layers: frozenset[str]
    pictured: float
    """The share of the page that images cover."""
    pages: int
    """How many the file has."""


def open_pdf(path: Path) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(read_bytes(path))
    except pypdfium2.PdfiumError as error:
        locked = any(word in str(error).lower() for word in ("password", "security"))
        cause = "has a password. Save a copy without one" if locked else "is damaged, or is no PDF"
        raise InputError(f"the file {cause}.") from error


def page_of(pdf: pypdfium2.PdfDocument, number: int) -> Any:
    if not 1 <= number <= len(pdf):
        raise InputError(f"there is no page {number}; the last is {len(pdf)}.")
    try:
        return pdf[number - 1]
    except pypdfium2.PdfiumError as error:
        raise InputError(f"page {number} is damaged.") from error


def read_page(path: Path, number: int, progress: Progress) -> Page:
    with open_pdf(path) as pdf:
        page = page_of(pdf, number)
        width, height = (side * POINT for side in page.get_size())
        upright = _upright(page)
        reader = _Reader(progress)
        objects = _inside(ctypes.cast(page.raw, ctypes.c_void_p).value, "FPDFPage")
        reader.count(objects)
        reader.sort(objects, upright, shapely.box(0, 0, width, height), "")
        shapes = reader.shapes()
        phrases = [
            Phrase(
                phrase.text,
                tuple(_moved(np.array(phrase.middle), upright)),
                tuple(np.array(phrase.direction) @ upright[:2, :2] / POINT),
                phrase.size * POINT,
            )
            for phrase in phrases_of(page)
        ]
        shown = [each for each in phrases if 0 <= each.middle[0] <= width and 0 <= each.middle[1] <= height]
        hidden = _switched_off(page, shapes, reader.groups)
        # Recognition goes through them layer by layer, which is faster if they lie so in memory.
        shapes.sort(key=attrgetter("layer"))
        return Page(
            Packed(shapes), shown, (width, height), hidden, reader.pictured / (width * height), len(pdf)
        )


def _upright(page: Any) -> Floats:
    left, bottom, right, top = page.get_bbox()
    turns = {
        0: (1, 0, 0, 1, -left, -bottom),
        90: (0, -1, 1, 0, -bottom, right),
        180: (-1, 0, 0, -1, right, top),
        270: (0, 1, -1, 0, top, -left),
    }
    return _matrix(*np.array(turns[page.get_rotation()]) * POINT)


def _matrix(a: float, b: float, c: float, d: float, e: float, f: float) -> Floats:
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]])


def _moved(points: Floats, matrix: Floats) -> Floats:
    return points @ matrix[:2, :2] + matrix[2, :2]


def _checked(objects: int, segments: int = 0) -> int:
    if objects > MAX_SHAPES or segments > MAX_SEGMENTS:
        raise InputError(
            f"the page has more than {MAX_SHAPES:,} objects or {MAX_SEGMENTS:,} points. "
            "Print it again without the layers that the garage does not need."
        )
    return objects


def _inside(holder: Address | None, kind: str = "FPDFFormObj") -> list[Address]:
    """The objects of a form, or of a page."""
    member = by_address(f"{kind}_GetObject")
    return [member(holder, n) for n in range(_checked(by_address(f"{kind}_CountObjects")(holder)))]


class _Reader:
    """Sorts the paths by the window that each shows through, and then reads them in batches."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._objects = 0
        self._segments = 0
        self._done = 0
        self._styles = Styles()
        self._paths: list[tuple[Address, Floats, str, list[Shape]]] = []
        """Each with the matrix of its form, the PDF's own layer, and the list of its window."""
        self._windows: list[tuple[list[Shape], shapely.Geometry]] = []
        self.groups: dict[str, str] = {}
        """For each layer, the PDF's own layer that it is in."""
        self.pictured = 0.0

    def count(self, objects: list[Address]) -> None:
        """Refuses a page that is past the limits, before any of it is read."""
        self._objects += len(objects)
        segments = list(map(by_address("FPDFPath_CountSegments"), objects))
        self._segments += sum(segments) + segments.count(-1)
        _checked(self._objects, self._segments)
        for each, count in zip(objects, segments, strict=True):
            if count < 0 and by_address("FPDFPageObj_GetType")(each) == pdfium.FPDF_PAGEOBJ_FORM:
                self.count(_inside(each))

    def sort(self, objects: list[Address], outer: Floats, window: shapely.Geometry, group: str) -> None:
        """`outer` takes the objects' coordinates to the paper, where only `window` shows."""
        windows: dict[tuple, shapely.Geometry] = {(): window}
        waiting: dict[tuple, list[Shape]] = {}
        clip_of = by_address("FPDFPageObj_GetClipPath")
        count_paths = by_address("FPDFClipPath_CountPaths")
        segment = by_address("FPDFClipPath_GetPathSegment")
        count_marks = by_address("FPDFPageObj_CountMarks")
        for each, kind in zip(objects, map(by_address("FPDFPageObj_GetType"), objects), strict=True):
            self._done += 1
            if self._done % 2000 == 0:
                self._progress(0.3 * self._done / self._objects, "Reading the page")
            if kind not in (pdfium.FPDF_PAGEOBJ_PATH, pdfium.FPDF_PAGEOBJ_FORM, pdfium.FPDF_PAGEOBJ_IMAGE):
                continue
            clip = clip_of(each)
            clips = count_paths(clip)
            # Objects under one clip share its points, so their addresses identify it.
            key = tuple([segment(clip, n, 0) for n in range(clips)]) if clips > 0 else ()
            if key not in windows:
                windows[key] = _narrowed(window, clip, outer)
            own_group = (count_marks(each) > 0 and _group_of(each)) or group
            if kind == pdfium.FPDF_PAGEOBJ_PATH:
                self._paths.append((each, outer, own_group, waiting.setdefault(key, [])))
                continue
            matrix = _matrix(*matrices_of([each]).ravel()) @ outer
            if kind == pdfium.FPDF_PAGEOBJ_FORM:
                self.sort(_inside(each), matrix, windows[key], own_group)
            else:
                self.pictured += abs(float(np.linalg.det(matrix)))
        self._windows += [(shapes, windows[key]) for key, shapes in waiting.items()]

    def shapes(self) -> list[Shape]:
        for first in range(0, len(self._paths), _BATCH):
            self._progress(0.3 + 0.6 * first / len(self._paths), "Reading the page")
            self._read(*zip(*self._paths[first : first + _BATCH], strict=True))
        return [
            shape for shapes, window in self._windows for shape in clipped(joined(shapes, _TOUCHING), window)
        ]

    def _read(
        self,
        paths: tuple[Address, ...],
        outers: tuple[Floats, ...],
        groups: tuple[str, ...],
        homes: tuple[list[Shape], ...],
    ) -> None:
        outer = np.array(outers)
        matrices = matrices_of(paths) @ outer[:, :2, :2]
        matrices[:, 2] += outer[:, 2, :2]
        fills, inks, widths, dashed = pens_of(paths)
        millimetres = 1000 * widths * abs(cross(matrices[:, 0], matrices[:, 1])) ** 0.5
        keys = zip(fills.tolist(), inks.tolist(), millimetres.tolist(), dashed.tolist(), groups, strict=True)
        styles = [self._styles[key] for key in keys]
        self.groups |= {
            layer: group for (layer, _), group in zip(styles, groups, strict=True) if layer and group
        }
        points, starts, ends, closed, owners = runs_of(paths)
        if not len(owners):
            return
        # Points that are in no run are not used, so any matrix will do for them.
        moves = matrices[owners[np.searchsorted(starts, np.arange(len(points)), "right") - 1]]
        points = moves[:, 0] * points[:, :1] + moves[:, 1] * points[:, 1:] + moves[:, 2]
        closed = (closed | (inks[owners] == UNSEEN)) & (ends - starts > 2)
        for start, end, is_closed, owner in zip(
            starts.tolist(), ends.tolist(), closed.tolist(), owners.tolist(), strict=True
        ):
            layer, tags = styles[owner]
            if layer:
                homes[owner].append(Shape(layer, points[start:end], is_closed, 0.0, "", tags))


def _group_of(item: Address) -> str:
    """The name of the PDF's own layer (optional content group) that an object is in."""
    for number in reversed(range(by_address("FPDFPageObj_CountMarks")(item))):
        mark = ctypes.cast(by_address("FPDFPageObj_GetMark")(item, number), pdfium.FPDF_PAGEOBJECTMARK)
        buffer = (ctypes.c_ushort * 256)()
        length = ctypes.c_ulong()
        if pdfium.FPDFPageObjMark_GetParamStringValue(mark, b"Name", buffer, 512, length):
            return bytes(buffer).decode("utf-16-le", errors="replace").partition("\0")[0].strip()
    return ""


def _narrowed(window: shapely.Geometry, clip: Address, matrix: Floats) -> shapely.Geometry:
    for number in range(by_address("FPDFClipPath_CountPaths")(clip)):
        points, starts, ends, _, _ = clip_runs(clip, number)
        points = _moved(points, matrix)
        rings = [
            shapely.Polygon(points[start:end])
            for start, end in zip(starts, ends, strict=True)
            if end - start > 2
        ]
        areas = shapely.make_valid(
            np.array(rings or [shapely.Polygon()]), method="structure", keep_collapsed=False
        )
        # By halves, as a clip may be thousands of triangles.
        while len(areas) > 1:
            half = len(areas) // 2
            pairs = shapely.symmetric_difference(areas[: 2 * half : 2], areas[1::2])
            areas = np.concatenate([pairs, areas[2 * half :]])
        window = window & areas[0]
    return window


def _switched_off(page: Any, shapes: list[Shape], groups: dict[str, str]) -> frozenset[str]:
    """The layers that a viewer does not show. pdfium does not tell, but leaves them out of a picture."""
    if not groups:
        return frozenset()
    from scipy.ndimage import minimum_filter  # slow to load, and most pages have no layers

    zoom = _INK_PIXELS / max(page.get_size())
    grey = page.render(zoom, grayscale=True).to_numpy()
    inked = minimum_filter(grey.reshape(grey.shape[:2])[::-1], 3) < 250
    seen: dict[str, list[bool]] = {}
    for shape in shapes:
        if shape.layer in groups and "#ffffff" not in shape.tags.values():
            column, row = (shape.points[:2].mean(axis=0) * zoom / POINT).astype(int)
            is_inked = inked[min(row, inked.shape[0] - 1), min(column, inked.shape[1] - 1)]
            seen.setdefault(groups[shape.layer], []).append(is_inked)
    return frozenset(layer for layer, group in groups.items() if np.mean(seen.get(group, [1])) < 0.5)
