"""What the power costs over the chargers' life, and what drivers would have to pay."""

from typing import NamedTuple

from ..planning.costs.lifecycle import factors
from .bills import Bill
from .year import Year

_DAYS = 365


class Economics(NamedTuple):
    """Amounts are for one year, but for the two that say otherwise."""

    kwh: float
    bill: float
    losses: float
    life_cycle: float
    """The plan's NPV with the bill and the losses.

    These take the place of the plan's own estimate of losses.
    """
    break_even: float
    """The price of a kWh at which drivers pay for all of that."""
    revenue: float | None
    payback: float | None
    """In years, undiscounted. None without a price to drivers, or if it never pays."""


def economics_of(year: Year) -> Economics | None:
    """None without a tariff. A record of another length is scaled to a year."""
    bill = year.bill(year.kw)
    gross = year.bill(year.kw + year.lost_kw)
    if bill is None or gross is None:
        return None
    days = year.clock.days
    costs = year.plan.costs
    annuity = factors(year.project.settings).annuity
    kwh = float(year.outcome.delivered.sum()) * _DAYS / days
    power = _a_year(gross, days)
    life_cycle = costs.npv + (power - costs.losses) * annuity
    price = year.project.studies.energy.driver_price
    revenue = None if price is None else price * kwh
    gain = (revenue or 0) - power - (costs.annual - costs.losses)
    return Economics(
        kwh,
        _a_year(bill, days),
        power - _a_year(bill, days),
        life_cycle,
        life_cycle / max(annuity * kwh, 1e-9),
        revenue,
        costs.initial / gain if revenue and gain > 0 else None,
    )


def life_cycle_cost(year: Year) -> float:
    """With the bill only if the user asks for that."""
    economics = economics_of(year) if year.project.studies.energy.in_life_cycle else None
    return economics.life_cycle if economics else year.plan.npv


def _a_year(bill: Bill, days: int) -> float:
    return float(bill.energy.sum() * _DAYS / days + 12 * (bill.demand + bill.fixed).mean())
