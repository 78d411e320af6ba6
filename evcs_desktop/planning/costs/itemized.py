"""A plan's takeoff with the material and the hours of each line apart.

The takeoff knows one price for each thing. So it is run at the prices of materials, again with the hours in
their place, and once with all of those at zero, which leaves what has an all-in price of its own.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ...model.pricing.installed import BOLLARDS
from ...model.pricing.items import Item, hours_by_item, repriced_items
from ...model.project import Project
from ...model.results.plan import Plan
from .takeoff import Line, site_lines, takeoff


class WorkLine(NamedTuple):
    name: str
    quantity: float
    by_length: bool
    price: float
    hours: float
    """For one, or for a metre."""
    is_all_in: bool
    """It takes no tax, markup or contingency."""


def work_lines(project: Project, plan: Plan) -> list[WorkLine]:
    """One for each name, in the order of the takeoff."""
    quantities: dict[tuple[str, bool], float] = defaultdict(float)
    totals: dict[tuple[str, bool], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    views: list[Callable[[Item], float]] = [
        lambda item: item.price,
        hours_by_item(project.prices),
        lambda item: 0.0,
    ]
    for view, price_of in enumerate(views):
        prices = repriced_items(project.prices, project.settings.sizing, price_of)
        for line in _lines(replace(project, prices=prices), plan):
            quantities[line.name, line.by_length] += line.quantity * (view == 0)
            totals[line.name, line.by_length][view] += line.quantity * line.price
    return [
        WorkLine(name, quantity, by_length, material / quantity, (hours - all_in) / quantity, all_in > 0)
        for (name, by_length), quantity in quantities.items()
        for material, hours, all_in in [totals[name, by_length]]
        if quantity > 0
    ]


def conduit_metres(project: Project, plan: Plan) -> float:
    """Those that are paid for by the metre, which leaves out priced zones."""
    return sum(line.quantity for line in takeoff(project, plan) if line.field == "conduit_labour")


def _lines(project: Project, plan: Plan) -> Iterator[Line]:
    """The takeoff, each line followed by the accessories that go with it."""
    prices = project.prices
    beside = {
        "conduit_labour": [("Supports and fittings", prices.supports)],
        "cable_labour": [("Network cable", prices.network_cable)],
        "core_hole": [("Scan before coring", prices.scan), ("Fire stop", prices.fire_stop)],
    }
    for line in takeoff(project, plan):
        yield line
        yield from (line._replace(name=name, price=price) for name, price in beside.get(line.field, ()))
    yield Line("Bollard", BOLLARDS * sum(each.mount == "pedestal" for each in plan.installed), prices.bollard)
    yield Line("Sign and paint", plan.ports_of("installed"), prices.sign)
    yield from site_lines(project)
