"""Tells from what is drawn or written in a space that it is no stall: an island, a stair or a room.

Only a few of a drawing's spaces are such. What most of them show is how it draws stalls, or cars.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, dot, unit
from .evidence import long_axes
from .hatching import BEARINGS, parallel_strokes
from .lines import lengths_of, pieces_of
from .outlines import points_within, shrunk, widths_of
from .source import Shape, boxes_of

ISLAND = "with an island's kerb"
PATTERN = "with hatching or treads"
ROOM = "named as something else"
TABLE = "in what looks like a table"
WALLED = "crossed by a wall"
_NO_STALL = re.compile(
    r"(no parking|storage|stor|store|lockers?|elec(trical)?|mech(anical)?|stairs?|lobby|lift|elev(ator)?|"
    r"trash|refuse|bins?|bikes?|bicycles?|motorcycles?|carts?|shaft|pump|planter|island|vest(ibule)?|janitor|"
    r"keller|technik|abstellraum|local|trastero)\.?( ?(room|rm|storage|parking|area|closet)\.?)?[ \d.#-]*",
    re.IGNORECASE,
)
_LONGEST_STROKE = 6.5
_FEWEST_DIAGONALS = 4
_FEWEST_TREADS = 6
_NOSE_GAP = 0.17
"""An island's kerb starts this near to the stripes. A drawn car stands further off."""
_ROUNDEST = 1.9
_APART = 9.0
_MOST_CELLS = 60
_COMMON = 0.3


class _Ink(NamedTuple):
    """Short lines, each in the frame of a stall that holds it: from its middle, along it and to its left."""

    stall: Ints
    along: Floats
    aside: Floats
    heading: Floats
    """[line, (along, aside)], of length 1."""
    length: Floats


def objections(
    stalls: Floats, shapes: Sequence[Shape], walls: Sequence[Shape], kerbs: Sequence[Shape]
) -> np.ndarray:
    """For each of [stall, corner, xy], what speaks against it, or ""."""
    reasons = np.full(len(stalls), "", dtype=object)
    if not len(stalls):
        return reasons
    # Small triangles are what is left of fills.
    ink = _ink(stalls, [s for s in (*shapes, *kerbs) if not (len(s.points) == 3 and "fill" in s.tags)])
    for reason, found in (
        (PATTERN, _patterned(stalls, ink)),
        (ISLAND, _nosed(stalls, ink) | _kerbed(stalls, kerbs)),
        (WALLED, _crossed(stalls, walls)),
        (ROOM, _named(stalls, shapes)),
    ):
        if found.mean() <= _COMMON:
            reasons[found] = reason
    reasons[_tabled(stalls, shapes)] = TABLE
    return reasons


def _ink(stalls: Floats, shapes: Sequence[Shape]) -> _Ink:
    lines = pieces_of(shapes)[0]
    # Between the straight sides of an island lies a short space, and its nose is beyond that.
    along, depths = long_axes(stalls)
    shortfalls = np.clip(np.median(depths) - depths, 0, 2)
    # In an angled row the nose is square to the stripes, so it stands out past the blunt corners.
    reaches = shrunk(stalls, 1.1)
    stations = dot(reaches - stalls.mean(axis=1, keepdims=True), along[:, None])
    furthest = abs(stations).max(axis=1) + shortfalls
    reaches += (np.sign(stations) * furthest[:, None] - stations)[..., None] * along[:, None]
    corners = reaches.reshape(-1, 2)
    middles = lines.mean(axis=1)
    near = ((middles >= corners.min(axis=0)) & (middles <= corners.max(axis=0))).all(axis=1)
    lines = lines[near & (lengths_of(lines) <= _LONGEST_STROKE)]
    # A line is often drawn twice, as a fill's edge and with a pen.
    lines = lines[np.unique((lines.mean(axis=1) @ (1, 1j)).round(2), return_index=True)[1]]
    line, stall = points_within(lines.mean(axis=1), reaches)
    axes = along[stall]
    offsets = lines[line].mean(axis=1) - stalls.mean(axis=1)[stall]
    headings = unit(lines[line, 1] - lines[line, 0])
    heading = np.column_stack([dot(headings, axes), cross(axes, headings)])
    return _Ink(stall, dot(offsets, axes), cross(axes, offsets), heading, lengths_of(lines[line]))


def _patterned(stalls: Floats, ink: _Ink) -> Bools:
    """Several parallel strokes, well spread: a walkway's diagonals, or a stair's treads, a rack or a
    crossing.
    """
    widths = widths_of(stalls)[ink.stall]
    depths = long_axes(stalls)[1][ink.stall]
    strokes = (
        (ink.length >= 0.8 * widths) & (abs(ink.aside) < 0.42 * widths) & (abs(ink.along) < 0.4 * depths)
    )
    counts = parallel_strokes(
        len(stalls),
        ink.stall[strokes],
        ink.heading[strokes],
        np.column_stack([ink.along, ink.aside])[strokes],
    )
    # Wheel stops and cars are drawn square to the stall.
    is_square = np.isin(np.arange(BEARINGS) % (BEARINGS // 2), (0, 1, BEARINGS // 2 - 1))
    return np.asarray((counts >= np.where(is_square, _FEWEST_TREADS, _FEWEST_DIAGONALS)).any(axis=1))


def _nosed(stalls: Floats, ink: _Ink) -> Bools:
    """A curve leaves each stripe at a tangent, and both turn inward towards one end."""
    gaps = widths_of(stalls)[ink.stall] / 2 - abs(ink.aside)
    slant = abs(ink.heading[:, 1])
    inward = ink.heading[:, 0] * ink.heading[:, 1] * ink.aside * ink.along < 0
    curved = inward & (ink.length < 1.3) & (slant > 0.08) & (slant < 0.99) & (gaps > -_NOSE_GAP)
    # On a round kerb, the gap grows as the line turns.
    curved &= gaps <= _NOSE_GAP + _ROUNDEST * (1 - abs(ink.heading[:, 0]))
    # A car's mirrors reach as far out, but near its middle.
    curved &= abs(ink.along) > 0.9
    quarters = 4 * ink.stall + 2 * (ink.along > 0) + (ink.aside > 0)

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(quarters, values, 4 * len(stalls)).reshape(-1, 2, 2)

    leaves = summed(ink.length * (curved & (slant < 0.6) & (gaps < _NOSE_GAP))) > 0.15
    curved &= abs(ink.along) > 0.28 * long_axes(stalls)[1][ink.stall]
    bends = summed(ink.length * (curved & (slant > 0.4) & (slant < 0.83) & (gaps > 0.08))) > 0.15
    crosses = summed(curved & (slant > 0.75) & (gaps > _NOSE_GAP)) > 0
    return np.asarray((leaves & bends & crosses).min(axis=2).max(axis=1))


def _kerbed(stalls: Floats, kerbs: Sequence[Shape]) -> Bools:
    """Within a kerb that closes round little more than the space itself."""
    areas = np.array([shapely.Polygon(shape.points) for shape in kerbs if shape.closed], dtype=object)
    area, stall = shapely.STRtree(shapely.points(stalls.mean(axis=1))).query(areas, predicate="contains")
    sizes = shapely.area(areas)[area] / shapely.area(shapely.polygons(stalls))[stall]
    return np.bincount(stall[(sizes > 0.4) & (sizes < 1.5)], minlength=len(stalls)) > 0


def _tabled(stalls: Floats, shapes: Sequence[Shape]) -> Bools:
    """A small block of spaces of another size, away from the stalls, with a line all round it."""
    widths = widths_of(stalls)
    depths = long_axes(stalls)[1]
    usual = (abs(widths / np.median(widths) - 1) < 0.04) & (abs(depths / np.median(depths) - 1) < 0.08)
    areas = shapely.polygons(stalls)
    apart = ~usual
    apart[np.flatnonzero(apart)[shapely.STRtree(areas[usual]).query(areas[apart], "dwithin", _APART)[0]]] = (
        False
    )
    tabled = np.zeros(len(stalls), dtype=bool)
    if not usual.any() or not apart.any():
        return tabled
    lines = pieces_of(shapes)[0]
    ink = shapely.STRtree(shapely.linestrings(lines[lengths_of(lines) > 1]))
    for block in shapely.get_parts(shapely.union_all(shapely.buffer(areas[apart], 0.5, quad_segs=1))):
        cells = np.flatnonzero(apart)[shapely.intersects(block, areas[apart])]
        edge = shapely.oriented_envelope(shapely.multipoints(stalls[cells].reshape(-1, 2))).exterior
        spots = shapely.line_interpolate_point(edge, np.linspace(0, 1, 60), normalized=True)
        inked = np.unique(ink.query(spots, "dwithin", 0.2)[0])
        # Parallel stalls are often boxed, in a narrow row.
        is_broad = shapely.Polygon(edge).buffer(-2).area > 0
        tabled[cells] = is_broad and 3 <= len(cells) <= _MOST_CELLS and len(inked) >= 0.95 * len(spots)
    return tabled


def _crossed(stalls: Floats, walls: Sequence[Shape]) -> Bools:
    lines = shapely.STRtree(shapely.linestrings(pieces_of(walls)[0]))
    crossed = lines.query(shapely.polygons(shrunk(stalls, 0.4)), predicate="intersects")[0]
    return np.bincount(crossed, minlength=len(stalls)) > 0


def _named(stalls: Floats, shapes: Sequence[Shape]) -> Bools:
    words = [
        shape for shape in shapes if shape.text and len(shape.points) == 1 and _NO_STALL.fullmatch(shape.text)
    ]
    spots = shapely.STRtree(shapely.points(boxes_of(words)[:, 0]))
    return (
        np.bincount(spots.query(shapely.polygons(stalls), predicate="contains")[0], minlength=len(stalls)) > 0
    )
