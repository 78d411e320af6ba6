"""Routing zones as areas that do not overlap, and what they do to a run's price."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from ...model.garage.items import Zone
from ...model.garage.shapes import segments, shape_of
from ...model.geometry import Floats, Ints, Polyline, path_length
from ...model.values import Point
from .measures import ZONE_COST, ZONED, plain

_EDGE = 2e-6
"""A run on a zone's edge, or on a zone that is a line, is in the zone."""
_BESIDE = 1e-5
"""A run this far from a zone is outside it."""


class PricedArea(NamedTuple):
    """The part of a zone that no later one covers."""

    area: shapely.Geometry
    price: float
    zone: Zone


class SpineTotals(NamedTuple):
    """A run between two stations has the difference of their measures, if they are in one section."""

    measures: Floats
    """[station, measure]"""
    sections: Ints
    """Keep-out zones cut a spine into sections, which no run along it can leave."""


class ZoneMap:
    """Where priced zones overlap, the one drawn last holds."""

    def __init__(
        self, zones: Sequence[Zone], place: Callable[[shapely.Geometry], shapely.Geometry] | None = None
    ) -> None:
        shapes = [(place(shape_of(zone)) if place else shape_of(zone), zone.price) for zone in zones]
        self.keep_out = shapely.union_all(
            [_grown(shape, _EDGE / 100) for shape, price in shapes if price is None]
        )
        self._forbidden = shapely.union_all(
            [shape.buffer(-_BESIDE) if shape.area else shape for shape, price in shapes if price is None]
        )
        self.priced: list[PricedArea] = []
        covered = shapely.Polygon()
        tracks = []
        for zone, (shape, price) in zip(zones[::-1], shapes[::-1], strict=True):
            if price is not None and shape.length:
                self.priced.append(PricedArea(shapely.difference(_grown(shape, _EDGE), covered), price, zone))
                covered = shapely.union(covered, _grown(shape, _EDGE))
                tracks.append(_outline(shape, _EDGE / 2))
                if price:
                    tracks.append(_outline(shape, _BESIDE))
        self.tracks = shapely.MultiLineString(list(shapely.get_parts(np.array(tracks, dtype=object))))
        """Lines just inside each priced zone, but clear of a wall on its edge; and just outside, unless it
        is free."""
        self.empty = not zones

    def measure(self, route: Sequence[Point]) -> Floats:
        """The measures of a drawn route, but for its holes."""
        measures = plain(path_length(route))
        for zone, inside in self.lengths(route):
            measures[[ZONED, ZONE_COST]] += inside, inside * (zone.price or 0)
        return measures

    def lengths(self, route: Sequence[Point]) -> Iterator[tuple[Zone, float]]:
        """How much of a route lies in each priced zone."""
        if self.priced and len(route) > 1:
            points = np.array(route)
            pieces = segments(points[:-1], points[1:])
            for area, _, zone in self.priced:
                yield zone, float(shapely.length(shapely.intersection(pieces, area)).sum())

    def zone_at(self, point: Point) -> Zone | None:
        """The priced zone that holds there."""
        return next((zone for area, _, zone in self.priced if shapely.intersects_xy(area, *point)), None)

    def forbids(self, route: Sequence[Point]) -> bool:
        """Whether a route enters a keep-out zone."""
        return len(route) > 1 and not self.empty and self._forbidden.intersects(shapely.LineString(route))

    def along(self, spine: Polyline, stations: Floats) -> SpineTotals:
        """Running totals along a spine at each of the stations."""
        totals = plain(stations - stations.min())
        if self.empty:
            return SpineTotals(totals, np.zeros(len(stations), dtype=np.intp))
        marks = np.unique(np.concatenate([stations, spine.stations]))
        pieces = segments(spine.at(marks[:-1]), spine.at(marks[1:]))
        steps = np.zeros((len(marks), 4))
        for area, price, _ in self.priced:
            inside = shapely.length(shapely.intersection(pieces, area))
            steps[1:, ZONED] += inside
            steps[1:, ZONE_COST] += inside * price
        sections = np.append(0, shapely.intersects(pieces, self._forbidden).cumsum())
        mark = np.searchsorted(marks, stations)
        return SpineTotals(totals + steps.cumsum(axis=0)[mark], sections[mark])


@lru_cache(maxsize=32)
def zone_map(zones: tuple[Zone, ...]) -> ZoneMap:
    """The zones in the drawing's coordinates."""
    return ZoneMap(zones)


def _outline(shape: shapely.Geometry, margin: float) -> shapely.Geometry:
    return _grown(shape, margin).simplify(_EDGE / 1000).boundary


def _grown(shape: shapely.Geometry, margin: float) -> shapely.Geometry:
    return shape.buffer(margin, cap_style="square", join_style="mitre")
