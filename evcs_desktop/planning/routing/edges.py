"""Shapes as arrays of straight edges, and the hair's breadths in which routing thinks."""

from functools import cached_property

import numpy as np
import shapely

from ...model.geometry import Floats, Ints, cross, unit

HAIR = 1e-7
IN_LINE = 30 * HAIR
"""Points that are this close to a line are on it, once the hairs are taken off."""
_DECIMALS = 9
"""Enough to keep a hundredth of a hair, and few enough to drop the noise of turning a level."""


class EdgeSet:
    """Straight edges, indexed by place."""

    def __init__(self, ends: Floats) -> None:
        self.ends = ends
        """[edge, start or end, xy]"""

    def near(self, pieces: Floats) -> Ints:
        """[piece or edge, pair]: the pairs whose bounding boxes meet."""
        return self._tree.query(shapely.linestrings(pieces))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.ends))


def edges_of(shapes: shapely.Geometry | np.ndarray) -> Floats:
    """[edge, start or end, xy]. An area lies to the left of its edges."""
    parts = shapely.get_parts(shapely.orient_polygons(shapes))
    is_area = shapely.get_dimensions(parts) == 2
    lines = np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])
    points, owners = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]]


def convex_corners(areas: np.ndarray) -> Floats:
    """The corners of polygons that point outward."""
    points, rings = shapely.get_coordinates(
        shapely.get_rings(shapely.orient_polygons(areas)), return_index=True
    )
    is_first = np.diff(rings, prepend=-1) > 0
    is_last = np.roll(is_first, -1)
    leaving = unit(np.roll(points, -1, axis=0) - points)
    # A ring ends where it began, so the edge that arrives at its first point is the one before its last.
    arriving = np.roll(leaving, 1, axis=0)
    arriving[is_first] = arriving[is_last]
    return points[~is_last & (cross(arriving, leaving) > 0)]


def is_slanted(edges: Floats) -> np.ndarray:
    """Which edges follow neither axis."""
    return abs(edges[:, 1] - edges[:, 0]).min(axis=1) > HAIR / 4


def rounded(points: Floats) -> Floats:
    """Points that are in line but for noise, exactly in line."""
    return points.round(_DECIMALS) + 0.0


def distinct(points: Floats) -> tuple[Floats, Ints]:
    """The different points, and the index of each given one among them."""
    keys, numbers = np.unique(rounded(points) @ (1, 1j), return_inverse=True)
    return np.column_stack([keys.real, keys.imag]), numbers
