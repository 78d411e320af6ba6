"""Folds labour, tax, markups, accessories and the user's lines into the prices that planning sees.

All of these are in proportion to something that a plan has, so the optimizer needs to know none of them:

    installed price = (material × (1 + tax) + hours × rate × retrofit × region)
                      × (1 + markup) × (1 + the user's percentages) × (1 + contingency)

The user's other lines take only the contingency. Prices on zones and upgrades are all-in, and take nothing.
"""

from functools import lru_cache

from msgspec.structs import replace

from .estimating import Estimating
from .items import Item, hours_by_item, repriced_items
from .prices import Prices

BOLLARDS = 2
"""At each charger on a pedestal."""
ACCESSORIES = ("supports", "network_cable", "scan", "fire_stop", "bollard", "sign")


def is_itemized(prices: Prices) -> bool:
    """Whether the owner pays for more than the prices of the plan's own parts."""
    plain = replace(prices.estimating, rebates=(), basis="", labour_rate=Estimating().labour_rate)
    return plain != Estimating() or any(getattr(prices, name) for name in ACCESSORIES)


@lru_cache(maxsize=64)
def installed_prices(prices: Prices, sizing: str) -> Prices:
    """Before any rebate. They have nothing left to fold in."""
    terms = prices.estimating
    if not is_itemized(prices):
        return replace(prices, estimating=Estimating())
    hours_of = hours_by_item(prices)
    reserve = 1 + terms.contingency / 100
    added = (1 + terms.markup / 100) * (1 + terms.own("percent") / 100) * reserve

    def installed(item: Item) -> float:
        return (item.price * (1 + terms.tax / 100) + hours_of(item) * terms.an_hour) * added

    full = repriced_items(prices, sizing, installed)
    a_port = full.sign + terms.own("port") * reserve
    chargers = tuple(
        replace(
            row,
            installation=row.installation
            + row.ports * a_port
            + BOLLARDS * full.bollard * (row.mount == "pedestal"),
        )
        for row in full.chargers
    )
    return replace(
        full,
        chargers=chargers,
        conduit_labour=full.conduit_labour + full.supports + terms.own("metre") * reserve,
        cable_labour=full.cable_labour + full.network_cable,
        core_hole=full.core_hole + full.scan + full.fire_stop,
        communication=full.communication + terms.own("fixed") * reserve,
        estimating=Estimating(),
        **dict.fromkeys(ACCESSORIES, 0.0),
    )
