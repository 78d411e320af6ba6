"""That the plan keeps to what the engineer has fixed.

Pins, sites and stalls are checked with their own kind.
"""

import math
from collections.abc import Iterator

import shapely

from ...electrical.codes import code_for
from ...model.constraints import FORBIDDEN_RADIUS, ChargerRule, Place, RunRule, SubpanelRule
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Plan
from ...model.results.rules import SAME_PLACE, rule_of, stands_at, subpanel_rule


def constraint_faults(project: Project, plan: Plan) -> Iterator[str]:
    fixed = project.fixed
    met = {subpanel_rule(fixed, feeder) for feeder in plan.feeders}
    for missing in (rule for rule in fixed.subpanels.values() if rule not in met):
        x, y = missing.place.position
        yield f"The subpanel that is fixed at {x:.1f}, {y:.1f} is not in the plan."
    for run in plan.runs:
        rule = rule_of(fixed, run)
        if rule:
            faults = [
                *_feed_faults(plan, run, rule),
                *_route_faults(run, rule.run),
                *_size_faults(project, run, rule),
            ]
            yield from (f"{run.tag} {fault}." for fault in faults)
        elif isinstance(run, Feeder) and not _is_at_a_required_site(project, run):
            for place in fixed.forbidden_places:
                if (
                    place.level == run.level
                    and math.dist(place.position, run.hub) < FORBIDDEN_RADIUS - SAME_PLACE
                ):
                    yield f"{run.tag} stands where a subpanel was deleted."


def _is_at_a_required_site(project: Project, feeder: Feeder) -> bool:
    sites = project.level(feeder.level).sites
    return any(site.required and math.dist(site.position, feeder.hub) <= SAME_PLACE for site in sites)


def _feed_faults(plan: Plan, run: Charger | Feeder, rule: ChargerRule | SubpanelRule) -> Iterator[str]:
    board: Place | None = rule.subpanel if isinstance(rule, ChargerRule) else rule.upstream
    upstream = plan.upstream_of(run)
    if board:
        sound = upstream is not None and stands_at(upstream, board)
    else:
        sound = rule.panel is None or (upstream is None and run.panel == rule.panel)
    if not sound:
        yield "is not fed from the board that was chosen for it"


def _route_faults(run: Charger | Feeder, rule: RunRule) -> Iterator[str]:
    if rule.legs and [(leg.level, leg.route) for leg in rule.legs] != [
        (leg.level, leg.route) for leg in run.legs
    ]:
        yield "is not wired along the route that was set for it"
    for place in rule.via:
        lines = [
            shapely.LineString((*leg.route, leg.route[-1])) for leg in run.legs if leg.level == place.level
        ]
        if not any(line.distance(shapely.Point(place.position)) <= SAME_PLACE for line in lines):
            yield "is not wired through the points that were set for it"


def _size_faults(project: Project, run: Charger | Feeder, rule: ChargerRule | SubpanelRule) -> Iterator[str]:
    if (
        isinstance(run, Feeder)
        and isinstance(rule, SubpanelRule)
        and run.subpanel
        and run.subpanel.size < rule.size
    ):
        yield "is smaller than the size that was forced"
    if run.circuit:
        code = code_for(project.settings.sizing, project.electrical)
        if rule.run.conductor and code.area(run.circuit.conductor) < code.area(rule.run.conductor):
            yield "has smaller conductors than those that were forced"
        if rule.run.conduit and code.conduits[run.circuit.conduit] < code.conduits[rule.run.conduit]:
            yield "has a smaller conduit than the one that was forced"
