"""That every run goes from its board to where it must, and nowhere it may not."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...model.constraints import RunRule
from ...model.garage.grouping import grouping_of
from ...model.garage.items import Block
from ...model.garage.shapes import block_corners
from ...model.geometry import as_point, norm, path_length
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Leg, Plan
from ...model.results.rules import rule_of
from ...model.values import Point
from ..routing.zones import zone_map
from .allocation import SLACK
from .floor import Floor, floor_of

_MILLIMETRE = 1e-3


def wiring_faults(project: Project, plan: Plan) -> Iterator[str]:
    """A link follows its block's spine, as does a branch in the rows layout. Other runs take any route.

    A route that the engineer drew goes where it was drawn. What it crosses is a warning of the plan's.
    """
    settings = project.settings
    in_rows = settings.layout == "rows"
    blocks: dict[int | None, Block] = {block.id: block for block in project.blocks}
    along_spines = settings.conduit == "shared" or not in_rows
    floors = {level.id: floor_of(level, along_spines) for level in project.levels}
    for run in plan.runs:
        block = blocks.get(run.block)
        faults = [*_connection_faults(project, plan, run), *_measure_faults(project, run)]
        rule = rule_of(project.fixed, run)
        route = rule.run if rule else RunRule()
        if block and isinstance(run, Charger) and (run.fed_from or (in_rows and not route.has_route)):
            faults += _spine_faults(project, block, run)
        elif not route.legs:
            legs = list(run.legs)
            if in_rows and block and along_spines:
                legs[-1] = _before_spine(legs[-1], block)
            for number, leg in enumerate(legs):
                from_subpanel = number == 0 and plan.upstream_of(run) is not None
                faults += floors[leg.level].faults(leg, from_subpanel, number == len(legs) - 1)
            faults += [] if in_rows else _side_faults(plan, run, block, floors)
        if in_rows and block and isinstance(run, Feeder) and not _is_hub(project, block, run.hub):
            yield f"{run.tag} is not at a place that its block allows."
        name = "feeder" if isinstance(run, Feeder) else "branch"
        yield from (f"The {name} of {run.tag} {fault}." for fault in dict.fromkeys(faults))


def run_length(project: Project, run: Charger | Feeder) -> tuple[float, int]:
    """With the risers and a panel's lead; and the holes through walls and floors."""
    legs = run.legs
    length = sum(path_length(leg.route) for leg in legs)
    holes = sum(len(leg.holes) for leg in legs)
    if not (run.fed_from or (isinstance(run, Feeder) and run.upstream)):
        length += sum(panel.lead for panel in project.panels if panel.id == run.panel)
    floors = {level.elevation for level in project.levels}
    for pair in pairwise(legs):
        low, high = sorted(project.level(leg.level).elevation for leg in pair)
        length += high - low
        holes += sum(low < floor <= high for floor in floors)
    return length, holes


def _connection_faults(project: Project, plan: Plan, run: Charger | Feeder) -> Iterator[str]:
    first = run.legs[0]
    if run.fed_from:
        if math.dist(plan.links_to(run)[-2].legs[-1].route[-1], first.route[0]) > SLACK:
            yield f"does not start at the box before it, {run.fed_from}"
    elif upstream := plan.upstream_of(run):
        if upstream.level != first.level or math.dist(upstream.hub, first.route[0]) > SLACK:
            yield f"does not start at its subpanel, {upstream.tag}"
    elif not any(
        panel.id == run.panel and math.dist(panel.position, first.route[0]) <= SLACK
        for panel in project.level(first.level).panels
    ):
        yield "does not start at its panel"
    for before, after in pairwise(run.legs):
        if not any(
            {before.level, after.level} <= set(riser.levels)
            and max(math.dist(riser.position, end) for end in (before.route[-1], after.route[0])) <= SLACK
            for riser in project.risers
        ):
            yield "changes level where there is no riser"


def _measure_faults(project: Project, run: Charger | Feeder) -> Iterator[str]:
    length, holes = run_length(project, run)
    if abs(length - run.length) > _MILLIMETRE:
        yield f"is {length:.2f} m long, not {run.length:.2f} m"
    if holes != run.core_holes:
        yield f"has {holes} core holes, not {run.core_holes}"


def _side_faults(
    plan: Plan, run: Charger | Feeder, block: Block | None, floors: dict[int, Floor]
) -> Iterator[str]:
    """What hangs on a wall is on one side of it: that of its working space, or of its stalls."""

    def before(feeder: Feeder | None) -> list[Point]:
        subpanel = feeder.subpanel if feeder else None
        return [as_point(np.mean(subpanel.footprint.working_space, axis=0))] if subpanel else []

    if isinstance(run, Feeder):
        at_end = before(run)
    else:
        at_end = [stall.centre for stall in (block.stalls if block else ()) if stall.id in run.stalls]
    first = run.legs[0]
    last = run.legs[-1]
    for leg, route, sides in (
        (first, first.route, before(plan.upstream_of(run))),
        (last, last.route[::-1], at_end),
    ):
        if sides and floors[leg.level].is_from_behind(route, sides, leg.holes):
            yield "crosses a wall without a core hole"


def _spine_faults(project: Project, block: Block, charger: Charger) -> Iterator[str]:
    if charger.earlier_legs or not _follows_spine(block, charger):
        yield "does not follow the spine"
    elif zone_map(project.level(charger.level).zones).forbids(charger.route):
        yield "enters a keep-out zone"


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
