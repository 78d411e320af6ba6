"""A level's obstacles and zones, turned so that its axes are x and y.

Walls get a hair's thickness and solids a hair's margin, and routes turn a hair further out. A route is
then always on one side of a wall, and no gap is left where two things only touch.
"""

from functools import cached_property

import numpy as np
import shapely

from ...model.garage.items import TOUCH, Level, Solid, Wall, Zone
from ...model.garage.shapes import segments, shape_of
from ...model.geometry import Bools, Floats, Ints, norm, rotate, unit
from .work import Cache, CheckIn, carry_on, waited_for
from .zones import ZoneMap

HAIR = 1e-7
IN_LINE = 30 * HAIR
"""Points that are this close to a line are on it, once the hairs are taken off."""
_CRACK = 0.05
"""Gaps narrower than this between walls and solids are slips of the pen, not ways through."""
_DECIMALS = 9
"""Enough to keep a hundredth of a hair, and few enough to drop the noise of turning a level."""
_FEW_THINGS = 50
"""A level with fewer walls, solids and zones is quick enough to need no check-in."""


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


class Terrain:
    """*Barriers* are what no route crosses: solids, keep-out zones, and walls that may not be drilled."""

    def __init__(
        self, solids: tuple[Solid, ...], walls: tuple[Wall, ...], zones: tuple[Zone, ...], angle: float
    ) -> None:
        things: list[Solid | Wall | Zone] = [*solids, *walls, *zones]
        drawn = [point for thing in things for point in thing.points]
        self._angle = angle
        self._origin = np.trunc(np.array(drawn[0] if drawn else (0, 0)) / 1000) * 1000
        self._drawn = np.sort(self.to_axes(np.array(drawn).reshape(-1, 2)), axis=0)
        zone_map = ZoneMap(zones, self._turned)

        self.solids = _closed([self._turned(shape_of(solid)) for solid in solids])
        lines = _joined([self._turned(shape_of(wall)) for wall in walls], self.solids)
        drillable = [line for line, wall in zip(lines, walls, strict=True) if wall.drillable]
        firm = [line for line, wall in zip(lines, walls, strict=True) if not wall.drillable]
        barriers = [self.solids, zone_map.keep_out, *firm]
        self.barriers = _grown(barriers, HAIR)
        self.walls = _grown(drillable, HAIR)
        self._margin = _grown([*barriers, *drillable], 3 * HAIR)
        shapely.prepare([self.barriers, self.walls, self._margin])
        self.barrier_edges = EdgeSet(edges_of(self.barriers))
        self.wall_edges = EdgeSet(edges_of(self.walls))

        zone_edges = [edges_of(priced.area) for priced in zone_map.priced]
        self.zone_edges = EdgeSet(np.concatenate([np.zeros((0, 2, 2)), *zone_edges]))
        self.zone_prices = np.repeat([priced.price for priced in zone_map.priced], list(map(len, zone_edges)))
        """For each of the `zone_edges`, the price a metre on its left."""

        outline = rounded(edges_of(_grown([*barriers, *drillable], 2 * HAIR)))
        # What ends on a wall has corners on that wall's far side too, where a route can pass behind it.
        each = shapely.simplify(_each_grown([*barriers, *drillable], 2 * HAIR), HAIR / 100)
        own = rounded(shapely.get_coordinates(each))
        self.corners = np.concatenate([outline[:, 0], own[self.is_open(own)]])
        self.faces = EdgeSet(outline[abs(outline[:, 1] - outline[:, 0]).min(axis=1) > HAIR / 4])
        """The slanted faces of walls and barriers."""
        tracks = np.zeros((0, 2, 2))
        if zone_map.priced:
            # Cut where they cross, so that a route can change from one to another.
            cut = shapely.difference(shapely.union_all(zone_map.tracks), _grown(barriers, 2 * HAIR))
            tracks = rounded(edges_of(cut))
        self.tracks = EdgeSet(tracks[norm(tracks[:, 1] - tracks[:, 0]) > HAIR / 4])
        """Lines just inside and just outside each priced zone."""
        self.guides = np.concatenate([self.faces.ends, self.tracks.ends])
        """Lines that a route may join, follow and leave anywhere."""

    def to_axes(self, points: Floats) -> Floats:
        return rotate(points - self._origin, -self._angle)

    def to_world(self, points: Floats) -> Floats:
        return rotate(points, self._angle) + self._origin

    def snapped(self, points: Floats, ends: Floats) -> Floats:
        """Takes off the hair's breadth by which a route between two `ends` has kept clear of things."""
        exact = [np.broadcast_to(end, points.shape) for end in ends]
        if len(self._drawn):
            above = np.column_stack([self._drawn[:, axis].searchsorted(points[:, axis]) for axis in (0, 1)])
            exact += [self._drawn[index, (0, 1)] for index in (above - 1, above % len(self._drawn))]
        misses = abs(points - exact)
        nearest = np.choose(misses.argmin(axis=0), exact)
        return np.where(misses.min(axis=0) < 25 * HAIR, nearest, points)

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


_terrains = Cache(32)


def terrain_of(level: Level, check_in: CheckIn = carry_on) -> Terrain:
    """The level's terrain, kept until its walls, solids or zones change."""
    key = (level.solids, level.walls, level.zones, level.angle)
    if sum(map(len, key[:3])) < _FEW_THINGS:
        return _terrains.get(key, lambda: Terrain(*key))
    return _terrains.get(key, lambda: waited_for(lambda: Terrain(*key), check_in))


def rounded(points: Floats) -> Floats:
    """Points that are in line but for noise, exactly in line."""
    return points.round(_DECIMALS) + 0.0


def distinct(points: Floats) -> tuple[Floats, Ints]:
    """The different points, and the index of each given one among them."""
    keys, numbers = np.unique(rounded(points) @ (1, 1j), return_inverse=True)
    return np.column_stack([keys.real, keys.imag]), numbers


def edges_of(shape: shapely.Geometry) -> Floats:
    """Start and end of every straight piece. An area lies to the left of its edges."""
    parts = shapely.get_parts(shapely.orient_polygons(shape))
    is_area = shapely.get_dimensions(parts) == 2
    lines = np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])
    points, owners = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]]


def _grown(shapes: list[shapely.Geometry], margin: float) -> shapely.Geometry:
    return shapely.simplify(shapely.union_all(_each_grown(shapes, margin)), HAIR / 100)


def _each_grown(shapes: list[shapely.Geometry], margin: float) -> np.ndarray:
    return shapely.buffer(np.array(shapes, dtype=object), margin, cap_style="square", join_style="mitre")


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
