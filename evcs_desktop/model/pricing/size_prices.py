"""Prices by size, for sizing to a code.

The defaults are placeholders: plausible in proportion, and from no supplier.
"""

from collections.abc import Sequence
from typing import Annotated

from msgspec import Meta

from ..values import PositiveCount, Price, Value

Rated = Annotated[tuple[tuple[PositiveCount, Price], ...], Meta(min_length=1)]
TransformerPrices = Annotated[
    tuple[tuple[Annotated[float, Meta(ge=1, le=1e5)], Price], ...], Meta(min_length=1)
]
"""Installed, with pad and grounding, by the most kVA that a row covers."""


class SizePrices(Value, frozen=True):
    conductors: tuple[tuple[str, Price], ...]
    """A metre of one conductor."""
    conduits: tuple[tuple[str, Price], ...]
    breakers: Rated
    """By the most amps that a row covers, as are the hubs."""
    hubs: Rated


def rated_price(rows: Sequence[tuple[float, float]], rating: float) -> float:
    """Past the last row, the price grows in proportion."""
    return next((price for most, price in rows if rating <= most), rows[-1][1] * rating / rows[-1][0])


def _priced(names: str, unit: str, prices: str) -> tuple[tuple[str, float], ...]:
    return tuple(
        (f"{name}{unit}", float(price)) for name, price in zip(names.split(), prices.split(), strict=True)
    )


_BREAKERS = (
    (40, 45.0),
    (63, 60.0),
    (100, 140.0),
    (125, 260.0),
    (250, 650.0),
    (400, 1400.0),
    (630, 2400.0),
    (800, 3600.0),
    (1250, 6500.0),
)
_HUBS = (
    (63, 350.0),
    (125, 650.0),
    (250, 1300.0),
    (400, 2400.0),
    (630, 4000.0),
    (800, 6000.0),
    (1250, 10000.0),
)
TRANSFORMER_PRICES = (
    (15.0, 4000.0),
    (30.0, 5500.0),
    (45.0, 6800.0),
    (75.0, 9000.0),
    (112.5, 11500.0),
    (150.0, 14000.0),
    (225.0, 18500.0),
    (300.0, 23000.0),
    (500.0, 33000.0),
)
BOX_PRICES = ((120, 40.0), (200, 100.0), (300, 160.0), (450, 280.0), (600, 420.0), (900, 600.0))
_AWG = "12 10 8 6 4 3 2 1 1/0 2/0 3/0 4/0"
_KCMIL = "250 300 350 400 500"

NEC_PRICES = SizePrices(
    _priced(f"14 {_AWG}", " AWG", "0.5 0.7 1.1 2 3 4.7 5.9 7.4 9 11 13.5 17 21")
    + _priced(_KCMIL, " kcmil", "25 30 35 40 50")
    + _priced(_AWG, " AWG Al", "0.5 0.7 1 1.3 1.7 2 2.3 3.1 3.7 4.4 5.4 6.2")
    + _priced(_KCMIL, " kcmil Al", "7.5 9.5 10.5 12 14"),
    _priced("1/2 3/4 1 1-1/4 1-1/2 2 2-1/2 3 3-1/2 4", '"', "8 10 14 19 23 29 42 53 67 76"),
    _BREAKERS,
    _HUBS,
)
CEC_PRICES = SizePrices(
    NEC_PRICES.conductors,
    _priced("16 21 27 35 41 53 63 78 91 103", " mm", "8 10 14 19 23 29 42 53 67 76"),
    _BREAKERS,
    _HUBS,
)
IEC_PRICES = SizePrices(
    _priced(
        "1.5 2.5 4 6 10 16 25 35 50 70 95 120 150 185 240",
        " mm²",
        "0.35 0.55 0.85 1.25 2.1 3.3 5.2 7.2 10 14 19 24 30 37 48",
    ),
    _priced("20 25 32 40 50 63 75 90 110 125", " mm", "7 8 11 14 18 24 31 40 52 64"),
    _BREAKERS,
    _HUBS,
)
