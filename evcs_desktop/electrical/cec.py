"""The Canadian Electrical Code for RW90 in conduit, where it differs from the NEC.

Its Tables 2 and 4 of ampacity, its ambient corrections and its standard breakers have the NEC's figures.
"""

import math

from ..model.electrical import Electrical
from .loads import Load
from .nec import Nec
from .nec_tables import CONDUCTORS
from .sizing import AMBIENT_AND_GROUPING

# Table 5C, by the most conductors
_GROUPING = ((3, 6, 24, 42, 999), (1.0, 0.8, 0.7, 0.6, 0.5))

# Table 6A: mm² of RW90 for 600 V, with its insulation
_AREAS = {
    "14 AWG": 8.9, "12 AWG": 11.6, "10 AWG": 15.7, "8 AWG": 28.2, "6 AWG": 38.0, "4 AWG": 52.5,
    "3 AWG": 62.0, "2 AWG": 73.9, "1 AWG": 99.1, "1/0 AWG": 119.0, "2/0 AWG": 142.0, "3/0 AWG": 171.0,
    "4/0 AWG": 207.0, "250 kcmil": 252.0, "300 kcmil": 293.0, "350 kcmil": 332.0, "400 kcmil": 373.0,
    "500 kcmil": 451.0,
}  # fmt: skip

# Table 9: the bore in mm of each metric trade size
_TRADE_SIZES = (16, 21, 27, 35, 41, 53, 63, 78, 91, 103)
_BORES = {
    "emt": (15.4, 20.5, 26.2, 34.6, 40.5, 52.1, 69.4, 85.2, 97.4, 110.0),
    "pvc": (14.6, 19.8, 25.4, 31.8, 38.1, 50.8, 61.3, 76.2, 88.4, 100.1),
}
_TRADE_INCHES = dict(zip(_TRADE_SIZES, (0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4), strict=True))

# Table 16: the most amps, and the bond in copper and in aluminium
_BONDS = (
    (20, "14 AWG", "12 AWG Al"),
    (30, "12 AWG", "10 AWG Al"),
    (60, "10 AWG", "8 AWG Al"),
    (100, "8 AWG", "6 AWG Al"),
    (200, "6 AWG", "4 AWG Al"),
    (300, "4 AWG", "2 AWG Al"),
    (400, "3 AWG", "1 AWG Al"),
    (500, "2 AWG", "1/0 AWG Al"),
    (600, "1 AWG", "2/0 AWG Al"),
    (800, "1/0 AWG", "3/0 AWG Al"),
    (1000, "2/0 AWG", "4/0 AWG Al"),
    (1200, "3/0 AWG", "250 kcmil Al"),
    (1600, "4/0 AWG", "350 kcmil Al"),
    (2000, "250 kcmil", "400 kcmil Al"),
    (2500, "350 kcmil", "500 kcmil Al"),
    (math.inf, "500 kcmil", "500 kcmil Al"),
)


class Cec(Nec):
    grouping = _GROUPING

    def __init__(self, design: Electrical) -> None:
        super().__init__(design)
        self.conduits = _conduits(design.raceway)
        self.buried_conduits = _conduits("pvc")

    def fault(self, conductor: str, sets: int, load: Load, breaker: int, grouped: int) -> str:
        """8-104: a continuous load takes at most 80 % of the ampacity, even after corrections."""
        fault = super().fault(conductor, sets, load, breaker, grouped)
        if fault or sets * self.ampacity(conductor, load, breaker, grouped) >= load.rated_amps - 1e-9:
            return fault
        return AMBIENT_AND_GROUPING

    def ground(
        self, conductor: str, least_conductor: str, breaker: int, sets: int = 1, least_sets: int = 1
    ) -> str:
        """10-616: by the breaker, or by the lines' ampacity where they were enlarged.

        Each parallel set gets the whole bond, though the rule would let the sets divide it.
        """
        is_enlarged = (conductor, sets) != (least_conductor, least_sets)
        amps = max(breaker, sets * CONDUCTORS[conductor].amps_75 * is_enlarged)
        return min(bond_for(amps, conductor.endswith("Al")), conductor, key=self.area)

    def area(self, conductor: str) -> float:
        return _AREAS[conductor.removesuffix(" Al")]

    def trade_millimetres(self, conduit: str) -> float:
        return 25.4 * _TRADE_INCHES[int(conduit.removesuffix(" mm"))]


def bond_for(amps: float, aluminium: bool = False) -> str:
    """Table 16"""
    return next(row[2] if aluminium else row[1] for row in _BONDS if amps <= row[0])


def _conduits(raceway: str) -> dict[str, float]:
    bores = zip(_TRADE_SIZES, _BORES[raceway], strict=True)
    return {f"{size} mm": math.pi * bore**2 / 4 for size, bore in bores}
