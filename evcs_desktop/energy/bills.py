"""The utility's bill for charging, month by month."""

from typing import NamedTuple

import numpy as np

from ..model.energy import Rate, Tariff
from ..model.geometry import Bools, Floats, Ints
from ..records.moments import DAY, HOUR, MINUTE, is_weekend, month_of

_DEMAND_INTERVAL = 15 * MINUTE


class Bill(NamedTuple):
    """The arrays are [month]."""

    months: Ints
    """Since the start of 1970."""
    kwh: Floats
    energy: Floats
    demand: Floats
    fixed: Floats

    @property
    def total(self) -> float:
        return float((self.energy + self.demand + self.fixed).sum())


def holds(rate: Rate, moments: Floats) -> Bools:
    """At which of the moments. A day of the week is that of the moment, also in hours past midnight."""
    months = (month_of(moments) + 1 - rate.first_month) % 12 <= (rate.last_month - rate.first_month) % 12
    hours = (moments % DAY / HOUR - rate.from_hour) % 24 < ((rate.to_hour - rate.from_hour) % 24 or 24)
    days = rate.days == "all" or is_weekend(moments // DAY) == (rate.days == "weekends")
    return months & hours & days


def energy_prices(tariff: Tariff, moments: Floats) -> Floats:
    """Of a kWh at each moment; NaN where no rate holds."""
    prices = np.full(len(moments), np.nan)
    for rate in tariff.energy:
        prices[holds(rate, moments)] = rate.price
    return prices


def bill_for(tariff: Tariff, moments: Floats, kw: Floats, building_kw: Floats | None = None) -> Bill:
    """For even steps through whole days. A month that is touched pays all its demand and fixed charges.

    On the building's meter, charging pays for what it adds to each peak, and no fixed charge.
    """
    step = moments[1] - moments[0]
    months, month = np.unique(month_of(moments), return_inverse=True)
    kwh = kw * step / HOUR
    energy = np.bincount(month, kwh * np.nan_to_num(energy_prices(tariff, moments)))
    steps = round(_DEMAND_INTERVAL / step)
    before = np.zeros(len(kw)) if building_kw is None else building_kw
    demand = np.subtract(
        *(
            _demand_charges(tariff, moments[::steps], month[::steps], load.reshape(-1, steps).mean(axis=1))
            for load in (before + kw, before)
        )
    )
    fixed = np.full(len(months), tariff.fixed * (building_kw is None))
    return Bill(months, np.bincount(month, kwh).astype(float), energy.astype(float), demand, fixed)


def _demand_charges(tariff: Tariff, moments: Floats, month: Ints, kw: Floats) -> Floats:
    """[month]"""
    by_name: dict[str | int, Floats] = {}
    for number, rate in enumerate(tariff.demand):
        within = holds(rate, moments)
        charges = by_name.setdefault(rate.name or number, np.zeros(month[-1] + 1))
        np.maximum.at(charges, month[within], kw[within] * rate.price)
    return sum(by_name.values(), np.zeros(month[-1] + 1))
