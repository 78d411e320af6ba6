"""Draws a year of charging sessions for homes, workplaces or public parking.

Each car comes on a day by a chance, at most once. Its hour of arrival, its stay for that part of the day, and
its energy are drawn from the tables in `presets.json`, which `scripts/fit_sessions.py` fits to public
records. The energies are then scaled to the mean that the user asks for. No car asks for more than an
ordinary charger could give during its stay, so that what is not delivered is owed to the design.
"""

import json
from functools import cache
from pathlib import Path

import msgspec
import numpy as np

from ..model.energy import Energy, Use
from ..model.geometry import Floats
from ..records.moments import DAY, HOUR, is_weekend
from .sessions import Sessions, in_order

FIRST_DAY = 20_089
"""1 January 2025, in days since 1970."""
DAYS = 365
PARTS_OF_DAY = (5, 11, 15, 19)
"""The hours at which morning, midday, afternoon and evening start. Stays differ by these."""
_AWAY = HOUR / 2
"""The least time between two stays of one car."""


class Preset(msgspec.Struct, frozen=True):
    basis: str
    """What it was fitted to, and what is assumed."""
    cars_a_port: float
    chances: tuple[float, float]
    """That a car comes on a weekday, and on a day of the weekend."""
    arrivals: tuple[list[float], list[float]]
    """The weight of each hour, on those days."""
    stays: list[list[float]]
    """Hours, at evenly spaced quantiles, for each part of the day."""
    kwh: list[float]
    """At evenly spaced quantiles."""
    kwh_a_day: float
    most_kw: float


@cache
def preset(use: Use) -> Preset:
    return msgspec.convert(
        json.loads(Path(__file__).with_name("presets.json").read_text("utf-8"))[use], Preset
    )


def cars_of(energy: Energy, ports: int) -> int:
    return energy.cars or max(round(ports * preset(energy.use).cars_a_port), 1)


def part_of_day(hours: Floats) -> np.ndarray:
    return (np.searchsorted(PARTS_OF_DAY, hours, side="right") - 1) % len(PARTS_OF_DAY)


def drawn_sessions(energy: Energy, ports: int, seed: int) -> Sessions:
    """The same seed gives the same sessions."""
    usual = preset(energy.use)
    cars = cars_of(energy, ports)
    random = np.random.default_rng(seed)
    weekend = is_weekend(FIRST_DAY + np.arange(DAYS))
    car, day = np.nonzero(random.random((cars, DAYS)) < np.where(weekend, *usual.chances[::-1]))
    by_hour, by_stay, by_energy = random.random((3, len(car)))
    hours = np.where(weekend[day], *(_hours(weights, by_hour) for weights in usual.arrivals[::-1]))
    stays = np.choose(part_of_day(hours), [_quantile(each, by_stay) for each in usual.stays])
    arrivals = (FIRST_DAY + day) * DAY + hours * HOUR
    comes_again = np.where(np.diff(car, append=-1) == 0, np.roll(arrivals, -1), np.inf)
    departures = np.minimum(arrivals + stays * HOUR, comes_again - _AWAY)
    kept = (departures - arrivals >= HOUR / 4) & (departures <= (FIRST_DAY + DAYS) * DAY)
    most = (departures - arrivals)[kept] / HOUR * usual.most_kw
    kwh = _quantile(usual.kwh, by_energy[kept])
    wanted = cars * DAYS * (energy.kwh_a_day or usual.kwh_a_day)
    for _ in range(12):
        kwh = np.minimum(kwh * wanted / max(kwh.sum(), 1e-9), most)
    return in_order(arrivals[kept], departures[kept], kwh)


def _hours(weights: list[float], shares: Floats) -> Floats:
    totals = np.cumsum([0, *weights]) + np.arange(25) * 1e-9
    return np.interp(shares * totals[-1], totals, np.arange(25))


def _quantile(values: list[float], shares: Floats) -> Floats:
    return np.interp(shares, np.linspace(0, 1, len(values)), values)
