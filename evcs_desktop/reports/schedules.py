"""The schedules of a plan's chargers, boards, runs and costs."""

from collections.abc import Sequence

from ..electrical.distribution import path_drop
from ..model.pricing.chargers import PORT_COUNTS
from ..model.project import PlacedStall, Project, stall_index
from ..model.results.parts import Part, part_of, run_part
from ..model.results.plan import Charger, Feeder, Plan
from ..model.wording import mix_text
from ..model.words import words_of
from .boards import SITE_NAMES, Board, board_names, boards_of, size_text
from .figures import cost_lines
from .places import nearest_stall
from .power import breaker_text, wiring_text
from .raceways import chain_text, conduits_by_run
from .table import Cell, Heading, Table


def charger_schedule(project: Project, plan: Plan) -> Table:
    index = stall_index(project)
    boards = board_names(project, plan)
    levels = [Heading("Level")] if len(project.levels) > 1 else []
    has_models = any(charger.model for charger in plan.chargers)
    has_outlets = len(plan.installed) < len(plan.chargers)
    has_owners = any(_owners(index, charger) for charger in plan.chargers)
    rows = [
        [
            charger.tag,
            charger.ports,
            *[charger.tier.capitalize()] * has_outlets,
            charger.mount.capitalize() * (charger.tier == "installed"),
            *[charger.model] * has_models,
            *(project.level(charger.level).name for _ in levels),
            index[charger.stalls[0]].block.name,
            ", ".join(index[stall].label for stall in charger.stalls),
            *[_owners(index, charger)] * has_owners,
            boards[charger.tag],
        ]
        for charger in plan.chargers
    ]
    headings = [
        Heading("Tag"),
        Heading("Ports", "count"),
        *[Heading("Tier")] * has_outlets,
        Heading("Mount"),
        *[Heading("Model")] * has_models,
        *levels,
        Heading("Block"),
        Heading("Stalls"),
        *[Heading("Unit or owner")] * has_owners,
        Heading("Board"),
    ]
    stalls = [charger.stalls for charger in plan.chargers]
    return Table(
        "Chargers" + " and outlets" * has_outlets,
        headings,
        rows,
        [1],
        stalls=stalls,
        parts=[*map(part_of, plan.chargers)],
    )


def _owners(index: dict[int, PlacedStall], charger: Charger) -> str:
    return ", ".join(dict.fromkeys(filter(None, (index[stall].stall.owner for stall in charger.stalls))))


def _mix(board: Board) -> dict[int, int]:
    installed = [each.ports for each in board.chargers if each.tier == "installed"]
    return {ports: installed.count(ports) for ports in PORT_COUNTS}


def cost_table(project: Project, plan: Plan) -> Table:
    return Table("Costs", [Heading("Item"), Heading("Amount", "money")], cost_lines(project, plan))


def board_schedule(project: Project, plan: Plan) -> Table:
    """Each subpanel, and each panel that has direct circuits, with its own chargers."""
    boards = boards_of(project, plan)
    has_levels = len(project.levels) > 1
    has_sizes = any(map(size_text, plan.feeders))
    panel_levels = {panel.id: level.id for level in project.levels for panel in level.panels}
    rows: list[list[Cell]] = []
    for board in boards:
        feeder = board.feeder
        level = feeder.level if feeder else panel_levels[board.panel.id]
        rows.append(
            [
                board.name,
                _source_text(board),
                *[project.level(level).name] * has_levels,
                site_text(project, feeder)
                if feeder
                else f"{'New' if board.panel.is_new else 'Existing'} panel",
                *[size_text(feeder) if feeder else ""] * has_sizes,
                board.ports,
                mix_text(_mix(board)),
            ]
        )
    headings = [
        Heading("Board"),
        Heading("Fed from"),
        *[Heading("Level")] * has_levels,
        Heading("Place"),
        *[Heading("Size")] * has_sizes,
        Heading("Ports", "count"),
        Heading("Chargers"),
    ]
    stalls = [[stall for charger in board.chargers for stall in charger.stalls] for board in boards]
    parts = [part_of(board.feeder) if board.feeder else None for board in boards]
    return Table("Boards", headings, rows, [len(headings) - 2], stalls=stalls, parts=parts)


def _source_text(board: Board) -> str:
    transformer = board.feeder.transformer if board.feeder else None
    return f"{board.source} via {transformer.tag}, {transformer.kva:g} kVA" if transformer else board.source


def site_text(project: Project, feeder: Feeder) -> str:
    """Where a subpanel stands, in words that find it on the plan."""
    site = SITE_NAMES[feeder.subpanel.site] if feeder.subpanel else "In its block"
    if not project.level(feeder.level).blocks:
        return site
    return f"{site}, near {nearest_stall(project, feeder.level, feeder.hub)}"


def run_schedule(project: Project, plan: Plan) -> Table:
    """Board by board: its feeder, then its branches."""
    chains = conduits_by_run(plan)

    def row(source: str, run: Charger | Feeder) -> list[Cell]:
        sizes: list[Cell] = []
        if circuit := run.circuit:
            drops = [circuit.drop, path_drop(plan, run)]
            conduit = chain_text(chains[run.tag]) if plan.conduits and run.is_piped else circuit.conduit
            wires = wiring_text(circuit, words_of(project).ground) + " (later)" * (run.tier == "capable")
            breaker = breaker_text(circuit) if run.has_breaker else "" if run.fed_from else "Space"
            sizes = [*([wires, conduit] if run.is_piped else ["Trunk", ""]), breaker, *drops, circuit.rule]
        transformer = run.transformer if isinstance(run, Feeder) else None
        end = f"{transformer.tag}, {run.tag}" if transformer else run.tag
        return [run.fed_from or source, end, run.length, run.ports, *sizes, run.run_cost]

    rows = []
    stalls: list[Sequence[int]] = []
    parts: list[Part] = []
    for board in boards_of(project, plan):
        if board.feeder:
            rows.append(row(board.source, board.feeder))
            stalls.append(board.stalls)
            parts.append(run_part(board.feeder))
        rows += [row(board.name, charger) for charger in board.chargers]
        stalls += [charger.stalls for charger in board.chargers]
        parts += map(run_part, board.chargers)
    sized = [
        Heading("Conductors"),
        Heading("Conduit"),
        Heading("Breaker"),
        Heading("Drop", "percent"),
        Heading("Path", "percent"),
        Heading("Size set by"),
    ] * bool(plan.chargers[0].circuit)
    headings = [
        Heading("From"),
        Heading("To"),
        Heading("Length", "length"),
        Heading("Ports", "count"),
        *sized,
        Heading("Cost", "money"),
    ]
    notes = ["Lengths follow the route; a charger at its board has none."]
    if sized:
        notes.append("Cable also has the verticals and slack.")
        notes.append("Drop is the voltage lost in the run, and Path that in all conductors from the panel.")
    if any(feeder.transformer for feeder in plan.feeders):
        notes.append("A run to a transformer is its primary; its secondary is listed under Transformers.")
    if plan.trunks:
        notes.append("Runs share conduit, which is listed and priced apart.")
    return Table("Cable runs", headings, rows, [2, len(headings) - 1], " ".join(notes), stalls, parts)
