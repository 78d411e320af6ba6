"""Straight lines across a terrain, and what any stretch of them meets.

Each line's crossings with the edges of barriers, walls and zones are found once, and sorted along it. A
stretch is then measured by two binary searches: it is blocked if a barrier's edge lies between its ends, and
it has one hole for every two edges of walls. All lines share one sorted array of complex *keys*, line + i ×
station, where a *station* is a distance along the line.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.geometry import Floats, Ints, cross, dot, norm, unit
from .edges import EdgeSet
from .measures import HOLES, LENGTH, ZONE_COST, ZONED, plain
from .neighbours import spread
from .terrain import Terrain
from .work import CheckIn, batches, carry_on, joined

_LINES_AT_ONCE = 512
_THICKEST_WALL = 1e-3
"""Walls are a hair thick, so a line that is inside one for longer than this follows it."""
_MOST_WALLS_MET = 4
"""A line from a point can join the faces of this many slanted walls, going either way."""
_FACES_AT_FULL_REACH = 7500
"""With more slanted faces than this, a line meets fewer walls, down to one, to bound the graph's memory."""


class Crossings(NamedTuple):
    """Where lines cross edges, sorted by key."""

    keys: NDArray[np.complex128]
    edge: Ints


class Meetings(NamedTuple):
    """Where lines through points reach guides."""

    point: Ints
    guide: Ints
    place: Floats
    measures: Floats
    """From the point to the place."""


class Lines:
    """Numbered lines. `crossings` gives theirs with any set of edges."""

    def __init__(
        self, terrain: Terrain, crossings: Callable[[EdgeSet], Crossings], directions: Floats
    ) -> None:
        self._barriers = crossings(terrain.obstacles.barrier_edges).keys
        self._walls = crossings(terrain.obstacles.wall_edges).keys
        self._zones, edge = crossings(terrain.zone_edges)
        if len(edge):
            # Zones add up along a line as rate × station + offset, and both change at each edge.
            start, end = terrain.zone_edges.ends[edge].transpose(1, 0, 2)
            entering = np.sign(cross(directions[self._zones.real.astype(np.intp)], start - end))
            changes = np.column_stack([entering, entering * terrain.zone_prices[edge]])
            self._rates = np.vstack([(0, 0), changes.cumsum(axis=0)])
            self._offsets = np.vstack([(0, 0), (-changes * self._zones.imag[:, None]).cumsum(axis=0)])

    def block_runs_inside_walls(self) -> None:
        """A line may cross a wall, and not follow it on the inside. Lines must start outside all walls."""
        entries = self._walls[::2]
        exits = self._walls[1::2]
        lengthwise = exits.imag - entries.imag > _THICKEST_WALL
        if lengthwise.any():
            self._barriers = np.sort(np.concatenate([self._barriers, entries[lengthwise], exits[lengthwise]]))

    def measure(self, lines: Ints, start: Floats, end: Floats) -> Floats:
        """The measures of stretches between two stations. None may start inside a barrier."""
        measures = plain(abs(end - start))
        if not (len(self._barriers) or len(self._walls) or len(self._zones)):
            return measures
        first = lines + 1j * start
        last = lines + 1j * end
        if len(self._barriers):
            measures[self._barriers.searchsorted(first) != self._barriers.searchsorted(last), LENGTH] = np.inf
        if len(self._walls):
            measures[..., HOLES] = abs(self._walls.searchsorted(last) - self._walls.searchsorted(first)) / 2
        if len(self._zones):
            measures[..., ZONED : ZONE_COST + 1] = abs(self._zone_totals(last) - self._zone_totals(first))
        return measures

    def _zone_totals(self, keys: NDArray[np.complex128]) -> Floats:
        passed = self._zones.searchsorted(keys)
        return self._rates[passed] * keys.imag[..., None] + self._offsets[passed]


class Crosshairs:
    """Points in the open, each with the lines along x and along y through it."""

    def __init__(self, terrain: Terrain, points: Floats, check_in: CheckIn = carry_on) -> None:
        self.terrain = terrain
        self.points = points
        self._axes = [_AxisLines(terrain, points, axis, check_in) for axis in (0, 1)]

    def elbows(self, own: Ints, other: "Crosshairs", theirs: Ints, axis: int) -> Floats:
        """The measures of runs from own points to the other's, that leave along `axis` and turn once."""
        out = self._axes[axis].reach(own, other.points[theirs, axis])
        return out + other._axes[1 - axis].reach(theirs, self.points[own, 1 - axis])

    def guides_met(self, check_in: CheckIn) -> Meetings:
        """Where the points' lines reach the nearest few slanted faces, and every track of a zone."""
        terrain = self.terrain
        faces = len(terrain.obstacles.faces.ends)
        walls = min(max(_MOST_WALLS_MET * _FACES_AT_FULL_REACH // max(faces, 1), 1), _MOST_WALLS_MET)
        found = []
        for axis in self._axes:
            found += axis.meetings(terrain.obstacles.faces, 0, 2 * walls, check_in)
            found += axis.meetings(terrain.tracks, faces, len(terrain.tracks.ends), check_in)
        return joined(found)


class _AxisLines:
    """The lines along one axis through some points. Points in line share one; stations are coordinates."""

    def __init__(self, terrain: Terrain, points: Floats, axis: int, check_in: CheckIn) -> None:
        self._points = points
        self._axis = axis
        self._levels, self._line_of = np.unique(points[:, 1 - axis], return_inverse=True)
        directions = np.broadcast_to(np.eye(2)[axis], (len(self._levels), 2))
        self._lines = Lines(terrain, lambda edges: self._crossings(edges, check_in), directions)
        self._lines.block_runs_inside_walls()

    def reach(self, point: Ints, station: Floats) -> Floats:
        return self._lines.measure(self._line_of[point], self._points[point, self._axis], station)

    def meetings(self, guides: EdgeSet, first_guide: int, each_way: int, check_in: CheckIn) -> list[Meetings]:
        keys, guide = self._crossings(guides, check_in)
        found = []
        for batch in batches(len(self._points) if len(keys) else 0, 8 * _LINES_AT_ONCE, check_in):
            line = self._line_of[batch]
            here = keys.searchsorted(line + 1j * self._points[batch, self._axis])
            point, crossing = spread(
                np.maximum(here - each_way, keys.real.searchsorted(line)),
                np.minimum(here + each_way, keys.real.searchsorted(line, side="right")),
            )
            point += batch.start
            place = self._points[point]
            place[:, self._axis] = keys.imag[crossing]
            measures = self.reach(point, place[:, self._axis])
            free = np.isfinite(measures[:, LENGTH])
            found.append(
                Meetings(point[free], guide[crossing[free]] + first_guide, place[free], measures[free])
            )
        return found

    def _crossings(self, edges: EdgeSet, check_in: CheckIn) -> Crossings:
        if not len(edges.ends):
            return _NO_CROSSINGS
        along = edges.ends[..., self._axis]
        across = edges.ends[..., 1 - self._axis]
        reached = self._levels.searchsorted(across)
        low = np.minimum(reached[:, 0], reached[:, 1])
        high = np.maximum(reached[:, 0], reached[:, 1])
        found = []
        for batch in batches(len(self._levels), _LINES_AT_ONCE, check_in):
            edge, line = spread(np.maximum(low, batch.start), np.minimum(high, batch.stop))
            share = (self._levels[line] - across[edge, 0]) / (across[edge, 1] - across[edge, 0])
            found.append(_sorted(line, along[edge, 0] + (along[edge, 1] - along[edge, 0]) * share, edge))
        return joined(found)


def guide_lines(terrain: Terrain, check_in: CheckIn) -> Lines:
    """A line along each guide, with stations from the guide's start."""
    starts = terrain.guides[:, 0]
    directions = unit(terrain.guides[:, 1] - starts)

    def crossings(edges: EdgeSet) -> Crossings:
        # To know which zones it starts in, a line must come from outside them all.
        is_zones = edges is terrain.zone_edges and len(edges.ends)
        beyond = norm(abs(starts - edges.ends[0, 0]) + np.ptp(edges.ends, axis=(0, 1))) + 1 if is_zones else 0
        return segment_crossings(terrain.guides, edges, beyond, check_in)

    return Lines(terrain, crossings, directions)


def segment_crossings(
    segments: Floats, edges: EdgeSet, beyond: Floats | float = 0, check_in: CheckIn = carry_on
) -> Crossings:
    """Where segments [segment, end, xy] cross edges, if they ran on by `beyond` at both ends."""
    if not len(edges.ends):
        return _NO_CROSSINGS
    spans = segments[:, 1] - segments[:, 0]
    directions = unit(spans)
    beyond = np.broadcast_to(beyond, len(segments))
    longer = segments + (directions * beyond[:, None])[:, None] * [[-1], [1]]
    found = []
    for batch in batches(len(segments), _LINES_AT_ONCE, check_in):
        line, edge = edges.near(longer[batch])
        line += batch.start
        ends = edges.ends[edge] - segments[line, :1]
        sides = cross(directions[line, None], ends)
        across = (sides[:, 0] > 0) != (sides[:, 1] > 0)
        line, edge, ends, sides = (column[across] for column in (line, edge, ends, sides))
        share = sides[:, 0] / (sides[:, 0] - sides[:, 1])
        station = dot(directions[line], ends[:, 0] + (ends[:, 1] - ends[:, 0]) * share[:, None])
        within = (station >= -beyond[line]) & (station < norm(spans[line]) + beyond[line])
        found.append(_sorted(line[within], station[within], edge[within]))
    return joined(found)


_NO_CROSSINGS = Crossings(np.zeros(0, dtype=complex), np.zeros(0, dtype=np.intp))


def _sorted(line: Ints, station: Floats, edge: Ints) -> Crossings:
    order = np.lexsort((station, line))
    return Crossings(line[order] + 1j * station[order], edge[order])
