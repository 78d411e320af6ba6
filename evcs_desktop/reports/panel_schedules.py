"""A schedule for each board: its breakers in their positions, and their load on each phase."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ..electrical.citations import cited
from ..electrical.devices import RCD_RATINGS, circuit_poles_text
from ..electrical.distribution import circuits_by_board, panel_load
from ..electrical.faults import equipment_source
from ..electrical.loads import Supply, ceiling_demand
from ..electrical.outdoors import enclosure
from ..electrical.positions import Breaker, first_positions, phase_at
from ..electrical.upstream import above, capacities
from ..model.electrical import Circuit
from ..model.project import Project
from ..model.results.plan import Charger, Plan
from ..model.units import format_number
from ..model.wording import counted, listed
from ..model.words import words_of
from .boards import Board, panel_board
from .power import wiring_text
from .supplies import subpanel_system_text, system_text
from .table import Cell, Heading, Table


class _Way(NamedTuple):
    """A breaker, and what it feeds."""

    load: str
    circuit: Circuit
    poles: int
    phase: int | None
    va: list[float]
    """Connected, on each phase. Where any phase will do, on each of its poles."""
    residual: str = ""
    device: str = ""
    """Its poles and its kind, where it is more than a plain breaker."""


def panel_schedules(project: Project, plan: Plan) -> list[Table]:
    """Of each panel in use and each subpanel. None under table prices, where breakers have no size."""
    if project.settings.sizing == "table":
        return []
    return [
        _schedule(project, plan, board)
        for panel in project.panels
        for board in panel_board(project, plan, panel).with_downstream()
        if board.chargers or board.downstream
    ]


def _schedule(project: Project, plan: Plan, board: Board) -> Table:
    ways = list(_ways(board))
    supply = board.supply
    lines = 3 if supply.phases == 3 else supply.circuit_poles
    notes = [_totals_text(project, plan, board, ways)]
    spaces = board.feeder.subpanel.spaces if board.feeder and board.feeder.subpanel else 0
    if project.settings.sizing == "iec":
        headings, rows = _by_way(ways, lines)
        notes += _module_notes(board, spaces)
    else:
        headings, rows = _by_position(ways, lines, spaces)
        if spaces and len(rows) - 1 > spaces / 2:
            notes.append(
                f"On these phases the breakers take more than its {spaces} spaces: use the next size."
            )
        if not (board.feeder or board.panel.is_new):
            notes.append("Only new breakers are shown. Any free positions on the same phases will do.")
    name = words_of(project).subpanel_title
    state = "new" if board.panel.is_new else "existing"
    title = f"{name} {board.name}" if board.feeder else f"Panel {board.name} ({state})"
    return Table(title, headings, rows, note=" ".join(notes), lead=_head(project, plan, board))


def _module_notes(board: Board, spaces: int) -> Iterator[str]:
    """How wide the devices are taken to be, so that they can be ordered to fit."""
    supply = board.supply
    if any(not each.busway for each in board.chargers):
        name = "An RCBO" if supply.has_rcbos else "A breaker" + " with its RCD" * supply.has_board_rcds
        yield f"{name} takes {counted(supply.circuit_spaces, 'module')}."
    trunks = sorted({supply.spaces_of(each) for each in board.chargers if each.busway and not each.fed_from})
    if trunks:
        yield f"A trunk's breaker takes {listed([*map(str, trunks)], 'or')} modules."
    if board.downstream:
        yield "A feeder's breaker counts one a pole; above 63 A it is wider, so check that it fits."
    if spaces:
        yield "The incoming switch and any meters need room besides."
    if 0 < spaces < board.spaces_used:
        yield f"The devices take more than its {spaces} modules: optimize again."


def _ways(board: Board) -> Iterator[_Way]:
    supply = board.supply
    for fed in board.downstream:
        feeder = fed.feeder
        assert feeder and feeder.circuit
        name = f"{feeder.transformer.tag}, to {feeder.tag}" if feeder.transformer else feeder.tag
        va = _va_by_phase(fed, supply.feeder_poles)
        if feeder.transformer and len(va) == 3:
            va = _primary_va(supply, va)
        yield _Way(name, feeder.circuit, supply.feeder_poles, 0 if len(va) == 3 else None, va)
    rating = RCD_RATINGS["rcd_b" if supply.design.residual_current == "type-b" else "rcd_a"]
    residual = rating if supply.has_board_rcds else "In the charger"
    device = circuit_poles_text(supply) + " RCBO" * supply.has_rcbos
    numbers = Counter[str]()
    poles = supply.circuit_poles
    for charger, phase in board.circuits:
        assert charger.circuit
        numbers[charger.tag] += 1
        name = charger.tag + f", circuit {numbers[charger.tag]}" * (charger.circuit.circuits > 1)
        name += f", {charger.shared_ports} ports" * bool(charger.shared_ports) + " (later)" * (
            charger.tier == "capable"
        )
        if charger.busway:
            yield from [_busway_way(board, charger, charger.circuit, name)] * (numbers[charger.tag] == 1)
            continue
        first = phase if supply.phases == 3 and poles < 3 else None
        va = [_circuit_va(board) / poles] * poles
        yield _Way(name, charger.circuit, poles, first, va, residual, device)


def _primary_va(supply: Supply, va: list[float]) -> list[float]:
    """What a delta-wye transformer draws from each line, given the VA on the phases of its secondary.

    It is connected as in `primary_line_amps`. A load from a to the neutral falls on A and C, half on each.
    One between a and b falls on A for two thirds, and on B and C for a sixth each.
    """
    if supply.to_neutral:
        return [(va[line] + va[(line + 1) % 3]) / 2 for line in range(3)]
    return [2 / 3 * sum(va) - va[line - 1] for line in range(3)]


def _busway_way(board: Board, first: Charger, circuit: Circuit, name: str) -> _Way:
    lines = board.supply.feeder_poles
    poles = board.supply.circuit_poles
    va = [0.0] * lines
    for phase in (phase for each, phase in board.circuits if each is first):
        for pole in range(poles):
            va[(phase + pole) % lines] += _circuit_va(board) / poles
    residual = "At each tap" if board.supply.has_board_rcds else "In the charger"
    return _Way(f"Trunk {name}", circuit, lines, 0 if lines == 3 else None, va, residual)


def _circuit_va(board: Board) -> float:
    return 1000 * board.supply.design.port_amps * board.supply.kva_an_amp


def _va_by_phase(board: Board, lines: int) -> list[float]:
    """Of all that a subpanel carries."""
    va = [0.0] * lines
    poles = board.supply.circuit_poles
    for each in board.with_downstream():
        for _, phase in each.circuits:
            for pole in range(poles):
                va[(phase + pole) % lines] += _circuit_va(board) / poles
    return va


def _by_position(ways: list[_Way], lines: int, spaces: int) -> tuple[list[Heading], list[list[Cell]]]:
    """With the odd positions on the left and the even ones on the right, and the totals last."""
    firsts = first_positions([Breaker(way.poles, way.phase) for way in ways], lines, spaces)
    last = max(first + 2 * way.poles - 2 for first, way in zip(firsts, ways, strict=True))
    halves: dict[int, list[Cell]] = {
        position: ["Space" if spaces else "", "", position, *[None] * lines]
        for position in range(1, last + 2)
    }
    totals = [0.0] * lines
    for first, way in zip(firsts, ways, strict=True):
        for pole, va in enumerate(way.va):
            position = first + 2 * pole
            phase = phase_at(position, lines)
            halves[position][:2] = ["″", ""] if pole else [way.load, f"{way.circuit.breaker}/{way.poles}"]
            halves[position][3 + phase] = round(va)
            totals[phase] += va
    rows = [
        [*halves[left], *halves[left + 1][3:], *halves[left + 1][2::-1]] for left in range(1, last + 1, 2)
    ]
    if (free := 2 * len(rows) + 1) < spaces:
        left, right = (
            f"{free + side}–{spaces - 1 + side}" if free + 1 < spaces else free + side for side in (0, 1)
        )
        rows.append(["Space", "", left, *[None] * (2 * lines), right, "", "Space"])
    rows.append(["Total VA, both sides", "", None, *map(round, totals), *[None] * (lines + 1), "", ""])
    phases = [Heading(name, "count") for name in "ABC"[:lines]]
    side = [Heading("Load"), Heading("Trip/poles"), Heading("No.", "count")]
    return [*side, *phases, *phases, *side[::-1]], rows


def _by_way(ways: list[_Way], lines: int) -> tuple[list[Heading], list[list[Cell]]]:
    rows: list[list[Cell]] = []
    totals = [0.0] * lines
    for number, way in enumerate(ways, 1):
        cells: list[Cell] = [None] * lines
        for pole, va in enumerate(way.va):
            line = ((way.phase or 0) + pole) % lines
            cells[line] = round(va)
            totals[line] += va
        breaker = f"{way.circuit.breaker} A, {way.device or f'{way.poles}P'}"
        rows.append(
            [
                number,
                way.load,
                breaker,
                way.residual,
                wiring_text(replace(way.circuit, circuits=1), "PE"),
                *cells,
            ]
        )
    rows.append([None, "Total", "", "", "", *map(round, totals)])
    names = [Heading(name) for name in ("Load", "Breaker, curve C", "RCD", "Cable")]
    return [
        Heading("Way", "count"),
        *names,
        *(Heading(f"L{line + 1} (VA)", "count") for line in range(lines)),
    ], rows


def _head(project: Project, plan: Plan, board: Board) -> str:
    feeder = board.feeder
    supply = board.supply
    sizing = project.settings.sizing
    rating = next(
        (
            each
            for each in plan.ratings
            if (each.subpanel, each.panel) == (board.name * bool(feeder), board.panel.id)
        ),
        None,
    )
    if feeder:
        assert feeder.circuit
        transformer = feeder.transformer
        size = feeder.subpanel
        plain_main = "Switch-disconnector" if sizing == "iec" else "Main lugs only"
        parts = [
            f"Fed from {transformer.tag if transformer else board.source}",
            subpanel_system_text(supply, feeder),
            f"Bus {size.size if size else feeder.circuit.breaker} A",
            f"Main breaker {transformer.secondary.breaker} A"
            if transformer
            else f"{plain_main}, behind {feeder.circuit.breaker} A{cited(project, 'bus')}",
            f"{size.spaces} {'outgoing modules' if sizing == 'iec' else 'spaces'}, {board.spaces_used} used"
            if size
            else "",
            f"Enclosure {enclosure(project, feeder)}, surface",
        ]
    else:
        panel = board.panel
        source = above(project, panel)
        free = "the free ones are not known" if panel.free_spaces is None else f"{panel.free_spaces} are free"
        parts = [
            f"Fed from {source.name}" if source else "Supply NOT DETERMINED" * panel.is_new,
            system_text(supply.panel_volts, supply.phases, sizing),
            f"Rated {panel.existing.rating:g} A" if panel.existing.rating else "Rating not known",
            f"Takes {board.spaces_used} spaces; {free}",
        ]
    if rating:
        which = "Board and" if feeder or board.panel.is_new else "New"
        parts.append(
            f"{which} breakers rated {rating.rated_ka:g} kA, for a fault of {rating.fault_ka:.1f} kA"
        )
    elif not equipment_source(project, board.panel):
        parts.append("Interrupting rating NOT DETERMINED: the fault current is not known")
    return ". ".join(filter(None, parts)) + "."


def _demand_basis(project: Project, plan: Plan, board: Board, demand: float) -> str:
    """The rule that gave the figure, so that it can be worked again from the sheet."""
    supply = board.supply
    if supply.design.limit_kw or supply.design.sharing == "hub":
        rule = f", under load management{cited(project, 'load_management')}"
    elif supply.counts_least_load:
        rule = f", with each port at 7.2 kVA{cited(project, 'least_load')}"
    else:
        rule = cited(project, "continuous")
    if board.feeder:
        return f"by the most loaded line{rule}."
    if math.isclose(demand, ceiling_demand(supply.design, supply.sizing)):
        return f"by the ceiling on all charging{rule}."
    circuits = circuits_by_board(supply, plan, board.panel)
    if not supply.boards_draw_apart or (len(circuits) < 2 and not supply.primary_volts):
        return f"by the most loaded line{rule}."
    names = {each.tag: (each.transformer or each).tag for each in plan.feeders} | {"": "its own circuits"}
    parts = " + ".join(
        f"{format_number(supply.demand_kva([count]), project.display, 1)} kVA for {names[tag]}"
        for tag, count in circuits.items()
    )
    side = ", primary or secondary" * bool(supply.primary_volts)
    text = f"which is {parts}, each by its own most loaded line{side}{rule}."
    return text + " Those may fall on one line here, so they are added." * (len(circuits) > 1)


def _totals_text(project: Project, plan: Plan, board: Board, ways: list[_Way]) -> str:
    supply = board.supply
    volts = supply.voltage if board.feeder else supply.panel_volts

    def load(kva: float) -> str:
        amps = 1000 * kva / (volts * math.sqrt(supply.phases))
        return f"{format_number(kva, project.display, 1)} kVA ({format_number(amps, project.display, 0)} A)"

    if board.feeder:
        rated_amps = supply.feeder(sum(len(each.circuits) for each in board.with_downstream())).rated_amps
        demand = rated_amps * volts * math.sqrt(supply.phases) / 1000
    else:
        demand = panel_load(project, plan, board.panel).demand_kva
    connected = sum(sum(way.va) for way in ways) / 1000
    text = (
        f"Connected {load(connected)}. Demand {load(demand)}, {_demand_basis(project, plan, board, demand)}"
    )
    level = next(each for each in capacities(project) if each.equipment == board.panel)
    if not board.feeder and level.is_existing_known and (level.existing or not board.panel.is_new):
        text += f" With the existing {load(level.existing)}, the total is {load(level.existing + demand)}."
    return text
