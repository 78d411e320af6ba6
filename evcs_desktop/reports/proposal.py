"""The words of the proposal, for an owner who is no engineer."""

from ..electrical.upstream import capacities, load_calculation, new_panels, upgraded
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from ..model.wording import counted, listed
from .estimate import stall_shares
from .figures import kw_a_car

_KM_A_KWH = 5.0
_MILES_A_KWH = 3.1
_NIGHT = 8


def offer(project: Project, plan: Plan) -> list[str]:
    """What the owner gets."""
    installed, ready, capable = (plan.ports_of(tier) for tier in ("installed", "ready", "capable"))
    lines = []
    if installed:
        lines.append(
            f"{counted(installed, 'stall')} can charge from the first day, at "
            f"{counted(len(plan.installed), 'charger')}."
        )
    if ready:
        lines.append(
            f"{counted(ready, 'more stall' if installed else 'stall')} will be wired and ready. A charger "
            "is added "
            "there when someone wants one, with no further work on the building."
        )
    if capable:
        lines.append(
            f"{counted(capable, 'stall')} will have conduit and spare capacity, and need wire and a "
            "charger later."
        )
    kw = kw_a_car(project, plan)
    is_metric = project.display.units == "metric"
    distance = round(kw * _NIGHT * (_KM_A_KWH if is_metric else _MILES_A_KWH) / 5) * 5
    lines.append(
        f"Even with a car at every one of them, each gets {format_number(kw, project.display, 1)} kW on "
        f"average: about {distance:,} {'km' if is_metric else 'miles'} of driving in {_NIGHT} hours."
    )
    for panel in new_panels(project):
        size = f" of {panel.existing.rating:g} A" if panel.existing.rating else ""
        lines.append(f"The work includes a new panel{size}, {panel.name}. Its supply has yet to be designed.")
    return [*lines, _supply(project, plan)]


def _supply(project: Project, plan: Plan) -> str:
    if names := [each.name for each in upgraded(project)]:
        return f"The work includes more capacity at {listed(names)}."
    loaded = [load.capacity for load in load_calculation(project, plan) if load.new]
    has_service = any(level.equipment in project.upstream for level in capacities(project))
    if has_service and all(level.spare is not None and level.is_existing_known for level in loaded):
        return "The building's present electrical service is large enough."
    return "Whether the building's electrical service is large enough has yet to be confirmed."


def price_notes(project: Project, plan: Plan) -> list[str]:
    def money(amount: float) -> str:
        return format_money(amount, project.display, 0)

    parts = list(stall_shares(project, plan).values())
    with_charger = [sum(each) for each in parts if each[1]]
    without = [sum(each) for each in parts if not each[1]]
    each_pays = [
        f"{money(sum(amounts) / len(amounts))} for a stall {words}"
        for amounts, words in ((without, "with no charger yet"), (with_charger, "with a charger"))
        if amounts
    ]
    terms = project.prices.estimating
    left_out = ["the electricity itself", "the utility's own charges", *["tax"] * (not terms.tax)]
    lines = [
        f"Shared out, that is about {listed(each_pays)}.",
        f"Running it costs about {money(plan.costs.annual)} a year. Over "
        f"{counted(project.settings.years, 'year')}, "
        f"all of it comes to {money(plan.npv)} in today's money.",
        f"Not included: {listed(left_out)}.",
    ]
    if plan.costs.rebates:
        lines.append("Rebates are expected, not granted: each programme decides.")
    if terms.basis:
        lines.append(f"{terms.basis}. A contractor's bid may differ.")
    return lines
