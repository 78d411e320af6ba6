"""Lays a plan's runs in conduits and boxes, along the routes that they have."""

import math
from collections import defaultdict
from typing import TypeVar

from msgspec.structs import replace

from ...electrical.boxes import as_built, box_price, box_size
from ...electrical.distribution import run_loads
from ...model.electrical import Circuit
from ...model.project import block_index
from ...model.results.plan import Box, Bundle, Charger, Conduit, Feeder, Plan
from ...model.values import Point
from ..costs.code_costs import CodeCostModel
from ..problem import Problem
from .bundles import Bundler
from .ground import is_buried_at
from .pulls import Pull, bend_between, moves_of, pulls_of
from .sizes import largest
from .spans import Span, reaches_of, spans_of
from .tree import RunTree
from .trunks import LaidSpan, trunks_of

Run = TypeVar("Run", Charger, Feeder)
_IN_LINE = 20.0
"""A conduit that leaves a box within so many degrees of straight on leaves by the far wall."""


def laid(problem: Problem, plan: Plan) -> Plan:
    """The plan with its conduits, boxes and trunks, and with the costs of its runs and conduit.

    No route changes, and no conductor or conduit is made smaller. The other costs are left to be added up.
    Where a run fits no conduit, the conduit costs infinitely much.
    """
    layer = _Layer(problem, plan)
    if not all(layer.lay_board(*board, runs) for board, runs in runs_by_board(plan).items()):
        return replace(plan, costs=replace(plan.costs, conduit=math.inf))
    chargers = tuple(map(layer.finished, plan.chargers))
    feeders = tuple(map(layer.finished, plan.feeders))
    trunks = trunks_of(problem, layer.spans)
    costs = replace(
        plan.costs,
        feeders=float(sum(feeder.run_cost for feeder in feeders)),
        branches=sum(charger.run_cost for charger in chargers),
        conduit=sum(trunk.cost for trunk in trunks) + layer.cost,
    )
    return replace(
        plan,
        costs=costs,
        chargers=chargers,
        feeders=feeders,
        trunks=trunks,
        conduits=tuple(layer.conduits),
        boxes=tuple(layer.boxes),
    )


def runs_by_board(plan: Plan) -> dict[tuple[str, int | None], list[Charger | Feeder]]:
    """By where they start: the tag of a subpanel or of the box before a link, or else a panel's id."""
    boards: dict[tuple[str, int | None], list[Charger | Feeder]] = defaultdict(list)
    for feeder in plan.feeders:
        boards[feeder.upstream, None if feeder.upstream else feeder.panel].append(feeder)
    for charger in plan.chargers:
        if charger.is_piped:
            boards[
                (charger.fed_from, None) if charger.fed_from else (charger.subpanel, charger.panel)
            ].append(charger)
    return boards


class _Layer:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._project = project = problem.project
        self._check_in = problem.check_in
        cost_model = problem.cost_models[0]
        self._sized = cost_model if isinstance(cost_model, CodeCostModel) else None
        self._circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
        self._bundler = (
            Bundler(self._sized, dict(self._circuits), run_loads(project, plan), problem.check_in)
            if self._sized
            else None
        )
        self._vertical = project.electrical.vertical / 2 if self._sized else 0.0
        self._chargers = {charger.tag: charger for charger in plan.chargers}
        self._blocks = {block.id: block for block in project.blocks}
        self._box_counts = {"junction": 0, "pull": 0}
        self._wet: set[str] = set()
        self._own_conduits: dict[str, str] = {}
        self.conduits: list[Conduit] = []
        self.boxes: list[Box] = []
        self.spans: list[LaidSpan] = []
        self.cost = 0.0
        """Of the boxes, rises and drops."""

    def lay_board(self, subpanel: str, panel: int | None, runs: list[Charger | Feeder]) -> bool:
        """Whether every run fits a conduit."""
        lead = sum(each.lead for each in self._project.panels if each.id == panel)
        for kind in (Feeder, Charger):
            alike = [run for run in runs if isinstance(run, kind)]
            if not alike:
                continue
            first = alike[0].legs[0]
            tree = RunTree(self._project, first.level, first.route[0], lead)
            for run in alike:
                self._check_in()
                tree.add(run.tag, run.legs)
            for reach, tags in reaches_of(self._project, tree, self._check_in):
                self._check_in()
                if self._bundler is None:
                    self._lay_bundle(spans_of(reach, tags, kind is Charger)[0], subpanel, panel)
                    continue
                for bundle in self._bundler.bundles(reach, tags):
                    if not bundle.spans:
                        return False
                    self._circuits.update(bundle.circuits)
                    self._lay_bundle(bundle.spans[0], subpanel, panel)
        return True

    def finished(self, run: Run) -> Run:
        """With the conductors that its bundle needs, and their price."""
        if self._sized is None or not run.is_piped:
            return run
        circuit = self._circuits[run.tag]
        code = self._sized.code
        own = self._own_conduits.get(run.tag) or code.conduit(code.filled(circuit)) or circuit.conduit
        circuit = replace(circuit, conduit=largest(code, [own, circuit.conduit]), wet=run.tag in self._wet)
        cable = circuit.cable_length * self._sized.cable(circuit) * (run.tier != "capable")
        return replace(run, circuit=circuit, run_cost=cable)

    def _lay_bundle(self, first: Span, subpanel: str, panel: int | None) -> None:
        waiting = [(first, subpanel)]
        while waiting:
            self._check_in()
            span, start = waiting.pop()
            rises = span is first and subpanel not in self._chargers
            end = self._lay_span(span, start, panel if span is first else None, rises)
            waiting += [(each, end) for each in reversed(span.onward)]

    def _lay_span(self, span: Span, start: str, panel: int | None, rises: bool) -> str:
        """Returns the tag of the box, charger or subpanel where it ends."""
        nodes = span.nodes
        inside = [self._circuits[tag] for tag in span.runs] if self._sized else []
        sets = inside[0].sets if inside else 1
        buried = span.buried
        terminal = span.charger or ("" if span.onward else span.runs[0])
        runs = tuple(sorted(span.runs, key=lambda tag: (len(tag), tag)))
        pulls = pulls_of(nodes, self._vertical, rises, bool(terminal))
        for pull in pulls:
            is_last = pull is pulls[-1]
            if is_last:
                end = terminal or self._add_junction_box(span, inside, pull)
            else:
                end = self._add_pull_box(span, inside, pull, sets)
            vertical = self._vertical * (rises + (is_last and bool(terminal)))
            tag = f"CD{len(self.conduits) + 1}"
            self.conduits.append(
                Conduit(
                    tag, span.size, start, end, runs, pull.legs, pull.length, vertical, panel, sets, buried
                )
            )
            if self._sized:
                self.cost += vertical * sets * self._sized.conduit(span.size)
            start = end
            panel = None
            rises = False
        self._wet.update(runs if buried else ())
        if len(runs) == 1 and span.size:
            self._own_conduits[runs[0]] = span.size
        self.spans.append(LaidSpan(nodes, Bundle(span.size, runs, buried), sets, self._side(span)))
        return start

    def _add_pull_box(self, span: Span, inside: list[Circuit], pull: Pull, sets: int) -> str:
        size = 0
        if self._sized:
            conduits = [span.size] * (1 + sets)
            turns = pull.turns_after
            size = box_size(self._sized.code, inside * sets, conduits, straight=not turns, turning=turns)
        return self._add_box(Box("PB", "pull", pull.legs[-1].level, pull.legs[-1].route[-1], size))

    def _add_junction_box(self, span: Span, inside: list[Circuit], pull: Pull) -> str:
        size = 0
        if self._sized:
            arriving = moves_of(span.nodes)[-1:]
            leaving = [moves_of(each.nodes)[:1] for each in span.onward]
            straight = any(bend_between(*arriving, *move) < _IN_LINE for move in leaving if arriving and move)
            conduits = [span.size, *(each.size for each in span.onward)]
            size = box_size(self._sized.code, inside, conduits, straight=straight, turning=True)
        return self._add_box(Box("JB", "junction", pull.legs[-1].level, pull.legs[-1].route[-1], size))

    def _add_box(self, box: Box) -> str:
        """Numbers it after the prefix that it comes with."""
        self._box_counts[box.kind] += 1
        tag = f"{box.tag}{self._box_counts[box.kind]}"
        buried = is_buried_at(self._project.level(box.level), box.position)
        box = replace(box, tag=tag, size=as_built(box.size, buried), buried=buried)
        self.boxes.append(box)
        self.cost += box_price(self._project.prices, box.size, box.buried)
        return tag

    def _side(self, span: Span) -> Point | None:
        """A stall of the nearest charger that the span leads to."""
        while not span.charger and span.onward:
            span = span.onward[0]
        charger = self._chargers.get(span.charger or span.runs[0])
        if charger is None:
            return None
        return block_index(self._blocks[charger.block], charger.level)[charger.stalls[0]].stall.centre
