"""Where conduit needs a box, and how large. The NEC's rules are used under the IEC too, which has none."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.electrical import Circuit
from ..model.pricing.prices import Prices
from ..model.pricing.size_prices import rated_price
from ..model.results.raceways import Box
from .sizing import Code, looked_up

LONGEST_PULL = 30.0
"""Metres between two pull points. This is the trade's practice, and no rule of a code."""
MOST_BENDS = 360.0
"""Degrees between two pull points (358.26, 352.26)."""
LEAST_STEP = 0.02
"""Metres. A jog narrower than the conduit itself comes from the drawing, and nobody bends it."""


class BoxSize(NamedTuple):
    side: int
    """In millimetres, as the trade rounds it: 25 to the inch."""
    name: str
    """In inches."""
    cubic_inches: float


SIZES = (
    BoxSize(100, "4 × 4 × 2-1/8", 30.3),
    BoxSize(120, "4-11/16 × 4-11/16 × 2-1/8", 42.0),
    *(
        BoxSize(25 * side, f"{side} × {side} × {depth}", side * side * depth)
        for side, depth in ((6, 4), (8, 4), (12, 6), (18, 6), (24, 8), (36, 12), (48, 12), (72, 12), (96, 12))
    ),
)
_LEAST_HANDHOLE = 300
"""The smallest that is made, and that conduits can sweep up into from a trench."""
_HEAVY = 21.0
"""From 4 AWG, in square millimetres, a box is sized by its conduits and not by its volume."""
_ALLOWANCES = ((2.5, 4.0, 6.0, 10.0, _HEAVY), (2.0, 2.25, 2.5, 3.0, 5.0))
"""Table 314.16(B)(1): cubic inches for a conductor of up to so many square millimetres."""
_STRAIGHT_PULL = 8
_ANGLE_PULL = 6
_ENTRY = 3
"""A wall must be this many times as wide as a conduit, to take its fitting."""


def box_size(
    code: Code, circuits: Sequence[Circuit], conduits: Sequence[str], *, straight: bool, turning: bool
) -> int:
    """The side of the smallest box that the circuits may pass through unspliced.

    `conduits` are the one that arrives, then those that leave. Some circuits go `straight` on; some are
    `turning`. Two 2" conduits at a right angle need 6 × 2 = 12 in; in line, 8 × 2 = 16 in, so an 18 in box.
    """
    diameters = [code.trade_millimetres(conduit) for conduit in conduits]
    largest = max(diameters)
    side = _ENTRY * largest
    volume = 0.0
    if any(code.square_millimetres(circuit.conductor) >= _HEAVY for circuit in circuits):
        # 314.28(A). Those that leave are taken to be in one row, which is the worst case.
        beside = sum(diameters[1:]) - max(diameters[1:])
        side = max(_STRAIGHT_PULL * largest * straight, (_ANGLE_PULL * largest + beside) * turning, side)
    else:
        # 314.16(B): a conductor that passes through counts once, and the first four grounds as one.
        volume = sum(each.circuits * each.wires * _allowance(code, each.conductor) for each in circuits)
        ground = max(_allowance(code, circuit.ground) for circuit in circuits)
        volume += ground * (1 + max(len(circuits) - 4, 0) / 4)
    fitting = (size for size in SIZES if size.side * 25.4 / 25 >= side - 1e-6 and size.cubic_inches >= volume)
    return next(fitting, SIZES[-1]).side


def as_built(side: int, buried: bool) -> int:
    """The side of a box, or of the handhole that takes its place. Zero under table prices."""
    return max(side, _LEAST_HANDHOLE) if side and buried else side


def box_price(prices: Prices, side: int, buried: bool) -> float:
    """`side` is as built, and zero under table prices."""
    return rated_price(prices.boxes, side) + prices.handhole * buried if side else prices.box


def box_name(box: Box, sizing: str) -> str:
    """Empty under table prices. A handhole's depth follows from the cover, which is not planned."""
    names = {size.side: size.name for size in SIZES}
    side = box.size
    if not side:
        return ""
    if sizing == "iec" or side not in names:
        return f"{side} × {side} mm"
    return f"{side // 25} × {side // 25} in" if box.buried else f"{names[side]} in"


def _allowance(code: Code, conductor: str) -> float:
    return looked_up(*_ALLOWANCES, min(code.square_millimetres(conductor), _HEAVY))
