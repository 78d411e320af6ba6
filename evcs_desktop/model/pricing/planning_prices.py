"""The prices that the code templates start from. docs/estimate.md has the method.

They are for a first budget, in US dollars unless converted, and come from no supplier and no cost book.
"""

import math
from functools import cache

from msgspec.structs import replace

from .charger_classes import charger_classes
from .estimating import Estimating, OwnLine
from .items import Item, items_of, repriced_items
from .prices import Prices

BASIS = "Planning prices of December 2026, derived and not quoted"
_REGIONS = {"nec": (1.0, 100.0), "cec": (1.35, 115.0), "iec": (0.9, 70.0)}
"""What a US dollar of material is taken to cost in the template's currency, and an hour of labour."""
_COPPER = 8.96e-3 * 22
_ALUMINIUM = 2.7e-3 * 18
"""A metre of one mm², from the metal's density and a price a kilogram as insulated wire."""
_KCMIL = 0.5067
"""mm²"""
_INCHES = {
    "1/2": 16,
    "3/4": 21,
    "1": 27,
    "1-1/4": 35,
    "1-1/2": 41,
    "2": 53,
    "2-1/2": 63,
    "3": 78,
    "3-1/2": 91,
    "4": 103,
}
_FIXED = {
    "fuse": (0, 0),
    "junction_box": (25, 0.5),
    "handhole": (180, 1.5),
    "breaker_space": (10, 0),
    "rack": (700, 7),
    "core_hole": (15, 1),
    "scan": (60, 0.25),
    "fire_stop": (25, 0.3),
    "outlet": (35, 1),
    "stub": (15, 0.5),
    "tap": (170, 0.7),
    "bollard": (170, 1.5),
    "sign": (70, 1),
    "communication": (1500, 8),
    "software": (0, 0),
    "security": (0, 0),
    "conduit_labour": (0, 0),
    "cable_labour": (0, 0.01),
    "supports": (2.5, 0),
    "network_cable": (0.7, 0.01),
    "trench": (55, 0.45),
    "busway": (75, 0.3),
    "devices/disconnect": (140, 1.5),
    "devices/breaker_lock": (15, 0.1),
    "devices/shutoff": (350, 4),
    "devices/shunt_trip": (80, 0.3),
    "devices/rcd_a": (45, 0.25),
    "devices/rcd_b": (240, 0.25),
    "devices/meter": (900, 4),
    "devices/circuit_meter": (120, 0.5),
    "devices/controller": (2000, 8),
    "devices/sensors": (250, 1.5),
    "devices/new_panel": (4000, 30),
}
"""Material and hours, for one or for a metre."""


@cache
def planning_prices(sizing: str) -> Prices:
    """For a project under that code."""
    currency, rate = _REGIONS[sizing]
    usual = Prices()
    hours = {item.key: round(_derived(item)[1], 3) for item in items_of(usual, sizing)}
    lines = (
        OwnLine("Permit", "fixed", round(1500 * currency, -1)),
        OwnLine("Design", "percent", 8.0),
        OwnLine("Commissioning", "port", rate),
    )
    terms = Estimating(
        tuple((key, each) for key, each in hours.items() if each),
        rate,
        retrofit=1.25,
        markup=10.0,
        contingency=10.0,
        lines=lines,
        basis=BASIS,
    )
    chargers = tuple(
        replace(
            row,
            maintenance=round(row.maintenance * currency, 0),
            dismantling=round(row.dismantling * currency, 0),
            fee=round(row.fee * currency, 0),
        )
        for row in charger_classes(sizing)
    )
    prices = repriced_items(
        replace(usual, chargers=chargers), sizing, lambda item: float(f"{_derived(item)[0] * currency:.3g}")
    )
    return replace(prices, estimating=terms)


def _derived(item: Item) -> tuple[float, float]:
    """Its material in US dollars, and its hours in new work."""
    if item.key in _FIXED:
        return _FIXED[item.key]
    if item.group == "conductors":
        area = _square_millimetres(str(item.size))
        return 0.15 + area * (
            _ALUMINIUM if str(item.size).endswith("Al") else _COPPER
        ), 0.008 + 0.005 * math.sqrt(area)
    if item.group == "conduits":
        bore = _INCHES.get(str(item.size).rstrip('"')) or float(str(item.size).split()[0])
        return 0.043 * bore**1.5, max(0.04 + 0.006 * bore, 0.15)
    if item.group == "installation":
        return (60, 2 + int(str(item.size)[0]) + 2 * str(item.size).endswith("pedestal"))
    size = float(item.size)
    return {
        "chargers": (item.price, 0),
        "breakers": (item.price * 0.9, 0.3 + size / 200),
        "hubs": (350 + 6.5 * size, 6 + size / 40),
        "transformers": (1300 + 175 * size**0.8, 7 + 1.3 * math.sqrt(size)),
        "boxes": (5 + size**2 / 2200, 0.3 + size / 400),
    }[item.group]


def _square_millimetres(name: str) -> float:
    size, unit = name.split()[:2]
    if unit == "AWG":
        gauge = 1 - int(size[0]) if "/" in size else int(size)
        return 0.012668 * 92 ** ((36 - gauge) / 19.5)
    return float(size) * (_KCMIL if unit == "kcmil" else 1)
