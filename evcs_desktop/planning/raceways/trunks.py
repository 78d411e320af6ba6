"""Finds where conduits lie side by side, and prices each such stretch.

A stretch pays once for its trench or zone. Under a code each conduit pays for itself, and for a core hole of
its own. Under table prices nothing has a size, and a stretch pays for conduit and a hole once, whatever it
holds.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from ...model.garage.items import Level
from ...model.garage.shapes import shape_tree
from ...model.geometry import distance_to_segment, tidy
from ...model.results.plan import Bundle, Trunk
from ...model.values import Point
from ..costs.code_costs import CodeCostModel
from ..problem import Problem
from ..routing.graph import climb
from ..routing.measures import HOLES
from .ground import ground_of
from .overlay import TOGETHER, stretches
from .tree import Node


class LaidSpan(NamedTuple):
    nodes: list[Node]
    bundle: Bundle
    sets: int
    side: Point | None
    """The centre of a stall of the charger at its end, if there is one."""


def trunks_of(problem: Problem, spans: Sequence[LaidSpan]) -> tuple[Trunk, ...]:
    project = problem.project
    trunks = [trunk for level in project.levels for trunk in _on_level(problem, level, spans)]
    upright: dict[tuple[str, int, int, Point], list[LaidSpan]] = defaultdict(list)
    lengths: dict[tuple[str, int, int, Point], Node] = {}
    for span in spans:
        for before, node in pairwise(span.nodes):
            if node.step in ("riser", "lead"):
                low, high = sorted((before.level, node.level), key=lambda each: project.level(each).elevation)
                key = (node.step, low, high, (round(node.point[0], 3), round(node.point[1], 3)))
                upright[key].append(span)
                lengths[key] = node
    for (step, low, high, spot), inside in upright.items():
        node = lengths[step, low, high, spot]
        floors = int(climb(project.levels, low, high)[HOLES]) if step == "riser" else 0
        trench = project.prices.trench * node.length * (step == "lead" and project.level(low).buried)
        holes = [inside] * floors
        trunk = _trunk(problem, low, (node.point,) * 2, inside, node.length, node.length, trench, holes)
        trunks.append(replace(trunk, is_riser=step == "riser"))
    return tuple(trunks)


def _on_level(problem: Problem, level: Level, spans: Sequence[LaidSpan]) -> Iterator[Trunk]:
    routes = []
    holes: dict[Point, list[int]] = defaultdict(list)
    for number, span in enumerate(spans):
        points: list[Point] = []
        for node in span.nodes:
            if node.level != level.id or node.step == "riser":
                routes += [(number, tidy(points))] if points else []
                points = []
            if node.level == level.id:
                points.append(node.point)
                if node.step == "hole":
                    spot = next((at for at in holes if math.dist(at, node.point) <= 2 * TOGETHER), node.point)
                    holes[spot].append(number)
        routes += [(number, tidy(points))] if points else []

    found = list(stretches(routes))
    drilled: dict[int, list[list[int]]] = defaultdict(list)
    ends = np.array([(start, end) for start, end, _ in found]).reshape(-1, 2, 2)
    for spot, passing in holes.items():
        near = np.flatnonzero(distance_to_segment(np.array(spot), ends[:, 0], ends[:, 1]) <= 2 * TOGETHER)
        stretch = next((each for each in near.tolist() if set(passing) <= set(found[each][2])), len(found))
        if stretch == len(found):
            found.append((spot, spot, tuple(dict.fromkeys(passing))))
        drilled[stretch].append(passing)

    walled = _along_walls(level, ends)
    for stretch, (start, end, numbers) in enumerate(found):
        problem.check_in()
        ground = ground_of(level, (start, end))
        shared = ground.zone_cost + ground.trenched * problem.project.prices.trench
        inside = [spans[number] for number in sorted(numbers)]
        through = [[spans[number] for number in each] for each in drilled[stretch]]
        for face in _faces(start, end, inside) if stretch in walled else [inside]:
            trunk = _trunk(
                problem, level.id, (start, end), face, math.dist(start, end), ground.plain, shared, through
            )
            yield replace(trunk, buried=ground.buried)
            through = []


def _along_walls(level: Level, ends: np.ndarray) -> set[int]:
    """The stretches that follow a wall."""
    if not level.walls or not len(ends):
        return set()
    tree = shape_tree(level.walls)
    thirds = [shapely.points(ends[:, 0] + (ends[:, 1] - ends[:, 0]) * share) for share in (0.3, 0.7)]
    first, second = (set(tree.query(each, "dwithin", TOGETHER)[0].tolist()) for each in thirds)
    return first & second


def _faces(start: Point, end: Point, spans: list[LaidSpan]) -> list[list[LaidSpan]]:
    """Conduits to chargers on the two faces of a wall coincide in the plan, and share nothing."""
    ux, uy = end[0] - start[0], end[1] - start[1]
    sides = []
    for span in spans:
        x, y = span.nodes[-1].point
        ends_in_line = abs(ux * (y - start[1]) - uy * (x - start[0])) <= TOGETHER * math.hypot(ux, uy)
        known = span.side if ends_in_line else None
        sides.append(known and ux * (known[1] - start[1]) > uy * (known[0] - start[0]))
    first = next((side for side in sides if side is not None), None)
    near = [span for span, side in zip(spans, sides, strict=True) if side in (None, first)]
    far = [span for span, side in zip(spans, sides, strict=True) if side not in (None, first)]
    return [near, far] if far else [near]


def _trunk(
    problem: Problem,
    level: int,
    ends: tuple[Point, Point],
    spans: Sequence[LaidSpan],
    length: float,
    plain: float,
    shared: float,
    holes: Sequence[Sequence[LaidSpan]],
) -> Trunk:
    """`plain` are the metres that pay for conduit, and `holes` what passes through each wall or floor."""
    cost_model = problem.cost_models[0]
    bundles = tuple(span.bundle for span in spans for _ in range(span.sets))
    conduit = cost_model.least_conduit
    count = len(holes)
    if isinstance(cost_model, CodeCostModel):
        conduit = sum(cost_model.conduit(bundle.size) for bundle in bundles)
        count = sum(span.sets for through in holes for span in through)
    cost = plain * conduit + shared + count * problem.project.prices.core_hole
    return Trunk(level, ends, bundles, length, count, cost)
