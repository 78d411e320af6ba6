"""Finds the parts of a plan that are drawn at a point."""

import math
from itertools import pairwise

import numpy as np

from ..model.garage.items import Level
from ..model.geometry import as_point, norm
from ..model.project import Project
from ..model.results.parts import Part, Thing, part_of, run_part
from ..model.results.plan import Box, Charger, Feeder, Leg, Plan
from ..model.values import Point
from ..reports.constraints import constraint_marks
from .constraints import mark_radius
from .equipment import board_marks
from .spots import box_radius, drawn_places, symbol_radius
from .view import View

_LINE_REACH = 4
"""How many units from a run still count as on it."""
_LEAST_REACH = 4
_RIM = 5
"""How far beyond its symbol a subpanel of the rows layout is taken, as a charger may fill its middle."""


def drawn_circles(view: View, level: Level, plan: Plan, thing: Thing) -> list[tuple[Part, Point, float]]:
    """The symbols of a thing on that level: each one's part, its middle, and its reach in metres."""
    radius = symbol_radius(view)
    if not isinstance(thing, Charger | Feeder | Box) or thing.level != level.id:
        return []
    part = part_of(thing)
    if isinstance(thing, Charger):
        return [
            (part, drawn_places(view, level, plan)[thing.tag], max(1.1 * radius, _LEAST_REACH) / view.scale)
        ]
    if isinstance(thing, Box):
        place = drawn_places(view, level, plan).get(thing.tag)
        return [(part, place, max(1.5 * box_radius(view), _LEAST_REACH) / view.scale)] if place else []
    parts = (part, Part("transformer", part.key))
    return [
        (each, view.world(mark.spot), max(mark.reach + (2 if thing.subpanel else _RIM), 8) / view.scale)
        for each, mark in zip(parts, board_marks(view, thing, radius), strict=False)
    ]


class PlanPicker:
    """For one plan on one level, at one scale."""

    def __init__(self, view: View, project: Project, level: Level, plan: Plan) -> None:
        self._reach = _LINE_REACH / view.scale
        marks = [
            (Part("constraint", mark.constraint), mark.position, mark_radius(view) / view.scale)
            for mark in constraint_marks(project, plan)
            if mark.kind == "forbidden" and mark.level == level.id
        ]
        layers: list[list[Thing]] = [[*plan.chargers], [*plan.feeders], [*plan.boxes]]
        self._circles = [
            [circle for thing in things for circle in drawn_circles(view, level, plan, thing)]
            for things in layers
        ]
        self._circles.insert(2, marks)
        # A feeder is the heavier line, so it is what one sees where a branch lies along it.
        lines: list[tuple[Part, tuple[Leg, ...]]] = [
            *((run_part(run), run.legs) for run in plan.feeders),
            *((run_part(run), run.legs) for run in plan.chargers),
            *((part_of(conduit), conduit.legs) for conduit in plan.conduits),
        ]
        pieces = [
            (part, piece)
            for part, legs in lines
            for leg in legs
            if leg.level == level.id
            for piece in pairwise(leg.route)
        ]
        self._owners = [part for part, _ in pieces]
        self._pieces = np.array([piece for _, piece in pieces]).reshape(-1, 2, 2)  # [piece, end, xy]

    def parts_at(self, point: Point) -> list[Part]:
        """The topmost first."""
        found = []
        for circles in self._circles:
            hits = [
                (math.dist(at, point), part) for part, at, reach in circles if math.dist(at, point) <= reach
            ]
            found += [part for _, part in sorted(hits, key=lambda hit: hit[0])]
        distances = norm(_nearest_on(self._pieces, point) - point)
        near = np.flatnonzero(distances <= self._reach)
        near = near[np.argsort(distances[near].round(3), kind="stable")]
        return list(dict.fromkeys([*found, *(self._owners[place] for place in near)]))


def nearest_on_legs(legs: tuple[Leg, ...], level: int, point: Point) -> Point:
    """The point itself, if no leg on that level has a length."""
    pieces = [piece for leg in legs if leg.level == level for piece in pairwise(leg.route)]
    if not pieces:
        return point
    nearest = _nearest_on(np.array(pieces), point)
    return as_point(nearest[norm(nearest - point).argmin()])


def _nearest_on(pieces: np.ndarray, point: Point) -> np.ndarray:
    starts = pieces[:, 0]
    spans = pieces[:, 1] - starts
    shares = ((point - starts) * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-18)
    return np.asarray(starts + shares.clip(0, 1)[:, None] * spans)
