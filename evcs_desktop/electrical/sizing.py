"""Sizes a run under any code. A code supplies its tables and rules by subclassing `Code`."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import ClassVar, NamedTuple

from msgspec.structs import replace

from ..model.electrical import Circuit, Electrical
from .loads import Load

MAX_SETS = 16
VOLTAGE_DROP = "Voltage drop"
AMBIENT_AND_GROUPING = "Ambient and grouping"
FORCED = "Set by the engineer"


class Step(NamedTuple):
    """A way to build a run, and the longest cable for which it keeps within the drop allowed."""

    circuit: Circuit
    reach: float
    drop_a_metre: float

    def at(self, cable_length: float) -> Circuit:
        return replace(self.circuit, cable_length=cable_length, drop=cable_length * self.drop_a_metre)


class Derating(NamedTuple):
    """How the ampacity of one set comes about."""

    listed: float
    """Amps, from the code's table."""
    ambient: float
    grouping: float
    at_terminals: float = math.inf
    """The amps that the terminals' temperature allows."""

    @property
    def ampacity(self) -> float:
        return min(self.listed * self.ambient * self.grouping, self.at_terminals)


class Code:
    """A conductor is known by its name, such as "6 AWG". *Grouped* is what the code counts in one conduit."""

    breakers: ClassVar[Sequence[int]]
    buses: ClassVar[Sequence[int]]
    """The ratings of standard boards, in amps."""
    spaces: ClassVar[Sequence[int]]
    """The single-pole breakers that standard boards hold."""
    breaker_terminals: ClassVar[Sequence[tuple[int, str]]]
    """By a breaker's most amps, the largest conductor that it commonly takes."""
    conduits: Mapping[str, float]
    """The inner area of each, in the unit of `area`."""
    buried_conduits: Mapping[str, float]
    """The same sizes in PVC."""

    def __init__(self, design: Electrical) -> None:
        self.design = design

    def conductors(self, load: Load, parallel: bool) -> Sequence[str]:
        """From the smallest up."""
        raise NotImplementedError

    def grouped(self, load: Load) -> int:
        raise NotImplementedError

    def derating(self, conductor: str, load: Load, breaker: int, grouped: int) -> Derating:
        raise NotImplementedError

    def fault(self, conductor: str, sets: int, load: Load, breaker: int, grouped: int) -> str:
        """The rule that the conductor breaks, if any, voltage drop apart."""
        raise NotImplementedError

    def impedance(self, conductor: str) -> float:
        """Ohms a metre, at the power factor."""
        raise NotImplementedError

    def fault_ohms(self, conductor: str) -> complex:
        """A metre of it while cold, which lets the most fault current through."""
        raise NotImplementedError

    def interrupting_ratings(self, volts: float) -> Sequence[float]:
        """The standard kA of breakers, in rising order."""
        raise NotImplementedError

    def ground(
        self, conductor: str, least_conductor: str, breaker: int, sets: int = 1, least_sets: int = 1
    ) -> str:
        """In each conduit. `least_sets` of `least_conductor` would have done but for voltage drop."""
        raise NotImplementedError

    def usual_terminal(self) -> str:
        """The largest conductor that chargers of this current commonly take."""
        raise NotImplementedError

    def area(self, conductor: str) -> float:
        """With its insulation."""
        raise NotImplementedError

    def square_millimetres(self, conductor: str) -> float:
        """Of the metal."""
        raise NotImplementedError

    def trade_millimetres(self, conduit: str) -> float:
        """The diameter that a conduit is named by."""
        raise NotImplementedError

    def ampacity(self, conductor: str, load: Load, breaker: int, grouped: int) -> float:
        """Of one set, after corrections."""
        return self.derating(conductor, load, breaker, grouped).ampacity

    def least_lines(self, load: Load, breaker: int) -> tuple[str, int] | None:
        """The conductor, and the fewest sets of it, that carry a load over a short way."""
        grouped = self.grouped(load)
        for sets in _set_counts(load):
            for conductor in self.conductors(load, sets > 1):
                if not self.fault(conductor, sets, load, breaker, grouped):
                    return conductor, sets
        return None

    def breaker(self, load: Load) -> int | None:
        place = bisect_left(self.breakers, load.rated_amps - 1e-9)
        return self.breakers[place] if place < len(self.breakers) else None

    def drop_budget(self, load: Load) -> float:
        """The percent of its voltage that a run may lose."""
        if load.drop_budget is not None:
            return load.drop_budget
        return self.design.feeder_drop if load.is_feeder else self.design.branch_drop

    def filled(self, circuit: Circuit) -> float:
        """The area that one set takes up."""
        return circuit.circuits * circuit.wires * self.area(circuit.conductor) + self.area(circuit.ground)

    def conduit(self, filled: float, buried: bool = False) -> str | None:
        """The smallest that is at most 40 % full, the limit for three conductors or more."""
        sizes = self.buried_conduits if buried else self.conduits
        return next((name for name, inside in sizes.items() if filled <= 0.4 * inside + 1e-12), None)

    def ladder(self, load: Load, far: float = math.inf) -> list[Step]:
        """Ever heavier ways to carry a load, each reaching further than the last, until one reaches `far`.

        Empty if there is no way to carry it.
        """
        allowed = self.drop_budget(load)
        # Loads that differ only in their budget share one search, to the next power of two.
        least_drop = allowed / max(far, 1e-3)
        if least_drop > 0:
            least_drop = 2.0 ** math.floor(math.log2(least_drop))
        steps = []
        for circuit, drop in _ways(self, load._replace(drop_budget=None), least_drop):
            steps.append(Step(circuit, allowed / drop, drop))
            if allowed / drop >= far:
                break
        return steps

    def _effective(self, resistance: float, reactance: float) -> float:
        factor = self.design.power_factor
        return resistance * factor + reactance * math.sqrt(1 - factor * factor)


@lru_cache(maxsize=4096)
def _ways(code: Code, load: Load, least_drop: float) -> list[tuple[Circuit, float]]:
    """Each with its drop a metre, which falls from one to the next until it is `least_drop` or less."""
    breaker = code.breaker(load)
    if not breaker:
        return []
    grouped = code.grouped(load)
    rule = "Smallest size"
    least = None
    ways: list[tuple[Circuit, float]] = []
    for sets in _set_counts(load):
        for conductor in code.conductors(load, sets > 1):
            drop = 100 * load.drop_amps * code.impedance(conductor) / sets / load.volts
            if ways and drop >= ways[-1][1]:
                continue
            if fault := code.fault(conductor, sets, load, breaker, grouped):
                rule = fault
                continue
            least = least or (conductor, sets)
            if load.least_conductor and code.area(conductor) < code.area(load.least_conductor):
                rule = FORCED
                continue
            circuit = Circuit(
                load.circuits,
                load.amps,
                breaker,
                sets,
                load.wires,
                conductor,
                code.ground(conductor, least[0], breaker, sets, least[1]),
                "",
                VOLTAGE_DROP if ways else rule,
                sets * code.ampacity(conductor, load, breaker, grouped),
            )
            if conduit := code.conduit(code.filled(circuit)):
                conduit = max(conduit, load.least_conduit or conduit, key=code.conduits.__getitem__)
                ways.append((replace(circuit, conduit=conduit), drop))
                if drop <= least_drop:
                    return ways
    return ways


def _set_counts(load: Load) -> range:
    """Only a feeder may run in parallel."""
    return range(1, MAX_SETS + 1 if load.is_feeder else 2)


def looked_up(limits: Sequence[float], values: Sequence[float], key: float) -> float:
    """The value of the first row whose limit takes in the key; past the last, zero."""
    row = bisect_left(limits, key)
    return values[row] if row < len(values) else 0.0
