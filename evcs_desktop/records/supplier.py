"""Matches a supplier's price list to the items of a project's prices.

A row matches by an item's own name, or by the trade's words in its description: "THHN #8 stranded" is a
conductor of 8 AWG, and "EMT 3/4 in" a conduit. Reading changes nothing; `applied` then takes all or none.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..errors import InputError, Progress, no_progress
from ..model.pricing.items import Item, items_of, repriced_items
from ..model.pricing.prices import Prices
from ..model.units import FOOT
from ..model.values import MAX_PRICE
from ..storage.files import naming
from .cells import Rows, record_bytes, rows_of
from .figures import figures_of
from .questions import Answers, answer

_HEADINGS = {
    "description": r"descr|item|product|material$|name|bezeich|artikel|désign",
    "price": r"price|cost|preis|prix|\bnet\b|material",
    "unit": r"^(unit|uom|per|u/?m|einheit|unité)$",
    "hours": r"hours|hrs|labou?r",
}
_METRES = {"m": 1, "metre": 1, "meter": 1, "lm": 1, "100m": 100, "km": 1000, "1000m": 1000} | {
    name: feet * FOOT
    for feet, names in {1: "ft foot lf '", 10: "10ft", 100: "c 100ft clf", 1000: "mft 1000ft mlf"}.items()
    for name in names.split()
}
_EACH = ("", "ea", "each", "e", "pc", "pcs", "piece", "unit", "st", "stk")
_PARTS = r"connector|coupling|elbow|strap|bushing|lug|fitting|cover|kit|lock|clamp|hanger|\bnut\b|bend"
"""Accessories name the size of what they fit."""


class Match(NamedTuple):
    line: int
    text: str
    item: Item
    price: float
    """For one, or for a metre."""
    hours: float | None


class SupplierList(NamedTuple):
    name: str
    matches: list[Match]
    """One for each item. Of several rows for one item, the dearest."""
    unmatched: list[tuple[int, str]]
    faults: list[str]
    """The cells that cannot be used, in rows that match. While there are any, the list cannot be applied."""
    repeats: int


def read_supplier_list(
    path: Path, prices: Prices, sizing: str, answers: Answers, progress: Progress = no_progress
) -> SupplierList:
    with naming(path):
        rows = rows_of(record_bytes(path, answers), answers, progress)
        start, places = _columns(rows, answers)
        body = [(line, row) for line, row in enumerate(rows, 1) if line > start + 1 and any(row)]
        cells = {
            name: [row[places[name]] if places.get(name, len(row)) < len(row) else "" for _, row in body]
            for name in _HEADINGS
        }
        items = items_of(prices, sizing)
        found = [_item(text, items) for text in cells["description"]]
        figures = {
            name: figures_of(
                [cell if item else "" for cell, item in zip(cells[name], found, strict=True)], name, answers
            )
            for name in ("price", "hours")
        }
        matches: dict[str, Match] = {}
        faults = []
        for at, ((line, _), item) in enumerate(zip(body, found, strict=True)):
            if item is None:
                continue
            amount = _amount(cells["unit"][at], item, rows[start][places["price"]], answers)
            price, hours = (float(figures[name][at]) for name in ("price", "hours"))
            wrong = {
                "unit": amount is None,
                "price": not 0 < price <= MAX_PRICE,
                "hours": bool(cells["hours"][at]) and not 0 <= hours <= 1e4,
            }
            faults += [
                f"Line {line}: “{cells[name][at]}” is no {name} of {item.name}."
                for name in wrong
                if wrong[name]
            ]
            if amount and not any(wrong.values()):
                match = Match(
                    line,
                    cells["description"][at],
                    item,
                    price / amount,
                    None if np.isnan(hours) else hours / amount,
                )
                matches[item.key] = max(matches.get(item.key, match), match, key=lambda each: each.price)
        unmatched = [
            (line, text)
            for (line, _), text, item in zip(body, cells["description"], found, strict=True)
            if not item
        ]
        repeats = 0 if faults else len(body) - len(unmatched) - len(matches)
        return SupplierList(path.name, list(matches.values()), unmatched, faults, repeats)


def applied(prices: Prices, sizing: str, listed: SupplierList) -> Prices:
    if listed.faults:
        raise InputError(f"{listed.name}: {listed.faults[0]} Nothing was changed.")
    by_key = {match.item.key: match for match in listed.matches}
    prices = repriced_items(
        prices, sizing, lambda item: by_key[item.key].price if item.key in by_key else item.price
    )
    terms = prices.estimating
    hours = dict(terms.hours) | {key: match.hours for key, match in by_key.items() if match.hours is not None}
    basis = f"{terms.basis.partition('; ')[0] or 'Own prices'}; {len(by_key)} of them from {listed.name}"
    return replace(prices, estimating=replace(terms, hours=tuple(hours.items()), basis=basis))


def _columns(rows: Rows, answers: Answers) -> tuple[int, dict[str, int]]:
    """The row of the headings, and the place of each column."""
    for start, row in enumerate(rows[:50]):
        named = {
            name: [place for place, cell in enumerate(row) if re.search(words, cell.casefold())]
            for name, words in _HEADINGS.items()
        }
        # Of "Item no." and "Description", the one with more to say.
        named["description"].sort(
            key=lambda place: -sum(len(each[place]) for each in rows[start:] if place < len(each))
        )
        priced = [
            place for place in named["price"] if place not in (*named["description"][:1], *named["hours"])
        ]
        if named["description"] and priced:
            if len(priced) > 1:
                choices = {row[place]: row[place] for place in priced}
                priced = [
                    row.index(answer(answers, "column", "several columns could be the price.", choices))
                ]
            return start, {name: places[0] for name, places in (named | {"price": priced}).items() if places}
    raise InputError("no row of headings names both a description and a price.")


def _amount(unit: str, item: Item, heading: str, answers: Answers) -> float | None:
    """How many of the item, or how many metres of it, the price is for. None if the unit does not suit it."""
    bare = re.sub(r"per|[\s/.,]", "", unit.casefold())
    if not item.by_length:
        return 1 if bare in _EACH else 100 if bare in ("c", "100") else None
    if unit.strip() == "M":
        choices = {"metre": "A metre", "1000ft": "A thousand feet"}
        bare = answer(answers, "length", "a price per “M” can be for a metre or a thousand feet.", choices)
    if not bare and (said := re.search(r"(?:/|per )\s*(m|ft|foot|metre|meter)\b", heading.casefold())):
        bare = said[1]
    choices = {"metre": "A metre", "ft": "A foot", "100ft": "A hundred feet", "1000ft": "A thousand feet"}
    return _METRES.get(bare or answer(answers, "length", "nothing says what length a price is for.", choices))


def _item(text: str, items: list[Item]) -> Item | None:
    words = text.casefold().replace(",", ".").replace("mm2", "mm²").replace("”", '"').replace("⁄", "/")
    if own := next(
        (item for item in items if item.name.casefold() == text.casefold().replace("mm2", "mm²")), None
    ):
        return own
    if re.search(_PARTS, words):
        return None
    group, size = _kind(words)
    rows = [item for item in items if item.group == group]
    if isinstance(size, float):
        return next((item for item in rows if float(item.size) >= size), None)
    return next((item for item in rows if str(item.size).casefold() == size), None)


def _kind(words: str) -> tuple[str, str | float]:
    """The group of items, and the size as that group names it."""
    amps = re.search(r"(\d+) ?(?:a|amps?)\b", words)
    if (
        (kva := re.search(r"([\d.]*\d) ?kva", words))
        and re.search(r"transf|xfmr|trafo", words)
        and kva[1].count(".") < 2
    ):
        return "transformers", float(kva[1])
    if amps and re.search(r"panel|load ?cent|board|verteiler", words):
        return "hubs", float(amps[1])
    if amps and re.search(r"breaker|\bbkr|\bmc?cb\b|\bcb\b|disjonct", words):
        return "breakers", float(amps[1])
    if re.search(r"\bemt\b|conduit|rohr", words) and not re.search(r"flex|rigid|\bimc\b|\bpvc\b", words):
        if found := re.search(r"(\d+) ?mm", words):
            return "conduits", f"{found[1]} mm"
        found = re.search(r"(?<![\d/.-])(\d[- ]\d/\d|\d/\d|\d)(?![\d/.])(?! ?(?:ft|\'))", words)
        return "conduits", f'{found[1].replace(" ", "-")}"' if found else ""
    if re.search(r"thhn|thwn|xhhw|rw90|h07|wire|conductor", words) and not re.search(r"\d ?[xg] ?\d", words):
        metal = " al" * bool(re.search(r"\bal\b|\balu", words))
        if found := re.search(r"(\d+(?:\.\d)?) ?mm²", words):
            return "conductors", f"{found[1]} mm²"
        if found := re.search(r"(\d{3}) ?(?:kcmil|mcm)", words):
            return "conductors", f"{found[1]} kcmil{metal}"
        if found := re.search(
            r"(\d/0)|#(\d\d?)\b|\b(\d\d?) ?(?:awg|ga\b)|(?:thhn|thwn|xhhw|rw90)[ -](\d\d?)\b", words
        ):
            return "conductors", f"{next(filter(None, found.groups()))} awg{metal}"
    return "", ""
