"""Reads a tariff from a JSON file of OpenEI's Utility Rate Database."""

import json
import math
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import msgspec

from ..errors import InputError
from ..model.energy import Days, Rate, Tariff
from ..records.cells import record_bytes
from ..records.questions import Answers, answer
from ..storage.files import naming, title_of
from ..storage.text import decode_text

_NOT_MODELLED = {
    "a least charge": ("mincharge", "minmonthlycharge", "annualmincharge"),
    "a ratchet on earlier peaks": ("lookbackpercent", "demandratchetpercentage"),
    "a charge on the grid's own peak": ("coincidentratestructure",),
    "a charge for reactive power": ("demandreactivepowercharge",),
    "monthly fuel adjustments": ("fueladjustmentsmonthly",),
    "other terms in words": ("energyattrs", "demandattrs", "fixedattrs", "energycomments", "demandcomments"),
}
_A_MONTH = {"$/month": 1.0, "$/day": 365 / 12, "$/year": 1 / 12}
Entry = dict[str, Any]


def read_tariff(path: Path, answers: Answers) -> Tariff:
    """The file may be an answer of the API, with its `items`, or one rate."""
    with naming(path):
        try:
            content = json.loads(decode_text(record_bytes(path, answers)))
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is no JSON ({error}). Download the rate from OpenEI as JSON.") from error
        listed = content.get("items", [content]) if isinstance(content, dict) else content
        entries = (
            [_lowered(each) for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
        )
        by_label = {str(each.get("label") or number): each for number, each in enumerate(entries, 1)}
        label = next(iter(by_label), "")
        if len(by_label) > 1:
            names = {label: str(each.get("name", label)) for label, each in by_label.items()}
            label = answer(answers, "rate", "the file holds several rates.", names)
        try:
            tariff = _tariff(by_label.get(label, {}), title_of(path))
            return msgspec.convert(msgspec.to_builtins(tariff), Tariff)
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"the rate is not as OpenEI writes one ({error}).") from error


def _lowered(entry: Entry) -> Entry:
    return {key.casefold(): value for key, value in entry.items()}


def _tariff(entry: Entry, stem: str) -> Tariff:
    left_out = [
        words for words, keys in _NOT_MODELLED.items() if any(_is_given(entry.get(key)) for key in keys)
    ]
    if entry.get("demandwindow") not in (None, 15):
        left_out.append(f"a demand interval of {entry['demandwindow']} minutes (15 were taken)")
    units = {str(entry.get(key) or "kW") for key in ("demandrateunit", "flatdemandunit", "demandunits")}
    left_out += [f"demand in {unit} (kW was taken)" for unit in sorted(units - {"kW"})]
    energy = list(_timed(entry, "energy", _prices(entry, "energyratestructure", left_out)))
    demand = list(_timed(entry, "demand", _prices(entry, "demandratestructure", left_out)))
    if flat := _prices(entry, "flatdemandstructure", left_out):
        months = _periods(entry.get("flatdemandmonths") or [0] * 12, 12, len(flat), "flatdemandmonths")
        demand += [
            Rate(flat[period], first + 1, last, name="Any time") for period, first, last in _runs(months)
        ]
    if not energy and not demand:
        raise InputError("it holds no rate with prices for energy or demand.")
    unit = entry.get("fixedchargeunits") or "$/month"
    if unit not in _A_MONTH:
        left_out.append(f"a fixed charge in {unit}")
    fixed = float(entry.get("fixedchargefirstmeter") or entry.get("fixedmonthlycharge") or 0) * _A_MONTH.get(
        unit, 0
    )
    name = ", ".join(str(entry[key]) for key in ("utility", "name") if entry.get(key)) or stem
    return Tariff(name, tuple(energy), tuple(rate for rate in demand if rate.price), fixed, tuple(left_out))


def _is_given(value: object) -> bool:
    return any(value) if isinstance(value, list) else bool(value)


def _prices(entry: Entry, key: str, left_out: list[str]) -> list[float]:
    """[period]: the price of its first tier."""
    periods = entry.get(key) or []
    prices = [
        [float(tier.get("rate") or 0) + float(tier.get("adj") or 0) for tier in tiers] for tiers in periods
    ]
    if not all(math.isfinite(price) for tiers in prices for price in tiers):
        raise InputError(f"{key} has a price that is no number.")
    if any(not tiers or tiers[0].get("rate") is None for tiers in periods) and key == "energyratestructure":
        left_out.append("the price of energy in a period that gives none (0 was taken)")
    if any(len(set(tiers)) > 1 for tiers in prices):
        left_out.append(
            f"tiers of {key.partition('rate')[0].replace('demandstructure', ' demand')} (the first was taken)"
        )
    return [tiers[0] if tiers else 0.0 for tiers in prices]


def _timed(entry: Entry, kind: str, prices: list[float]) -> Iterator[Rate]:
    """One rate for each stretch of hours, in each stretch of months that are alike."""
    if not prices:
        return
    schedules = []
    for days in ("weekday", "weekend"):
        key = f"{kind}{days}schedule"
        months = entry.get(key) or ([[0] * 24] * 12 if len(prices) == 1 else [])
        if len(months) != 12:
            raise InputError(f"{key} must have 12 months, and has {len(months)}.")
        schedules.append([_periods(hours, 24, len(prices), key) for hours in months])
    for (weekday, weekend), first, last in _runs(list(zip(*schedules, strict=True))):
        kinds: dict[Days, tuple[int, ...]] = {"weekdays": weekday, "weekends": weekend}
        if weekday == weekend:
            kinds = {"all": weekday}
        for days, hours in kinds.items():
            for period, start, end in _runs(hours):
                yield Rate(prices[period], first + 1, last, days, start, end, f"Period {period + 1}")


def _periods(numbers: list[Any], length: int, count: int, key: str) -> tuple[int, ...]:
    if len(numbers) != length or any(number not in range(count) for number in numbers):
        raise InputError(f"{key} must list {length} periods, each from 0 to {count - 1}.")
    return tuple(map(int, numbers))


def _runs(values: Any) -> Iterator[tuple[Any, int, int]]:
    """Each value that repeats, with where it starts and where the next does."""
    start = 0
    for value, alike in groupby(values):
        end = start + len(list(alike))
        yield value, start, end
        start = end
