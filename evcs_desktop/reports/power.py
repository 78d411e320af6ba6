"""The electrical design: schedules of panels, transformers and subpanels, with their phase balance."""

import cmath
import math

from ..electrical.citations import cited
from ..electrical.distribution import panel_load
from ..electrical.loads import NORTH_AMERICAN, Supply
from ..electrical.outdoors import enclosure, is_outdoors, secondary_of
from ..electrical.transformers import rated_amps
from ..electrical.upstream import capacities
from ..model.electrical import Circuit
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.words import words_of
from .boards import Board, PhaseAmps, boards_of, panel_board
from .supplies import supply_text, windings_text
from .table import Cell, Heading, Table

_LINES = [Heading(f"L{line} (A)", "number") for line in (1, 2, 3)]


def has_electrical_design(project: Project) -> bool:
    return (
        project.settings.sizing != "table"
        or project.electrical.sharing != "none"
        or project.electrical.limit_kw is not None
        or any(level.spare is not None for level in capacities(project))
    )


def wiring_text(circuit: Circuit, ground: str) -> str:
    wires = f"{circuit.circuits * circuit.wires} × {circuit.conductor} + {circuit.ground} {ground}"
    if circuit.wet:
        wires += ", wet-rated" if "mm²" in circuit.conductor else " THWN-2"
    return f"{circuit.sets} sets of {wires}" if circuit.sets > 1 else wires


def breaker_text(circuit: Circuit) -> str:
    """In words, as "4 × 32 A" would be read as one breaker of four poles."""
    return f"{circuit.circuits} breakers of " * (circuit.circuits > 1) + f"{circuit.breaker} A"


def panel_schedule(project: Project, plan: Plan) -> Table:
    """The load that the plan adds to each panel, against its capacity."""
    counts_spaces = project.settings.layout == "network" or any(
        panel.free_spaces is not None for panel in project.panels
    )
    rows: list[list[Cell]] = []
    stalls = []
    spare = {level.equipment: level.spare for level in capacities(project)}
    for panel in project.panels:
        spare_kva = spare[panel]
        board = panel_board(project, plan, panel)
        supply = board.supply
        load = panel_load(project, plan, panel)
        used = 100 * load.demand_kva / spare_kva if spare_kva and spare_kva > 0 else None
        amps = (
            primary_line_amps(supply, board.drawn) if supply.primary_volts else supply.line_amps(board.drawn)
        )
        amps = supply.held(amps, supply.panel_volts)
        rows.append(
            [
                panel.name,
                load.ports,
                board.total_kva,
                load.demand_kva,
                spare_kva,
                used,
                *_three(amps),
                *([load.spaces, panel.free_spaces] if counts_spaces else []),
                supply_text(supply.panel_volts, supply.phases),
            ]
        )
        stalls.append(board.stalls)
    headings = [
        Heading("Panel"),
        Heading("Ports", "count"),
        *(Heading(f"{name} (kVA)", "number") for name in ("Load", "Demand", "Spare")),
        Heading("Used", "percent"),
        *_LINES,
        *[Heading("Spaces", "count"), Heading("Of free", "count")] * counts_spaces,
        Heading("Supply"),
    ]
    rule = demand_rule(project)
    note = "Load is what is drawn when all ports charge. "
    note += f"Demand is {rule}, as if every line were the most loaded."
    has_transformers = any(feeder.transformer for feeder in plan.feeders)
    if has_transformers or (project.electrical.sharing == "hub" and plan.feeders):
        side = ", primary or secondary" * has_transformers
        note += (
            f" Each board that a panel feeds counts by its own most loaded line{side}, and these are added."
        )
    if has_transformers:
        note += " Currents are at the panel's own voltage, and leave out the transformers' losses."
    return Table("Panels and load calculation", headings, rows, [1, 2, 3], note, stalls)


def demand_rule(project: Project) -> str:
    """What charging counts for, to follow "Demand is"."""
    sizing = project.settings.sizing
    rule = f"125 % of the load{cited(project, 'continuous')}" if sizing in NORTH_AMERICAN else "the full load"
    if sizing == "nec":
        rule += f", and at least 7.2 kVA for an unmanaged port{cited(project, 'least_load')}"
    return rule


def primary_line_amps(supply: Supply, drawn: PhaseAmps) -> tuple[float, ...]:
    """The currents ahead of the transformers. A delta-wye one spreads an uneven load in a way of its own.

    Each primary line carries the difference of two windings' currents, and each winding that of one secondary
    line, scaled by the ratio of their voltages.
    """
    ratio = supply.voltage / supply.panel_volts
    if supply.phases == 1 or supply.three_phase_chargers:
        return tuple(ratio * amps for amps in supply.line_amps(drawn))
    loads = [cmath.rect(amps, -2 * math.pi * phase / 3) for phase, amps in enumerate(drawn)]
    lines = loads if supply.to_neutral else [loads[line] - loads[line - 1] for line in range(3)]
    return tuple(abs(lines[line] - lines[(line + 1) % 3]) * ratio / math.sqrt(3) for line in range(3))


def load_schedule(project: Project, plan: Plan) -> Table:
    """The subpanels, with their phase balance."""
    boards = [board for board in boards_of(project, plan) if board.feeder]
    limit = [Heading("Limit a line (A)", "number")] * (project.electrical.sharing == "hub")
    has_spaces = any(feeder.subpanel and feeder.subpanel.spaces for feeder in plan.feeders)
    rows: list[list[Cell]] = [
        [
            board.name,
            board.source,
            _breaker_ahead(board),
            board.ports,
            len(board.circuits),
            board.kva,
            board.kw_a_car,
            *_three(board.line_amps),
            *(board.supply.feeder(len(board.circuits)).amps if board.circuits else None for _ in limit),
            *[board.spaces_used] * has_spaces,
        ]
        for board in boards
    ]
    headings = [
        Heading(words_of(project).subpanel_title),
        Heading("Fed from"),
        Heading("Breaker (A)", "count"),
        Heading("Ports", "count"),
        Heading("Circuits", "count"),
        Heading("Load (kVA)", "number"),
        Heading("A car (kW)", "number"),
        *_LINES,
        *limit,
        *[Heading("Spaces used", "count")] * has_spaces,
    ]
    notes = ["Currents and the power for a car are those while all ports charge."]
    if any(board.downstream for board in boards):
        notes.append("A board's currents include those of the boards that it feeds.")
    if limit:
        notes.append("Each board's controller must hold every line of its own chargers to its limit.")
    return Table(
        f"{words_of(project).subpanel_title} loads",
        headings,
        rows,
        [3, 4, 5],
        " ".join(notes),
        [board.stalls for board in boards],
    )


def transformer_schedule(project: Project, plan: Plan) -> Table:
    """With the protection and grounding of each."""
    rows: list[list[Cell]] = []
    stalls = []
    for board in boards_of(project, plan):
        feeder = board.feeder
        if not (feeder and feeder.circuit and (transformer := feeder.transformer)):
            continue
        secondary = secondary_of(project, feeder)
        rated = rated_amps(transformer.kva, transformer.secondary_volts, board.supply.phases)
        rows.append(
            [
                transformer.tag,
                feeder.tag,
                transformer.kva,
                windings_text(transformer, board.supply.phases),
                100 * max(board.line_amps) / rated,
                feeder.circuit.breaker,
                f"{wiring_text(secondary, 'SSBJ')} in {secondary.conduit}",
                secondary.breaker,
                transformer.electrode_conductor,
                round(transformer.lost_kwh),
                enclosure(project, feeder) + ", on a pad" * is_outdoors(project, feeder),
            ]
        )
        stalls.append(board.stalls)
    headings = [
        Heading("Tag"),
        Heading("Feeds"),
        Heading("kVA", "number"),
        Heading("Windings"),
        Heading("Load", "percent"),
        Heading("Primary (A)", "count"),
        Heading("Secondary"),
        Heading("Main (A)", "count"),
        Heading("Electrode"),
        Heading("Lost (kWh/yr)", "count"),
        Heading("Enclosure"),
    ]
    note = (
        "Load is that of the most loaded line. Primary and Main are breakers. SSBJ is the secondary's "
        "supply-side bonding jumper, and Electrode the copper conductor to the grounding electrode."
    )
    return Table("Transformers", headings, rows, [2, 9], note, stalls)


def circuit_schedule(project: Project, plan: Plan) -> Table:
    """The phase of every branch circuit, board by board."""
    rows: list[list[Cell]] = []
    for board in boards_of(project, plan):
        numbered = list(enumerate(board.circuits, 1))
        for charger in (each for each in board.chargers if not each.fed_from):
            own = [(number, phase) for number, (served, phase) in numbered if served is charger]
            phases = (
                dict.fromkeys(board.phase_name(phase) for _, phase in own)
                if board.phase_name(0) == "All lines"
                else [board.phase_name(phase) for _, phase in own]
            )
            rows.append(
                [
                    board.name,
                    charger.tag,
                    ", ".join(str(number) for number, _ in own),
                    ", ".join(phases),
                    breaker_text(charger.circuit) if charger.circuit else "",
                ]
            )
    headings = [Heading(title) for title in ("Board", "Charger", "Circuits", "Phases", "Breakers")]
    return Table("Branch circuits", headings, rows)


def _breaker_ahead(board: Board) -> int | None:
    """The one that protects a subpanel's bus: its main after a transformer, and otherwise its feeder's."""
    assert board.feeder
    transformer = board.feeder.transformer
    circuit = transformer.secondary if transformer else board.feeder.circuit
    return circuit.breaker if circuit else None


def _three(amps: tuple[float, ...]) -> list[Cell]:
    cells: list[Cell] = [*amps, None, None]
    return cells[:3]
