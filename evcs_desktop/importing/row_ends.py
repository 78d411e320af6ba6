"""Finds the stalls that have a stripe on one side only, and a wall, a kerb or a column on the other."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, norm
from .crowds import uncrowded_shapes
from .lines import lines_of
from .outlines import shrunk
from .source import Shape

_WALL_DISTANCES = (0.9, 1.4)
"""From the last stripe, in widths of the stall before it."""
_COLUMN_REACH = 0.35
_LARGEST_COLUMN = 2.5


def beyond_stripes(
    stalls: Floats, walls: Sequence[Shape], columns: Sequence[Shape], metres: float
) -> tuple[Floats, Ints]:
    """Takes stalls whose first and third sides are stripes. Returns more, and the stall that each adjoins."""
    sides = np.concatenate([stalls[:, [0, 1]], stalls[:, [3, 2]]])
    steps = sides - np.roll(sides, len(stalls), axis=0)
    taken = shapely.STRtree(shapely.polygons(stalls)).query(
        shapely.polygons(shrunk(_spanned(sides, steps), 0.6)), predicate="intersects"
    )[0]
    free = np.delete(np.arange(len(sides)), taken)
    sides = sides[free]
    steps = steps[free]

    distances = _steps_to_walls(sides, steps, lines_of(walls, metres)[0])
    nearest = distances.min(axis=1)
    walled = (distances.max(axis=1) <= _WALL_DISTANCES[1]) & (nearest >= _WALL_DISTANCES[0])
    outlines = _spanned(sides, steps * np.minimum(nearest, 1)[:, None, None])
    posts = _posts(columns, metres)
    by_column = _near(posts, shapely.linestrings(outlines[:, 2:]), _COLUMN_REACH)
    blocked = _near(posts, shapely.polygons(shrunk(outlines, 0.6)), 0.0)
    kept = (walled | (by_column & (nearest >= _WALL_DISTANCES[0]))) & ~blocked
    return outlines[kept], free[kept] % max(len(stalls), 1)


def _spanned(sides: Floats, steps: Floats) -> Floats:
    return np.concatenate([sides, (sides + steps)[:, ::-1]], axis=1)


def _steps_to_walls(sides: Floats, steps: Floats, walls: Floats) -> Floats:
    """How many steps it is to a wall, from two points on each side."""
    starts, ways = (
        (ends[:, :1] + np.array([[0.3], [0.7]]) * (ends[:, 1:] - ends[:, :1])).reshape(-1, 2)
        for ends in (sides, steps)
    )
    rays = shapely.linestrings(np.stack([starts - 0.1 * ways, starts + _WALL_DISTANCES[1] * ways], axis=1))
    ray, wall = shapely.STRtree(shapely.linestrings(walls)).query(rays, predicate="intersects")
    spans = walls[wall, 1] - walls[wall, 0]
    turns = cross(ways[ray], spans)
    across = abs(turns) > 0.2 * norm(ways[ray]) * norm(spans)
    distances = np.full(len(starts), np.inf)
    np.minimum.at(distances, ray[across], cross(walls[wall, 0] - starts[ray], spans)[across] / turns[across])
    return distances.reshape(-1, 2)


def _posts(columns: Sequence[Shape], metres: float) -> shapely.STRtree:
    return shapely.STRtree(
        [
            shapely.multipoints(shape.points * metres).convex_hull
            for shape in uncrowded_shapes(columns, metres)
            if not shape.text and np.ptp(shape.points, axis=0).max() * metres <= _LARGEST_COLUMN
        ]
    )


def _near(posts: shapely.STRtree, figures: np.ndarray, distance: float) -> Bools:
    found = posts.query(figures, predicate="dwithin", distance=distance)[0]
    return np.bincount(found, minlength=len(figures)) > 0
