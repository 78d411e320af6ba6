"""Tells walkways and access aisles, which are painted across, from stalls."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, dot, norm, unit
from .crowds import uncrowded_shapes
from .lines import lengths_of
from .outlines import shrunk
from .source import Shape

_SHORTEST_STROKE = 1.8
_FEWEST_STROKES = 3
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
    slant = abs(dot(unit(lines[line, 1] - lines[line, 0]), along[space]))
    return np.bincount(space[(slant > 0.3) & (slant < 0.95)], minlength=len(outlines)) >= _FEWEST_STROKES


def under_hatches(outlines: Floats, hatches: Sequence[Shape], metres: float) -> Bools:
    areas = np.array(
        [shapely.Polygon(shape.points * metres) for shape in uncrowded_shapes(hatches, metres)], dtype=object
    )
    hatch, space = shapely.STRtree(shapely.points(outlines.mean(axis=1))).query(areas, predicate="contains")
    sizes = shapely.area(areas)[hatch] / shapely.area(shapely.polygons(outlines))[space]
    fitting = (sizes >= _HATCH_SIZES[0]) & (sizes <= _HATCH_SIZES[1])
    return np.bincount(space[fitting], minlength=len(outlines)) > 0
