"""All on a level that routes must reckon with, in the level's axes: its obstacles and its priced zones."""

import numpy as np
import shapely

from ...model.garage.items import Level, Solid, Wall, Zone
from ...model.geometry import Floats, as_point, norm
from .edges import HAIR, EdgeSet, edges_of, rounded
from .obstacles import Axes, Obstacles
from .work import Cache, CheckIn, carry_on, waited_for
from .zones import ZoneMap

_FEW_POINTS = 200
"""A level whose walls, solids and zones have fewer points is quick enough to need no check-in."""
_SNAP = 25 * HAIR
"""Routes keep less than this clear of what they follow."""

_obstacles = Cache(32)
_terrains = Cache(32)


class Terrain:
    """The obstacles are kept while only priced zones change, as in the search for shared conduit."""

    def __init__(
        self, solids: tuple[Solid, ...], walls: tuple[Wall, ...], zones: tuple[Zone, ...], angle: float
    ) -> None:
        things: list[Solid | Wall | Zone] = [*solids, *walls, *zones]
        drawn = np.array([point for thing in things for point in thing.points]).reshape(-1, 2)
        self.axes = Axes(as_point(np.trunc(drawn[0] / 1000) * 1000) if len(drawn) else (0, 0), angle)
        self._drawn = np.sort(self.axes.from_world(drawn), axis=0)
        key = (solids, walls, tuple(zone for zone in zones if zone.price is None), self.axes)
        self.obstacles = _obstacles.get(key, lambda: Obstacles(*key))

        zone_map = ZoneMap([zone for zone in zones if zone.price is not None], self.axes.turned)
        zone_edges = [edges_of(priced.area) for priced in zone_map.priced]
        self.zone_edges = EdgeSet(np.concatenate([np.zeros((0, 2, 2)), *zone_edges]))
        self.zone_prices = np.repeat([priced.price for priced in zone_map.priced], list(map(len, zone_edges)))
        """For each of the `zone_edges`, the price a metre on its left."""
        tracks = np.zeros((0, 2, 2))
        if zone_map.priced:
            # Tracks are cut where they cross, so that a route can change from one to another.
            tracks = rounded(edges_of(self.obstacles.outside_barriers(shapely.node(zone_map.tracks))))
        self.tracks = EdgeSet(tracks[norm(tracks[:, 1] - tracks[:, 0]) > HAIR / 4])
        """Lines just inside and just outside each priced zone."""
        self.guides = np.concatenate([self.obstacles.faces.ends, self.tracks.ends])
        """Lines that a route may join, follow and leave anywhere."""

    def snapped(self, points: Floats, ends: Floats) -> Floats:
        """Takes off the hair's breadth by which a route between two `ends` has kept clear of things."""
        exact = [np.broadcast_to(end, points.shape) for end in ends]
        if len(self._drawn):
            above = np.column_stack([self._drawn[:, axis].searchsorted(points[:, axis]) for axis in (0, 1)])
            exact += [self._drawn[index, (0, 1)] for index in (above - 1, above % len(self._drawn))]
        misses = abs(points - exact)
        nearest = np.choose(misses.argmin(axis=0), exact)
        return np.where(misses.min(axis=0) < _SNAP, nearest, points)


def terrain_of(level: Level, check_in: CheckIn = carry_on) -> Terrain:
    """The level's terrain, kept until its walls, solids or zones change."""
    key = (level.solids, level.walls, level.zones, level.angle)
    if sum(len(thing.points) for things in key[:3] for thing in things) < _FEW_POINTS:
        return _terrains.get(key, lambda: Terrain(*key))
    return _terrains.get(key, lambda: waited_for(lambda: Terrain(*key), check_in))
