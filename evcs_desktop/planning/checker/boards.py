"""That every board carries no more than it may: panels with their direct circuits, and subpanels."""

from collections import Counter
from collections.abc import Iterator

from ...electrical.codes import code_for
from ...electrical.distribution import panel_load, spaces_used, voltage_faults
from ...electrical.loads import supply_of
from ...electrical.ports import connector_faults
from ...electrical.upstream import load_calculation
from ...model.garage.items import Panel
from ...model.project import Project
from ...model.results.plan import Feeder, Plan, Subpanel

_SLACK = 1e-5


def feed_faults(project: Project, plan: Plan) -> Iterator[str]:
    """In who feeds whom. The other checks of boards and runs rely on there being none."""
    transformers = [feeder.transformer for feeder in plan.feeders if feeder.transformer]
    tags = Counter([*(run.tag for run in plan.runs), *(each.tag for each in transformers)])
    yield from (f"The tag {tag} is used {times} times." for tag, times in tags.items() if times > 1)
    if project.settings.layout == "rows":
        hubs = {feeder.block: feeder for feeder in plan.feeders}
        if not all(hubs[charger.block].feeds(charger) for charger in plan.chargers) or any(
            feeder.subpanel or feeder.upstream for feeder in plan.feeders
        ):
            yield "In the rows layout, each block in use has one feeder from a panel, for all its ports."
    for feeder in plan.feeders:
        ports: int = sum(charger.ports for charger in plan.chargers_of(feeder))
        ports += sum(other.ports for other in plan.downstream_of(feeder))
        if not ports:
            yield f"{feeder.tag} feeds nothing."
        elif ports != feeder.ports:
            yield f"The feeder of {feeder.tag} is for {feeder.ports} ports, and carries {ports}."


def board_faults(project: Project, plan: Plan) -> Iterator[str]:
    """In the voltage, the capacity at every level, the panels' limits and the subpanels' sizes."""
    yield from voltage_faults(project, plan)
    yield from connector_faults(project)
    for level in load_calculation(project, plan):
        if level.short > _SLACK:
            equipment = level.capacity.equipment
            name = "Panel " * isinstance(equipment, Panel) + equipment.name
            yield f"{name} carries {level.new:.1f} kVA, and has {level.capacity.spare:.1f} to spare."
    for panel in project.panels:
        yield from (f"Panel {panel.name} {fault}." for fault in _panel_faults(project, plan, panel))
        for feeder in plan.feeders:
            if feeder.subpanel and feeder.panel == panel.id:
                faults = _size_faults(project, plan, panel, feeder, feeder.subpanel)
                yield from (f"{feeder.tag} {fault}." for fault in faults)


def _panel_faults(project: Project, plan: Plan, panel: Panel) -> Iterator[str]:
    settings = project.settings
    load = panel_load(project, plan, panel)
    for limit in {panel.max_ports, settings.max_ports_per_panel}:
        if limit is not None and load.ports > limit:
            yield f"feeds {load.ports} ports, and may feed {limit}"
    if settings.direct_ports is not None and load.direct_ports > settings.direct_ports:
        yield f"feeds {load.direct_ports} ports directly, and may feed {settings.direct_ports}"
    if panel.free_spaces is not None and load.spaces > panel.free_spaces:
        yield f"needs {load.spaces} breaker spaces, and has {panel.free_spaces} free"


def _size_faults(
    project: Project, plan: Plan, panel: Panel, feeder: Feeder, subpanel: Subpanel
) -> Iterator[str]:
    if feeder.circuit is None:
        if subpanel.size not in dict(project.prices.subpanels):
            yield f"is for {subpanel.size} ports, which is not a size in the price list"
        elif feeder.ports > subpanel.size:
            yield f"feeds {feeder.ports} ports, and has room for {subpanel.size}"
        return
    code = code_for(project.settings.sizing, project.electrical)
    if subpanel.size not in code.buses or subpanel.spaces not in code.spaces:
        yield f"has a bus of {subpanel.size} A and {subpanel.spaces} spaces, which is not a standard size"
    ahead = (subpanel.transformer.secondary if subpanel.transformer else feeder.circuit).breaker
    if ahead > subpanel.size:
        yield f"has a bus of {subpanel.size} A, which its breaker of {ahead} A does not protect"
    used = spaces_used(supply_of(project, panel), plan.chargers_of(feeder), plan.downstream_of(feeder))
    spare = project.electrical.spare_spaces
    if used > subpanel.spaces * (1 - spare / 100) + _SLACK:
        yield f"fills {used} of its {subpanel.spaces} spaces, and must leave {spare:g} % free"
