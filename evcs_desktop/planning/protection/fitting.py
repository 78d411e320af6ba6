"""Gives a plan its devices and its interrupting ratings."""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from ...electrical.codes import code_for
from ...electrical.devices import (
    branch_devices,
    needs_shutoffs,
    site_devices,
    splices,
    subpanel_devices,
)
from ...electrical.faults import board_ratings
from ...electrical.loads import supply_of
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Plan
from ...model.results.protection import Device, DeviceKind
from ..costs.protection_costs import devices_cost, ratings_cost
from .shutoffs import shutoff_places, views_of

_PREFIXES: dict[DeviceKind, str] = {
    "disconnect": "DS",
    "breaker_lock": "BL",
    "shutoff": "ES",
    "shunt_trip": "ST",
    "rcd_a": "RCD",
    "rcd_b": "RCD",
    "meter": "M",
    "circuit_meter": "M",
    "controller": "LC",
    "sensors": "CT",
    "splice": "RS",
}


def fitted(project: Project, plan: Plan) -> Plan:
    """With the costs of both. The totals are left to be added up."""
    plan = replace(plan, devices=devices_of(project, plan), ratings=board_ratings(project, plan))
    costs = replace(plan.costs, devices=devices_cost(project, plan), ratings=ratings_cost(project, plan))
    return replace(plan, costs=costs)


def devices_of(project: Project, plan: Plan) -> tuple[Device, ...]:
    """All that the plan's chargers and boards need, numbered by kind."""
    counts = Counter[str]()
    devices = []
    for device in (*_for_the_site(project, plan), *_shutoffs(project, plan), *_for_runs(project, plan)):
        prefix = _PREFIXES[device.kind]
        counts[prefix] += 1
        devices.append(replace(device, tag=f"{prefix}{counts[prefix]}"))
    return tuple(devices)


def _for_the_site(project: Project, plan: Plan) -> Iterator[Device]:
    """At the first panel in use."""
    for kind in site_devices(project):
        first = next(run for run in plan.runs if not plan.upstream_of(run))
        yield replace(_at_start(plan, first, kind, 1), serves=tuple(each.tag for each in plan.chargers))


def _for_runs(project: Project, plan: Plan) -> Iterator[Device]:
    if project.settings.sizing == "table":
        return
    code = code_for(project.settings.sizing, project.electrical)
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    panels = {feeder.tag: feeder.panel for feeder in plan.feeders}
    for feeder in plan.feeders:
        for kind in subpanel_devices(supplies[feeder.panel], bool(feeder.upstream)):
            yield _at_end(feeder, kind, 1) if kind == "sensors" else _at_start(plan, feeder, kind, 1)
    for charger in plan.chargers:
        supply = supplies[panels.get(charger.subpanel) or plan.panel_of(charger)]
        for kind, count in branch_devices(supply, charger).items():
            is_at_stall = kind == "disconnect" or (charger.busway and kind != "shunt_trip")
            yield _at_end(charger, kind, count) if is_at_stall else _at_start(plan, charger, kind, count)
        if count := splices(code, supply, charger, project.prices):
            yield _at_end(charger, "splice", count)


def _shutoffs(project: Project, plan: Plan) -> Iterator[Device]:
    """Chargers for which no place will do get one at the board of the first, and the plan warns of it."""
    for level in project.levels if needs_shutoffs(project) else ():
        chargers = [charger for charger in plan.chargers if charger.level == level.id]
        left = set(range(len(chargers)))
        for position, numbers in shutoff_places(level, views_of(level, chargers)) if chargers else ():
            left.difference_update(numbers)
            yield Device("", "shutoff", level.id, position, "", tuple(chargers[each].tag for each in numbers))
        if left:
            tags = tuple(chargers[each].tag for each in sorted(left))
            yield replace(_at_start(plan, chargers[min(left)], "shutoff", 1), serves=tags)


def _at_start(plan: Plan, run: Charger | Feeder, kind: DeviceKind, count: int) -> Device:
    first = plan.links_to(run)[0].legs[0]
    upstream = plan.upstream_of(run)
    tag, panel = (upstream.tag, None) if upstream else ("", run.panel)
    return Device("", kind, first.level, first.route[0], tag, (run.tag,), count, panel)


def _at_end(run: Charger | Feeder, kind: DeviceKind, count: int) -> Device:
    return Device("", kind, run.level, run.legs[-1].route[-1], run.tag, (run.tag,), count)
