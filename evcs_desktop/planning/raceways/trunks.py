"""Bundles the runs of a plan that coincide into conduits, and prices those."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from ...electrical.distribution import run_loads
from ...model.geometry import Floats, distance_to_segment
from ...model.results.plan import Charger, Conduit, Feeder, Plan, Trunk
from ...model.values import Point
from ..costs.code_costs import CodeCostModel
from ..problem import Problem
from ..routing.graph import climb
from ..routing.measures import HOLES, LENGTH, plain
from ..routing.zones import zone_map
from .overlay import TOGETHER, stretches


def trunks_of(problem: Problem, plan: Plan) -> tuple[Trunk, ...]:
    """For a plan that has its runs and no trunks yet."""
    bundler = _Bundler(problem, plan)
    project = problem.project
    every_run: list[Charger | Feeder] = [*plan.feeders, *plan.chargers]
    trunks: list[Trunk] = []
    for level in project.levels:
        legs = [(run.tag, leg) for run in every_run for leg in run.legs if leg.level == level.id]
        routes = [(tag, leg.route) for tag, leg in legs]
        holes = [(tag, hole) for tag, leg in legs for hole in leg.holes]
        for start, end, runs in stretches(routes):
            measures = zone_map(level.zones).measure([start, end])
            measures[HOLES], holes = _drilled(start, end, runs, holes)
            trunks += bundler.trunks(level.id, (start, end), runs, measures)
    for (spot, lower, upper), climbing in _climbs(problem, every_run).items():
        trunks += bundler.trunks(lower, (spot, spot), tuple(climbing), climb(project.levels, lower, upper))
    for panel in project.panels:
        if panel.lead and (
            fed := [run for run in every_run if run.panel == panel.id and not plan.upstream_of(run)]
        ):
            trunks += bundler.trunks(
                fed[0].legs[0].level,
                (panel.position, panel.position),
                tuple(run.tag for run in fed),
                plain(panel.lead),
            )
    return tuple(trunks)


def _drilled(
    start: Point, end: Point, runs: tuple[str, ...], holes: list[tuple[str, Point]]
) -> tuple[int, list[tuple[str, Point]]]:
    """How many places a stretch passes through a wall, and the runs' holes that are still to be met."""
    if not holes:
        return 0, holes
    on_it = (
        distance_to_segment(np.array([spot for _, spot in holes]), np.array(start), np.array(end))
        <= 2 * TOGETHER
    )
    met = [spot for (tag, spot), near in zip(holes, on_it, strict=True) if near and tag in runs]
    places = sum(
        all(math.dist(spot, other) > 2 * TOGETHER for other in met[:place]) for place, spot in enumerate(met)
    )
    return places, [
        (tag, spot) for (tag, spot), near in zip(holes, on_it, strict=True) if not (near and tag in runs)
    ]


def _climbs(problem: Problem, runs: Sequence[Charger | Feeder]) -> dict[tuple[Point, int, int], list[str]]:
    """The runs in each storey of each riser."""
    heights = {level.id: level.elevation for level in problem.project.levels}
    floors = sorted({height: level for level, height in heights.items()}.items())
    climbs = defaultdict(list)
    for run in runs:
        for before, after in pairwise(run.legs):
            low, high = sorted((heights[before.level], heights[after.level]))
            for (bottom, lower), (top, upper) in pairwise(floors):
                if low <= bottom and top <= high:
                    climbs[after.route[0], lower, upper].append(run.tag)
    return climbs


class _Bundler:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._cost_model = problem.cost_models[0]
        self._boards = {charger.tag: charger.subpanel for charger in plan.chargers}
        self._circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
        self._loads = run_loads(problem.project, plan) if self._circuits else {}
        self._conduits = cache(self._packed)

    def trunks(
        self, level: int, ends: tuple[Point, Point], runs: tuple[str, ...], measures: Floats
    ) -> Iterator[Trunk]:
        """Two boards' branches may coincide on the two sides of a wall, so they never share."""
        sides: dict[str, list[str]] = defaultdict(list)
        first = next((self._boards[tag] for tag in runs if tag in self._boards), "")
        for tag in sorted(runs, key=lambda tag: (tag in self._boards, len(tag), tag)):
            sides[self._boards.get(tag, first)].append(tag)
        for number, side in enumerate(sides.values()):
            conduits, price = self._conduits(tuple(side))
            measures[HOLES] *= number == 0
            cost = float(self._cost_model.along(measures, price, len(conduits)))
            yield Trunk(
                level, ends, conduits, float(measures[LENGTH]), int(measures[HOLES]) * len(conduits), cost
            )

    def _packed(self, runs: tuple[str, ...]) -> tuple[tuple[Conduit, ...], float]:
        """Each run joins the first conduit where it saves money and every conductor keeps its rating."""
        cost_model = self._cost_model
        if not isinstance(cost_model, CodeCostModel):
            return (Conduit("", runs),), cost_model.least_conduit
        conduits: list[Conduit] = []
        for tag in sorted(runs, key=lambda tag: -cost_model.code.filled(self._circuits[tag])):
            alone = Conduit(self._circuits[tag].conduit, (tag,))
            for place, conduit in enumerate(conduits if self._circuits[tag].sets == 1 else ()):
                size = self._size(cost_model, (*conduit.runs, tag))
                if size and cost_model.conduit(size) <= cost_model.conduit(conduit.size) + cost_model.conduit(
                    alone.size
                ):
                    conduits[place] = Conduit(size, (*conduit.runs, tag))
                    break
            else:
                conduits += [alone] * self._circuits[tag].sets
        return tuple(conduits), sum(cost_model.conduit(conduit.size) for conduit in conduits)

    def _size(self, cost_model: CodeCostModel, runs: tuple[str, ...]) -> str | None:
        code = cost_model.code
        grouped = sum(cost_model.code.grouped(self._loads[tag]) for tag in runs)
        for tag in runs:
            circuit = self._circuits[tag]
            if circuit.sets > 1 or code.fault(
                circuit.conductor, 1, self._loads[tag], circuit.breaker, grouped
            ):
                return None
        return code.conduit(sum(code.filled(self._circuits[tag]) for tag in runs))
