"""Where a plan's cost stands among published ones. docs/estimate.md has their sources."""

from ..model.project import Display, Project
from ..model.results.plan import Plan
from ..model.units import format_money
from .chart import Chart, Series
from .estimate import charger_costs

A_PORT = (2000, 10_000)
"""US dollars: the range of published totals for a Level 2 port."""
_PORTS = {"NYSERDA, low": 3000, "ICCT": 6000, "CALeVIP, mean": 8526, "NYSERDA, high": 9000}
A_READY_STALL = (1100, 2550)
"""US dollars, at 1.3 Canadian to one: built new with shared circuits near Toronto, and retrofitted in
Vancouver.
"""
_READY = {"Toronto, new building": A_READY_STALL[0], "Vancouver, retrofit": A_READY_STALL[1]}
_DOLLARS = Display()


def unit_cost(project: Project, plan: Plan) -> tuple[float, bool]:
    """Before rebates, and whether it is that of a ready stall.

    Where most stalls get no charger yet, it is the infrastructure for one stall. Otherwise it is all, by the
    port.
    """
    if 2 * plan.ports_of("installed") >= plan.ports:
        return plan.costs.initial / plan.ports, False
    return (plan.costs.initial - sum(charger_costs(project, plan).values())) / plan.ports, True


def _is_in_us_dollars(project: Project) -> bool:
    return project.display.currency in ("$", "US$", "USD") and project.settings.sizing != "cec"


def standing_text(project: Project, plan: Plan) -> str:
    cost, is_ready = unit_cost(project, plan)
    low, high = A_READY_STALL if is_ready else A_PORT
    what = "a stall, without chargers" if is_ready else "a port"
    span = " to ".join(f"US{format_money(each, _DOLLARS, 0)}" for each in (low, high))
    text = f"The up-front cost is {format_money(cost, project.display, 0)} {what}."
    if not _is_in_us_dollars(project):
        return f"{text} Published projects in North America run from {span}; no currency was converted."
    place = "below" if cost < low else "above" if cost > high else "within"
    doubt = " Check that nothing is left out." * (cost < low)
    return f"{text} That is {place} the range of published projects, {span}.{doubt}"


def standing_chart(project: Project, plan: Plan) -> Chart:
    cost, is_ready = unit_cost(project, plan)
    own = {"THIS PLAN": round(cost)} if _is_in_us_dollars(project) else {}
    figures = sorted(((_READY if is_ready else _PORTS) | own).items(), key=lambda each: each[1])
    what = "A ready stall" if is_ready else "A port"
    title = f"{what}{', beside' if own else ':'} published figures in US dollars"
    return Chart(
        title, "bars", [name for name, _ in figures], [Series("", [value for _, value in figures])], "count"
    )
