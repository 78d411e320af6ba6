"""Finds the stalls that have a stripe on one side only, and a wall, a kerb or a column on the other."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, dot, norm, unit
from .crowds import uncrowded_shapes
from .lines import lines_of, pieces_of
from .outlines import clear_of, shrunk
from .source import Shape, boxes_of

_WALL_DISTANCES = (0.9, 1.4)
"""From the last stripe, in widths of the stall before it."""
_EDGE_DISTANCES = (0.9, 1.25)
_SHORTEST_EDGE = 2.0
_COLUMN_REACH = 0.35
_LARGEST_COLUMN = 2.5
_POST_SIDES = (0.25, 1.3)


def posts_among(shapes: Sequence[Shape], metres: float) -> list[Shape]:
    """Small, stout rectangles and circles, which may be columns."""
    closed = [shape for shape in shapes if shape.closed and len(shape.points) >= 4]
    spans = np.ptp(boxes_of(closed), axis=1) * metres
    small = (spans.min(axis=1) >= _POST_SIDES[0]) & (spans.max(axis=1) <= 1.5 * _POST_SIDES[1])
    closed = [closed[place] for place in np.flatnonzero(small).tolist()]
    sides, owners = pieces_of(closed)
    sides = (sides - sides[np.searchsorted(owners, owners), :1]) * metres
    areas = abs(np.bincount(owners, cross(sides[:, 0], sides[:, 1]), len(closed))) / 2
    rounds = np.bincount(owners, norm(sides[:, 1] - sides[:, 0]), len(closed))
    # A square has 1/16 of its perimeter squared, and a rectangle of 1 by 3 has 3/64.
    stout = (areas >= 0.045 * rounds**2) & (areas >= _POST_SIDES[0] ** 2)
    return [closed[place] for place in np.flatnonzero(stout).tolist()]


def beyond_stripes(
    stalls: Floats, walls: Sequence[Shape], columns: Sequence[Shape], edges: Sequence[Shape], metres: float
) -> tuple[Floats, Ints]:
    """Takes stalls whose first and third sides are stripes. Returns more, and the stall that each adjoins.

    `edges` are other lines, which may be kerbs or walls. They close a stall only if they run along its whole
    side.
    """
    sides = np.concatenate([stalls[:, [0, 1]], stalls[:, [3, 2]]])
    steps = sides - np.roll(sides, len(stalls), axis=0)
    free = np.flatnonzero(clear_of(spanned(sides, steps), stalls))
    sides = sides[free]
    steps = steps[free]

    distances = steps_to_walls(sides, steps, lines_of(walls, metres)[0])
    lines = pieces_of(edges)[0] * metres
    unnamed = steps_to_walls(sides, steps, lines[norm(lines[:, 1] - lines[:, 0]) > _SHORTEST_EDGE], 0.98)
    edged = (unnamed.min(axis=1) >= _EDGE_DISTANCES[0]) & (unnamed.max(axis=1) <= _EDGE_DISTANCES[1])
    nearest = distances.min(axis=1)
    walled = (edged | (distances.max(axis=1) <= _WALL_DISTANCES[1])) & (nearest >= _WALL_DISTANCES[0])
    outlines = spanned(sides, steps * np.minimum(nearest, 1)[:, None, None])
    posts = post_tree(columns, metres)
    by_column = _near(posts, shapely.linestrings(outlines[:, 2:]), _COLUMN_REACH)
    blocked = _near(posts, shapely.polygons(shrunk(outlines, 0.6)), 0.0)
    kept = (walled | (by_column & (nearest >= _WALL_DISTANCES[0]))) & ~blocked
    return outlines[kept], free[kept] % max(len(stalls), 1)


def spanned(sides: Floats, steps: Floats) -> Floats:
    return np.concatenate([sides, (sides + steps)[:, ::-1]], axis=1)


def steps_to_walls(sides: Floats, steps: Floats, walls: Floats, parallel: float = 0.0) -> Floats:
    """How many steps it is to a wall, from two points on each side.

    `parallel` is the least cosine between the wall and the side.
    """
    starts, ways = (
        (ends[:, :1] + np.array([[0.3], [0.7]]) * (ends[:, 1:] - ends[:, :1])).reshape(-1, 2)
        for ends in (sides, steps)
    )
    rays = shapely.linestrings(np.stack([starts - 0.1 * ways, starts + _WALL_DISTANCES[1] * ways], axis=1))
    ray, wall = shapely.STRtree(shapely.linestrings(walls)).query(rays, predicate="intersects")
    spans = walls[wall, 1] - walls[wall, 0]
    turns = cross(ways[ray], spans)
    across = abs(turns) > 0.2 * norm(ways[ray]) * norm(spans)
    across &= abs(dot(unit(spans), unit(sides[ray // 2, 1] - sides[ray // 2, 0]))) >= parallel
    distances = np.full(len(starts), np.inf)
    np.minimum.at(distances, ray[across], cross(walls[wall, 0] - starts[ray], spans)[across] / turns[across])
    return distances.reshape(-1, 2)


def post_tree(columns: Sequence[Shape], metres: float) -> shapely.STRtree:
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
