"""A plan's figures in words, as the command line, the window and the printed set all give them."""

import math

from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from .boards import boards_of
from .power import has_electrical_design


def headline(project: Project, plan: Plan) -> list[tuple[str, str]]:
    display = project.display
    figures = [
        ("Life-cycle cost (NPV)", format_money(plan.npv, display)),
        ("Up-front cost", format_money(plan.costs.initial, display)),
        (
            "NPV per stall served" if len(plan.installed) < len(plan.chargers) else "NPV per port",
            format_money(plan.npv / plan.ports, display),
        ),
    ]
    if plan.costs.rebates:
        figures.insert(2, ("After rebates", format_money(plan.costs.initial - plan.costs.rebates, display)))
    if plan.free_npv is not None:
        figures.append(("Extra for what is fixed", format_money(plan.npv - plan.free_npv, display)))
    if plan.single_port_npv:
        saving = plan.single_port_npv - plan.npv
        percent = format_number(100 * saving / plan.single_port_npv, display, 1)
        figures.append(("Saving over single ports", f"{format_money(saving, display, 0)} ({percent} %)"))
    if has_electrical_design(project) and current_plan(project) is plan:
        figures.append(("A car, when all charge", f"{format_number(kw_a_car(project, plan), display, 1)} kW"))
    return figures


def kw_a_car(project: Project, plan: Plan) -> float:
    """The least that any gets while all charge."""
    least = min(board.kw_a_car for board in boards_of(project, plan) if board.kw_a_car)
    return min(least, (project.electrical.limit_kw or math.inf) / plan.ports)


def initial_lines(plan: Plan) -> list[tuple[str, float]]:
    """The parts of the up-front cost."""
    costs = plan.costs
    has_priced_boards = any(feeder.subpanel or feeder.circuit for feeder in plan.feeders)
    return [
        ("Chargers", costs.equipment),
        ("Installation", costs.installation),
        (
            "Boards and breakers" if has_priced_boards else "Breakers and boxes",
            costs.protection + costs.ratings,
        ),
        *([("Devices and controls", costs.devices)] if costs.devices else []),
        *([("Transformers", costs.transformers)] if costs.transformers else []),
        ("Feeders", costs.feeders),
        ("Branches", costs.branches),
        *([("Shared conduit", costs.conduit)] if costs.conduit else []),
        ("Site systems", costs.site),
        *([("New capacity", costs.upgrades)] if costs.upgrades else []),
    ]


def cost_lines(project: Project, plan: Plan) -> list[tuple[str, float]]:
    """The parts of the up-front cost, then the later costs, undiscounted."""
    settings = project.settings
    costs = plan.costs
    return [
        *initial_lines(plan),
        *([("Rebates", -costs.rebates)] if costs.rebates else []),
        ("O&M per year", costs.annual - costs.losses),
        *([("Transformer losses a year", costs.losses)] if costs.losses else []),
        (f"Overhaul in year {settings.overhaul_year}", costs.overhaul),
        (f"Decommissioning in year {settings.years}", costs.dismantling),
    ]
