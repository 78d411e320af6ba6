"""That a crew could pull the conduits as listed: box to box, within the code, and as they are priced."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from ...electrical.boxes import LEAST_STEP, LONGEST_PULL, MOST_BENDS, box_size
from ...electrical.codes import code_for
from ...electrical.distribution import run_loads
from ...model.garage.items import TOUCH
from ...model.geometry import Floats, cross, dot, path_length, tidy
from ...model.project import Project
from ...model.results.plan import Box, Charger, Conduit, Feeder, Plan
from ...model.values import Point
from ..routing.zones import zone_map

_NEAR = 3e-3
_IN_TRENCH = 0.1
"""A conduit with this many metres in a trench is surely buried."""
_STRAIGHT = 0.5
"""Fewer degrees than this are no bend."""
_IN_LINE = 10.0
"""Within so many degrees, a conduit that leaves a box is opposite the one that arrives."""


def conduit_faults(project: Project, plan: Plan) -> Iterator[str]:
    """A plan that version 1 made has trunks alone, and no conduits to check."""
    if not plan.conduits:
        yield from ["The plan has boxes, and no conduit."] * bool(plan.boxes)
        return
    tags = Counter(part.tag for parts in (plan.runs, plan.conduits, plan.boxes) for part in parts)
    if twice := [tag for tag, count in tags.items() if count > 1]:
        yield f"The tag {twice[0]} is used more than once."
        return
    faults = [*_chain_faults(plan), *_place_faults(project, plan)]
    faults += [
        f"Conduit {conduit.tag} {fault}."
        for conduit in plan.conduits
        for fault in _pull_faults(project, conduit)
    ]
    yield from faults or [*_size_faults(project, plan), *_trunk_faults(plan)]


def _chain_faults(plan: Plan) -> Iterator[str]:
    """Each run goes from its board through one conduit after another, along its own route."""
    chains: dict[str, list[Conduit]] = defaultdict(list)
    feeders = {feeder.tag for feeder in plan.feeders}
    for conduit in plan.conduits:
        if len({tag in feeders for tag in conduit.runs}) > 1:
            yield f"Conduit {conduit.tag} holds both a feeder and a branch circuit."
        for tag in conduit.runs:
            chains[tag].append(conduit)
    boxes = {box.tag for box in plan.boxes}
    for run in (run for run in plan.runs if run.is_piped):
        chain = chains[run.tag]
        upstream = plan.upstream_of(run)
        board = (upstream.tag, None) if upstream else ("", run.panel)
        board = (run.fed_from, None) if run.fed_from else board
        if not chain or (chain[0].start, chain[0].panel) != board or chain[-1].end != run.tag:
            yield f"The run to {run.tag} has no conduit from its board to its end."
        elif any(
            before.end != after.start or not (before.end in boxes or before.end in set(before.runs) - feeders)
            for before, after in pairwise(chain)
        ):
            yield f"The run to {run.tag} changes conduit where there is no box."
        elif not _follows(run, chain):
            yield f"The run to {run.tag} strays from its conduits."


def _follows(run: Charger | Feeder, chain: list[Conduit]) -> bool:
    if abs(sum(conduit.length for conduit in chain) - run.length) > _NEAR:
        return False
    legs = [leg for conduit in chain for leg in conduit.legs]
    for level in {leg.level for leg in run.legs}:
        own, theirs = (
            [point for leg in each if leg.level == level for point in leg.route] for each in (run.legs, legs)
        )
        if (
            not theirs
            or shapely.hausdorff_distance(*(shapely.LineString(each[:1] + each) for each in (own, theirs)))
            > _NEAR
        ):
            return False
    return True


def _place_faults(project: Project, plan: Plan) -> Iterator[str]:
    places: dict[str | int | None, tuple[int, Point]] = {
        **{panel.id: (level.id, panel.position) for level in project.levels for panel in level.panels},
        **{run.tag: (run.level, run.legs[-1].route[-1]) for run in plan.runs},
        **{box.tag: (box.level, box.position) for box in plan.boxes},
    }
    for conduit in plan.conduits:
        for place, end in ((conduit.start or conduit.panel, 0), (conduit.end, -1)):
            level, point = places[place]
            if conduit.legs[end].level != level or math.dist(conduit.legs[end].route[end], point) > _NEAR:
                yield f"Conduit {conduit.tag} does not reach the places that it names."
    reached = {conduit.end for conduit in plan.conduits}
    yield from (f"No conduit leads to box {box.tag}." for box in plan.boxes if box.tag not in reached)


def _pull_faults(project: Project, conduit: Conduit) -> Iterator[str]:
    """Each as the end of a sentence. A riser takes boxes only at its floors, however high a storey is."""
    heights = [project.level(leg.level).elevation for leg in conduit.legs]
    level_length = sum(path_length(leg.route) for leg in conduit.legs)
    if conduit.length < level_length + abs(np.diff(heights)).sum() - _NEAR:
        yield "misstates its length"
    if level_length > _NEAR and conduit.length + conduit.vertical > LONGEST_PULL + _NEAR:
        yield f"is longer than {LONGEST_PULL:g} m without a box"
    routes = [tidy(leg.route, 1e-4) for leg in conduit.legs]
    # Longer jogs are let pass than the planner lets pass, as it may see one in several shorter steps.
    bends = sum(_turn(*steps) for route in routes for steps in pairwise(_steps(route, TOUCH)))
    bends += 90 * sum((len(before) > 1) + (len(after) > 1) for before, after in pairwise(routes))
    if level_length > _NEAR and project.electrical.vertical:
        bends += 90 * round(2 * conduit.vertical / project.electrical.vertical)
    if bends > MOST_BENDS + _STRAIGHT:
        yield f"has more than {MOST_BENDS:g}° of bends without a box"
    if not conduit.buried and _metres_buried(project, conduit) > _IN_TRENCH:
        yield "lies in a trench, and is not made for that"


def _steps(route: Sequence[Point], least: float) -> list[Floats]:
    """Its straight pieces, without the jogs."""
    return [np.subtract(end, start) for start, end in pairwise(route) if math.dist(start, end) >= least]


def _turn(before: Floats, after: Floats) -> float:
    degrees = abs(math.degrees(math.atan2(cross(before, after), dot(before, after))))
    return degrees if degrees > _STRAIGHT else 0.0


def _metres_buried(project: Project, conduit: Conduit) -> float:
    metres = 0.0
    for leg in conduit.legs:
        level = project.level(leg.level)
        metres += path_length(leg.route) * level.buried
        metres += sum(
            (zone.buried - level.buried) * length for zone, length in zone_map(level.zones).lengths(leg.route)
        )
    return metres


def _size_faults(project: Project, plan: Plan) -> Iterator[str]:
    if project.settings.sizing == "table":
        return
    code = code_for(project.settings.sizing, project.electrical)
    loads = run_loads(project, plan)
    circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
    boards = {"", *(feeder.tag for feeder in plan.feeders)}
    leaving: dict[str, list[Conduit]] = defaultdict(list)
    for conduit in plan.conduits:
        leaving[conduit.start].append(conduit)
        inside = [circuits[tag] for tag in conduit.runs]
        room = (code.buried_conduits if conduit.buried else code.conduits)[conduit.size]
        if sum(map(code.filled, inside)) > 0.4 * room + 1e-9:
            yield f"Conduit {conduit.tag} is overfilled."
        if any(circuit.sets != conduit.sets for circuit in inside) or (conduit.sets > 1 and len(inside) > 1):
            yield f"Conduit {conduit.tag} does not give each parallel set a conduit of its own."
        ends = (conduit.start in boards) + (conduit.end in circuits)
        if abs(conduit.vertical - ends * project.electrical.vertical / 2) > _NEAR:
            yield f"Conduit {conduit.tag} misstates its rise and drop."
        grouped = sum(code.grouped(loads[tag]) for tag in conduit.runs)
        for tag, circuit in zip(conduit.runs, inside, strict=True):
            if code.fault(circuit.conductor, circuit.sets, loads[tag], circuit.breaker, grouped):
                yield f"In conduit {conduit.tag}, the run to {tag} is derated too far."
            if conduit.buried and not circuit.wet:
                yield f"The run to {tag} is buried in conduit {conduit.tag}, and is not rated for wet places."
    boxes: dict[str, Box] = {box.tag: box for box in plan.boxes}
    for conduit in plan.conduits:
        if box := boxes.get(conduit.end):
            onward = leaving[box.tag]
            turns = [turn for each in onward if (turn := _turn_at_box(conduit, each)) is not None]
            least = box_size(
                code,
                [circuits[tag] for tag in conduit.runs] * conduit.sets,
                [conduit.size, *(each.size for each in onward for _ in range(each.sets))],
                straight=any(turn < _STRAIGHT for turn in turns),
                turning=any(turn > _IN_LINE for turn in turns),
            )
            if box.size < least:
                yield f"Box {box.tag} is too small."


def _turn_at_box(arriving: Conduit, leaving: Conduit) -> float | None:
    before = _steps(arriving.legs[-1].route, LEAST_STEP)
    after = _steps(leaving.legs[0].route, LEAST_STEP)
    return _turn(before[-1], after[0]) if before and after else None


def _trunk_faults(plan: Plan) -> Iterator[str]:
    """The trunks, which are priced, hold the same metres of each conduit as the schedule."""
    metres: dict[tuple[str, tuple[str, ...], bool], float] = defaultdict(float)
    for conduit in plan.conduits:
        metres[conduit.size, conduit.runs, conduit.buried] += conduit.length * conduit.sets
    for trunk in plan.trunks:
        for bundle in trunk.conduits:
            metres[bundle.size, bundle.runs, bundle.buried] -= trunk.length
    for (_, runs, _), left in metres.items():
        if abs(left) > _NEAR:
            yield f"The conduit of {', '.join(runs)} is not priced as it is listed."
