"""The schedules of shared conduit and its boxes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..electrical.boxes import LONGEST_PULL, MOST_BENDS, box_name, box_price
from ..electrical.codes import code_for, wet_rating
from ..electrical.outdoors import secondary_of
from ..model.project import Project
from ..model.results.finding import Finding
from ..model.results.parts import part_of
from ..model.results.plan import Bundle, Conduit, Plan, Trunk
from ..model.units import format_length
from ..model.values import Point
from ..model.wording import listed
from ..planning.rebates import as_installed
from .boards import boards_of
from .places import nearest_stall
from .table import Cell, Heading, Table


def size_name(conduit: Conduit) -> str:
    """Such as `2 × 3" PVC`. Empty for one above ground under table prices."""
    words = [f"{conduit.sets} ×" * (conduit.sets > 1), conduit.size, "PVC" * conduit.buried]
    return " ".join(filter(None, words))


def start_name(project: Project, conduit: Conduit) -> str:
    """The tag of the place where it starts, or its panel's name."""
    return conduit.start or next(panel.name for panel in project.panels if panel.id == conduit.panel)


def end_name(plan: Plan, conduit: Conduit) -> str:
    """A feeder to a subpanel that has a transformer ends at the transformer."""
    return _transformer_tags(plan).get(conduit.end, conduit.end)


def _transformer_tags(plan: Plan) -> dict[str, str]:
    """By their subpanels' tags."""
    return {feeder.tag: feeder.transformer.tag for feeder in plan.feeders if feeder.transformer}


def conduits_by_run(plan: Plan) -> dict[str, list[Conduit]]:
    """By each run's tag, from its board on."""
    chains = defaultdict(list)
    for conduit in plan.conduits:
        for tag in conduit.runs:
            chains[tag].append(conduit)
    return chains


def chain_text(chain: Sequence[Conduit]) -> str:
    """A run's conduits, such as `C1–C3 (2"), C7 (1")`."""
    return ", ".join(
        _tags_text([conduit.tag for conduit in alike]) + f" ({size})" * bool(size)
        for size, alike in groupby(chain, size_name)
    )


class ConduitLabel(NamedTuple):
    position: Point
    text: str
    room: float
    """The metres of the straight stretch whose middle it marks."""
    others: list[Point]
    """Further points of that stretch, for when its middle is crowded."""


def conduit_labels(plan: Plan, level: int) -> list[ConduitLabel]:
    """On each conduit's longest stretch, the longest first. Conduits that have the same one share a label."""
    texts: dict[tuple[Point, float], list[str]] = defaultdict(list)
    others: dict[tuple[Point, float], list[Point]] = {}
    for conduit in plan.conduits:
        pieces = [piece for leg in conduit.legs if leg.level == level for piece in pairwise(leg.route)]
        if pieces:
            start, end = max(pieces, key=lambda piece: math.dist(*piece))
            middle = (round((start[0] + end[0]) / 2, 3), round((start[1] + end[1]) / 2, 3))
            stretch = middle, round(math.dist(start, end), 3)
            texts[stretch].append(chain_text([conduit]))
            others[stretch] = [
                (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
                for share in (0.35, 0.65, 0.2, 0.8)
            ]
    labels = [ConduitLabel(at[0], ", ".join(each), at[1], others[at]) for at, each in texts.items()]
    return sorted(labels, key=lambda label: -label.room)


def conduit_schedule(project: Project, plan: Plan) -> Table:
    """A row for each pull. A plan that version 1 made has only its stretches to list."""
    if not plan.conduits:
        return _stretch_schedule(project, plan)
    is_sized = project.settings.sizing != "table"
    has_buried = any(conduit.buried for conduit in plan.conduits)
    circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
    transformers = _transformer_tags(plan)
    rows = []
    for conduit in plan.conduits:
        row: list[Cell] = [conduit.tag, start_name(project, conduit), end_name(plan, conduit)]
        row += [size_name(conduit)] * (is_sized or has_buried)
        row += [
            _tags_text([transformers.get(tag, tag) for tag in conduit.runs]),
            conduit.length + conduit.vertical,
        ]
        if is_sized:
            code = code_for(project.settings.sizing, project.electrical)
            room = (code.buried_conduits if conduit.buried else code.conduits)[conduit.size]
            row.append(100 * sum(code.filled(circuits[tag]) for tag in conduit.runs) / room)
        rows.append(row)
    headings = [Heading("Tag"), Heading("From"), Heading("To"), *[Heading("Size")] * (is_sized or has_buried)]
    headings += [Heading("Runs to"), Heading("Length", "length"), *[Heading("Fill", "percent")] * is_sized]
    notes = ["Circuits part only at a box, or in a charger's junction box."]
    notes.append("A tag that finds no room on a plan is left off it.")
    if is_sized:
        notes.append("Lengths include the rise from a board and the descent to a board or charger.")
    else:
        notes.append("Under table prices nothing is sized, and conduits side by side are paid for once.")
    if has_buried:
        notes.append(f"PVC is buried, all or in part, and holds {wet_rating(project.settings.sizing)} wire.")
        notes.append("Where a trench or handhole is drawn on a wall, dig beside it, clear of the footing.")
    # Parallel sets count several times in the bill, so their lengths cannot simply be added.
    totalled = [len(headings) - 1 - is_sized] * all(conduit.sets == 1 for conduit in plan.conduits)
    served = _served(project, plan)
    stalls = [[stall for tag in conduit.runs for stall in served[tag]] for conduit in plan.conduits]
    parts = [part_of(conduit) for conduit in plan.conduits]
    for feeder in (feeder for feeder in plan.feeders if feeder.transformer):
        secondary = secondary_of(project, feeder)
        code = code_for(project.settings.sizing, project.electrical)
        fill = 100 * code.filled(secondary) / code.conduits[secondary.conduit]
        ends = [transformers[feeder.tag], feeder.tag]
        for _ in range(secondary.sets):
            rows.append(["Secondary", *ends, secondary.conduit, feeder.tag, secondary.cable_length, fill])
            stalls.append(list(served[feeder.tag]))
            parts.append(part_of(feeder))
    notes += ["A secondary is listed at its greatest length, once for each set."] * bool(transformers)
    return Table("Conduit schedule", headings, rows, totalled, " ".join(notes), stalls, parts)


def box_schedule(project: Project, plan: Plan) -> Table:
    """Apart from the chargers' own junction boxes."""
    meeting = defaultdict(list)
    for conduit in plan.conduits:
        meeting[conduit.end].append(conduit)
        meeting[conduit.start].append(conduit)
    sizing = project.settings.sizing
    has_levels = len(project.levels) > 1
    rows: list[list[Cell]] = [
        [
            box.tag,
            box.kind.capitalize() + (" handhole" if box.buried else " box"),
            *[box_name(box, sizing)] * (sizing != "table"),
            *[project.level(box.level).name] * has_levels,
            nearest_stall(project, box.level, box.position),
            ", ".join(conduit.tag for conduit in meeting[box.tag]),
            box_price(as_installed(project).prices, box.size, box.buried),
        ]
        for box in plan.boxes
    ]
    headings = [Heading("Tag"), Heading("Kind"), *[Heading("Size")] * (sizing != "table")]
    headings += [
        *[Heading("Level")] * has_levels,
        Heading("Near stall"),
        Heading("Conduits"),
        Heading("Cost", "money"),
    ]
    longest = format_length(LONGEST_PULL, project.display, 0)
    note = f"A pull box is due after {longest} or {MOST_BENDS:g}° of bends."
    note += " Each charger has a junction box besides."
    if sizing != "table":
        note += " Sizes follow NEC 314.16 and 314.28, for conductors that pass unspliced."
        note += " Check them against your own code." * (sizing != "nec")
    served = _served(project, plan)
    stalls = [[stall for tag in meeting[box.tag][0].runs for stall in served[tag]] for box in plan.boxes]
    return Table(
        "Box schedule", headings, rows, [len(headings) - 1], note, stalls, [*map(part_of, plan.boxes)]
    )


def raceway_cautions(project: Project, plan: Plan) -> Iterator[Finding]:
    """What the plan's conduit leaves out."""
    if plan.trunks and not plan.conduits:
        text = "This plan's shared conduit has no boxes, so it cannot be pulled as drawn; optimize again."
        yield Finding("no-boxes", text)
    buried = [
        level.name
        for level in project.levels
        if level.buried or any(zone.buried and zone.price is not None for zone in level.zones)
    ]
    if buried and project.settings.conduit != "shared":
        yield Finding(
            "no-trenches",
            f"Runs on {listed(buried)} are to be buried, but trenches, PVC and wet-rated wire are planned "
            "only with shared conduit; choose that in the Electrical pane.",
        )
    if project.settings.sizing == "iec" and any(conduit.buried for conduit in plan.conduits):
        yield Finding(
            "rating-in-ground",
            f"Buried runs are rated by method {project.electrical.installation}, as the others are; "
            "their rating in the ground (method D1) was not checked.",
        )


def _tags_text(tags: Sequence[str]) -> str:
    """Three or more that count up are given as a range: EV1–EV4, EV7."""
    parts: list[list[str]] = []
    for tag in tags:
        prefix = tag.rstrip("0123456789")
        number = tag[len(prefix) :]
        if parts and number and parts[-1][-1] == f"{prefix}{int(number) - 1}":
            parts[-1].append(tag)
        else:
            parts.append([tag])
    return ", ".join(f"{part[0]}–{part[-1]}" if len(part) > 2 else ", ".join(part) for part in parts)


def _served(project: Project, plan: Plan) -> dict[str, tuple[int, ...]]:
    """The stalls behind each run."""
    served = {charger.tag: charger.stalls for charger in plan.chargers}
    return served | {board.name: tuple(board.stalls) for board in boards_of(project, plan) if board.feeder}


def _stretch_schedule(project: Project, plan: Plan) -> Table:
    """Stretches that hold the same runs make one row."""
    alike: dict[tuple[Bundle, ...], list[Trunk]] = defaultdict(list)
    for trunk in plan.trunks:
        alike[trunk.conduits].append(trunk)
    served = _served(project, plan)
    rows: list[list[Cell]] = [
        [
            "; ".join(
                f"{conduit.size}: " * bool(conduit.size) + ", ".join(conduit.runs) for conduit in conduits
            ),
            " to ".join(
                dict.fromkeys(nearest_stall(project, trunks[0].level, point) for point in _ends(trunks))
            ),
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
