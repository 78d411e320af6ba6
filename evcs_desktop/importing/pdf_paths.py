"""Asks pdfium for the points and pens of many paths at once.

A sheet needs some twenty calls for each of its paths. So objects are passed as plain addresses, pdfium writes
its answers straight into arrays, and the rest is done on those.
"""

import ctypes
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as pdfium

from ..model.geometry import Bools, Floats, Ints

Address = int
_STEPS = np.linspace(0, 1, 5)[1:, None]
_BEZIER = np.hstack(
    [(1 - _STEPS) ** 3, 3 * _STEPS * (1 - _STEPS) ** 2, 3 * _STEPS**2 * (1 - _STEPS), _STEPS**3]
)
"""[step, control point]: four straight pieces stand for a curve, which is seldom over a quarter turn."""
UNSEEN = -1


class Runs(NamedTuple):
    """Subpaths. Each has the points from its start to before its end, and a closed one repeats none."""

    points: Floats
    starts: Ints
    ends: Ints
    closed: Bools
    paths: Ints


class Pens(NamedTuple):
    """Colours are 0xRRGGBB, or UNSEEN."""

    fills: Ints
    inks: Ints
    widths: Floats
    dashed: Bools


@cache
def by_address(name: str) -> Any:
    """The function of pdfium, taking and returning addresses in place of pointers."""
    function = getattr(pdfium, name)
    kinds = (function.restype, *function.argtypes)
    plain = [ctypes.c_void_p if hasattr(kind, "contents") else kind for kind in kinds]
    return ctypes.CFUNCTYPE(*plain)(ctypes.cast(function, ctypes.c_void_p).value or 0)


def matrices_of(objects: Sequence[Address]) -> Floats:
    """[object, 3, 2]: the rows for x, y and 1."""
    return _answers("FPDFPageObj_GetMatrix", objects, np.float32, 1, 6).reshape(-1, 3, 2).astype(float)


def pens_of(paths: Sequence[Address]) -> Pens:
    filled, stroked = _answers("FPDFPath_GetDrawMode", paths, np.intc, 2).T != 0
    return Pens(
        _colours("FPDFPageObj_GetFillColor", paths, filled),
        _colours("FPDFPageObj_GetStrokeColor", paths, stroked),
        _answers("FPDFPageObj_GetStrokeWidth", paths, np.float32, 1)[:, 0].astype(float),
        np.fromiter(map(by_address("FPDFPageObj_GetDashCount"), paths), int) > 0,
    )


def runs_of(paths: Sequence[Address]) -> Runs:
    counts = np.fromiter(map(by_address("FPDFPath_CountSegments"), paths), int)
    owners, numbers = _numbered(counts)
    handles = np.array(paths, dtype=np.uintp)[owners].tolist()
    return _runs(list(map(by_address("FPDFPath_GetPathSegment"), handles, numbers.tolist())), owners)


def clip_runs(clip: Address, number: int) -> Runs:
    count = by_address("FPDFClipPath_CountPathSegments")(clip, number)
    segments = [by_address("FPDFClipPath_GetPathSegment")(clip, number, n) for n in range(count)]
    return _runs(segments, np.zeros(len(segments), dtype=int))


def _numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For so many members of each group: the group of each, and its number in that."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


def _answers(name: str, objects: Sequence[Address], kind: type, results: int, each: int = 1) -> np.ndarray:
    """[object, value]. The function writes `results` results of `each` values, or leaves them zero."""
    answers: np.ndarray = np.zeros((len(objects), results * each), dtype=kind)
    size = each * answers.itemsize
    first = answers.ctypes.data
    places = [range(first + n * size, first + answers.nbytes, results * size) for n in range(results)]
    sum(map(by_address(name), objects, *places))
    return answers


def _colours(name: str, paths: Sequence[Address], used: Bools) -> Ints:
    places = np.flatnonzero(used)
    channels = _answers(name, [paths[place] for place in places.tolist()], np.uintc, 4).astype(int)
    colours = np.full(len(paths), UNSEEN)
    colours[places] = channels[:, :3] @ (65536, 256, 1)
    # All zero is also the answer for a colour that pdfium cannot tell, which counts as black.
    spare = np.zeros(1, dtype=np.uintc)
    for place in places[channels[:, 3] == 0].tolist():
        if by_address(name)(paths[place], *[spare.ctypes.data] * 4):
            colours[place] = UNSEEN
    return colours


def _runs(segments: Sequence[Address], owners: Ints) -> Runs:
    """`owners` has the path of each segment."""
    points = _answers("FPDFPathSegment_GetPoint", segments, np.float32, 2).astype(float)
    kinds = np.fromiter(map(by_address("FPDFPathSegment_GetType"), segments), int)
    moves = (kinds == pdfium.FPDF_SEGMENT_MOVETO) | (np.diff(owners, prepend=-1) > 0)
    # A curve comes as three segments: two control points and its end.
    curved = (kinds == pdfium.FPDF_SEGMENT_BEZIERTO) & ~moves
    places = np.arange(len(points))
    streaks = places - np.maximum.accumulate(np.where(curved, 0, places))
    curve_ends = np.flatnonzero(curved & (streaks % 3 == 0))
    copies = (moves | (~curved & (points != np.roll(points, 1, axis=0)).any(axis=1))).astype(int)
    copies[curve_ends] = len(_BEZIER)
    edges = np.cumsum(copies) - copies
    drawn = np.repeat(points, copies, axis=0)
    drawn[edges[curve_ends, None] + np.arange(len(_BEZIER))] = (
        _BEZIER @ points[curve_ends[:, None] + np.arange(-3, 1)]
    )
    starts = edges[moves]
    ends = np.append(starts, len(drawn))[1:]
    closed = (ends - starts > 3) & (drawn[starts] == drawn[ends - 1]).all(axis=1)
    kept = ends - starts > 1
    return Runs(drawn, starts[kept], (ends - closed)[kept], closed[kept], owners[moves][kept])
