"""Tells walkways and access aisles, which are painted across, from stalls."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, dot, norm, unit
from .crowds import uncrowded_shapes
from .lines import lengths_of
from .outlines import shrunk
from .source import Shape

_SHORTEST_STROKE = 1.8
_FEWEST_STROKES = 3
BEARINGS = 36
_WIDEST_PAINT = 0.17
_HATCH_SIZES = (0.5, 2.6)
"""In stalls. A smaller hatch is a symbol, and a larger one a floor finish."""


def stroked_across(outlines: Floats, lines: Floats) -> Bools:
    """The many short strokes of a symbol do not count, nor do the one or two that cross out a stall."""
    lines = lines[lengths_of(lines) > _SHORTEST_STROKE]
    space, line = shapely.STRtree(shapely.linestrings(lines)).query(
        shapely.polygons(shrunk(outlines, 0.6)), predicate="intersects"
    )
    first = outlines[:, 1] - outlines[:, 0]
    second = outlines[:, 2] - outlines[:, 1]
    along = unit(np.where((norm(first) >= norm(second))[:, None], first, second))
    headings = unit(lines[line, 1] - lines[line, 0])
    slant = abs(dot(headings, along[space]))
    aslant = (slant > 0.3) & (slant < 0.95)
    offsets = lines[line].mean(axis=1) - outlines[space].mean(axis=1)
    counts = parallel_strokes(len(outlines), space[aslant], headings[aslant], offsets[aslant])
    return counts.max(axis=1) >= _FEWEST_STROKES


def parallel_strokes(spaces: int, space: Ints, headings: Floats, offsets: Floats) -> Ints:
    """[space, bearing]: how many strokes run that way. The two edges of a painted one count once.

    `offsets` lead from the middle of its space to each stroke.
    """
    angles = np.arctan2(headings[:, 1], headings[:, 0])
    bearings = np.round(angles / np.pi * BEARINGS).astype(int) % BEARINGS
    turns = bearings * np.pi / BEARINGS
    stations = cross(np.column_stack([np.cos(turns), np.sin(turns)]), offsets)
    groups = space * BEARINGS + bearings
    order = np.lexsort((stations, groups))
    new = (np.diff(groups[order], prepend=-1) > 0) | (np.diff(stations[order], prepend=0) > _WIDEST_PAINT)
    return np.bincount(groups[order][new], minlength=spaces * BEARINGS).reshape(spaces, BEARINGS)


def under_hatches(outlines: Floats, hatches: Sequence[Shape], metres: float) -> Bools:
    areas = np.array(
        [shapely.Polygon(shape.points * metres) for shape in uncrowded_shapes(hatches, metres)], dtype=object
    )
    hatch, space = shapely.STRtree(shapely.points(outlines.mean(axis=1))).query(areas, predicate="contains")
    sizes = shapely.area(areas)[hatch] / shapely.area(shapely.polygons(outlines))[space]
    fitting = (sizes >= _HATCH_SIZES[0]) & (sizes <= _HATCH_SIZES[1])
    return np.bincount(space[fitting], minlength=len(outlines)) > 0
