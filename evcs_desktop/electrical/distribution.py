"""What each run and panel of a finished plan carries."""

from collections.abc import Iterator
from typing import NamedTuple

from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.wording import listed
from .loads import Load, Supply, stepped_down, supply_of
from .transformers import primary_load


class PanelLoad(NamedTuple):
    """All that a plan adds to a panel."""

    ports: int
    direct_ports: int
    boards: list[int]
    """The circuits behind each of its feeders, and last its own direct circuits, if it has any."""
    demand_kva: float
    spaces: int


def circuits_behind(supply: Supply, plan: Plan, feeder: Feeder) -> int:
    """The branch circuits that a feeder carries, with those of the subpanels that it feeds."""
    own = sum(supply.circuits_of(charger) for charger in plan.chargers_of(feeder))
    return own + sum(circuits_behind(supply, plan, other) for other in plan.downstream_of(feeder))


def spaces_used(supply: Supply, chargers: list[Charger], feeders: list[Feeder]) -> int:
    """On the board where those runs start."""
    return sum(map(supply.spaces_of, chargers)) + len(feeders) * supply.feeder_poles


def circuits_by_board(supply: Supply, plan: Plan, panel: Panel) -> dict[str, int]:
    """Behind each subpanel that a panel feeds, by its tag. The panel's own circuits are under ""."""
    feeders = [feeder for feeder in plan.feeders if feeder.panel == panel.id and not feeder.upstream]
    circuits = {feeder.tag: circuits_behind(supply, plan, feeder) for feeder in feeders}
    if direct := plan.direct_chargers(panel.id):
        circuits[""] = sum(map(supply.circuits_of, direct))
    return circuits


def panel_load(project: Project, plan: Plan, panel: Panel) -> PanelLoad:
    supply = supply_of(project, panel)
    direct = plan.direct_chargers(panel.id)
    feeders = [feeder for feeder in plan.feeders if feeder.panel == panel.id and not feeder.upstream]
    boards = list(circuits_by_board(supply, plan, panel).values())
    direct_ports = sum(charger.ports for charger in direct)
    return PanelLoad(
        direct_ports + sum(feeder.ports for feeder in feeders),
        direct_ports,
        boards,
        supply.demand_kva(boards),
        spaces_used(supply, direct, feeders),
    )


def run_loads(project: Project, plan: Plan) -> dict[str, Load]:
    """By the tag that each run leads to. A feeder's own budget is the whole of the feeders'."""
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    loads = {charger.tag: supplies[plan.panel_of(charger)].load_of(charger) for charger in plan.chargers}
    for feeder in plan.feeders:
        supply = supplies[feeder.panel]
        if feeder.transformer:
            loads[feeder.tag] = primary_load(supply, feeder.transformer.kva, supply.design.feeder_drop)
        else:
            loads[feeder.tag] = supply.feeder(circuits_behind(supply, plan, feeder))
    return loads


def branch_drop(plan: Plan, charger: Charger) -> float:
    """The percent lost from its board, through any boxes before it."""
    return sum(run.circuit.drop for run in plan.links_to(charger) if run.circuit)


def path_drop(plan: Plan, run: Charger | Feeder) -> float:
    """The percent lost in conductors from the panel to a charger or subpanel.

    A transformer's own is left out.
    """
    path = plan.path_to(run)
    transformer = plan.transformer_of(run)
    circuits = [each.circuit for each in path] + [transformer.secondary if transformer else None]
    return sum(circuit.drop for circuit in circuits if circuit)


def wrong_voltage(project: Project, panel: Panel) -> str | None:
    """Why a panel can feed no charger, and what to change; None if it can."""
    supply = supply_of(project, panel)
    if supply.suits_chargers:
        return None
    lowest, highest = project.electrical.charger_volts
    changes = []
    if stepped_down(supply) and project.settings.sizing != "iec":
        needed = {
            "the network layout": project.settings.layout != "network",
            "NEC sizing": project.settings.sizing == "table",
        }
        wanted = listed([name for name, lacking in needed.items() if lacking])
        changes.append(f"choose {wanted}, for a plan with step-down transformers")
    changes += ["correct the panel's voltage", "enter the range that your chargers take"]
    return (
        f"Panel {panel.name}, at {supply.voltage:g} V, would put {supply.load_volts:.0f} V on chargers that "
        f"take {lowest:g} to {highest:g} V; {', or '.join(changes)}."
    )


def voltage_faults(project: Project, plan: Plan) -> Iterator[str]:
    """Chargers on the wrong voltage, which a plan that version 1 saved can have."""
    for panel in project.panels:
        if panel_load(project, plan, panel).ports and (reason := wrong_voltage(project, panel)):
            yield reason
