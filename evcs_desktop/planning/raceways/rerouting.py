"""Gives a plan's runs new routes, along which they share more. Chargers and boards stay where they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from ...electrical.boxes import as_built, box_price
from ...electrical.distribution import circuits_behind, run_loads
from ...model.geometry import Floats, as_point, norm
from ...model.results.plan import Charger, Feeder, Leg, Plan
from ..checker.circuits import sizing_faults
from ..checker.wiring import wiring_faults
from ..costs.cost_model import Role
from ..costs.table_costs import cable_ports, cable_price
from ..joining import sized_branch
from ..problem import Problem
from ..routing.measures import HOLES, LENGTH, ZONE_COST, ZONED
from ..routing.terminals import Terminal
from ..routing.work import waited_for
from ..totals import finished_plan, is_better, run_cost, run_measures
from .lattice import Lattice
from .laying import runs_by_board
from .regrowth import Board, Regrowth
from .shares import SharedCodeCosts, shared_costs

_MOST_RUNS = 1000
"""A larger plan keeps its routes."""
_LEAST_WORK = 1.5e6
_MOST_WORK = 1.5e7
"""In states that searches reach, some five million a second. A plan gets more, the more its ways cost."""
_MOST_STARTS = 8
_STAKE_FOR_MOST_WORK = 0.3
"""As a share of the NPV."""
_ROUNDS = 3
"""The work is done in parts, so that a search that is stopped has a plan to show for it."""
_RACK = 0.5
"""What a metre beside other conduit is worth at the least: it needs no hangers of its own, and looks tidy."""
_BEND = 0.25
"""The metres of conduit or trench that a bend counts for at the least."""
_USUAL_BOX = 150
_BENDS_A_BOX = 5
_BOXED_JUNCTIONS = 0.5
"""The share of places where routes part that need a box. At the others, conduits only lay side by side."""


def rerouted(problem: Problem, plan: Plan, share: float = 1.0) -> Iterator[Plan]:
    """Ever better plans, whose runs the checker has passed. `share` is that of the usual work to spend."""
    fixed = {*problem.fixed_runs(plan), *(charger.tag for charger in plan.chargers if charger.fed_from)}
    if problem.settings.layout == "rows":
        fixed.update(charger.tag for charger in plan.chargers)
    if not 0 < len(plan.runs) - len(fixed) <= _MOST_RUNS:
        return
    search = _Rerouting(problem, plan, fixed)
    if not search.regrowth:
        return
    stake = min(search.stake / plan.npv / _STAKE_FOR_MOST_WORK, 1)
    most = share * max(_MOST_WORK * stake, _LEAST_WORK)
    starts = round(_MOST_STARTS * stake * share)
    start = search.regrowth.work
    best = plan
    for number in range(1, _ROUNDS + 1):
        is_done = search.regrowth.improve(start + most * number / _ROUNDS, starts)
        found = search.plan()
        problem.check_in()
        if found and is_better(found, best) and _is_sound(problem, found):
            best = found
            yield replace(found, warnings=plan.warnings)
        if is_done:
            return


def _is_sound(problem: Problem, plan: Plan) -> bool:
    def has_faults() -> bool:
        return any(wiring_faults(problem.project, plan)) or any(sizing_faults(problem.project, plan))

    return not waited_for(has_faults, problem.check_in)


class _Rerouting:
    def __init__(self, problem: Problem, plan: Plan, fixed: set[str]) -> None:
        self._problem = problem
        self._plan = plan
        self._blocks = {candidate.block.id: candidate for candidate in problem.candidates}
        boards = [[run for run in runs if run.tag not in fixed] for runs in runs_by_board(plan).values()]
        self._boards = [runs for runs in boards if runs]
        self._runs = runs = [run for runs in self._boards for run in runs]
        self._starts = [self._start(runs[0]) for runs in self._boards]
        self._ends = {run.tag: self._end(run) for run in runs}
        followed = [leg for run in plan.runs if run.tag in fixed and run.is_piped for leg in run.legs]
        terminals = [*self._ends.values(), *self._starts]
        self._lattice = lattice = Lattice(
            problem.project, terminals, problem.check_in, followed, self._rows()
        )
        self.regrowth: Regrowth | None = None
        if not all(lattice.accesses[: len(terminals)]):
            return

        rates, way_rate, way_holes = self._rates()
        prices = problem.project.prices
        measures = lattice.measures
        outside = np.maximum(measures[:, LENGTH] - measures[:, ZONED], 0)
        amounts = np.column_stack([measures[:, LENGTH], outside, measures[:, HOLES]])
        ways = outside * (way_rate + prices.trench * lattice.is_trenched) + np.maximum(
            measures[:, ZONE_COST], 0
        )
        ways += measures[:, HOLES] * way_holes
        ways[lattice.on_legs(followed)] = 0
        metre = max(
            way_rate + prices.trench * lattice.is_trenched.any(), problem.cost_models[0].least_conduit
        )
        side = 0 if problem.settings.sizing == "table" else _USUAL_BOX
        is_buried = bool(lattice.is_trenched.any())
        box = box_price(prices, as_built(side, is_buried), is_buried)
        bend = max(_BEND * metre, box / _BENDS_A_BOX)
        junction = max(bend, box * _BOXED_JUNCTIONS)
        nodes = {run.tag: lattice.accesses[number][0][0] for number, run in enumerate(runs)}
        trees = [
            Board(
                np.array([node for node, _ in lattice.accesses[number]]),
                np.array([nodes[run.tag] for run in board]),
                np.array([rates[run.tag] for run in board]),
                np.array([run.length for run in board]),
            )
            for number, board in enumerate(self._boards, len(runs))
        ]
        regrowth = Regrowth(lattice, amounts, ways, bend, junction, trees, problem.check_in)
        if regrowth.grow():
            self.regrowth = regrowth
            self.stake = regrowth.way_cost()
            """What the first trees pay for their ways."""
        self._drawn: dict[tuple[str, bytes], Sequence[Charger | Feeder] | None] = {}

    def plan(self) -> Plan | None:
        """On the trees as they are now. None if a run has become too long for any conductor."""
        assert self.regrowth
        moved: dict[str, Charger | Feeder] = {}
        for start, runs, tree in zip(self._starts, self._boards, self.regrowth.best, strict=True):
            for number, run in enumerate(runs):
                self._problem.check_in()
                nodes, edges = tree.path(number)
                key = (run.tag, edges.tobytes())
                if key not in self._drawn:
                    self._drawn[key] = self._moved(
                        run, self._lattice.legs(start, self._ends[run.tag], nodes, edges)
                    )
                if (found := self._drawn[key]) is None:
                    return None
                moved |= {each.tag: each for each in found}
        runs = [moved.get(run.tag, run) for run in self._plan.runs]
        costs = self._plan.costs
        chargers = [run for run in runs if isinstance(run, Charger)]
        feeders = [run for run in runs if isinstance(run, Feeder)]
        return finished_plan(
            self._problem, chargers, feeders, costs.protection, costs.transformers, costs.losses
        )

    def _moved(self, run: Charger | Feeder, legs: tuple[Leg, ...]) -> Sequence[Charger | Feeder] | None:
        """Sized afresh, as if alone, and followed by its links."""
        problem = self._problem
        plan = self._plan
        number = self._panel_number(run)
        cost_model = problem.cost_models[number]
        lead = 0.0 if plan.upstream_of(run) else problem.panels[number].lead
        measures = run_measures(problem.project, legs, lead)
        length = float(measures[LENGTH])
        if isinstance(run, Charger):
            run = replace(run, route=legs[-1].route, holes=legs[-1].holes, earlier_legs=legs[:-1])
            if problem.has_tiers:
                branch = sized_branch(problem, cost_model, [run, *plan.branch_of(run)[1:]], lead)
                return branch if branch[0].run_cost < np.inf else None
            cost = cost_model.branch(measures, run.ports)
            circuit = cost_model.branch_circuit(length, run.ports)
        else:
            load = circuits_behind(cost_model.supply, plan, run)
            role: Role = (
                "downstream" if run.upstream else "central" if plan.downstream_of(run) else "subpanel"
            )
            cost = cost_model.feeders(measures, np.array([run.ports]), np.array([load]), role)
            circuit = cost_model.feeder_circuit(length, load, role)
            run = replace(run, legs=legs)
        own = run_cost(problem, cost)
        holes = int(measures[HOLES])
        return (
            [replace(run, length=length, core_holes=holes, run_cost=own, circuit=circuit)]
            if own < np.inf
            else None
        )

    def _rates(self) -> tuple[dict[str, Floats], float, float]:
        """What each run pays a metre, a metre outside priced zones, and a hole; then a way's last two."""
        project = self._problem.project
        prices = project.prices
        cost_models = shared_costs(self._problem, False)
        if not isinstance(cost_models[0], SharedCodeCosts):
            cables = (
                cable_price(prices, [cable_ports(project, run) for run in self._runs]) + prices.cable_labour
            )
            cables *= [run.tier != "capable" for run in self._runs]
            rates = {run.tag: np.array([cable, 0, 0]) for run, cable in zip(self._runs, cables, strict=True)}
            return rates, cost_models[0].way_rate, prices.core_hole
        loads = run_loads(project, self._plan)
        rates = {}
        savings = []
        slack = 1 + project.electrical.slack / 100
        for run in self._runs:
            cost_model = cost_models[self._panel_number(run)]
            assert run.circuit and isinstance(cost_model, SharedCodeCosts)
            options = cost_model.options.of(run.circuit, loads[run.tag], run.ports)
            best = min(options, key=lambda option: option.cable * slack + option.conduit)
            rates[run.tag] = np.array([best.cable * slack * (run.tier != "capable"), best.conduit, best.hole])
            savings.append((options[0].conduit - best.conduit, options[0].hole - best.hole))
        way_rate, way_holes = np.mean(savings, axis=0).tolist()
        return rates, max(way_rate, _RACK), way_holes

    def _panel_number(self, run: Charger | Feeder) -> int:
        return [panel.id for panel in self._problem.panels].index(self._plan.panel_of(run))

    def _start(self, run: Charger | Feeder) -> Terminal:
        upstream = self._plan.upstream_of(run)
        return self._end(upstream) if upstream else Terminal(run.legs[0].level, run.legs[0].route[0], None)

    def _end(self, run: Charger | Feeder) -> Terminal:
        if isinstance(run, Charger):
            stall = next(each for each in self._blocks[run.block].grouping.stalls if each.id == run.stalls[0])
            return Terminal(run.level, run.position, stall.centre)
        if run.subpanel:
            return Terminal(
                run.level, run.hub, as_point(np.mean(run.subpanel.footprint.working_space, axis=0))
            )
        assert run.block is not None
        block = self._blocks[run.block]
        return Terminal(run.level, run.hub, as_point(block.hub_stalls[norm(block.hubs - run.hub).argmin()]))

    def _rows(self) -> Sequence[Sequence[int]]:
        """The chargers of each block, by their number among the runs, in their order along its spine."""
        rows = defaultdict(list)
        for number, run in enumerate(self._runs):
            if isinstance(run, Charger):
                station = self._blocks[run.block].grouping.spine.locate(np.array([run.position]))[0]
                rows[run.block].append((station, number))
        return [[number for _, number in sorted(row)] for row in rows.values() if len(row) > 1]
