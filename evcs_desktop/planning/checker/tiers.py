"""That the plan has its ready and capable stalls, and shares no circuit or busway further than it may."""

from collections.abc import Iterator

from ...electrical.loads import supply_of
from ...model.garage.items import TIERS
from ...model.project import Project, stall_index
from ...model.results.plan import Charger, Plan
from ...model.results.rules import rule_of
from ...model.tiers import accessible_quota


def tier_faults(project: Project, plan: Plan) -> Iterator[str]:
    settings = project.settings
    for tier, wanted in zip(TIERS[1:], (settings.ready, settings.capable), strict=True):
        if plan.ports_of(tier) != wanted:
            yield f"The plan has {plan.ports_of(tier)} {tier} stalls, not {wanted}."
    index = stall_index(project)
    provided = {stall: TIERS.index(charger.tier) for charger in plan.chargers for stall in charger.stalls}
    for id_, (stall, label, _, _) in index.items():
        if stall.tier and stall.usable and provided.get(id_, len(TIERS)) > TIERS.index(stall.tier):
            yield f"Stall {label} must be {stall.tier}."
    accessible = sum(index[stall].stall.kind == "accessible" for stall in provided)
    if settings.all_ports > settings.ports and accessible < (
        quota := accessible_quota(project, settings.all_ports)
    ):
        yield f"{accessible} stalls of all tiers are accessible, and {quota} must be."
    for branch in plan.branches:
        yield from (
            f"The branch to {branch[0].tag} {fault}." for fault in _branch_faults(project, plan, branch)
        )


def _branch_faults(project: Project, plan: Plan, branch: tuple[Charger, ...]) -> Iterator[str]:
    design = project.electrical
    first = branch[0]
    if any(each.tier != "installed" and each.ports > 1 for each in branch):
        yield "has an outlet for more than one stall"
    stalls = {stall for each in branch for stall in each.stalls}
    rules = [rule_of(project.fixed, each) for each in branch] if project.constraints else []
    if any(stalls != set(circuit) for rule in rules if (circuit := getattr(rule, "circuit", ()))):
        yield "does not serve the stalls that were fixed for it"
    if len(branch) == 1:
        return
    capable = sum(each.tier == "capable" for each in branch)
    if capable and (first.busway or capable < len(branch)):
        yield "has wires, and a stall that is only capable"
    if not first.busway:
        if len(stalls) > design.per_circuit or len(stalls) * design.least_amps > design.port_amps + 1e-9:
            yield f"is shared by {len(stalls)} ports, which is more than it may be"
        return
    panel = next(panel for panel in project.panels if panel.id == plan.panel_of(first))
    amps = supply_of(project, panel).load_of(first).rated_amps
    if amps > (design.busway_amps or 0) + 1e-9:
        yield f"is a trunk for {amps:.0f} A, which is more than is allowed"
    if project.level(first.level).buried:
        yield "is a trunk on an outdoor level"
