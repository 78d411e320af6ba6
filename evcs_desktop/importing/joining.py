"""Puts together what a plotter or an export has taken apart: outlines into sides, and fills into triangles.

The parts of one figure follow each other in the file, so only neighbours in that order are compared.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from .source import Shape

_MOST_TRIANGLES = 2000


def joined(shapes: Sequence[Shape], tolerance: float) -> list[Shape]:
    """Ends that are within `tolerance` meet."""
    runs: list[list[Shape]] = []
    start = end = (0.0, 0.0)
    corners: set[tuple[float, ...]] = set()
    for shape in shapes:
        if len(shape.points) == 1 or (shape.closed and not _is_triangle(shape)):
            runs.append([shape])
            corners = set()
            end = start
            continue
        points = shape.points.tolist()
        last = runs[-1][-1] if runs else None
        alike = last is not None and last.layer == shape.layer and last.tags == shape.tags
        if _is_triangle(shape):
            own = set(map(tuple, points))
            follows = alike and len(own & corners) >= 2 and len(runs[-1]) < _MOST_TRIANGLES
            # A stall is two triangles, and shares an edge with the next.
            follows = follows and not (len(runs[-1]) == 2 and _is_parallelogram(corners, tolerance))
            corners = corners | own if follows else own
        else:
            follows = alike and _meet(end, points[0], tolerance) and not _meet(start, end, tolerance)
            corners = set()
            start = start if follows else points[0]
            end = points[-1]
        if corners:
            end = start
        if follows:
            runs[-1].append(shape)
        else:
            runs.append([shape])
    return [whole for run in runs for whole in (run if len(run) == 1 else _whole(run, tolerance))]


def _is_triangle(shape: Shape) -> bool:
    return shape.closed and len(shape.points) == 3 and "fill" in shape.tags


def _is_parallelogram(corners: set[tuple[float, ...]], tolerance: float) -> bool:
    if len(corners) != 4:
        return False
    a, b, c, d = np.array(sorted(corners))
    return bool(
        min(abs(gap).max() for gap in (a + d - b - c, a + c - b - d, a + b - c - d)) <= 50 * tolerance
    )


def _meet(one: Sequence[float], other: Sequence[float], tolerance: float) -> bool:
    return abs(one[0] - other[0]) <= tolerance and abs(one[1] - other[1]) <= tolerance


def _whole(run: list[Shape], tolerance: float) -> list[Shape]:
    first = run[0]
    if first.closed:
        triangles = shapely.polygons([shape.points for shape in run])
        area = shapely.union_all(triangles[shapely.area(triangles) > 0])
        rings = shapely.get_rings(shapely.get_parts(area.simplify(tolerance)))
        return [first._replace(points=shapely.get_coordinates(ring)[:-1]) for ring in rings]
    points = np.concatenate([first.points, *(shape.points[1:] for shape in run[1:])])
    closed = len(points) > 3 and _meet(points[0].tolist(), points[-1].tolist(), tolerance)
    return [first._replace(points=points[:-1] if closed else points, closed=closed)]
