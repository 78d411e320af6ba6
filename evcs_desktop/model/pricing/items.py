"""Every up-front price as one flat list, for hours, markups and suppliers' lists to act on."""

from collections.abc import Callable
from typing import Any, NamedTuple

from msgspec.structs import replace

from .prices import Prices

_EACH = {
    "breaker": "Breaker",
    "fuse": "Fuse",
    "junction_box": "Junction box",
    "box": "Junction or pull box",
    "handhole": "Extra for a handhole",
    "breaker_space": "Board space",
    "rack": "Rack with bollards",
    "core_hole": "Core hole",
    "scan": "Scan before coring",
    "fire_stop": "Fire stop",
    "outlet": "Outlet box at a ready stall",
    "stub": "Empty box at a capable stall",
    "tap": "Tap on a trunk",
    "bollard": "Bollard",
    "sign": "Sign and paint",
    "communication": "Communication",
    "software": "Software",
    "security": "Security",
}
_A_METRE = {
    "conduit": "Conduit",
    "conduit_labour": "Conduit labour",
    "cable_labour": "Cable labour",
    "supports": "Supports and fittings",
    "network_cable": "Network cable",
    "trench": "Trench",
    "busway": "Trunk",
}
_DEVICES = {
    "disconnect": "Lockable disconnect",
    "breaker_lock": "Breaker lock",
    "shutoff": "Emergency shutoff",
    "shunt_trip": "Shunt trip",
    "rcd_a": "RCD, type A",
    "rcd_b": "RCD, type B",
    "meter": "Meter for all charging",
    "circuit_meter": "Circuit meter",
    "controller": "Load controller",
    "sensors": "Set of current sensors",
    "new_panel": "New panel with its feeder",
}
_ROWS = {
    "cable": "Cable for {} ports",
    "subpanels": "Board for {} ports",
    "transformers": "Transformer, up to {} kVA",
    "boxes": "Box, up to {} mm",
    "conductors": "Conductor, {}",
    "conduits": "Conduit, {}",
    "breakers": "Breaker, up to {} A",
    "hubs": "Board, up to {} A",
}
_BY_CODE = ("conductors", "conduits", "breakers", "hubs")
_ONLY_IN_TABLE = ("breaker", "box", "conduit", "cable", "subpanels")
_ONLY_UNDER_A_CODE = ("transformers", "boxes", "handhole", "breaker_space", *_BY_CODE)


class Item(NamedTuple):
    group: str
    """The field of the prices that holds it."""
    size: str | float
    """Its row, in a group that is a table; else empty."""
    name: str
    price: float
    by_length: bool = False

    @property
    def key(self) -> str:
        """Such as "fuse" or "breakers/40"."""
        size = self.size if isinstance(self.size, str) else f"{self.size:g}"
        return f"{self.group}/{size}" if size else self.group


def repriced_items(prices: Prices, sizing: str, price_of: Callable[[Item], float]) -> Prices:
    """With each up-front price that such a project uses replaced. Yearly and later costs stay."""

    def rows(holder: object, group: str) -> tuple[tuple[Any, float], ...]:
        by_length = group in ("cable", "conductors", "conduits")
        return tuple(
            (size, price_of(Item(group, size, _ROWS[group].format(_text(size)), price, by_length)))
            for size, price in getattr(holder, group)
        )

    chargers = []
    for number, row in enumerate(prices.chargers):
        kind = f"{row.ports}-port {row.mount}"
        unit = price_of(Item("chargers", number + 1, row.bill_name, row.unit))
        kind += f": {row.model}" * bool(row.model)
        fitting = price_of(Item("installation", kind, row.installing_name, row.installation))
        chargers.append(replace(row, unit=unit, installation=fitting))
    changes: dict[str, Any] = {"chargers": tuple(chargers)}
    unused = _ONLY_UNDER_A_CODE if sizing == "table" else _ONLY_IN_TABLE
    if sizing != "table":
        sizes = prices.sized(sizing)
        changes[sizing] = replace(sizes, **{group: rows(sizes, group) for group in _BY_CODE})
    changes |= {group: rows(prices, group) for group in _ROWS if group not in (*unused, *_BY_CODE)}
    for names in (_EACH, _A_METRE):
        for field in (field for field in names if field not in unused):
            changes[field] = price_of(
                Item(field, "", names[field], getattr(prices, field), names is _A_METRE)
            )
    devices = {
        kind: price_of(Item("devices", kind, name, getattr(prices.devices, kind)))
        for kind, name in _DEVICES.items()
    }
    return replace(prices, devices=replace(prices.devices, **devices), **changes)


def items_of(prices: Prices, sizing: str) -> list[Item]:
    found: list[Item] = []

    def note(item: Item) -> float:
        found.append(item)
        return item.price

    repriced_items(prices, sizing, note)
    return found


def hours_by_item(prices: Prices) -> Callable[[Item], float]:
    """A row that was added to a table takes the hours of the next larger one, or else of the largest."""
    hours = dict(prices.estimating.hours)

    def hours_of(item: Item) -> float:
        if item.key in hours or isinstance(item.size, str):
            # A model with no hours of its own takes those of its mount and ports.
            return hours.get(item.key, hours.get(item.key.partition(":")[0], 0.0))
        keys = (key.partition("/") for key in hours)
        sizes = sorted(
            (float(size), size) for group, _, size in keys if group == item.group and _is_number(size)
        )
        size = next(
            (text for value, text in sizes if value >= float(item.size)), sizes[-1][1] if sizes else ""
        )
        return hours.get(f"{item.group}/{size}", 0.0)

    return hours_of


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).isdecimal()


def _text(size: str | float) -> str:
    return size if isinstance(size, str) else f"{size:g}"
