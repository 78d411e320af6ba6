"""What no plan of the rows layout can beat under shared conduit. `raceways.bound` has the argument."""

import numpy as np

from ...model.geometry import Floats
from ...model.project import Project
from ..chargers.candidates import CandidateBlock
from ..chargers.states import LOAD, PORTS
from ..chargers.sweep import Sweep, branch_prices, charger_prices, sweep_steps
from ..raceways.bound import Undercut, is_all_buried, with_single_charger
from ..raceways.shares import shared_costs
from ..routing.feeders import Weights, feeder_routes
from ..routing.measures import LENGTH
from .fixed_routes import FixedRoutes
from .problem import BlockCostTable, BlockDesign, RowsProblem
from .selection import Selector


class RelaxedRows:
    """The best choice of blocks at prices that no plan undercuts.

    With `single`, the plan has one charger. Its feeder then pays in full, on a real route.
    """

    def __init__(self, problem: RowsProblem, single: bool = False) -> None:
        self._problem = problem
        self._single = single
        self._undercut = undercut = Undercut(problem)
        self._cost_models = (
            shared_costs(problem, is_all_buried(problem.project)) if single else undercut.cost_models
        )
        self._routes = problem.routes if single else self._routes_under(undercut.weightings)
        self._has_ways = undercut.has_ways and not single
        self._to_hubs: dict[CandidateBlock, Floats] = {}
        self._to_groups: dict[CandidateBlock, Floats] = {}
        self._least_ways = 0.0
        if self._has_ways:
            self._find_ways()
        self._cost_tables = [self._cost_table(candidate) for candidate in problem.candidates]
        selector = Selector(problem, self._cost_tables, lambda *_: problem.check_in())
        self.picks = selector.best(problem.settings.ports) or []
        self.bound = problem.site_cost + sum(pick.cost for pick in self.picks)
        """With no picks, it is that of the site alone."""

    def ranked_blocks(self) -> list[CandidateBlock]:
        """From the one with the cheapest ports on."""
        worth = {
            table.candidate: np.min(table.by_ports[1:] / np.arange(1, len(table.by_ports)), initial=np.inf)
            for table in self._cost_tables
        }
        return sorted(worth, key=worth.__getitem__)

    def _routes_under(self, weightings: tuple[Weights, ...]) -> FixedRoutes:
        problem = self._problem
        project = problem.project
        routes = feeder_routes(
            project.levels, project.risers, problem.candidates, weightings, problem.check_in
        )
        return FixedRoutes(problem, routes)

    def _by_any_entry(self, candidate: CandidateBlock, measures: Floats) -> Floats:
        """From [route, hub, measure] to more routes: a feeder may meet the spine anywhere, and follow it."""
        if self._problem.settings.hub != "spine":
            return measures
        pattern = candidate.pattern
        between = abs(pattern.at_hubs[:, None] - pattern.at_hubs)
        between[pattern.hub_sections[:, None] != pattern.hub_sections, LENGTH] = np.inf
        return (measures[:, :, None] + between).reshape(-1, *measures.shape[1:])

    def _find_ways(self) -> None:
        """The way to a charger is at least that to any hub, less that from the one to the other."""
        problem = self._problem
        routes = self._routes_under((self._undercut.weights,))
        to_stalls = []
        for candidate in problem.candidates:
            problem.check_in()
            from_any_panel = self._by_any_entry(candidate, routes.measures(candidate)[:, 0])
            self._to_hubs[candidate] = to_hubs = self._undercut.way_cost(from_any_panel).min(axis=0)
            reached = np.isfinite(to_hubs)
            branches = self._undercut.way_cost(candidate.pattern.branches()[:, reached])
            self._to_groups[candidate] = to_groups = (to_hubs[reached] - branches).max(axis=1, initial=0.0)
            least = np.full(len(candidate.grouping.stalls), np.inf)
            stalls = [stall for group in candidate.grouping.groups for stall in group]
            np.minimum.at(least, stalls, np.repeat(to_groups, candidate.group_ports))
            to_stalls.append(least if reached.any() else least + np.inf)
        self._least_ways = self._undercut.least_ways(np.concatenate(to_stalls))

    def _cost_table(self, candidate: CandidateBlock) -> BlockCostTable:
        problem = self._problem
        problem.check_in()
        state_space = problem.state_space(candidate)
        ports = state_space.states[:, PORTS]
        loads = state_space.states[:, LOAD]
        pattern = candidate.pattern
        rules = problem.rules(candidate)
        sweep = Sweep(sweep_steps(pattern, rules, state_space), state_space)
        # [group, hub]
        ways: Floats | float = 0.0
        if self._has_ways:
            furthest = np.maximum(self._to_groups[candidate][:, None], self._to_hubs[candidate])
            ways = (
                np.maximum(furthest, self._least_ways)
                * candidate.group_ports[:, None]
                / problem.settings.ports
            )

        by_model = {}
        for cost_model in dict.fromkeys(self._cost_models):
            models, chargers = charger_prices(pattern, rules, cost_model)
            groups = branch_prices(pattern, cost_model).own + chargers[:, None] + ways
            by_model[cost_model] = (groups, sweep.costs(groups))
        # [panel, state, hub]
        totals = np.empty((len(problem.panels), len(ports), len(candidate.hubs)))
        real = self._routes.measures(candidate)
        for panel, cost_model in enumerate(self._cost_models):
            routes = self._by_any_entry(candidate, real[panel])
            firsts, places = cost_model.alike(ports, loads)
            feeders = cost_model.feeders(
                routes if self._single else self._undercut.optimistic(routes), ports[firsts], loads[firsts]
            )
            totals[panel] = (feeders.total if self._single else feeders.own).min(axis=1)[places]
            totals[panel] += by_model[cost_model][1] + cost_model.hubs(loads)[:, None]
            totals[panel][:, np.isinf(real[panel, 0, :, LENGTH])] = np.inf

        def choose(panel: int, state: int) -> BlockDesign:
            hub = int(totals[panel, state].argmin())
            groups = sweep.cheapest_groups(by_model[self._cost_models[panel]][0][:, hub], state)
            legs = self._routes.trace(candidate, panel, 0, hub)
            return BlockDesign(candidate, panel, hub, groups, tuple(models[group] for group in groups), legs)

        return problem.within_block_limits(candidate, totals.min(axis=2), choose)


def single_charger_bound(problem: RowsProblem) -> float:
    """Zero unless one charger could have all the ports."""

    def least(project: Project, single: bool) -> float:
        part = RowsProblem(project, problem.check_in)
        relaxed = RelaxedRows(part)
        if not relaxed.picks:
            return np.inf
        return max(relaxed.bound, RelaxedRows(part, single=True).bound) if single else relaxed.bound

    return with_single_charger(problem.project, least)
