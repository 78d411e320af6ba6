"""A level's obstacles and zones, turned so that its axes are x and y.

Walls get a hair's thickness and solids a hair's margin, and routes turn a hair further out. A route is
then always on one side of a wall, and no gap is left where two things only touch.
"""

from functools import lru_cache

import numpy as np
import shapely

from ...model.garage.items import TOUCH, Level, Solid, Wall, Zone
from ...model.garage.shapes import segments, shape_of
from ...model.geometry import Bools, Floats, norm, rotate, unit
from .zones import ZoneMap

HAIR = 1e-7
_CRACK = 0.05
"""Gaps narrower than this between walls and solids are slips of the pen, not ways through."""


class Terrain:
    def __init__(
        self, solids: tuple[Solid, ...], walls: tuple[Wall, ...], zones: tuple[Zone, ...], angle: float
    ) -> None:
        things: list[Solid | Wall | Zone] = [*solids, *walls, *zones]
        drawn = [point for thing in things for point in thing.points]
        self._angle = angle
        self._origin = np.trunc(np.array(drawn[0] if drawn else (0, 0)) / 1000) * 1000
        self.drawn_points = self.to_axes(np.array(drawn).reshape(-1, 2))
        self.zones = ZoneMap(zones, self._turned)

        self.solids = _closed([self._turned(shape_of(solid)) for solid in solids])
        lines = _joined([self._turned(shape_of(wall)) for wall in walls], self.solids)
        drillable = [line for line, wall in zip(lines, walls, strict=True) if wall.drillable]
        firm = [line for line, wall in zip(lines, walls, strict=True) if not wall.drillable]
        barriers = [self.solids, self.zones.keep_out, *firm]
        self.barriers = _grown(barriers, HAIR)
        self.walls = _grown(drillable, HAIR)
        self._margin = _grown([*barriers, *drillable], 3 * HAIR)
        shapely.prepare([self.barriers, self.walls, self._margin])

        self.barrier_edges = edges_of(self.barriers)
        self.priced_edges, self.edge_effects = self._priced_edges()
        outline = _grown([*barriers, *drillable], 2 * HAIR)
        faces = edges_of(outline)
        slanted = abs(faces[:, 1] - faces[:, 0]).min(axis=1) > HAIR / 4
        tracks = edges_of(shapely.difference(self.zones.tracks, _grown(barriers, 2 * HAIR)))
        self.guides = np.concatenate([faces[slanted], tracks])
        """Lines that a route may join, follow and leave anywhere."""
        self.guides = self.guides[norm(self.guides[:, 1] - self.guides[:, 0]) > HAIR / 4]
        self.corners, places = np.unique(
            np.concatenate([self.guides.reshape(-1, 2), faces[:, 0]]), axis=0, return_inverse=True
        )
        self.guide_corners = places.ravel()[: 2 * len(self.guides)]

    def to_axes(self, points: Floats) -> Floats:
        return rotate(points - self._origin, -self._angle)

    def to_world(self, points: Floats) -> Floats:
        return rotate(points, self._angle) + self._origin

    def is_open(self, points: Floats) -> Bools:
        return np.logical_not(
            shapely.intersects_xy(self.barriers, points) | shapely.intersects_xy(self.walls, points)
        )

    def approaches(self, hubs: Floats, stalls: Floats) -> Floats:
        """Where to aim for each hub: on its own stall's side of a wall or solid that it touches."""
        aims = hubs.copy()
        inside = hubs + unit(stalls - hubs) * 4 * TOUCH
        ways = segments(inside, hubs)
        touching = np.flatnonzero(shapely.intersects(self._margin, ways))
        exact = shapely.intersects_xy(self._margin, hubs[touching]) & self._clear(
            inside[touching], hubs[touching]
        )
        steps = unit(stalls - hubs)
        aims[touching[exact]] += steps[touching[exact]] * 20 * HAIR
        for hub in touching[~exact]:
            # Clipping first keeps this quick where the margin has thousands of corners.
            near = shapely.clip_by_rect(self._margin, *(hubs[hub] - 1), *(hubs[hub] + 1))
            met = shapely.get_coordinates(shapely.intersection(shapely.boundary(near), ways[hub]))
            if len(met):
                aims[hub] = met[norm(met - inside[hub]).argmin()]
        return aims

    def exits(self, point: Floats, stalls: Floats) -> Floats:
        """Where cable can set out from a panel or riser: from inside a solid, on its nearest face."""
        spot = shapely.Point(point)
        for solid in shapely.get_parts(self.solids):
            if solid.contains(spot):
                faces = [
                    ring
                    for ring in solid.interiors
                    if shapely.contains_xy(shapely.Polygon(ring), stalls).any()
                ]
                if not shapely.contains_xy(shapely.Polygon(solid.exterior), stalls).all() or not faces:
                    faces.append(solid.exterior)
                nearest = shapely.shortest_line(shapely.MultiLineString(faces), spot)
                point = shapely.get_coordinates(nearest)[0]
        if not shapely.intersects_xy(self._margin, *point):
            return point[None]
        around = point + np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) * 3 * HAIR
        return around[self.is_open(around)]

    def _clear(self, inside: Floats, hubs: Floats) -> Bools:
        short = segments(inside, hubs + unit(inside - hubs) * 20 * HAIR)
        return np.logical_not(shapely.intersects(self._margin, short))

    def _turned(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, self.to_axes)

    def _priced_edges(self) -> tuple[Floats, Floats]:
        """Edges of walls and zones, and for each what a metre inside adds, or for a wall half a hole."""
        areas = [
            (self.walls, (0, 0, 0, 0.5)),
            *((area, (0, 1, price, 0)) for area, price, _ in self.zones.priced),
        ]
        edges = [edges_of(area) for area, _ in areas]
        effects = np.repeat(np.array([effect for _, effect in areas]), [len(part) for part in edges], axis=0)
        return np.concatenate(edges), effects


def terrain_of(level: Level) -> Terrain:
    return _terrain(level.solids, level.walls, level.zones, level.angle)


_terrain = lru_cache(maxsize=32)(Terrain)


def edges_of(shape: shapely.Geometry) -> Floats:
    """Start and end of every straight piece. An area lies to the left of its edges."""
    parts = shapely.get_parts(shapely.orient_polygons(shape))
    is_area = shapely.get_dimensions(parts) == 2
    lines = np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])
    points, owners = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]]


def _grown(shapes: list[shapely.Geometry], margin: float) -> shapely.Geometry:
    grown = shapely.buffer(np.array(shapes, dtype=object), margin, cap_style="square", join_style="mitre")
    return shapely.simplify(shapely.union_all(grown), HAIR / 100)


def _closed(solids: list[shapely.Geometry]) -> shapely.Geometry:
    """Solids that touch, or all but touch, as one."""
    joined = shapely.union_all([solid for solid in solids if solid.area > 0])
    filled = _grown([joined], _CRACK / 2).buffer(-_CRACK / 2, join_style="mitre")
    cracks = [part for part in shapely.get_parts(shapely.difference(filled, joined)) if part.area > 1e-12]
    return shapely.union_all([joined, *shapely.buffer(np.array(cracks, dtype=object), HAIR / 1000)])


def _joined(walls: list[shapely.Geometry], solids: shapely.Geometry) -> list[shapely.Geometry]:
    """Runs each wall's ends on to whatever they only just miss."""
    things = np.array([*walls, solids], dtype=object)
    tree = shapely.STRtree(things)
    joined = []
    for index, wall in enumerate(walls):
        points = shapely.get_coordinates(wall)
        bridges = [
            shapely.shortest_line(end, things[other])
            for end in shapely.points(points[[0, -1]])
            for other in tree.query(end, predicate="dwithin", distance=_CRACK)
            if other != index
        ]
        if len(points) > 3:
            bridges.append(shapely.LineString(points[[0, -1]]))
        bridges = [bridge for bridge in bridges if HAIR / 2 < bridge.length <= _CRACK]
        joined.append(shapely.MultiLineString([wall, *bridges]) if bridges and len(points) > 1 else wall)
    return joined
