"""The rules of IEC 60364 for copper."""

import math
from collections.abc import Sequence

from ..model.electrical import Electrical
from . import iec_tables as tables
from .loads import Load
from .sizing import Code, looked_up

_SECTIONS = {f"{section:g} mm²": section for section in tables.DIAMETERS}
_SMALLEST_PARALLEL = 50


class Iec(Code):
    edition = "IEC 60364 (5-52:2009, with parts 4-43, 5-54 and 7-722)"
    breakers = tables.BREAKERS
    buses = (63, 100, 125, 160, 250, 400, 630, 800, 1250)
    spaces = (12, 18, 24, 36, 48, 54, 72)

    def __init__(self, design: Electrical) -> None:
        super().__init__(design)
        self.conduits = {f"{size} mm": _disc(size * tables.BORE) for size in tables.CONDUITS}
        self.buried_conduits = self.conduits

    def conductors(self, load: Load, parallel: bool) -> Sequence[str]:
        return [name for name, section in _SECTIONS.items() if not parallel or section >= _SMALLEST_PARALLEL]

    def grouped(self, load: Load) -> int:
        return load.circuits

    def ampacity(self, conductor: str, load: Load, breaker: int, grouped: int) -> float:
        ambient = looked_up(tables.TEMPERATURES, tables.AMBIENT[self.design.insulation], self.design.ambient)
        return self._listed(conductor, load) * ambient * looked_up(*tables.GROUPING, grouped)

    def fault(self, conductor: str, sets: int, load: Load, breaker: int, grouped: int) -> str:
        """4-43: the load is at most the breaker's rating, and that at most the ampacity."""
        if sets * self.ampacity(conductor, load, breaker, grouped) >= breaker - 1e-9:
            return ""
        return "Ampacity" if sets * self._listed(conductor, load) < breaker else "Ambient and grouping"

    def impedance(self, conductor: str) -> float:
        return self._effective(tables.RESISTIVITY / _SECTIONS[conductor], tables.REACTANCE)

    def ground(self, conductor: str, least_conductor: str, breaker: int) -> str:
        """5-54, Table 54.2"""
        section = _SECTIONS[conductor]
        needed = min(section, 16) if section <= 35 else section / 2
        return next(name for name, each in _SECTIONS.items() if each >= needed)

    def area(self, conductor: str) -> float:
        return _disc(tables.DIAMETERS[_SECTIONS[conductor]])

    def square_millimetres(self, conductor: str) -> float:
        return _SECTIONS[conductor]

    def trade_millimetres(self, conduit: str) -> float:
        return float(conduit.removesuffix(" mm"))

    def _listed(self, conductor: str, load: Load) -> float:
        column = 2 * tables.METHODS.index(self.design.installation) + (load.loaded == 3)
        return tables.AMPACITY[self.design.insulation][_SECTIONS[conductor]][column]


def _disc(diameter: float) -> float:
    return math.pi * diameter**2 / 4
