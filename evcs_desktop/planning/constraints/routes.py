"""The routes that the engineer has set: through points, by hand, or by a lock."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
import shapely
from msgspec.structs import replace

from ...errors import InfeasibleError
from ...model.constraints import RunRule
from ...model.garage.items import TOUCH, Level
from ...model.garage.shapes import shape_of
from ...model.geometry import as_point, cross, distance_to_segment, dot, norm, tidy, unit
from ...model.project import Project
from ...model.results.plan import Leg
from ...model.values import Point
from ..checker.floor import OFF_AXIS, UNDRILLABLE, floor_of
from ..routing.measures import Weights
from ..routing.table import RouteTable, Terminal
from ..routing.work import CheckIn

_THROUGH = 1e-4
"""A run crosses a wall if it is this many metres clear of it on both sides."""


def fixed_legs(
    project: Project, rule: RunRule, start: Terminal, end: Terminal, weights: Weights, check_in: CheckIn
) -> tuple[Leg, ...]:
    """For a rule that has a route. Raises InfeasibleError where no way leads through its points."""
    legs = rule.legs or _through(project, rule, start, end, weights, check_in)
    drilled = [_with_holes(project.level(leg.level), leg) for leg in legs]
    # What hangs on a wall takes a hole too, if the run reaches it from behind.
    for place, terminal, step in ((0, start, 1), (-1, end, -1)):
        leg = drilled[place]
        floor = floor_of(project.level(leg.level), True)
        if terminal.side and floor.is_from_behind(leg.route[::step], [terminal.side], leg.holes):
            drilled[place] = replace(leg, holes=(*leg.holes, terminal.position))
    return tuple(drilled)


def placement_faults(project: Project, legs: tuple[Leg, ...], from_subpanel: bool) -> list[str]:
    """The rules of placement that a route drawn by hand breaks, each as the end of a sentence."""
    faults: list[str] = []
    for number, leg in enumerate(legs):
        floor = floor_of(project.level(leg.level), True)
        faults += floor.faults(leg, from_subpanel and not number, number == len(legs) - 1)
        # A route is excused what it meets at its ends, but not a hole there.
        faults += [UNDRILLABLE for hole in leg.holes if floor.may_not_be_drilled(hole)]
    return [fault for fault in dict.fromkeys(faults) if fault != OFF_AXIS]


def _through(
    project: Project, rule: RunRule, start: Terminal, end: Terminal, weights: Weights, check_in: CheckIn
) -> list[Leg]:
    points = tuple(Terminal(place.level, place.position, None) for place in rule.via)
    table = RouteTable(project.levels, project.risers, (start, *points), (*points, end), (weights,), check_in)
    parts = []
    for number in range(len(points) + 1):
        try:
            parts.append(list(table.trace(number, 0, number)))
        except ValueError:
            x, y = points[min(number, len(points) - 1)].position
            raise InfeasibleError(
                f"No run can pass through the point at ({x:.1f}, {y:.1f}) m; move it, or release the route."
            ) from None
    for before, after in pairwise(parts):
        before[-1], after[0] = _smoothed(project.level(after[0].level), before[-1], after[0], (start, end))
    legs = parts[0]
    for first, *others in parts[1:]:
        last = legs.pop()
        legs += [Leg(last.level, last.route + first.route[1:], last.holes + first.holes), *others]
    return legs


def _smoothed(level: Level, before: Leg, after: Leg, ends: tuple[Terminal, Terminal]) -> tuple[Leg, Leg]:
    """Two routes that meet at a point, turned at no cost so that they bend least there, and do not double
    back.
    """

    def bend(routes: tuple[tuple[Point, ...], ...]) -> float:
        arriving, leaving = (unit(np.subtract(route[-1], route[-2:][0])) for route in routes)
        return round(float(dot(arriving, leaving)), 6)

    backward = replace(after, route=after.route[::-1])
    head, tail = min(product(_elbows(level, before, ends), _elbows(level, backward, ends)), key=bend)
    return replace(before, route=head), replace(after, route=tail[::-1])


def _elbows(level: Level, leg: Leg, ends: tuple[Terminal, Terminal]) -> Iterator[tuple[Point, ...]]:
    """A route, and the same with its last corner turned the other way round, where nothing is in the way."""
    yield leg.route
    if len(leg.route) < 3 or _with_holes(level, Leg(level.id, leg.route[-3:])).holes:
        return
    first, corner, last = np.array(leg.route[-3:])
    other = (leg.route[-3], as_point(first + last - corner), leg.route[-1])
    floor = floor_of(level, True)
    sides = [end.side for end in ends if end.side and end.position == other[0]]
    # Run backward too, since a route is excused what it meets just before its end.
    blocked = any(any(floor.faults(Leg(level.id, route), True, True)) for route in (other, other[::-1]))
    if not (
        blocked or (sides and floor.is_from_behind(other, sides, ())) or _touches_a_wall(level, other[1])
    ):
        yield tidy([*leg.route[:-3], *other])


def _touches_a_wall(level: Level, point: Point) -> bool:
    """A corner on a wall could take a route through it unseen."""
    return any(shape_of(wall).dwithin(shapely.Point(point), TOUCH) for wall in level.walls)


def _with_holes(level: Level, leg: Leg) -> Leg:
    """Keeps the holes that are still in a wall, and adds one wherever the route crosses a wall without."""
    walls = np.array([piece for wall in level.walls for piece in pairwise(wall.points)]).reshape(-1, 2, 2)
    starts = walls[:, 0]
    spans = walls[:, 1] - starts
    holes = [
        hole
        for hole in leg.holes
        if (distance_to_segment(np.array(hole), starts, walls[:, 1]) <= TOUCH).any()
    ]
    for here, there in pairwise(np.array(leg.route)):
        before = cross(unit(spans), here - starts)
        after = cross(unit(spans), there - starts)
        for wall in np.flatnonzero(
            (np.minimum(before, after) < -_THROUGH) & (np.maximum(before, after) > _THROUGH)
        ):
            spot = here + (there - here) * before[wall] / (before[wall] - after[wall])
            within = _THROUGH < dot(unit(spans[wall]), spot - starts[wall]) < norm(spans[wall]) - _THROUGH
            at_the_end = tuple(there) == leg.route[-1] and math.dist(spot, there) <= 4 * TOUCH
            if within and not at_the_end and all(math.dist(spot, hole) > TOUCH for hole in holes):
                holes.append(as_point(spot.round(6)))
    return replace(leg, holes=tuple(holes))
