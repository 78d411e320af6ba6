"""Whether all that a plan names is there. That it keeps the rules is for the checker to say."""

from itertools import pairwise

from ..project import Project, stall_index
from .plan import Plan


def plan_holds_together(project: Project, plan: Plan) -> bool:
    """A plan that fails this cannot be drawn, listed or checked."""
    checks = (
        _places_exist,
        _models_exist,
        _boards_exist,
        _links_exist,
        _sizes_exist,
        _raceways_exist,
        _devices_exist,
    )
    return all(check(project, plan) for check in checks)


def _places_exist(project: Project, plan: Plan) -> bool:
    stalls = stall_index(project)
    levels = {level.id for level in project.levels}
    return (
        all(charger.stalls for charger in plan.chargers)
        and all(
            stall in stalls
            and (stalls[stall].block.id, stalls[stall].level) == (charger.block, charger.level)
            for charger in plan.chargers
            for stall in charger.stalls
        )
        and all(leg.level in levels for run in plan.runs for leg in run.legs)
        and all(trunk.level in levels for trunk in plan.trunks)
    )


def _models_exist(project: Project, plan: Plan) -> bool:
    rows = {(row.mount, row.ports, row.model) for row in project.prices.chargers}
    return all((charger.mount, charger.ports, charger.model) in rows for charger in plan.installed)


def _boards_exist(project: Project, plan: Plan) -> bool:
    """Every run starts at exactly one board, and subpanels are at most two deep."""
    panels = {panel.id for panel in project.panels}
    tags = {run.tag for run in plan.runs}
    first_tier = {feeder.tag: feeder.panel for feeder in plan.feeders if not feeder.upstream}
    if project.settings.layout == "rows":
        served = [feeder.block for feeder in plan.feeders]
        blocks = {charger.block for charger in plan.chargers}
        if set(served) != blocks or len(served) != len(blocks):
            return False
    elif not all(feeder.subpanel and feeder.block is None for feeder in plan.feeders):
        return False
    return (
        all(feeder.panel in panels for feeder in plan.feeders)
        and all(first_tier.get(feeder.upstream) == feeder.panel for feeder in plan.feeders if feeder.upstream)
        and all(
            sum(feeder.feeds(charger) for feeder in plan.feeders) == 1
            if charger.panel is None
            else charger.panel in panels and not charger.subpanel
            for charger in plan.chargers
        )
        and all(tags.issuperset(conduit.runs) for trunk in plan.trunks for conduit in trunk.conduits)
    )


def _links_exist(project: Project, plan: Plan) -> bool:
    """Each link follows the box that feeds it, and all on a branch agree on what that is."""
    if plan.chargers[0].fed_from:
        return False
    return all(
        all(after.fed_from == before.tag for before, after in pairwise(branch))
        and len({(each.subpanel, each.panel, each.block, each.busway) for each in branch}) == 1
        and {each.shared_ports for each in branch} == {sum(each.ports for each in branch) * (len(branch) > 1)}
        and (len(branch) > 1 or not branch[0].busway)
        for branch in plan.branches
    )


def _sizes_exist(project: Project, plan: Plan) -> bool:
    sized = project.settings.sizing != "table"
    sizes = project.prices.sized(project.settings.sizing)
    conductors = dict(sizes.conductors).keys()
    conduits = dict(sizes.conduits).keys() if sized else {""}
    circuits = [run.circuit for run in plan.runs if run.circuit]
    secondaries = [feeder.transformer.secondary for feeder in plan.feeders if feeder.transformer]
    return (
        len(circuits) == len(plan.runs) * sized
        and all(
            {circuit.conductor, circuit.ground} <= conductors and circuit.conduit in conduits
            for circuit in circuits + secondaries
        )
        and all(conduit.size in conduits for trunk in plan.trunks for conduit in trunk.conduits)
    )


def _raceways_exist(project: Project, plan: Plan) -> bool:
    levels = {level.id for level in project.levels}
    panels = {panel.id for panel in project.panels}
    runs = {run.tag for run in plan.runs}
    places = runs | {box.tag for box in plan.boxes}
    sizing = project.settings.sizing
    sizes = {""} if sizing == "table" else dict(project.prices.sized(sizing).conduits).keys()
    return all(box.level in levels for box in plan.boxes) and all(
        (conduit.start in places if conduit.start else conduit.panel in panels)
        and conduit.end in places
        and conduit.size in sizes
        and runs.issuperset(conduit.runs)
        and all(leg.level in levels for leg in conduit.legs)
        for conduit in plan.conduits
    )


def _devices_exist(project: Project, plan: Plan) -> bool:
    levels = {level.id for level in project.levels}
    panels = {panel.id for panel in project.panels}
    runs = {run.tag for run in plan.runs}
    boards = {(feeder.tag, feeder.panel) for feeder in plan.feeders} | {("", panel) for panel in panels}
    return all((rating.subpanel, rating.panel) in boards for rating in plan.ratings) and all(
        device.level in levels
        and runs.issuperset(device.serves)
        and (device.at in runs or not device.at)
        and (device.panel in panels or device.panel is None)
        for device in plan.devices or ()
    )
