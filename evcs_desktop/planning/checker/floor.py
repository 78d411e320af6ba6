"""What a run may not cross on a level."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from ...model.garage.grouping import grouping_of
from ...model.garage.items import TOUCH, Level
from ...model.garage.shapes import shape_of
from ...model.geometry import cross, distance_to_segment, dot, norm, rotate, unit
from ...model.results.plan import Leg
from ...model.values import Point
from ..routing.work import Cache
from ..routing.zones import zone_map
from .allocation import SLACK

OFF_AXIS = "runs neither along the level's axes nor along a face"
UNDRILLABLE = "crosses a wall that may not be drilled, or a keep-out line"
_HUB_REACH = 4 * TOUCH + SLACK
"""A hub may lie a little inside what its stall's head reaches into."""
_MOST_KNOWN = 5000


class Floor:
    """A level's obstacles. With `along_spines`, a run may follow a block's spine as it may a face."""

    def __init__(self, level: Level, along_spines: bool) -> None:
        self._angle = level.angle
        # While a plan is edited, most legs come again and again.
        self._known_faults = lru_cache(_MOST_KNOWN)(lambda *leg: tuple(self._faults(*leg)))
        solids = shapely.union_all(
            [shape_of(solid).buffer(SLACK, join_style="mitre") for solid in level.solids]
        )
        self._solids = solids
        self._inside = solids.buffer(-3 * SLACK, join_style="mitre")
        edges = [shape_of(item) for item in (*level.solids, *level.walls, *level.zones)]
        if along_spines:
            edges += [shapely.LineString(grouping_of(block).spine.points) for block in level.blocks]
        # Wide enough to take in the cracks that routing closes between things that all but touch.
        self._faces = shapely.union_all([(e.boundary if e.area else e).buffer(TOUCH) for e in edges])
        # A keep-out line may be followed, as a wall may, and never crossed.
        lines = [zone for zone in level.zones if zone.price is None and not shape_of(zone).area]
        self._zones = zone_map(tuple(zone for zone in level.zones if zone not in lines))
        pieces = [(wall.drillable, piece) for wall in level.walls for piece in pairwise(wall.points)]
        pieces += [(False, piece) for zone in lines for piece in pairwise(zone.points)]
        self._drillable = np.array([drillable for drillable, _ in pieces], dtype=bool)
        self._walls = np.array([piece for _, piece in pieces]).reshape(-1, 2, 2)

    def is_from_behind(self, route: Sequence[Point], sides: Sequence[Point], holes: Sequence[Point]) -> bool:
        """Whether a route that starts on a wall sets out through it, away from all `sides`, with no hole."""
        if len(route) < 2 or any(math.dist(route[0], hole) <= TOUCH for hole in holes):
            return False
        starts = self._walls[:, 0]
        spans = self._walls[:, 1] - starts
        along = dot(unit(spans), route[0] - starts)
        is_on = abs(cross(unit(spans), route[0] - starts)) <= SLACK
        is_on &= (along > SLACK) & (along < norm(spans) - SLACK)
        # [point, wall]: how far to the left of the wall.
        left = cross(unit(spans[is_on]), np.array([route[1], *sides])[:, None] - starts[is_on])
        # A route along a wall that is drawn with a slight kink strays from the line of its first piece.
        return bool(((abs(left[0]) > TOUCH) & (left[1:] * np.sign(left[0]) < -SLACK).all(axis=0)).any())

    def may_not_be_drilled(self, hole: Point) -> bool:
        is_near = distance_to_segment(np.array(hole), self._walls[:, 0], self._walls[:, 1]) <= TOUCH
        return bool(is_near.any() and not self._drillable[is_near].any())

    def faults(self, leg: Leg, from_subpanel: bool, is_last: bool) -> tuple[str, ...]:
        """Each as the end of a sentence. A leg ends at a riser, unless it is its run's last."""
        return self._known_faults(leg, from_subpanel, is_last)

    def _faults(self, leg: Leg, from_subpanel: bool, is_last: bool) -> Iterator[str]:
        route = list(leg.route)
        pieces = [shapely.LineString(piece) for piece in pairwise(route)]
        ends = shapely.MultiPoint([route[0], route[-1]]).buffer(_HUB_REACH)
        # A run from a panel or riser that is inside a solid first has to get out.
        starts_inside = not from_subpanel and self._solids.contains(shapely.Point(route[0]))
        ends_inside = not is_last and self._solids.contains(shapely.Point(route[-1]))
        for place, piece in enumerate(pieces):
            way_out = (place == 0 and starts_inside) or (place == len(pieces) - 1 and ends_inside)
            checked = piece.difference(ends)
            within = shapely.get_parts(checked.intersection(self._inside))
            if sum(part.length > SLACK for part in within) > way_out:
                yield "crosses an obstruction"
            if self._zones.forbids(route[place : place + 2]) and checked.length:
                yield "enters a keep-out zone"
            step = rotate(np.subtract(route[place + 1], route[place]), -self._angle)
            if abs(step).min() > SLACK and not way_out and checked.difference(self._faces).length > SLACK:
                yield OFF_AXIS
            yield from self._wall_faults(np.array(route[place : place + 2]), leg, way_out)

    def _wall_faults(self, piece: np.ndarray, leg: Leg, way_out: bool) -> Iterator[str]:
        starts = self._walls[:, 0]
        spans = self._walls[:, 1] - self._walls[:, 0]
        before, after = (cross(unit(spans), end - starts) for end in piece)
        through = np.flatnonzero((np.minimum(before, after) < -SLACK) & (np.maximum(before, after) > SLACK))
        for wall in through:
            spot = piece[0] + (piece[1] - piece[0]) * before[wall] / (before[wall] - after[wall])
            along = dot(unit(spans[wall]), spot - starts[wall])
            excused = math.dist(spot, leg.route[-1]) <= _HUB_REACH or (
                way_out and self._solids.contains(shapely.Point(spot))
            )
            if SLACK < along < norm(spans[wall]) - SLACK and not excused:
                if not self._drillable[wall]:
                    yield UNDRILLABLE
                elif not any(math.dist(spot, hole) <= TOUCH for hole in leg.holes):
                    yield "crosses a wall without a core hole"


_floors = Cache(8)


def floor_of(level: Level, along_spines: bool) -> Floor:
    """Levels that differ only in what no run minds, such as their panels and sites, share one."""
    spines = (
        tuple(grouping_of(block).spine.points.tobytes() for block in level.blocks) if along_spines else ()
    )
    key = (level.angle, level.solids, level.walls, level.zones, spines)
    return _floors.get(key, lambda: Floor(level, along_spines))
