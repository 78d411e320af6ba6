"""Discounting (the paper's Eq. 19)."""

from functools import lru_cache
from typing import NamedTuple

from ...model.results.plan import Costs
from ...model.settings import Settings


class Factors(NamedTuple):
    """What one unit of money is worth today."""

    annual: float
    """Paid every year, with the overhaul that follows from it."""
    dismantling: float
    annuity: float
    """Paid every year, with no overhaul."""


class CashFlow(NamedTuple):
    year: int
    annual: float
    one_time: float
    factor: float

    @property
    def net(self) -> float:
        return self.annual + self.one_time

    @property
    def discounted(self) -> float:
        return self.net * self.factor


def discount(settings: Settings, year: int) -> float:
    """What a payment in that year is worth today, for each unit that it would cost at today's prices."""
    return float((1 + settings.escalation / 100) ** year * (1 + settings.discount_rate / 100) ** -year)


def overhaul_cost(settings: Settings, annual: float) -> float:
    return annual * settings.overhaul_factor if settings.overhaul_year <= settings.years else 0.0


@lru_cache(maxsize=64)
def factors(settings: Settings) -> Factors:
    annuity = sum(discount(settings, year) for year in range(1, settings.years + 1))
    overhaul = overhaul_cost(settings, 1.0) * discount(settings, settings.overhaul_year)
    return Factors(annuity + overhaul, discount(settings, settings.years), annuity)


def net_present_value(settings: Settings, costs: Costs) -> float:
    """From the undiscounted amounts; `costs.npv` is not read."""
    worth = factors(settings)
    running = (costs.annual - costs.losses) * worth.annual + costs.losses * worth.annuity
    return costs.initial - costs.rebates + running + costs.dismantling * worth.dismantling


def cash_flow(settings: Settings, costs: Costs) -> list[CashFlow]:
    """One row a year, from year 0 (the paper's Tables 3 and 9)."""
    rows = [CashFlow(0, 0.0, costs.initial - costs.rebates, 1.0)]
    for year in range(1, settings.years + 1):
        one_time = costs.overhaul * (year == settings.overhaul_year) + costs.dismantling * (
            year == settings.years
        )
        rows.append(CashFlow(year, costs.annual, one_time, discount(settings, year)))
    return rows
