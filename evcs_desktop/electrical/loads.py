"""What chargers draw.

Every circuit carries one port's current. A charger has one circuit for each port, or with sharing within the
charger, one for as many ports as can share it. A hub spreads single-phase circuits evenly over the phases.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.electrical import Electrical
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Charger, Feeder
from ..model.values import MAX_STALLS

_HIGHEST_BETWEEN_LINES = 260
"""Above this voltage, a single-phase charger goes between a line and the neutral."""
_HIGHEST_FOR_CHARGERS = 280
_CONTINUOUS = 1.25
_LEAST_VA = 7200


class Load(NamedTuple):
    """What one run carries."""

    amps: float
    """In the line that carries most."""
    rated_amps: float
    """What the code sizes it for."""
    drop_amps: float
    """Times one conductor's impedance, this gives the volts lost."""
    volts: float
    loaded: int
    """The conductors of a circuit that count as carrying current."""
    wires: int
    circuits: int = 1
    is_feeder: bool = False


class Supply(NamedTuple):
    """One panel's power, and how chargers use it."""

    voltage: float
    phases: int
    design: Electrical
    sizing: str

    @property
    def three_phase_chargers(self) -> bool:
        return self.phases == self.design.charger_phases == 3

    @property
    def to_neutral(self) -> bool:
        return self.phases == 3 and (self.three_phase_chargers or self.voltage > _HIGHEST_BETWEEN_LINES)

    @property
    def load_volts(self) -> float:
        return self.voltage / math.sqrt(3) if self.to_neutral else self.voltage

    @property
    def kva_an_amp(self) -> float:
        return self.load_volts * (3 if self.three_phase_chargers else 1) / 1000

    def circuits(self, ports: int) -> int:
        """Of a charger."""
        design = self.design
        sharing = next(
            (
                count
                for count in (4, 2)
                if design.sharing == "charger" and count * design.least_amps <= design.port_amps
            ),
            1,
        )
        return max(ports // sharing, 1)

    def circuit_amps(self, circuits: int) -> float:
        """What each of a hub's circuits draws when every port is in use."""
        design = self.design
        if design.sharing == "hub":
            return min(max(design.least_amps, design.port_amps / max(circuits, 1)), design.port_amps)
        return design.port_amps

    def kva(self, circuits: int) -> float:
        return circuits * self.circuit_amps(circuits) * self.kva_an_amp

    def demand_kva(self, hubs: Sequence[int]) -> float:
        """What hubs of so many circuits take of a panel's capacity, as if all lines were the most loaded.

        Hubs that share current do so each for itself, so their limits may all fall on one line.
        """
        loads = hubs if self.design.sharing == "hub" else [sum(hubs)]
        amps = sum(self.feeder(circuits).rated_amps for circuits in loads if circuits)
        return amps * self.voltage * math.sqrt(self.phases) / 1000

    def capacity_used(self, circuits: int) -> float:
        """A hub's part of its panel's `capacity_available`. Unlike demands, these add up."""
        return self.demand_kva([circuits]) if self.design.sharing == "hub" else circuits

    def capacity_available(self, spare_kva: float | None) -> float:
        if spare_kva is None or self.design.sharing == "hub":
            return math.inf if spare_kva is None else spare_kva + 1e-9
        return bisect_right(
            range(1, MAX_STALLS + 1), spare_kva + 1e-9, key=lambda circuits: self.demand_kva([circuits])
        )

    def doubts(self) -> Iterator[str]:
        """What the engineer may not have meant."""
        if self.load_volts > _HIGHEST_FOR_CHARGERS:
            yield f"puts {self.load_volts:.0f} V on its chargers, more than AC chargers take"
        if self.phases < self.design.charger_phases:
            yield "is single-phase, so its chargers are too"

    def line_amps(self, counts: tuple[float, float, float]) -> tuple[float, ...]:
        """The current in each line, from what is drawn on each phase or between each pair of lines."""
        if self.phases == 1 or self.three_phase_chargers:
            return (sum(counts),) * self.phases
        if self.to_neutral:
            return counts
        return tuple(
            math.sqrt(a * a + a * b + b * b)
            for a, b in zip(counts, (counts[2], counts[0], counts[1]), strict=True)
        )

    def branch(self, ports: int) -> Load:
        amps = self.design.port_amps
        three = self.three_phase_chargers
        rated = amps * (_CONTINUOUS if self.sizing == "nec" else 1)
        return Load(
            amps,
            rated,
            amps * (1 if three else 2),
            self.load_volts,
            3 if three else 2,
            4 if three else 2,
            self.circuits(ports),
        )

    def feeder(self, circuits: int) -> Load:
        each = self.circuit_amps(circuits)
        full = self.design.port_amps
        most, second, least = (each * ((circuits + 2 - phase) // 3) for phase in range(3))
        # Under a shared ceiling, one car alone still gets a port's full current.
        amps = max(*self.line_amps((most, second, least)), full)
        if self.three_phase_chargers:
            drop_amps = amps
        elif self.phases == 1:
            drop_amps = 2 * amps
        else:
            drop_amps = max(2 * most + (second + least) / (-2 if self.to_neutral else 2), 2 * full)
        loaded = 3 if self.phases == 3 else 2
        return Load(
            amps,
            amps * self._demand_factor,
            drop_amps,
            self.load_volts,
            loaded,
            loaded + self.to_neutral,
            is_feeder=True,
        )

    @property
    def _demand_factor(self) -> float:
        """Under the NEC charging is continuous (625.42), and an unmanaged port counts for 7,200 VA at least
        (220.57).
        """
        if self.sizing != "nec":
            return 1.0
        managed = self.design.sharing != "none"
        return (
            _CONTINUOUS
            if managed
            else max(_CONTINUOUS, _LEAST_VA / (1000 * self.design.port_amps * self.kva_an_amp))
        )


def supply_of(project: Project, panel: Panel) -> Supply:
    design = project.electrical
    sizing = project.settings.sizing
    phases = panel.phases or design.phases
    given = design.voltage or (400.0 if sizing == "iec" else 208.0)
    # One phase of a 400 V system is a line and the neutral.
    one_of_three = (
        phases == 1 and (design.phases == 3 or not design.voltage) and given > _HIGHEST_BETWEEN_LINES
    )
    return Supply(
        panel.voltage or (float(round(given / math.sqrt(3))) if one_of_three else given),
        phases,
        design,
        sizing,
    )


def run_loads(project: Project, chargers: Sequence[Charger], feeders: Sequence[Feeder]) -> dict[str, Load]:
    """By the tag that each run leads to."""
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    loads: dict[str, Load] = {}
    for feeder in feeders:
        supply = supplies[feeder.panel]
        branches = {each.tag: supply.branch(each.ports) for each in chargers if each.block == feeder.block}
        loads |= branches
        loads[feeder.tag] = supply.feeder(sum(load.circuits for load in branches.values()))
    return loads
