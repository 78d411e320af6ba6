"""Turns a path in the graph into the route that is drawn: straightened, with its holes, on exact coordinates.

A search ignores bends, and its path steps from corner to corner. Straightening looks for a chain of elbows
with the same measures and the fewest bends. An elbow from u to v may be used if measures(u) + elbow =
measures(v), where measures(v) are those of the search's route to v. The state of the chain is a point and the
axis along which it is passed, so bends(v, y) = least over u of bends(u, x) + 1, for the elbows that leave u
along x.
"""

import numpy as np

from ...model.geometry import Floats, as_point, as_points, tidy, unit
from ...model.results.plan import Leg
from ...model.values import Point
from .edges import IN_LINE
from .lines import Crosshairs, segment_crossings
from .measures import LENGTH
from .terrain import Terrain

_SAME = np.array([1e-6, 1e-6, 1e-3, 0.1])
"""For each measure, the difference that is only rounding."""
_LINK = 1 / 1024
"""The bends that each elbow of a chain counts for besides its own, so that a chain has few."""
_MOST_OTHER_CORNERS = 48
"""How many corners off the path a straightened route may choose among. Its work grows as their square."""


def one_elbow(starts: Crosshairs, start: int, ends: Crosshairs, end: int, measures: Floats) -> Floats | None:
    """The vertices of an elbow between two points that has these measures. Most routes are one."""
    for axis in (0, 1):
        if (abs(starts.elbows(np.array([start]), ends, np.array([end]), axis) - measures) <= _SAME).all():
            vertices = np.array([starts.points[start], starts.points[start], ends.points[end]])
            vertices[1, axis] = vertices[2, axis]
            return vertices
    return None


def straightened(
    terrain: Terrain, points: Floats, turns: Floats, measures: Floats, corners: Floats, to_corners: Floats
) -> Floats:
    """The vertices of a route through `points`, with `turns` between them, or of one as cheap with fewer
    bends.

    `measures` and `to_corners` are those from the source to each of the points and of the level's corners.
    """
    vertices = np.empty((2 * len(points) - 1, 2))
    vertices[::2] = points
    vertices[1::2] = turns
    slanted = (abs(np.diff(vertices, axis=0)).min(axis=1) > IN_LINE).reshape(-1, 2).any(axis=1)
    # Slanted stretches stay as they are. Each part between them is straightened by itself.
    cuts = np.flatnonzero(slanted).tolist()
    parts = []
    for first, last in zip([0, *(cut + 1 for cut in cuts)], [*cuts, len(points) - 1], strict=True):
        part = vertices[2 * first : 2 * last + 1]
        if last > first + 1 and len(tidy(as_points(part), IN_LINE)) > 3:
            others = _on_the_way(points[last], measures[first], measures[last], corners, to_corners)
            chain = _fewest_bends(
                terrain,
                np.concatenate([points[first : last + 1], corners[others]]),
                np.concatenate([measures[first : last + 1], to_corners[others]]),
                last - first,
            )
            part = part if chain is None else chain
        parts += [part, turns[last : last + 1]]
    return np.concatenate(parts)


def drawn_leg(level: int, terrain: Terrain, start: Point, vertices: Floats, end: Point) -> Leg:
    """The leg from `start` through the vertices, which are in the level's axes, to `end`."""
    route = terrain.axes.to_world(terrain.snapped(vertices, terrain.axes.from_world(np.array([start, end]))))
    return Leg(level, tidy([start, *as_points(route), end], IN_LINE), _holes(terrain, vertices))


def _holes(terrain: Terrain, vertices: Floats) -> tuple[Point, ...]:
    """Midway between where the route enters a wall and where it leaves it."""
    if not len(terrain.obstacles.wall_edges.ends):
        return ()
    pieces = np.stack([vertices[:-1], vertices[1:]], axis=1)
    keys = segment_crossings(pieces, terrain.obstacles.wall_edges).keys
    crossed = pieces[keys.real.astype(np.intp)]
    faces = crossed[:, 0] + unit(crossed[:, 1] - crossed[:, 0]) * keys.imag[:, None]
    middles = (faces[:-1:2] + faces[1::2]) / 2
    return tuple(as_point(hole) for hole in terrain.axes.to_world(middles).round(6))


def _on_the_way(
    end: Floats, at_start: Floats, at_end: Floats, corners: Floats, to_corners: Floats
) -> np.ndarray:
    """Some corners from which the end could still be reached with no more length."""
    lengths = to_corners[:, LENGTH]
    least = lengths + abs(corners[:, 0] - end[0]) + abs(corners[:, 1] - end[1])
    found = np.flatnonzero((lengths > at_start[LENGTH]) & (least <= at_end[LENGTH] + _SAME[LENGTH]))
    return found[:: len(found) // _MOST_OTHER_CORNERS + 1]


def _fewest_bends(terrain: Terrain, points: Floats, measures: Floats, end: int) -> Floats | None:
    """The vertices of the best chain from the first point to the one numbered `end`, if there is any."""
    count = len(points)
    crosshairs = Crosshairs(terrain, points)
    every = np.arange(count)
    x_first = crosshairs.elbows(every[:, None], crosshairs, every[None], 0)
    gains = measures[None] - measures[:, None]
    in_line = abs(points[None] - points[:, None]) < IN_LINE

    # [axis on leaving, from, to]
    usable = np.all(abs(np.array([x_first, x_first.transpose(1, 0, 2)]) - gains) <= _SAME, axis=3)
    # [axis on leaving, from, axis on arriving, to]
    links = np.full((2, count, 2, count), np.inf)
    for axis in (0, 1):
        links[axis, :, 1 - axis][usable[axis]] = 1 + _LINK
        links[axis, :, axis][usable.any(axis=0) & in_line[..., 1 - axis]] = _LINK

    bends = np.where(np.arange(2 * count) % count == 0, 0, np.inf)
    before = np.full(2 * count, -1)
    while True:
        totals = bends[:, None] + links.reshape(2 * count, 2 * count)
        least = totals.min(axis=0)
        better = least < bends
        if not better.any():
            break
        before[better] = totals[:, better].argmin(axis=0)
        bends[better] = least[better]

    state = end if bends[end] <= bends[end + count] else end + count
    if np.isinf(bends[state]):
        return None
    vertices = [points[end]]
    while before[state] >= 0:
        head = state % count
        state = before[state]
        axis, tail = divmod(state, count)
        leaves_along_x = usable[0, tail, head] if axis == 0 else not usable[1, tail, head]
        turn = (points[head, 0], points[tail, 1]) if leaves_along_x else (points[tail, 0], points[head, 1])
        vertices += [turn, points[tail]]
    return np.array(vertices[::-1])
