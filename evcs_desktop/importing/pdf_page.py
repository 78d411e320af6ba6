"""Reads what a PDF page draws as shapes, in metres on the paper as it is shown.

Each pen (a colour and a width) and each fill colour becomes a layer, since that is all that most PDFs
keep of the CAD program's layers. Matrices act on rows:
a point goes to `point @ matrix[:2, :2] + matrix[2, :2]`.
"""

import ctypes
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
import shapely

from ..errors import InputError, Progress
from ..model.geometry import Floats
from ..storage.files import read_bytes
from . import names
from .clipping import clipped
from .joining import joined
from .pdf_text import Phrase, phrases_of
from .source import MAX_SHAPES, Shape

MAX_SEGMENTS = 2_000_000
POINT = 0.0254 / 72
TEXT_LAYER = "Text"
DAMAGED = "the file is damaged. Open it in a PDF viewer, print it to a new PDF, and import that."
_STEPS = np.linspace(0, 1, 5)[1:, None]
_BEZIER = np.hstack(
    [(1 - _STEPS) ** 3, 3 * _STEPS * (1 - _STEPS) ** 2, 3 * _STEPS**2 * (1 - _STEPS), _STEPS**3]
)
"""[step, control point]: four straight pieces stand for a curve, which is seldom over a quarter turn."""
_TELLING = (names.STALL, names.WALL, names.COLUMN, names.SOLID, names.KERB, names.PANEL)
_TOUCHING = 2e-6
_INK_PIXELS = 2500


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
        objects = [
            pdfium.FPDFPage_GetObject(page, n) for n in range(_checked(pdfium.FPDFPage_CountObjects(page)))
        ]
        reader.count(objects)
        reader.read(objects, upright, shapely.box(0, 0, width, height), "")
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
        hidden = _switched_off(page, reader.shapes, reader.groups)
        return Page(
            reader.shapes, shown, (width, height), hidden, reader.pictured / (width * height), len(pdf)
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


def _inside(form: Any) -> list[Any]:
    return [pdfium.FPDFFormObj_GetObject(form, n) for n in range(pdfium.FPDFFormObj_CountObjects(form))]


class _Reader:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._objects = 0
        self._segments = 0
        self._done = 0
        self.shapes: list[Shape] = []
        self.groups: dict[str, str] = {}
        """For each layer, the PDF's own layer that it is in."""
        self.pictured = 0.0
        self._modes = (ctypes.c_int(), ctypes.c_int(), ctypes.c_float())
        self._channels = [ctypes.c_uint() for _ in range(4)]

    def count(self, objects: list[Any]) -> None:
        """Refuses a page that is past the limits, before any of it is read."""
        self._objects += len(objects)
        for each in objects:
            segments = pdfium.FPDFPath_CountSegments(each)
            self._segments += max(segments, 0)
            _checked(self._objects, self._segments)
            if segments < 0 and pdfium.FPDFPageObj_GetType(each) == pdfium.FPDF_PAGEOBJ_FORM:
                self.count(_inside(each))

    def read(self, objects: list[Any], outer: Floats, window: shapely.Geometry, group: str) -> None:
        """`outer` takes the objects' coordinates to the paper, where only `window` shows."""
        windows: dict[tuple, shapely.Geometry] = {(): window}
        waiting: dict[tuple, list[Shape]] = {}
        own = pdfium.FS_MATRIX()
        last = b""
        for each in objects:
            self._done += 1
            if self._done % 2000 == 0:
                self._progress(self._done / self._objects, "Reading the page")
            kind = pdfium.FPDFPageObj_GetType(each)
            if kind == pdfium.FPDF_PAGEOBJ_TEXT or not pdfium.FPDFPageObj_GetMatrix(each, own):
                continue
            if bytes(own) != last:
                last = bytes(own)
                matrix = _matrix(own.a, own.b, own.c, own.d, own.e, own.f) @ outer
            clip = pdfium.FPDFPageObj_GetClipPath(each)
            # Objects under one clip share its points, so their addresses identify it.
            key = tuple(
                ctypes.cast(pdfium.FPDFClipPath_GetPathSegment(clip, n, 0), ctypes.c_void_p).value
                for n in range(pdfium.FPDFClipPath_CountPaths(clip))
            )
            if key not in windows:
                windows[key] = _narrowed(window, clip, outer)
            if kind == pdfium.FPDF_PAGEOBJ_FORM:
                self.read(_inside(each), matrix, windows[key], _group_of(each) or group)
            elif kind == pdfium.FPDF_PAGEOBJ_PATH:
                waiting.setdefault(key, []).extend(self._path(each, matrix, _group_of(each) or group))
            elif kind == pdfium.FPDF_PAGEOBJ_IMAGE:
                self.pictured += abs(float(np.linalg.det(matrix)))
        for key, shapes in waiting.items():
            self.shapes += clipped(joined(shapes, _TOUCHING), windows[key])

    def _path(self, path: Any, matrix: Floats, group: str) -> Iterator[Shape]:
        filled, stroked, width = self._modes
        pdfium.FPDFPath_GetDrawMode(path, filled, stroked)
        fill = self._colour(pdfium.FPDFPageObj_GetFillColor, path) if filled.value else ""
        ink = self._colour(pdfium.FPDFPageObj_GetStrokeColor, path) if stroked.value else ""
        if not (fill or ink):
            return
        (a, b, _), (c, d, _), (e, f, _) = matrix.tolist()
        pdfium.FPDFPageObj_GetStrokeWidth(path, width)
        millimetres = 1000 * width.value * abs(a * d - b * c) ** 0.5
        layer, tags = _style(fill, ink, millimetres, pdfium.FPDFPageObj_GetDashCount(path) > 0, group)
        if group:
            self.groups[layer] = group
        count = pdfium.FPDFPath_CountSegments(path)
        for run, closed in _subpaths([pdfium.FPDFPath_GetPathSegment(path, n) for n in range(count)]):
            points = np.array([(a * x + c * y + e, b * x + d * y + f) for x, y in run])
            yield Shape(layer, points, (closed or not ink) and len(run) > 2, 0.0, "", tags)

    def _colour(self, getter: Any, path: Any) -> str:
        red, green, blue, alpha = self._channels
        if not getter(path, red, green, blue, alpha):
            return "#000000"
        return "#" + bytes((red.value, green.value, blue.value)).hex() if alpha.value else ""


@lru_cache(maxsize=4096)
def _style(fill: str, ink: str, millimetres: float, dashed: bool, group: str) -> tuple[str, dict[str, str]]:
    """The layer and the tags of a path."""
    tags = {"fill": fill} if fill else {}
    words = [f"fill {fill}"] * bool(fill)
    if ink:
        tags["pen"] = f"{millimetres:.2f}"
        words.append(f"pen {ink} {tags['pen']} mm{' dashed' * dashed}")
    layer = ", ".join(words).capitalize()
    if group:
        layer = group if any(words.search(group) for words in _TELLING) else f"{group}: {layer}"
    return layer, tags


def _group_of(item: Any) -> str:
    """The name of the PDF's own layer (optional content group) that an object is in."""
    for number in reversed(range(pdfium.FPDFPageObj_CountMarks(item))):
        mark = pdfium.FPDFPageObj_GetMark(item, number)
        buffer = (ctypes.c_ushort * 256)()
        length = ctypes.c_ulong()
        if pdfium.FPDFPageObjMark_GetParamStringValue(mark, b"Name", buffer, 512, length):
            return bytes(buffer).decode("utf-16-le", errors="replace").partition("\0")[0].strip()
    return ""


def _subpaths(segments: Iterable[Any]) -> Iterator[tuple[list[Any], bool]]:
    """The points of each, and whether it returns to its start."""
    x = ctypes.c_float()
    y = ctypes.c_float()
    runs: list[list[Any]] = []
    controls = []
    for segment in segments:
        pdfium.FPDFPathSegment_GetPoint(segment, x, y)
        point = (x.value, y.value)
        kind = pdfium.FPDFPathSegment_GetType(segment)
        if kind == pdfium.FPDF_SEGMENT_MOVETO or not runs:
            runs.append([point])
        elif kind == pdfium.FPDF_SEGMENT_BEZIERTO:
            controls.append(point)
            if len(controls) == 3:
                runs[-1] += map(tuple, (_BEZIER @ [runs[-1][-1], *controls]).tolist())
                controls = []
        elif point != runs[-1][-1]:
            runs[-1].append(point)
    for run in runs:
        closed = len(run) > 3 and run[0] == run[-1]
        if len(run) > 1:
            yield run[:-1] if closed else run, closed


def _narrowed(window: shapely.Geometry, clip: Any, matrix: Floats) -> shapely.Geometry:
    for number in range(pdfium.FPDFClipPath_CountPaths(clip)):
        count = pdfium.FPDFClipPath_CountPathSegments(clip, number)
        segments = (pdfium.FPDFClipPath_GetPathSegment(clip, number, n) for n in range(count))
        rings = [
            shapely.Polygon(_moved(np.array(run), matrix)) for run, _ in _subpaths(segments) if len(run) > 2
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
        if shape.layer in groups and "#ffffff" not in shape.layer:
            column, row = (shape.points[:2].mean(axis=0) * zoom / POINT).astype(int)
            is_inked = inked[min(row, inked.shape[0] - 1), min(column, inked.shape[1] - 1)]
            seen.setdefault(groups[shape.layer], []).append(is_inked)
    return frozenset(layer for layer, group in groups.items() if np.mean(seen.get(group, [1])) < 0.5)
