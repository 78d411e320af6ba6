"""The bill of materials."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..model.pricing.installed import is_itemized
from ..model.project import Display, Project
from ..model.results.plan import Plan
from ..model.units import length_unit
from ..planning.costs.itemized import work_lines
from ..planning.costs.takeoff import Line, site_lines, takeoff
from .table import Cell, Heading, Table

AMOUNT = 4
HOURS = 6
_HEADINGS = [
    Heading("Item"),
    Heading("Quantity", "quantity"),
    Heading("Unit"),
    Heading("Price", "price"),
    Heading("Amount", "money"),
]


class _Item(NamedTuple):
    name: str
    unit: str
    price: float


def bill_of_materials(project: Project, plan: Plan) -> Table:
    if is_itemized(project.prices):
        return _with_hours(project, plan)
    lines = [*takeoff(project, plan), *site_lines(project)]
    return bill_of("Bill of materials", lines, plan.costs.initial, project.display)._replace(
        note="The total is the up-front cost."
    )


def _with_hours(project: Project, plan: Plan) -> Table:
    """What has an all-in price is left to the estimate."""
    unit, metres = length_unit(project.display)
    rows: list[list[Cell]] = []
    for line in work_lines(project, plan):
        scale = metres if line.by_length else 1
        quantity = round(float(line.quantity) / scale, 2) if line.by_length else round(line.quantity)
        price = round(line.price * scale, 4 if line.by_length else 2)
        hours = round(line.hours * scale, 4)
        if quantity and (price or hours) and not line.is_all_in:
            amounts = [price, cents(quantity * price), hours, cents(quantity * hours)]
            rows.append([line.name, quantity, unit if line.by_length else "each", *amounts])
    headings = [*_HEADINGS, Heading("Hours each", "factor"), Heading("Hours", "quantity")]
    note = "Amounts are for materials alone. The estimate adds labour and the rest."
    return Table("Bill of materials", headings, rows, [AMOUNT, HOURS], note)


def bill_of(title: str, lines: Iterable[Line], cost: float, display: Display) -> Table:
    """Each amount is its quantity times its price as they are shown, so that it can be checked by hand."""
    unit, metres = length_unit(display)
    quantities: dict[_Item, float] = defaultdict(float)
    for line in lines:
        item = (
            _Item(line.name, unit, round(line.price * metres, 4))
            if line.by_length
            else _Item(line.name, "each", round(line.price, 2))
        )
        quantities[item] += line.quantity / metres if line.by_length else line.quantity
    rows: list[list[Cell]] = []
    total = 0.0
    for item, exact in quantities.items():
        quantity = int(exact) if item.unit == "each" else round(float(exact), 2)
        if quantity and item.price:
            rows.append([item.name, quantity, item.unit, item.price, amount := cents(quantity * item.price)])
            total += amount
    if remainder := round(round(cost, 2) - total, 2):
        rows.append(["Rounding of lengths and prices", None, "", None, remainder])
    return Table(title, _HEADINGS, rows, [AMOUNT])


def cents(amount: float) -> float:
    """Half a cent goes up, as in a spreadsheet."""
    return round(amount + 1e-7, 2)
