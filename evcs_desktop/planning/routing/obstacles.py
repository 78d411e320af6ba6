"""A level's walls, solids and keep-out zones, turned so that its axes are x and y.

Walls get a hair's thickness and solids a hair's margin, and routes turn a hair further out. A route is
then always on one side of a wall, and no gap is left where two things only touch.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ...model.garage.items import TOUCH, Solid, Wall, Zone
from ...model.garage.shapes import segments, shape_of
from ...model.geometry import Bools, Floats, Ints, norm, rotate, unit
from ...model.values import Point
from .edges import HAIR, EdgeSet, convex_corners, edges_of, is_slanted, rounded
from .zones import ZoneMap

_CRACK = 0.05
"""Gaps narrower than this between walls and solids are slips of the pen, not ways through."""
_STEP_OFF = 20 * HAIR
"""How far from a face a route ends, when its terminal is exactly on that face."""


class Axes(NamedTuple):
    """A level's own coordinates. The origin is near the drawing, where a hair is not lost in rounding."""

    origin: Point
    angle: float

    def from_world(self, points: Floats) -> Floats:
        """Points of the drawing, in these axes."""
        return rotate(points - self.origin, -self.angle)

    def to_world(self, points: Floats) -> Floats:
        """Points in these axes, in the drawing."""
        return rotate(points, self.angle) + self.origin

    def turned(self, shapes: shapely.Geometry | np.ndarray) -> shapely.Geometry:
        """One shape of the drawing or an array of them, in these axes."""
        return shapely.transform(shapes, self.from_world)


class Obstacles:
    """*Barriers* are what no route crosses: solids, keep-out zones, and walls that may not be drilled."""

    def __init__(
        self, solids: tuple[Solid, ...], walls: tuple[Wall, ...], keep_outs: tuple[Zone, ...], axes: Axes
    ) -> None:
        self.axes = axes
        self._solids = _closed(axes.turned(_array([shape_of(solid) for solid in solids])))
        lines = _bridged(axes.turned(_array([shape_of(wall) for wall in walls])), self._solids)
        drillable = np.array([wall.drillable for wall in walls], dtype=bool)
        areas = shapely.get_parts([self._solids, ZoneMap(keep_outs, axes.turned).keep_out])
        self._barrier_shapes = np.concatenate([areas, lines[~drillable]])
        shapes = np.concatenate([areas, lines])

        self._barriers = _merged(_grown(self._barrier_shapes, HAIR))
        self._walls = _merged(_grown(lines[drillable], HAIR))
        self._margins = shapely.STRtree(_grown(shapes, 3 * HAIR))
        shapely.prepare([self._barriers, self._walls, *self._margins.geometries])
        self.barrier_edges = EdgeSet(edges_of(self._barriers))
        self.wall_edges = EdgeSet(edges_of(self._walls))

        # Each shape has its own corners. So one that ends on a wall has them on that wall's far side too,
        # where a route can pass behind it.
        outlines = _grown(shapes, 2 * HAIR)
        corners = rounded(convex_corners(outlines))
        self.corners = corners[self.is_open(corners)]
        self.faces = EdgeSet(_slanted_faces(outlines))
        """The slanted faces of walls and barriers."""

    def is_open(self, points: Floats) -> Bools:
        """Which points lie in no barrier or wall."""
        return np.logical_not(
            shapely.intersects_xy(self._barriers, points) | shapely.intersects_xy(self._walls, points)
        )

    def outside_barriers(self, lines: shapely.Geometry) -> shapely.Geometry:
        """The parts of lines that keep a hair clear of the barriers."""
        shapely.prepare(lines)
        near = self._barrier_shapes[shapely.dwithin(lines, self._barrier_shapes, _CRACK)]
        return shapely.difference(lines, _merged(_grown(near, 2 * HAIR)))

    def approaches(self, places: Floats, sides: Floats) -> Floats:
        """Where a route to each place ends: on the given side of a wall or solid that the place touches."""
        steps = unit(sides - places)
        ends = places.copy()
        inside = places + steps * 4 * TOUCH
        ways = segments(inside, places)
        touching = np.unique(self._margins_met(ways)[0])
        ends[touching] += steps[touching] * _STEP_OFF

        # Where the place lies within something, or just behind it, the route ends at the first face.
        way, margin = self._margins_met(segments(inside[touching], ends[touching]))
        place = touching[way]
        outlines = shapely.boundary(self._margins.geometries[margin])
        met, pair = shapely.get_coordinates(shapely.intersection(outlines, ways[place]), return_index=True)
        place = place[pair]
        order = np.lexsort((norm(met - inside[place]), place))
        first = order[np.diff(place[order], prepend=-1) > 0]
        ends[place[first]] = met[first]
        return ends

    def exits(self, point: Floats, stalls: Floats) -> Floats:
        """Where cable can set out from a panel or riser: from inside a solid, on its nearest face."""
        solids = shapely.get_parts(self._solids)
        for solid in solids[shapely.contains_xy(solids, *point)]:
            faces = [
                ring for ring in solid.interiors if shapely.contains_xy(shapely.Polygon(ring), stalls).any()
            ]
            if not shapely.contains_xy(shapely.Polygon(solid.exterior), stalls).all() or not faces:
                faces.append(solid.exterior)
            nearest = shapely.shortest_line(shapely.MultiLineString(faces), shapely.Point(point))
            point = shapely.get_coordinates(nearest)[0]
        if not self._margins_met(shapely.points([point])).size:
            return point[None]
        around = point + np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) * 3 * HAIR
        return around[self.is_open(around)]

    def _margins_met(self, shapes: np.ndarray) -> Ints:
        """[shape or margin, pair]"""
        near = self._margins.query(shapes)
        return near[:, shapely.intersects(self._margins.geometries[near[1]], shapes[near[0]])]


def _array(shapes: list[shapely.Geometry]) -> np.ndarray:
    return np.array(shapes, dtype=object)


def _grown(shapes: np.ndarray, margin: float) -> np.ndarray:
    """Polygons round the shapes, with no vertex in the middle of an edge."""
    grown = shapely.buffer(shapes, margin, cap_style="square", join_style="mitre")
    return shapely.get_parts(shapely.simplify(grown, HAIR / 100, preserve_topology=False))


def _merged(areas: np.ndarray) -> shapely.Geometry:
    return shapely.simplify(shapely.union_all(areas), HAIR / 100, preserve_topology=False)


def _slanted_faces(outlines: np.ndarray) -> Floats:
    """The slanted edges of the outlines' union. Only those that have one, and what they touch, are merged."""
    points, owners = shapely.get_coordinates(shapely.get_rings(outlines), return_index=True)
    polygons = shapely.get_rings(outlines, return_index=True)[1][owners[1:]]
    slanted = is_slanted(np.stack([points[:-1], points[1:]], axis=1)) & (owners[:-1] == owners[1:])
    near = shapely.STRtree(outlines).query(outlines[np.unique(polygons[slanted])])[1]
    faces = rounded(edges_of(_merged(outlines[np.unique(near)])))
    return faces[is_slanted(faces)]


def _closed(solids: np.ndarray) -> shapely.Geometry:
    """Solids that touch, or all but touch, as one."""
    joined = shapely.union_all(solids[shapely.area(solids) > 0])
    filled = joined.buffer(_CRACK / 2, join_style="mitre").simplify(HAIR / 100)
    cracks = shapely.get_parts(shapely.difference(filled.buffer(-_CRACK / 2, join_style="mitre"), joined))
    return shapely.union_all([joined, *shapely.buffer(cracks[shapely.area(cracks) > 1e-12], HAIR / 1000)])


def _bridged(walls: np.ndarray, solids: shapely.Geometry) -> np.ndarray:
    """The walls, with their ends run on to whatever they only just miss, their own other ends included."""
    lines = np.flatnonzero(shapely.length(walls) > 0)
    starts = shapely.get_point(walls[lines], 0)
    finishes = shapely.get_point(walls[lines], -1)
    ends = np.concatenate([starts, finishes])
    things = np.append(walls, solids)
    end, thing = shapely.STRtree(things).query(ends, predicate="dwithin", distance=_CRACK)
    owners = np.tile(lines, 2)[end]
    other = owners != thing
    may_close = shapely.get_num_points(walls[lines]) > 3
    bridges = np.concatenate(
        [
            shapely.shortest_line(ends[end[other]], things[thing[other]]),
            shapely.shortest_line(starts[may_close], finishes[may_close]),
        ]
    )
    owners = np.concatenate([owners[other], lines[may_close]])
    needed = (shapely.length(bridges) > HAIR / 2) & (shapely.length(bridges) <= _CRACK)
    bridges = bridges[needed]
    owners = owners[needed]
    bridged = walls.copy()
    for wall in np.unique(owners):
        bridged[wall] = shapely.multilinestrings([walls[wall], *bridges[owners == wall]])
    return bridged
