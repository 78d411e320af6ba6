"""The rows layout's feeder routes, less those that the engineer's constraints rule out."""

import numpy as np

from ...model.constraints import FORBIDDEN_RADIUS, SubpanelRule
from ...model.geometry import Floats, as_point, norm
from ...model.results.plan import Leg
from ...model.results.rules import SAME_PLACE
from ..chargers.candidates import CandidateBlock
from ..problem import Problem
from ..routing.feeders import FeederRoutes
from ..routing.measures import LENGTH
from ..routing.table import Terminal
from ..totals import run_measures


class FixedRoutes:
    """As `FeederRoutes`. A hub or a panel that is ruled out has no way to it."""

    def __init__(self, problem: Problem, routes: FeederRoutes) -> None:
        self._problem = problem
        self._routes = routes
        self.size = routes.size
        self._rules = {rule.block: rule for rule in problem.project.fixed.subpanels.values()}

    def rule(self, candidate: CandidateBlock) -> SubpanelRule | None:
        return self._rules.get(candidate.block.id)

    def measures(self, candidate: CandidateBlock) -> Floats:
        """[panel, route, hub, measure]"""
        problem = self._problem
        measures = self._routes.measures(candidate)
        rule = self.rule(candidate)
        places = [place for place in problem.project.fixed.forbidden_places if place.level == candidate.level]
        if not (rule or places):
            return measures
        measures = measures.copy()
        if rule is None:
            for place in places:
                measures[:, :, norm(candidate.hubs - place.position) < FORBIDDEN_RADIUS, LENGTH] = np.inf
            return measures
        hubs = norm(candidate.hubs - rule.place.position) <= SAME_PLACE
        measures[:, :, ~hubs, LENGTH] = np.inf
        for number, panel in enumerate(problem.panels):
            if rule.panel not in (None, panel.id):
                measures[number, ..., LENGTH] = np.inf
            elif legs := self._fixed(candidate, number, int(hubs.argmax())):
                measures[number, :, hubs] = run_measures(problem.project, legs, panel.lead)
        return measures

    def trace(self, candidate: CandidateBlock, panel: int, route: int, hub: int) -> tuple[Leg, ...]:
        return self._fixed(candidate, panel, hub) or self._routes.trace(candidate, panel, route, hub)

    def _fixed(self, candidate: CandidateBlock, panel: int, hub: int) -> tuple[Leg, ...] | None:
        levels = self._problem.project.levels
        starts = [Terminal(level.id, each.position, None) for level in levels for each in level.panels]
        return self._problem.fixed_route(self.rule(candidate), starts[panel], hub_terminal(candidate, hub))


def hub_terminal(candidate: CandidateBlock, hub: int) -> Terminal:
    return Terminal(candidate.level, as_point(candidate.hubs[hub]), as_point(candidate.hub_stalls[hub]))
