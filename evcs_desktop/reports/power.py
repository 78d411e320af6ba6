"""The electrical design: panel and hub schedules with their phase balance."""

from itertools import count
from typing import NamedTuple

from ..electrical.codes import CODES
from ..electrical.loads import Supply, supply_of
from ..model.electrical import Circuit
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.units import format_length, format_number
from .table import Cell, Heading, Table

REVIEW = (
    "Not checked: fault current, selective coordination, earthing and residual-current protection, "
    "disconnects, harmonics, bends and pull boxes, the upstream service, and local amendments. "
    "The responsible engineer must review this design before it is built."
)
_LINES = [Heading(f"L{line} (A)", "number") for line in (1, 2, 3)]


class Hub(NamedTuple):
    panel: Panel
    supply: Supply
    feeder: Feeder
    circuits: list[tuple[Charger, int]]
    """Each with its phase, from 0 to 2. The phases go round from one hub of a panel to the next."""

    @property
    def drawn(self) -> tuple[float, float, float]:
        """The amps on each phase, or between each pair of lines."""
        amps = self.supply.circuit_amps(len(self.circuits))
        first, second, third = (amps * sum(own == phase for _, own in self.circuits) for phase in range(3))
        return first, second, third

    @property
    def kw_a_car(self) -> float:
        """The least that any gets while all charge."""
        supply = self.supply
        share = min(supply.circuits(charger.ports) / charger.ports for charger, _ in self.circuits)
        return (
            share * supply.circuit_amps(len(self.circuits)) * supply.kva_an_amp * supply.design.power_factor
        )

    def phase_name(self, phase: int) -> str:
        if self.supply.phases == 1 or self.supply.three_phase_chargers:
            return "All lines"
        return f"L{phase + 1}–N" if self.supply.to_neutral else f"L{phase + 1}–L{(phase + 1) % 3 + 1}"


def has_electrical_design(project: Project) -> bool:
    return (
        project.settings.sizing != "table"
        or project.electrical.sharing != "none"
        or any(panel.spare_kva is not None for panel in project.panels)
    )


def hubs_of(project: Project, plan: Plan) -> list[Hub]:
    hubs = []
    for panel in project.panels:
        supply = supply_of(project, panel)
        turn = count()
        for feeder in (feeder for feeder in plan.feeders if feeder.panel == panel.id):
            circuits = [
                (charger, next(turn) % 3)
                for charger in plan.chargers_of(feeder)
                for _ in range(supply.circuits(charger.ports))
            ]
            hubs.append(Hub(panel, supply, feeder, circuits))
    return hubs


def wiring_text(circuit: Circuit) -> str:
    wires = f"{circuit.circuits * circuit.wires} × {circuit.conductor} + {circuit.ground} G"
    return f"{circuit.sets} sets of {wires}" if circuit.sets > 1 else wires


def breaker_text(circuit: Circuit) -> str:
    return f"{circuit.circuits} × {circuit.breaker} A" if circuit.circuits > 1 else f"{circuit.breaker} A"


def panel_schedule(project: Project, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    stalls = []
    everywhere = hubs_of(project, plan)
    for panel in project.panels:
        supply = supply_of(project, panel)
        hubs = [hub for hub in everywhere if hub.panel is panel]
        circuits = [len(hub.circuits) for hub in hubs]
        load = sum(map(supply.kva, circuits), 0.0)
        demand = supply.demand_kva(circuits)
        first, second, third = (sum(hub.drawn[phase] for hub in hubs) for phase in range(3))
        used = 100 * demand / panel.spare_kva if panel.spare_kva else None
        rows.append(
            [
                panel.name,
                sum(hub.feeder.ports for hub in hubs),
                load,
                demand,
                panel.spare_kva,
                used,
                *_lines(supply, (first, second, third)),
                supply_text(supply),
            ]
        )
        stalls.append([stall for hub in hubs for charger, _ in hub.circuits for stall in charger.stalls])
    headings = [
        Heading("Panel"),
        Heading("Ports", "count"),
        *(Heading(f"{name} (kVA)", "number") for name in ("Load", "Demand", "Capacity")),
        Heading("Used", "percent"),
        *_LINES,
        Heading("Supply"),
    ]
    rule = (
        "125 % of the load (625.42), and at least 7.2 kVA for an unmanaged port (220.57)"
        if project.settings.sizing == "nec"
        else "the full load"
    )
    return Table(
        "Panels and load calculation",
        headings,
        rows,
        [1, 2, 3],
        f"Load is what is drawn when all ports charge. Demand is {rule}, "
        "as if every line were the most loaded.",
        stalls,
    )


def hub_schedule(project: Project, plan: Plan) -> Table:
    hubs = hubs_of(project, plan)
    limit = [Heading("Limit a line (A)", "number")] * (project.electrical.sharing == "hub")
    rows: list[list[Cell]] = [
        [
            hub.feeder.tag,
            hub.panel.name,
            hub.feeder.circuit.breaker if hub.feeder.circuit else None,
            hub.feeder.ports,
            len(hub.circuits),
            hub.supply.kva(len(hub.circuits)),
            hub.kw_a_car,
            *_lines(hub.supply, hub.drawn),
            *(hub.supply.feeder(len(hub.circuits)).amps for _ in limit),
        ]
        for hub in hubs
    ]
    headings = [
        Heading("Hub"),
        Heading("Panel"),
        Heading("Rating (A)", "count"),
        Heading("Ports", "count"),
        Heading("Circuits", "count"),
        Heading("Load (kVA)", "number"),
        Heading("A car (kW)", "number"),
        *_LINES,
        *limit,
    ]
    stalls = [[stall for charger, _ in hub.circuits for stall in charger.stalls] for hub in hubs]
    return Table(
        "Hubs",
        headings,
        rows,
        [3, 4, 5],
        "Currents and the power for a car are those while all ports charge."
        + " Each hub's controller must hold every line to its limit." * bool(limit),
        stalls,
    )


def circuit_schedule(project: Project, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for hub in hubs_of(project, plan):
        numbered = list(enumerate(hub.circuits, 1))
        for charger in plan.chargers_of(hub.feeder):
            own = [(number, phase) for number, (served, phase) in numbered if served is charger]
            phases = (
                dict.fromkeys(hub.phase_name(phase) for _, phase in own)
                if hub.phase_name(0) == "All lines"
                else [hub.phase_name(phase) for _, phase in own]
            )
            rows.append(
                [
                    hub.feeder.tag,
                    charger.tag,
                    ", ".join(str(number) for number, _ in own),
                    ", ".join(phases),
                    breaker_text(charger.circuit) if charger.circuit else "",
                ]
            )
    return Table(
        "Hub circuits",
        [Heading(title) for title in ("Hub", "Charger", "Circuits", "Phases", "Breakers")],
        rows,
    )


def design_basis(project: Project) -> str:
    def figure(value: float) -> str:
        return format_number(value, project.display, trim=True)

    design = project.electrical
    sizing = project.settings.sizing
    sharing = (
        "no load management"
        if design.sharing == "none"
        else (
            f"current shared within each {design.sharing}, "
            f"down to {figure(min(design.least_amps, design.port_amps))} A a port"
        )
    )
    ports = f"{figure(design.port_amps)} A a port, with {sharing}."
    if sizing == "table":
        return f"Conductors are priced from a table, and not sized to any code. {ports}"
    materials = (
        f"THHN in {design.raceway.upper()}, {design.terminals} °C terminals"
        if sizing == "nec"
        else f"copper in {design.insulation.upper()}, method {design.installation}"
    )
    return (
        f"Sized to {CODES[sizing].edition}: {materials}, {figure(design.ambient)} °C ambient. {ports} "
        f"Voltage drop is at most {figure(design.feeder_drop)} % on feeders and "
        f"{figure(design.branch_drop)} % on branches. "
        f"Each run has {format_length(design.vertical, project.display)} of vertical drops, "
        f"and {figure(design.slack)} % slack."
    )


def _lines(supply: Supply, drawn: tuple[float, float, float]) -> list[Cell]:
    amps: list[Cell] = [*supply.line_amps(drawn), None, None]
    return amps[:3]


def supply_text(supply: Supply) -> str:
    return f"{supply.voltage:g} V, {'three' if supply.phases == 3 else 'single'}-phase"
