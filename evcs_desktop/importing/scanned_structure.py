"""Tells the walls and columns of a scanned plan by their thickness. Shapes are in metres on the ground."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy.spatial import KDTree

from ..model.geometry import Floats, norm
from .outlines import points_within, shrunk
from .source import Shape, boxes_of

WALL_LAYER = "Walls"
_HEAVY_LAYER = "Heavy lines"
_SHORTEST_WALL = 1.5
_LEAST_ENCLOSURE = 0.4
"""Of the way round the stalls. Less heavy line than this is lettering, or a mark of a section."""
_COLUMN_SIDES = (0.25, 1.3)
_NEAREST_COLUMNS = 3.5
_DARK = 110


def with_walls(shapes: Sequence[Shape], stalls: Floats) -> list[Shape]:
    """Long heavy lines move to a layer of walls, if there are enough of them to enclose a garage."""
    lengths = np.array([norm(shape.points[-1] - shape.points[0]) for shape in shapes])
    is_wall = np.array([shape.layer == _HEAVY_LAYER for shape in shapes]) & (lengths >= _SHORTEST_WALL)
    # A wheel stop is as heavy.
    is_wall[points_within(boxes_of(shapes).mean(axis=1), shrunk(stalls, 0.85))[0]] = False
    way_round = 2 * np.ptp(stalls.reshape(-1, 2), axis=0).sum()
    is_wall &= lengths[is_wall].sum() >= _LEAST_ENCLOSURE * way_round
    return [
        shape._replace(layer=WALL_LAYER) if wall else shape
        for shape, wall in zip(shapes, is_wall, strict=True)
    ]


def dark_squares(grey: np.ndarray, a_pixel: float) -> Floats:
    """[square, corner, xy] in pixels: filled spots of a column's size.

    `a_pixel` is in metres on the ground.
    """
    side = max(round(_COLUMN_SIDES[0] / a_pixel), 4)
    spots = cv2.morphologyEx((grey < _DARK).view(np.uint8), cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    stats = cv2.connectedComponentsWithStats(spots)[2][1:].astype(float)
    sizes = stats[:, 2:4]
    is_square = (sizes.max(axis=1) * a_pixel <= _COLUMN_SIDES[1]) & (stats[:, 4] >= 0.7 * sizes.prod(axis=1))
    for place in np.flatnonzero(is_square).tolist():
        # A blot in bold lettering has more ink round it than a column has.
        left, top, width, height = stats[place, :4].astype(int).tolist()
        around = grey[max(top - side, 0) : top + height + side, max(left - side, 0) : left + width + side]
        is_square[place] = (around < _DARK).sum() - width * height < 0.27 * (around.size - width * height)
    middles = (stats[:, :2] + sizes / 2)[is_square] - 0.5
    sizes = sizes[is_square]
    if len(sizes):
        # Columns are known by being alike, which a pixel more or less would hide.
        usual = np.median(sizes, axis=0)
        sizes = np.where(abs(sizes - usual) <= 1.5, usual, sizes)
        # They also stand well apart, as the blots of one word do not.
        apart = KDTree(middles).query(middles, k=[2])[0][:, 0] * a_pixel >= _NEAREST_COLUMNS
        middles = middles[apart]
        sizes = sizes[apart]
    return middles[:, None] + sizes[:, None] * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
