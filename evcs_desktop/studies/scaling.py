"""Scales groups of prices."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import astuple, replace

from ..model.pricing.device_prices import DevicePrices
from ..model.pricing.prices import Prices
from ..model.pricing.size_prices import SizePrices
from ..model.studies import PriceGroup


def scaled(prices: Prices, factors: Mapping[PriceGroup, float]) -> Prices:
    """Every price belongs to exactly one group."""

    def times(group: PriceGroup, *names: str) -> dict[str, Any]:
        return {name: getattr(prices, name) * factors.get(group, 1.0) for name in names}

    def rows(group: PriceGroup, table: tuple[tuple[Any, float], ...]) -> Any:
        return tuple((key, price * factors.get(group, 1.0)) for key, price in table)

    def by_size(sizes: SizePrices) -> SizePrices:
        return SizePrices(
            rows("cable", sizes.conductors),
            rows("conduit", sizes.conduits),
            rows("protection", sizes.breakers),
            rows("protection", sizes.hubs),
        )

    units: dict[int, PriceGroup] = {1: "singles", 2: "duals", 4: "quads"}
    fitting = factors.get("installation", 1.0)
    running = factors.get("running", 1.0)
    chargers = tuple(
        replace(
            row,
            unit=row.unit * factors.get(units[row.ports], 1.0),
            installation=row.installation * fitting,
            dismantling=row.dismantling * fitting,
            maintenance=row.maintenance * running,
            fee=row.fee * running,
        )
        for row in prices.chargers
    )
    terms = prices.estimating
    site = factors.get("site", 1.0)
    own = tuple(
        line if line.basis == "percent" else replace(line, amount=line.amount * site) for line in terms.lines
    )
    return Prices(
        chargers,
        cable=rows("cable", prices.cable),
        nec=by_size(prices.nec),
        iec=by_size(prices.iec),
        cec=by_size(prices.cec),
        devices=DevicePrices(*(price * factors.get("protection", 1.0) for price in astuple(prices.devices))),
        interrupting=prices.interrupting,
        subpanels=rows("protection", prices.subpanels),
        transformers=rows("protection", prices.transformers),
        **times("protection", "breaker", "fuse", "junction_box", "breaker_space", "rack"),
        **times("protection", "outlet", "stub", "tap"),
        boxes=rows("conduit", prices.boxes),
        **times("conduit", "conduit", "box", "handhole", "busway"),
        **times("labour", "cable_labour", "conduit_labour", "core_hole", "trench"),
        estimating=replace(terms, labour_rate=terms.labour_rate * factors.get("labour", 1.0), lines=own),
        **times("conduit", "supports", "fire_stop"),
        **times("cable", "network_cable"),
        **times("labour", "scan"),
        **times("installation", "bollard", "sign"),
        **times("site", "communication", "software", "security"),
        **times("running", "site_annual", "port_annual", "energy"),
    )
