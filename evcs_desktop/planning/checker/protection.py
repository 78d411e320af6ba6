"""That a plan has the devices that it needs, and breakers that can interrupt the fault current."""

from collections import Counter
from collections.abc import Iterator

from ...electrical.codes import code_for
from ...electrical.devices import (
    NAMES,
    branch_devices,
    needs_shutoffs,
    site_devices,
    splices,
    subpanel_devices,
)
from ...electrical.faults import board_sources
from ...electrical.loads import supply_of
from ...model.project import Project
from ...model.results.plan import Plan
from ...model.results.protection import DeviceKind

_SLACK = 1e-5


def device_faults(project: Project, plan: Plan) -> Iterator[str]:
    """A plan that version 1 made lists no devices. Its warnings say what it lacks."""
    if plan.devices is None:
        return
    present = Counter[tuple[str, DeviceKind]]()
    for device in plan.devices:
        present.update({(tag, device.kind): device.count for tag in device.serves})
    for tag, kind, count in _needs(project, plan):
        if present[tag, kind] < count:
            yield f"{tag} lacks a device: {NAMES[kind]}."


def rating_faults(project: Project, plan: Plan) -> Iterator[str]:
    ratings = {(each.subpanel, each.panel): each for each in plan.ratings}
    panels = {panel.id: panel.name for panel in project.panels}
    for (tag, panel), source in board_sources(project, plan).items():
        name = tag or f"Panel {panels[panel]}"
        rating = ratings.get((tag, panel))
        if rating is None:
            yield f"{name} has no interrupting rating."
        elif abs(rating.fault_ka - source.ka) > _SLACK:
            yield f"{name} has a fault current of {source.ka:.1f} kA, not {rating.fault_ka:.1f} kA."
        elif rating.rated_ka < source.ka - _SLACK:
            yield f"{name} is rated for {rating.rated_ka:g} kA, and its fault current is {source.ka:.1f} kA."


def _needs(project: Project, plan: Plan) -> Iterator[tuple[str, DeviceKind, int]]:
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    for feeder in plan.feeders:
        kinds = subpanel_devices(supplies[feeder.panel], bool(feeder.upstream))
        yield from ((feeder.tag, kind, 1) for kind in kinds)
    for charger in plan.chargers:
        supply = supplies[plan.panel_of(charger)]
        yield from ((charger.tag, kind, 1) for kind in site_devices(project))
        if needs_shutoffs(project):
            yield charger.tag, "shutoff", 1
        if charger.circuit:
            yield from ((charger.tag, kind, count) for kind, count in branch_devices(supply, charger).items())
            yield (
                charger.tag,
                "splice",
                splices(code_for(supply.sizing, supply.design), supply, charger, project.prices),
            )
