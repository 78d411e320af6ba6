"""The rules of IEC 60364 for copper."""

import math
from collections.abc import Sequence

from ..model.electrical import Electrical
from . import iec_tables as tables
from .loads import Load
from .sizing import AMBIENT_AND_GROUPING, Code, Derating, looked_up

_SECTIONS = {f"{section:g} mm²": section for section in tables.DIAMETERS}
_SMALLEST_PARALLEL = 50


class Iec(Code):
    breakers = tables.BREAKERS
    buses = (63, 100, 125, 160, 250, 400, 630, 800, 1250)
    spaces = (12, 18, 24, 36, 48, 54, 72)
    breaker_terminals = ((63, "25 mm²"), (125, "50 mm²"), (250, "185 mm²"))

    def __init__(self, design: Electrical) -> None:
        super().__init__(design)
        self.conduits = {f"{size} mm": _disc(size * tables.BORE) for size in tables.CONDUITS}
        self.buried_conduits = self.conduits

    def conductors(self, load: Load, parallel: bool) -> Sequence[str]:
        smallest = _SMALLEST_PARALLEL if parallel else self.design.smallest_section
        return [name for name, section in _SECTIONS.items() if section >= smallest]

    def grouped(self, load: Load) -> int:
        return load.circuits

    def derating(self, conductor: str, load: Load, breaker: int, grouped: int) -> Derating:
        ambient = looked_up(tables.TEMPERATURES, tables.AMBIENT[self.design.insulation], self.design.ambient)
        return Derating(self._listed(conductor, load), ambient, looked_up(*tables.GROUPING, grouped))

    def fault(self, conductor: str, sets: int, load: Load, breaker: int, grouped: int) -> str:
        """4-43: the load is at most the breaker's rating, and that at most the ampacity."""
        if sets * self.ampacity(conductor, load, breaker, grouped) >= breaker - 1e-9:
            return ""
        return "Ampacity" if sets * self._listed(conductor, load) < breaker else AMBIENT_AND_GROUPING

    def impedance(self, conductor: str) -> float:
        return self._effective(tables.RESISTIVITY / _SECTIONS[conductor], tables.REACTANCE)

    def fault_ohms(self, conductor: str) -> complex:
        return complex(tables.COLD_RESISTIVITY / _SECTIONS[conductor], tables.REACTANCE)

    def interrupting_ratings(self, volts: float) -> Sequence[float]:
        return tables.INTERRUPTING

    def usual_terminal(self) -> str:
        return "10 mm²" if self.design.port_amps <= 32 else "35 mm²"

    def ground(
        self, conductor: str, least_conductor: str, breaker: int, sets: int = 1, least_sets: int = 1
    ) -> str:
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
