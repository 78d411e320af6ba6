"""The estimate: from materials and hours to the up-front cost, the rebates, and each stall's share."""

from collections import defaultdict

from ..model.pricing.installed import is_itemized
from ..model.project import Project, stall_index
from ..model.results.plan import Plan
from ..model.units import format_number, length_unit
from ..model.wording import tag_ranges
from ..planning.costs.itemized import conduit_metres, work_lines
from ..planning.rebates import as_installed, rebate_amounts
from .materials import AMOUNT, HOURS, bill_of_materials, cents
from .table import Cell, Heading, Table
from .unpriced import unpriced_table

_HEADINGS = (
    Heading("Line"),
    Heading("Of", "quantity"),
    Heading("At", "price"),
    Heading("Percent", "quantity"),
    Heading("Amount", "money"),
)


def estimate_tables(project: Project, plan: Plan) -> list[Table]:
    """The bill of materials, and as much of the rest as says anything more."""
    tables = [table(project, plan) for table in (bill_of_materials, estimate, unpriced_table)]
    if _has_shares(project, plan):
        tables += [subtotals(project, plan), shares(project, plan)]
    return [table for table in tables if table.rows]


def estimate(project: Project, plan: Plan) -> Table:
    """Each amount is what it is of, times its price or percentage, so that it can be checked by hand."""
    if not is_itemized(project.prices):
        return Table("Estimate", _HEADINGS, [])
    terms = project.prices.estimating
    unit, metres = length_unit(project.display)
    rows: list[list[Cell]] = []
    formulas: dict[tuple[int, int], str] = {}

    def add(
        name: str, of: float, price: float | None = None, percent: float | None = None, source: str = ""
    ) -> None:
        if of and (price or percent):
            row = len(rows) + 2
            formulas[len(rows), 4] = f"=ROUND(B{row}*(C{row}+D{row}/100),2)"
            formulas[len(rows), 1] = source
            rows.append([name, of, price, percent, cents(of * ((price or 0) + (percent or 0) / 100))])

    def so_far() -> tuple[float, str]:
        return round(sum(float(row[4] or 0) for row in rows), 2), f"=SUM(E2:E{len(rows) + 1})"

    totals = bill_of_materials(project, plan).totals()
    materials = float(totals[AMOUNT] or 0)
    formulas[0, 4] = "=[Bill of materials|Amount]"
    rows.append(["Materials", None, None, None, materials])
    add("Tax on materials", materials, percent=terms.tax, source="=E2")
    factors = [
        format_number(each, project.display, 3, trim=True)
        for each in (terms.labour_rate, terms.retrofit, terms.region)
    ]
    labour = "Labour, in hours at {} × {} for retrofit × {} for the region".format(*factors)
    add(labour, float(totals[HOURS] or 0), terms.an_hour, source="=[Bill of materials|Hours]")
    direct, source = so_far()
    add("Markup", direct, percent=terms.markup, source=source)
    work, source = so_far()
    for line in terms.lines:
        if line.basis == "percent":
            add(line.name, work, percent=line.amount, source=source)
        elif line.basis == "metre":
            add(
                f"{line.name}, by the {unit} of conduit",
                round(conduit_metres(project, plan) / metres, 2),
                line.amount * metres,
            )
        else:
            add(line.name, 1 if line.basis == "fixed" else plan.ports_of("installed"), line.amount)
    before, source = so_far()
    add("Contingency", before, percent=terms.contingency, source=source)
    for each in work_lines(project, plan):
        if each.is_all_in:
            scale = metres if each.by_length else 1
            add(f"{each.name}, all-in", round(each.quantity / scale, 2), each.price * scale)
    if remainder := round(round(plan.costs.initial, 2) - so_far()[0], 2):
        rows.append(["Rounding of lengths, hours and prices", None, None, None, remainder])
    note = f"The total is the up-front cost. {terms.basis}{'.' * bool(terms.basis)}".strip()
    return Table("Estimate", _HEADINGS, rows, [4], note, formulas=formulas)


def charger_costs(project: Project, plan: Plan) -> dict[str, float]:
    """By tag: each installed charger, mounted, with its bollards, signs and commissioning."""
    prices = as_installed(project).prices
    rows = {each.tag: each.row_in(prices) for each in plan.installed}
    return {tag: row.unit + row.installation for tag, row in rows.items()}


def subtotals(project: Project, plan: Plan) -> Table:
    chargers = cents(sum(charger_costs(project, plan).values()))
    rows: list[list[Cell]] = [
        [
            "Infrastructure: boards, wiring and all else that is shared",
            round(plan.costs.initial - chargers, 2),
        ],
        ["Chargers, installed", chargers],
    ]
    amounts = zip(project.prices.estimating.rebates, rebate_amounts(project, plan), strict=True)
    for rebate, amount in amounts:
        rows.append([f"Rebate: {rebate.name}" + ", at its cap" * (amount == rebate.cap), -cents(amount)])
    return Table("What the owner pays", [Heading("Part"), Heading("Amount", "money")], rows, [1])


def stall_shares(project: Project, plan: Plan) -> dict[int, tuple[float, float, float]]:
    """By each served stall's id: its part of the infrastructure, of its charger, and of the rebates."""
    chargers = charger_costs(project, plan)
    infrastructure = (plan.costs.initial - sum(chargers.values())) / plan.ports
    rebated = plan.costs.rebates / plan.costs.initial if plan.costs.initial else 0.0
    owns = {
        stall: chargers.get(each.tag, 0.0) / each.ports for each in plan.chargers for stall in each.stalls
    }
    return {stall: (infrastructure, own, -rebated * (infrastructure + own)) for stall, own in owns.items()}


def shares(project: Project, plan: Plan) -> Table:
    """Stalls of one owner share a row. So do those with no owner that pay alike."""
    index = stall_index(project)
    parts = stall_shares(project, plan) if _has_shares(project, plan) else {}
    groups: dict[tuple[str, float], list[int]] = defaultdict(list)
    for stall, (_, charger, _) in parts.items():
        owner = index[stall].stall.owner
        groups[owner, 0 if owner else round(charger, 2)].append(stall)
    has_rebates = bool(plan.costs.rebates)
    rows: list[list[Cell]] = []
    for (owner, _), stalls in groups.items():
        sums = [sum(parts[stall][part] for stall in stalls) for part in range(2 + has_rebates)]
        labels = tag_ranges([index[stall].label for stall in stalls])
        rows.append(
            [*[owner] * _has_owners(project, plan), labels, *sums, sum(sums), sum(sums) / len(stalls)]
        )
    names = [*["Owner"] * _has_owners(project, plan), "Stalls"]
    money = ["Infrastructure", "Charger", *["Rebates"] * has_rebates, "Share", "Per stall"]
    headings = [*map(Heading, names), *(Heading(name, "money") for name in money)]
    note = "Every served stall bears an equal part of the infrastructure, and its own charger."
    summed = range(len(names), len(headings) - 1)
    return Table("Shares", headings, rows, summed, note, list(groups.values()))


def _has_shares(project: Project, plan: Plan) -> bool:
    return is_itemized(project.prices) or bool(plan.costs.rebates) or _has_owners(project, plan)


def _has_owners(project: Project, plan: Plan) -> bool:
    index = stall_index(project)
    return any(index[stall].stall.owner for charger in plan.chargers for stall in charger.stalls)
