"""Keeps the views of a sheet that hold stalls, and drops its frame, title block, legend and elevations.

Ink that is less than a few millimetres apart hangs together. A view is such a patch with stalls in it, or
round them, and all that lies within its box.
"""

from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from ..model.geometry import Bools, Floats
from .floors import floor_title
from .lines import pieces_of
from .source import Shape, boxes_of

_CELL = 0.002
"""Metres on the paper. Ink up to two or three cells apart hangs together."""
_MOST_CELLS = 1500
_FRAME = 0.75
"""A frame spans at least this share of the page."""
_NEXT_DOOR = 5.0
"""Metres on the ground. What stands this near to a view, such as a building, is part of it."""
_MARGIN = 0.1
_CLEAR_OF_FRAME = 0.008


def in_plan_views(
    shapes: list[Shape], stalls: Floats, size: tuple[float, float], scale: float
) -> list[Shape]:
    """All in metres on the paper. The titles of floors stay, wherever they stand."""
    boxes = boxes_of(shapes)
    drawn = ~_frames(shapes, boxes, stalls, np.array(size))
    cell = max(_CELL, max(size) / _MOST_CELLS)
    ink = np.zeros((np.array(size) / cell).astype(int) + 2, dtype=bool)

    def cells(points: Floats) -> tuple:
        return tuple(np.clip((points / cell).astype(int), 0, np.array(ink.shape) - 1).T)

    lines = pieces_of([shape for shape, kept in zip(shapes, drawn, strict=True) if kept])[0]
    ink[cells(shapely.get_coordinates(shapely.segmentize(shapely.linestrings(lines), cell)))] = True
    patches = ndimage.label(ndimage.binary_dilation(ink, np.ones((3, 3))), np.ones((3, 3)))[0]
    spans = (
        np.array([[(x.start, y.start), (x.stop, y.stop)] for x, y in ndimage.find_objects(patches)]) * cell
    )
    frames = shapely.box(*spans.reshape(-1, 4).T)
    holding = shapely.STRtree(shapely.polygons(stalls)).query(frames, predicate="intersects")[0]
    views = shapely.union_all(frames[np.unique(holding)])
    # Between the rows of a lot that has no outline stand its islands, posts and buildings.
    views = views | shapely.multipoints(stalls.reshape(-1, 2)).envelope.buffer(5 * cell)
    views = shapely.union_all([views, *frames[shapely.dwithin(frames, views, _NEXT_DOOR / scale)]])
    shapely.prepare(views)
    kept = drawn & shapely.contains_xy(views, *boxes.mean(axis=1).T)
    return [shape for shape, inside in zip(shapes, kept, strict=True) if inside or floor_title(shape.text)]


def _frames(shapes: list[Shape], boxes: Floats, stalls: Floats, size: Floats) -> Bools:
    """The sheet's background and border. A garage's wall may be as large, but has stalls along it."""
    long = boxes[:, 1] - boxes[:, 0] > _FRAME * size
    at_edge = (boxes[:, 1] < 2 * _MARGIN * size) | (boxes[:, 0] > (1 - 2 * _MARGIN) * size)
    frames: Any = long.all(axis=1) | (long & at_edge[:, ::-1]).any(axis=1)
    corners = shapely.multipoints(stalls.reshape(-1, 2))
    for place in np.flatnonzero(frames):
        edge = shapely.box(*boxes[place].ravel()).exterior
        frames[place] = len(shapes[place].points) <= 8 and edge.distance(corners) > _CLEAR_OF_FRAME
    return frames
