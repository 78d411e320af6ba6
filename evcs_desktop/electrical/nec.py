"""The rules of the National Electrical Code for THHN in conduit."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import ClassVar

from ..model.electrical import Electrical
from ..model.units import FOOT
from . import nec_tables as tables
from .loads import Load
from .nec_tables import CONDUCTORS
from .sizing import AMBIENT_AND_GROUPING, Code, Derating, looked_up

_LARGEST_ROUNDED_UP = 800
_SMALLEST_PARALLEL = CONDUCTORS["1/0 AWG"].circular_mils
_GROUND_BREAKERS = [row[0] for row in tables.GROUNDS]
_CIRCULAR_MIL = 5.067e-4
"""In square millimetres."""
_TRADE_MILLIMETRES = {
    name: 25.4 * float(sum(map(Fraction, name.rstrip('"').split("-")))) for name in tables.CONDUITS["emt"]
}
_ROUNDING = 1.0002
"""The table's circular mils are rounded, which can push an enlarged ground a size too far."""
_COLD = 0.823
"""Resistance at 20 °C, as a share of Table 9's at 75 °C."""
_CLOSE_LAID = 0.8
"""The share of Table 9's reactance that agrees with the constants of the point-to-point method."""


class Nec(Code):
    grouping: ClassVar[tuple[Sequence[int], Sequence[float]]] = tables.GROUPING
    breakers = tables.BREAKERS
    buses = (100, 125, 225, 250, 400, 600, 800, 1200)
    spaces = (12, 18, 24, 30, 42, 54, 72, 84)
    breaker_terminals = ((60, "4 AWG"), (100, "1/0 AWG"), (150, "4/0 AWG"), (250, "350 kcmil"))

    def __init__(self, design: Electrical) -> None:
        super().__init__(design)
        self.conduits = tables.CONDUITS[design.raceway]
        self.buried_conduits = tables.CONDUITS["pvc"]
        self._ambient = looked_up(*tables.AMBIENT, design.ambient)
        self._impedances = {
            name: self._effective(*self._table_9(name)) / (1000 * FOOT) for name in CONDUCTORS
        }

    def conductors(self, load: Load, parallel: bool) -> Sequence[str]:
        return _of_metal(load.is_feeder and self.design.aluminium_feeders, _SMALLEST_PARALLEL * parallel)

    def grouped(self, load: Load) -> int:
        return load.loaded * load.circuits

    def derating(self, conductor: str, load: Load, breaker: int, grouped: int) -> Derating:
        """Corrections start from the 90 °C column."""
        return Derating(
            CONDUCTORS[conductor].amps_90,
            self._ambient,
            looked_up(*self.grouping, grouped),
            self._at_terminals(conductor, breaker),
        )

    def fault(self, conductor: str, sets: int, load: Load, breaker: int, grouped: int) -> str:
        if sets * self._at_terminals(conductor, breaker) < load.rated_amps - 1e-9:
            return "Continuous load"
        ampacity = sets * self.ampacity(conductor, load, breaker, grouped)
        if ampacity < load.amps - 1e-9:
            return AMBIENT_AND_GROUPING
        if breaker > tables.LARGEST_BREAKERS.get(conductor, breaker):
            return "Small-conductor limit"
        if load.tap_amps:
            # 240.21(C): a secondary never takes the next size up.
            return "" if ampacity >= max(breaker, load.tap_amps) - 1e-9 else "Transformer secondary"
        # 240.4(B): an ampacity between two standard sizes may take the higher.
        place = bisect_left(self.breakers, breaker)
        below = self.breakers[place - 1] if place else 0
        protected = ampacity > below + 1e-9 if breaker <= _LARGEST_ROUNDED_UP else ampacity >= breaker
        return "" if protected else "Breaker protection"

    def impedance(self, conductor: str) -> float:
        return self._impedances[conductor]

    def fault_ohms(self, conductor: str) -> complex:
        resistance, reactance = self._table_9(conductor)
        return complex(_COLD * resistance, _CLOSE_LAID * reactance) / (1000 * FOOT)

    def interrupting_ratings(self, volts: float) -> Sequence[float]:
        return next(ratings for most, ratings in tables.INTERRUPTING if volts <= most)

    def ground(
        self, conductor: str, least_conductor: str, breaker: int, sets: int = 1, least_sets: int = 1
    ) -> str:
        """250.122(B): it grows as all the sets together do, and never past the lines in its conduit."""
        aluminium = conductor.endswith("Al")
        mils = CONDUCTORS[conductor].circular_mils
        growth = max(sets * mils / (least_sets * CONDUCTORS[least_conductor].circular_mils), 1)
        row = tables.GROUNDS[bisect_left(_GROUND_BREAKERS, breaker)]
        listed = row[2] if aluminium else row[1]
        needed = min(CONDUCTORS[listed].circular_mils * growth, mils)
        names = _of_metal(aluminium)
        return names[bisect_left(names, needed, key=lambda name: CONDUCTORS[name].circular_mils * _ROUNDING)]

    def usual_terminal(self) -> str:
        return "6 AWG" if self.design.port_amps <= 40 else "4 AWG" if self.design.port_amps <= 50 else "2 AWG"

    def area(self, conductor: str) -> float:
        return CONDUCTORS[conductor].square_inches

    def square_millimetres(self, conductor: str) -> float:
        return CONDUCTORS[conductor].circular_mils * _CIRCULAR_MIL

    def trade_millimetres(self, conduit: str) -> float:
        return _TRADE_MILLIMETRES[conduit]

    def _table_9(self, conductor: str) -> tuple[float, float]:
        row = CONDUCTORS[conductor]
        return row.in_steel if self.design.raceway == "emt" else row.in_pvc

    def _at_terminals(self, conductor: str, breaker: int) -> float:
        """110.14(C)"""
        row = CONDUCTORS[conductor]
        return row.amps_60 if self.design.terminals == 60 and breaker <= 100 else row.amps_75


@cache
def _of_metal(aluminium: bool, least_mils: int = 0) -> tuple[str, ...]:
    return tuple(
        name
        for name, row in CONDUCTORS.items()
        if name.endswith("Al") == aluminium and row.circular_mils >= least_mils
    )
