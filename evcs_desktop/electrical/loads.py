"""What chargers draw.

Every circuit carries one port's current. A charger has one circuit for each port, or with sharing within the
charger, one for as many ports as can share it. Neighbours may share a circuit too, and a busway carries the
current of as many circuits as its ports would need. A board spreads single-phase circuits evenly over the
phases.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from ..model.electrical import Electrical
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.runs import Charger
from ..model.values import MAX_STALLS
from .iec_tables import BREAKERS as IEC_BREAKERS
from .systems import HIGHEST_BETWEEN_LINES, System

CONTINUOUS = 1.25
"""In North America, breakers and conductors are sized for this much of a load that lasts three hours."""
NORTH_AMERICAN = ("nec", "cec")
"""The codes with that rule, and with step-down transformers."""
_LEAST_VA = 7200
_SECONDARY_VOLTS = {1: 240.0, 3: 208.0}
"""What a step-down transformer gives, by its phases."""
_LARGEST_RCBO = 40
_MODULES_A_POLE = ((63, 1.0), (125, 1.5), (math.inf, 2.0))
"""Of 18 mm, by a breaker's most amps. The last is a moulded case."""
_TYPE_B_MODULES = 4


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
    drop_budget: float | None = None
    """Percent, where the run has only a part of the budget for feeders."""
    tap_amps: float = 0.0
    """For a transformer's secondary, the least ampacity that the rule on taps allows; otherwise zero."""
    least_conductor: str = ""
    least_conduit: str = ""
    """Sizes that the engineer has forced."""


class Supply(System):
    """The power that chargers get from one panel, and how they use it."""

    @property
    def boards_draw_apart(self) -> bool:
        """Whether the heaviest lines of all boards may be the same line of the panel.

        So it is where each board has its own ceiling, or its own transformer. Otherwise the boards' circuits
        are spread over the panel's lines as one set.
        """
        return self.design.sharing == "hub" or self.primary_volts is not None

    @property
    def ceiling_kva(self) -> float:
        """On all charging; infinite where there is none."""
        return (self.design.limit_kw or math.inf) / self.design.power_factor

    @property
    def ceiling_amps(self) -> float:
        """What the ceiling on all charging allows in each line, at the chargers' side of any transformer."""
        return 1000 * self.ceiling_kva / (self.voltage * math.sqrt(self.phases))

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
        return min(max(ports // sharing, 1), design.circuits_for(ports))

    def circuits_of(self, charger: Charger) -> int:
        """What it adds to its board's load. The first box of a shared circuit or a busway counts for all."""
        if not charger.shared_ports:
            return self.circuits(charger.ports)
        return 0 if charger.fed_from else self.design.circuits_for(charger.shared_ports)

    @property
    def has_rcbos(self) -> bool:
        """Whether a circuit's breaker and RCD are one device. Those of type B or for heavy loads are two."""
        is_type_a = self.has_board_rcds and self.design.residual_current == "type-a"
        return is_type_a and self.branch(1).rated_amps <= _LARGEST_RCBO

    @property
    def circuit_spaces(self) -> int:
        """What one circuit takes in a board. With an RCD, the neutral is switched too."""
        poles = self.circuit_poles + (self.has_board_rcds and self.has_neutral)
        breaker = self._breaker_spaces(poles, self.branch(1))
        if self.has_rcbos or not self.has_board_rcds:
            return breaker
        return breaker + max(breaker, _TYPE_B_MODULES * (self.design.residual_current == "type-b"))

    def busway_spaces(self, circuits: int) -> int:
        """What its breaker takes in a board. Its RCDs are at the taps."""
        return self._breaker_spaces(self.feeder_poles, self.busway(circuits))

    def _breaker_spaces(self, poles: int, load: Load) -> int:
        if self.sizing != "iec":
            return poles
        return math.ceil(
            poles * next(each for most, each in _MODULES_A_POLE if load.rated_amps <= most + 1e-9)
        )

    def spaces_of(self, charger: Charger) -> int:
        """What its breakers take in its board."""
        if charger.busway and not charger.fed_from:
            return self.busway_spaces(self.design.circuits_for(charger.shared_ports))
        return self.circuits_of(charger) * self.circuit_spaces

    def load_of(self, charger: Charger) -> Load:
        """What its run carries. The whole load of a shared circuit or a busway may be at its far end."""
        if charger.busway:
            return self.busway(self.design.circuits_for(charger.shared_ports))
        return self.branch(1 if charger.shared_ports else charger.ports)

    def circuit_amps(self, circuits: int) -> float:
        """What each of a hub's circuits draws when every port is in use."""
        design = self.design
        if design.sharing == "hub":
            least = design.least_amps * design.ports_a_circuit
            return min(max(least, design.port_amps / max(circuits, 1)), design.port_amps)
        return design.port_amps

    def kva(self, circuits: int) -> float:
        """What a board of so many circuits can draw."""
        return min(circuits * self.circuit_amps(circuits) * self.kva_an_amp, self.ceiling_kva)

    def demand_kva(self, boards: Sequence[int]) -> float:
        """What boards of so many circuits take of a panel's capacity, as if each line were the heaviest."""
        loads = boards if self.boards_draw_apart else [sum(boards)]
        amps = sum(self._demand_amps(circuits) for circuits in loads if circuits)
        kva = amps * self.voltage * math.sqrt(self.phases) / 1000
        return min(kva, ceiling_demand(self.design, self.sizing))

    def capacity_used(self, circuits: int) -> float:
        """A board's part of `capacity_available`, in a unit that adds up from board to board.

        The unit is kVA where boards draw apart. Otherwise it is circuits, since kVA does not add up there:
        three boards of one circuit each, on different lines, demand less than three times as much as one.
        """
        return self.demand_kva([circuits]) if self.boards_draw_apart else circuits

    def capacity_available(self, spare_kva: float | None) -> float:
        """A panel's spare capacity, in the unit of `capacity_used`."""
        if spare_kva is None or ceiling_demand(self.design, self.sizing) <= spare_kva + 1e-9:
            return math.inf
        if self.boards_draw_apart:
            return spare_kva + 1e-9
        return bisect_right(
            range(1, MAX_STALLS + 1), spare_kva + 1e-9, key=lambda circuits: self.demand_kva([circuits])
        )

    def held(self, amps: tuple[float, ...], volts: float) -> tuple[float, ...]:
        """The currents of lines at that voltage, within any ceiling on all charging."""
        return tuple(min(each, self.ceiling_amps * self.voltage / volts) for each in amps)

    def branch(self, ports: int) -> Load:
        amps = self.design.port_amps
        three = self.three_phase_chargers
        rated = amps * continuous_factor(self.sizing)
        if self.sizing == "iec" and self.design.breaker_size_up:
            rated = next(size for size in IEC_BREAKERS if size > amps)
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
        full = self.design.port_amps
        # Under a ceiling, the feeder still takes one car at a port's full current.
        amps = max(min(max(self.line_amps(self._by_phase(circuits))), self.ceiling_amps), full)
        # Where a controller holds the lines to `amps`, it may give all of that to the cars of one phase.
        held = amps * (1 if self.three_phase_chargers else 2)
        loaded = 3 if self.phases == 3 else 2
        return Load(
            amps,
            max(amps * self._demand_factor, self.branch(1).rated_amps),
            min(self._unmanaged_drop_amps(circuits), held),
            self.load_volts,
            loaded,
            loaded + self.to_neutral,
            is_feeder=True,
        )

    def busway(self, circuits: int) -> Load:
        """It is loaded as a feeder is, but spends the branches' budget for voltage drop."""
        return self.feeder(circuits)._replace(is_feeder=False)

    def _by_phase(self, circuits: int) -> tuple[float, float, float]:
        """The amps on each phase or pair of lines while all charge, from the most to the least."""
        each = self.circuit_amps(circuits)
        return each * ((circuits + 2) // 3), each * ((circuits + 1) // 3), each * (circuits // 3)

    def _unmanaged_drop_amps(self, circuits: int) -> float:
        """With whichever cars lose the most volts: on a neutral, those of one phase alone."""
        full = self.design.port_amps
        circuits = max(circuits, 1)
        if self.three_phase_chargers or self.phases == 1:
            return full * circuits * (1 if self.three_phase_chargers else 2)
        on_one_phase = (circuits + 2) // 3
        return full * (2 * on_one_phase + (0 if self.to_neutral else (circuits - on_one_phase) / 2))

    def _demand_amps(self, circuits: int) -> float:
        """The code's load on the panel's heaviest line, as amps at the chargers' voltage.

        A delta-wye transformer draws the difference of two secondary lines from each of the panel's, which
        for an uneven load is up to 15 % more than the turns ratio alone gives.
        """
        load = self.feeder(circuits)
        if not self.primary_volts or self.phases == 1 or self.to_neutral:
            return load.amps * self._demand_factor
        most, second, least = self._by_phase(circuits)
        primary = math.hypot(
            2 * most + (second + least) / 2, math.sqrt(3) / 2 * (second - least)
        ) / math.sqrt(3)
        one_car = 2 * self.design.port_amps / math.sqrt(3)
        return max(primary, one_car, load.amps) * self._demand_factor

    @property
    def counts_least_load(self) -> bool:
        """Whether the NEC's 7,200 VA a port is more than the continuous load, and so sets the demand."""
        return self._demand_factor > continuous_factor(self.sizing)

    @property
    def _demand_factor(self) -> float:
        """Under the NEC charging is continuous (625.42), and an unmanaged port counts for 7,200 VA at least
        (220.57).
        """
        if self.sizing != "nec":
            return continuous_factor(self.sizing)
        design = self.design
        managed = design.sharing != "none" or design.limit_kw is not None or design.ports_a_circuit > 1
        return (
            CONTINUOUS
            if managed
            else max(CONTINUOUS, _LEAST_VA / (1000 * self.design.port_amps * self.kva_an_amp))
        )


def continuous_factor(sizing: str) -> float:
    """What a load that lasts for hours counts for."""
    return CONTINUOUS if sizing in NORTH_AMERICAN else 1.0


def ceiling_demand(design: Electrical, sizing: str) -> float:
    """The kVA that all charging counts for under its ceiling; infinite without one."""
    return (design.limit_kw or math.inf) / design.power_factor * continuous_factor(sizing)


def project_volts(project: Project) -> float:
    """Between lines, of all equipment that has no voltage of its own."""
    return project.electrical.voltage or (400.0 if project.settings.sizing == "iec" else 208.0)


def supply_of(project: Project, panel: Panel) -> Supply:
    """Stepped down, where the panel's voltage is too high for the chargers and the plan may have
    transformers.
    """
    supply = _own_supply(project, panel)
    settings = project.settings
    lower = (
        stepped_down(supply) if settings.layout == "network" and settings.sizing in NORTH_AMERICAN else None
    )
    return lower or supply


def stepped_down(supply: Supply) -> Supply | None:
    """The supply beyond a transformer, where the chargers need one and one would help."""
    lower = supply._replace(voltage=_SECONDARY_VOLTS[supply.phases], primary_volts=supply.voltage)
    helps = not supply.suits_chargers and lower.suits_chargers and lower.voltage < supply.voltage
    return lower if helps else None


def _own_supply(project: Project, panel: Panel) -> Supply:
    design = project.electrical
    sizing = project.settings.sizing
    phases = panel.phases or design.phases
    given = project_volts(project)
    # One phase of a 400 V system is a line and the neutral.
    one_of_three = (
        phases == 1 and (design.phases == 3 or not design.voltage) and given > HIGHEST_BETWEEN_LINES
    )
    return Supply(
        panel.voltage or (float(round(given / math.sqrt(3))) if one_of_three else given),
        phases,
        design,
        sizing,
    )
