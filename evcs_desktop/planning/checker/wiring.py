"""That every run goes where it must, and nowhere it may not."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely

from ...model.garage.grouping import grouping_of
from ...model.garage.items import TOUCH, Block, Level
from ...model.garage.shapes import block_corners, shape_of
from ...model.geometry import cross, dot, norm, path_length, rotate, unit
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Leg, Plan
from ...model.values import Point
from ..routing.zones import zone_map
from .allocation import SLACK

_HUB_REACH = 4 * TOUCH + SLACK
"""A hub may lie a little inside what its stall's head reaches into."""


def wiring_faults(project: Project, plan: Plan) -> Iterator[str]:
    blocks: dict[int | None, Block] = {block.id: block for block in project.blocks}
    shared = project.settings.conduit == "shared"
    floors = {level.id: _floor(level, shared) for level in project.levels}
    feeders = {feeder.block: feeder for feeder in plan.feeders}
    for feeder in plan.feeders:
        if not _is_hub(project, blocks[feeder.block], feeder.hub):
            yield f"{feeder.tag} is not at a place that its block allows."
        yield from _connection_faults(project, feeder)
        for leg in (
            *feeder.legs[:-1],
            _before_spine(feeder.legs[-1], blocks[feeder.block]) if shared else feeder.legs[-1],
        ):
            yield from (f"The feeder of {feeder.tag} {fault}." for fault in floors[leg.level].faults(leg))
    for charger in plan.chargers:
        feeder = feeders[charger.block]
        if feeder.level != charger.level or math.dist(charger.route[0], feeder.hub) > SLACK:
            yield f"The branch of {charger.tag} does not start at its hub."
        elif not _follows_spine(blocks[charger.block], charger):
            yield f"The branch of {charger.tag} does not follow the spine."
        elif zone_map(project.level(charger.level).zones).forbids(charger.route):
            yield f"The branch of {charger.tag} enters a keep-out zone."


def run_length(project: Project, run: Charger | Feeder) -> tuple[float, int]:
    """With the risers, and the holes through walls and floors."""
    legs = run.legs
    length = sum(path_length(leg.route) for leg in legs)
    holes = sum(len(leg.holes) for leg in legs)
    length += sum(panel.lead for panel in project.panels if isinstance(run, Feeder) and panel.id == run.panel)
    floors = {level.elevation for level in project.levels}
    for pair in pairwise(legs):
        low, high = sorted(project.level(leg.level).elevation for leg in pair)
        length += high - low
        holes += sum(low < floor <= high for floor in floors)
    return length, holes


def _before_spine(leg: Leg, block: Block) -> Leg:
    """In shared conduit a feeder may end along its block's spine, where branches may run too."""
    spine = grouping_of(block).spine
    route = np.array(leg.route)
    stations = spine.locate(route)
    on_spine = (norm(route - spine.at(stations)) <= SLACK) & (stations >= -1) & (stations <= spine.length + 1)
    end = len(route) - 1
    while (
        end
        and on_spine[end - 1 : end + 1].all()
        and abs(math.dist(*route[end - 1 : end + 1]) - abs(stations[end] - stations[end - 1])) <= SLACK
    ):
        end -= 1
    return Leg(leg.level, leg.route[: end + 1], leg.holes)


def _is_hub(project: Project, block: Block, hub: Point) -> bool:
    if project.settings.hub == "corner":
        places = np.array([stall.corners for row in block.rows for stall in (row[0], row[-1])]).reshape(-1, 2)
    else:
        spine = grouping_of(block).spine
        places = spine.at(spine.locate(block_corners(block)[:, :2].reshape(-1, 2)))
    return bool(norm(places - hub).min() <= SLACK)


def _follows_spine(block: Block, charger: Charger) -> bool:
    spine = grouping_of(block).spine
    route = np.array(charger.route)
    stations = spine.locate(route)
    feet = spine.at(stations)
    expected = math.dist(route[0], feet[0]) + abs(stations[-1] - stations[0])
    return bool(
        (norm(route - feet)[1:] <= SLACK).all()
        and abs(norm(np.diff(route, axis=0)).sum() - expected) <= SLACK
    )


def _connection_faults(project: Project, feeder: Feeder) -> Iterator[str]:
    first = feeder.legs[0]
    panels = project.level(first.level).panels
    if not any(
        panel.id == feeder.panel and math.dist(panel.position, first.route[0]) <= SLACK for panel in panels
    ):
        yield f"The feeder of {feeder.tag} does not start at its panel."
    for before, after in pairwise(feeder.legs):
        if not any(
            {before.level, after.level} <= set(riser.levels)
            and max(math.dist(riser.position, end) for end in (before.route[-1], after.route[0])) <= SLACK
            for riser in project.risers
        ):
            yield f"The feeder of {feeder.tag} changes level where there is no riser."


class _Floor:
    def __init__(self, level: Level, shared: bool) -> None:
        self._level = level
        solids = shapely.union_all(
            [shape_of(solid).buffer(SLACK, join_style="mitre") for solid in level.solids]
        )
        self._solids = solids
        self._inside = solids.buffer(-3 * SLACK, join_style="mitre")
        edges = [shape_of(item) for item in (*level.solids, *level.walls, *level.zones)]
        if shared:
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

    def faults(self, leg: Leg) -> Iterator[str]:
        route = list(leg.route)
        pieces = [shapely.LineString(piece) for piece in pairwise(route)]
        ends = shapely.MultiPoint([route[0], route[-1]]).buffer(_HUB_REACH)
        for place, piece in enumerate(pieces):
            # A run from a panel or riser that is inside a solid first has to get out.
            way_out = (place == 0 and self._solids.contains(shapely.Point(route[0]))) or (
                place == len(pieces) - 1 and self._solids.contains(shapely.Point(route[-1]))
            )
            checked = piece.difference(ends)
            within = shapely.get_parts(checked.intersection(self._inside))
            if sum(part.length > SLACK for part in within) > way_out:
                yield "crosses a solid"
            if self._zones.forbids(route[place : place + 2]) and checked.length:
                yield "enters a keep-out zone"
            step = rotate(np.subtract(route[place + 1], route[place]), -self._level.angle)
            if abs(step).min() > SLACK and not way_out and checked.difference(self._faces).length > SLACK:
                yield "runs neither along the level's axes nor along a face"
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
                    yield "crosses a wall that may not be drilled, or a keep-out line"
                elif not any(math.dist(spot, hole) <= TOUCH for hole in leg.holes):
                    yield "crosses a wall without a core hole"


_floor = lru_cache(maxsize=8)(_Floor)
