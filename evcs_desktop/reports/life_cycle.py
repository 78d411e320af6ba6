"""The life-cycle cost, year by year (the paper's Tables 3 and 9, and Figures 11 to 13)."""

from ..model.pricing.chargers import MOUNTS, PORT_COUNTS
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_number
from ..planning.costs.lifecycle import cash_flow, discount, factors
from .chart import Chart, Series
from .figures import initial_lines
from .table import Heading, Table


def cash_flow_table(project: Project, plan: Plan) -> Table:
    """Transformers' losses have a column of their own, as no overhaul follows from them."""
    losses = plan.costs.losses
    headings = [
        Heading("Year", "count"),
        Heading("Annual", "money"),
        *[Heading("Losses", "money")] * bool(losses),
        Heading("One-time", "money"),
        Heading("Net", "money"),
        Heading("Factor", "factor"),
        Heading("Discounted", "money"),
    ]
    rows = []
    for flow in cash_flow(project.settings, plan.costs):
        lost = losses if flow.year else 0.0
        yearly = [flow.annual - lost, lost] if losses else [flow.annual]
        rows.append([flow.year, *yearly, flow.one_time, flow.net, flow.factor, flow.discounted])
    summed = [place for place, heading in enumerate(headings) if heading.kind == "money"]
    rate = format_number(project.settings.discount_rate, project.display, trim=True)
    note = f"The discounted total, at {rate} % a year, is the NPV."
    if rise := project.settings.escalation:
        note += f" Amounts are at today's prices; the factor includes their rise of {rise:g} % a year."
    return Table(
        "Cash flow", headings, rows, summed, note + " Year 0 is after rebates." * bool(plan.costs.rebates)
    )


def life_cycle_charts(project: Project, plan: Plan) -> list[Chart]:
    settings = project.settings
    costs = plan.costs
    flows = cash_flow(settings, costs)
    years = [str(flow.year) for flow in flows]
    shares = [100 * flow.discounted / costs.initial if costs.initial else None for flow in flows[1:]]
    mounts = [
        Series(
            mount.capitalize(),
            [
                sum((charger.mount, charger.ports) == (mount, ports) for charger in plan.installed)
                for ports in PORT_COUNTS
            ],
        )
        for mount in reversed(MOUNTS)
    ]
    categories = dict(initial_lines(plan))
    if costs.rebates:
        categories["Rebates"] = -costs.rebates
    categories["O&M and overhaul"] = (costs.annual - costs.losses) * factors(settings).annual
    if costs.losses:
        categories["Transformer losses"] = costs.losses * factors(settings).annuity
    categories["Decommissioning"] = costs.dismantling * discount(settings, settings.years)
    return [
        Chart(
            "Discounted cash flow",
            "columns",
            years,
            [Series("", [flow.discounted for flow in flows])],
            axis="Year",
        ),
        Chart(
            "Later years against the up-front cost",
            "columns",
            years[1:],
            [Series("", shares)],
            "percent",
            "Year",
        ),
        Chart(
            "Wall and pedestal units", "columns", [f"{ports}-port" for ports in PORT_COUNTS], mounts, "count"
        ),
        Chart("NPV by category", "bars", list(categories), [Series("", list(categories.values()))]),
    ]
