"""The schedules of a plan's chargers, runs and costs."""

from collections import Counter, defaultdict

from ..model.garage.shapes import block_corners
from ..model.geometry import norm
from ..model.project import Project, stall_index
from ..model.results.plan import Charger, Conduit, Feeder, Plan, Trunk
from ..model.values import Point
from .figures import cost_lines
from .power import breaker_text, wiring_text
from .table import Cell, Heading, Table


def charger_schedule(project: Project, plan: Plan) -> Table:
    index = stall_index(project)
    levels = [Heading("Level")] if len(project.levels) > 1 else []
    rows = [
        [
            charger.tag,
            charger.ports,
            charger.mount.capitalize(),
            *(project.level(charger.level).name for _ in levels),
            index[charger.stalls[0]].block.name,
            ", ".join(index[stall].label for stall in charger.stalls),
        ]
        for charger in plan.chargers
    ]
    headings = [
        Heading("Tag"),
        Heading("Ports", "count"),
        Heading("Mount"),
        *levels,
        Heading("Block"),
        Heading("Stalls"),
    ]
    return Table("Chargers", headings, rows, [1], stalls=[charger.stalls for charger in plan.chargers])


def cost_table(project: Project, plan: Plan) -> Table:
    return Table("Costs", [Heading("Item"), Heading("Amount", "money")], cost_lines(project, plan))


def run_schedule(project: Project, plan: Plan) -> Table:
    def row(source: str, run: Charger | Feeder) -> list[Cell]:
        sizes: list[Cell] = []
        if circuit := run.circuit:
            sizes = [wiring_text(circuit), circuit.conduit, breaker_text(circuit), circuit.drop, circuit.rule]
        return [source, run.tag, run.length, run.ports, *sizes, run.run_cost]

    panels = {panel.id: panel.name for panel in project.panels}
    rows = []
    stalls = []
    for feeder in plan.feeders:
        chargers = plan.chargers_of(feeder)
        rows += [row(panels[feeder.panel], feeder), *(row(feeder.tag, charger) for charger in chargers)]
        stalls += [
            tuple(stall for charger in chargers for stall in charger.stalls),
            *(charger.stalls for charger in chargers),
        ]
    sized = [
        Heading("Conductors"),
        Heading("Conduit"),
        Heading("Breaker"),
        Heading("Drop", "percent"),
        Heading("Size set by"),
    ] * bool(plan.feeders[0].circuit)
    headings = [
        Heading("From"),
        Heading("To"),
        Heading("Length", "length"),
        Heading("Ports", "count"),
        *sized,
        Heading("Cost", "money"),
    ]
    notes = ["Lengths follow the route; a charger at its hub has none."]
    notes += ["Cable also has the vertical drops and slack. G is the ground."] * bool(sized)
    notes += ["Along the route, runs lie in the conduits listed and priced under Shared conduit."] * bool(
        plan.trunks
    )
    return Table("Cable runs", headings, rows, [2, len(headings) - 1], " ".join(notes), stalls)


def trunk_schedule(project: Project, plan: Plan) -> Table:
    """Stretches that hold the same runs make one row."""
    alike: dict[tuple[Conduit, ...], list[Trunk]] = defaultdict(list)
    for trunk in plan.trunks:
        alike[trunk.conduits].append(trunk)
    served = {charger.tag: charger.stalls for charger in plan.chargers}
    served |= {
        feeder.tag: tuple(stall for charger in plan.chargers_of(feeder) for stall in charger.stalls)
        for feeder in plan.feeders
    }
    rows: list[list[Cell]] = [
        [
            "; ".join(
                f"{conduit.size}: " * bool(conduit.size) + ", ".join(conduit.runs) for conduit in conduits
            ),
            " to ".join(dict.fromkeys(_place(project, trunks[0].level, point) for point in _ends(trunks))),
            sum(trunk.length for trunk in trunks),
            sum(trunk.core_holes for trunk in trunks),
            sum(trunk.cost for trunk in trunks),
        ]
        for conduits, trunks in alike.items()
    ]
    stalls = [
        [stall for conduit in conduits for tag in conduit.runs for stall in served[tag]] for conduits in alike
    ]
    headings = [
        Heading("Conduits, and the runs in each"),
        Heading("Near stalls"),
        Heading("Length", "length"),
        Heading("Holes", "count"),
        Heading("Cost", "money"),
    ]
    return Table(
        "Shared conduit", headings, rows, [2, 3, 4], "Pull boxes where runs part are not priced.", stalls
    )


def _ends(trunks: list[Trunk]) -> list[Point]:
    """The points where the stretches do not go on into each other."""
    times = Counter((round(x, 2), round(y, 2)) for trunk in trunks for x, y in trunk.ends)
    return ([point for point, count in times.items() if count == 1] or list(times))[:2]


def _place(project: Project, level: int, point: Point) -> str:
    """By the stall that is nearest, which can be found on the plan."""
    blocks = project.level(level).blocks
    if not blocks:
        return project.level(level).name
    distances = [norm(block_corners(block).mean(axis=1) - point) for block in blocks]
    block, nearest = min(zip(blocks, distances, strict=True), key=lambda each: each[1].min())
    return list(block.labelled())[int(nearest.argmin())][0]
