"""What a route lies in: a priced zone, the trench of a buried level, or neither."""

from functools import lru_cache
from typing import NamedTuple

from ...model.garage.items import Level, Zone
from ...model.geometry import path_length
from ...model.values import Point
from ..routing.zones import zone_map

_GRAZE = 0.01
"""A route with fewer metres than this in a trench only touches its edge."""


class Ground(NamedTuple):
    """Of a route on one level."""

    plain: float
    """The metres outside priced zones, which pay for their conduit."""
    zone_cost: float
    trenched: float
    """The metres that pay for the level's own trench."""
    buried: bool


def ground_of(level: Level, route: tuple[Point, ...]) -> Ground:
    return _ground(level.zones, level.buried, route)


@lru_cache(maxsize=8192)
def _ground(zones: tuple[Zone, ...], is_buried: bool, route: tuple[Point, ...]) -> Ground:
    inside = list(zone_map(zones).lengths(route)) if zones else []
    plain = max(path_length(route) - sum(length for _, length in inside), 0.0)
    trenched = plain * is_buried
    buried = trenched + sum(length for zone, length in inside if zone.buried)
    return Ground(
        plain, sum(length * (zone.price or 0.0) for zone, length in inside), trenched, buried > _GRAZE
    )


def is_buried_at(level: Level, point: Point) -> bool:
    """Whether a box there is in the ground."""
    zone = zone_map(level.zones).zone_at(point) if level.zones else None
    return zone.buried if zone else level.buried
