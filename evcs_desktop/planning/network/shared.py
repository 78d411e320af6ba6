"""The network layout under shared conduit.

What a run costs then depends on the others, so the usual search is made at several prices between the least
that a run can pay and what it pays alone. The plans that it finds are rerouted, and the cheapest is kept. The
search at the lowest prices also gives the bound; `raceways.bound` has the argument.
"""

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np
from msgspec.structs import replace

from ...model.garage.items import Zone
from ...model.geometry import Floats, Ints, as_points
from ...model.project import Project
from ...model.results.plan import Plan
from ..chargers.candidates import CandidateBlock
from ..costs.cost_model import RunCost
from ..costs.weightings import route_weightings
from ..raceways.bound import (
    Undercut,
    is_all_buried,
    straightness,
    with_single_charger,
)
from ..raceways.rerouting import rerouted
from ..raceways.shares import shared_costs
from ..raceways.trench_prices import trench_metres
from ..routing.measures import HOLES, LENGTH, ZONE_COST, ZONED, plain
from ..stages import Effort
from .assembly import assemble
from .best import BestSoFar
from .bulk.cases import case_bounds
from .problem import NetworkProblem
from .program import Program
from .search import Search

_USUAL_SHARE = 0.4
"""How much of what it could share a run is taken to pay."""
_SHARE_WITH_TIERS = 0.7
"""Circuits that start a few stalls apart share less than chargers side by side."""
_ALL_BUT_STRAIGHT = 0.98
_DIGGING = (0.5, 0.25)
"""For each further choice on a buried level, how much of a new trench a charger pays: others may join it."""
_FEW_PORTS = 8
"""Up to this many, the searches go on to a proof."""
_WIDE_GAP = 0.02
"""Above this share of the NPV, another search is worth its time."""
_MARGIN = 0.001
"""Cases go on until the gap is so much under that."""
_SHARE_OF_WORK = {"good": 0.15, "full": 0.4}
"""Of rerouting, for each search's plan."""


def share_conduit(problem: NetworkProblem, best: BestSoFar, effort: Effort) -> None:
    """Leaves its plans and its bound with `best`."""
    first = best.search(problem, _total, "quick", bounds=False)
    if effort == "quick":
        return
    depth: Effort = "full" if effort == "full" and problem.settings.all_ports <= _FEW_PORTS else "good"
    relaxed = best.search(_relaxed(problem), _own, depth, bounds=True)
    if effort == "full":
        alone = NetworkProblem(problem.project, problem.check_in) if depth == "full" else problem
        first = best.search(_with_trenches(alone, few=depth != "full"), _total, depth, bounds=False)
    if best.gap:
        best.raise_bound(with_single_charger(problem.project, lambda *case: _least(problem, *case)))

    tried: set[float] = set()

    def reroute(search: Search) -> None:
        assert search.plan is not None
        plan = assemble(search.program, search.plan)
        if best.gap and np.isfinite(plan.npv) and plan.npv not in tried:
            tried.add(plan.npv)
            for better in rerouted(problem, plan, _SHARE_OF_WORK[effort]):
                best.offer(better)

    reroute(first)
    reroute(relaxed)
    if effort != "full":
        return
    if any(level.buried for level in problem.project.levels):
        for digging in _DIGGING:
            if best.gap > _WIDE_GAP:
                reroute(
                    best.search(_near_trenches(problem, best.plan, digging), _total, "good", bounds=False)
                )
    elif best.gap > _WIDE_GAP:
        usual = partial(_partly_shared, _SHARE_WITH_TIERS if problem.has_tiers else _USUAL_SHARE)
        reroute(best.search(_with_trenches(problem, few=True), usual, depth, bounds=False))
    if best.gap > _WIDE_GAP:
        _bound_by_cases(relaxed, best)


def _bound_by_cases(relaxed: Search, best: BestSoFar) -> None:
    """Where the gap could be closed that way, or the search at the lowest prices ended far from its bound."""
    assert relaxed.plan is not None
    site_cost = relaxed.program.problem.site_cost
    wanted = best.plan.npv * (1 - _WIDE_GAP) - site_cost
    if wanted < relaxed.cost or relaxed.cost - relaxed.bound > _WIDE_GAP / 2 * best.plan.npv:
        enough = min(relaxed.cost, wanted + _MARGIN * best.plan.npv)
        for bound in case_bounds(relaxed.program, relaxed.plan, enough, best.check_in):
            best.raise_bound(bound + site_cost)


def _total(cost: RunCost) -> Floats:
    return cost.total


def _own(cost: RunCost) -> Floats:
    return cost.own


def _partly_shared(share: float, cost: RunCost) -> Floats:
    return cost.own + share * cost.shareable


def _repriced(problem: NetworkProblem, adjust: Callable[[Ints, Floats], Floats]) -> NetworkProblem:
    """The problem at the prices of shared conduit, with the measures from some sources adjusted."""
    changed = copy(problem)
    changed.cost_models = list(shared_costs(problem, is_all_buried(problem.project)))
    changed.adjusted = adjust
    return changed


def _with_trenches(problem: NetworkProblem, few: bool) -> NetworkProblem:
    """Where only some levels are buried, a route to one of those is taken to lie in a trench all the way.

    With `few`, routes are sought for fewer loads than the problem's own.
    """
    project = problem.project
    buried = {level.id for level in project.levels if level.buried and not is_all_buried(project)}
    levels = [site.level for site in problem.sites] + [target.level for target in problem.chargers.targets]
    trench = project.prices.trench * np.isin(levels, list(buried))

    def adjust(sources: Ints, measures: Floats) -> Floats:
        if buried:
            measures[..., ZONE_COST] += trench * np.nan_to_num(
                measures[..., LENGTH] - measures[..., ZONED], posinf=0
            )
        return measures

    changed = _repriced(problem, adjust)
    if few:
        weightings = route_weightings(project, changed.cost_models[0], problem.settings.all_ports, few=True)
        changed.routes = problem.routes.under(weightings, project)
    return changed


def _near_trenches(problem: NetworkProblem, plan: Plan, digging: float) -> NetworkProblem:
    """Feeders pay for a trench of their own, and chargers as in `trench_prices`."""
    project = problem.project
    trench = project.prices.trench
    targets = problem.chargers.targets
    a_port = np.zeros(len(targets))
    a_charger = np.zeros(len(targets))
    for level in project.levels:
        here = [number for number, target in enumerate(targets) if target.level == level.id and level.buried]
        a_port[here], a_charger[here] = trench_metres(plan, level.id, [targets[number] for number in here])
    to_sites = [trench * project.level(site.level).buried for site in problem.sites]

    def adjust(sources: Ints, measures: Floats) -> Floats:
        sites = measures[:, :, : len(to_sites)]
        sites[..., ZONE_COST] += np.nan_to_num(sites[..., LENGTH] - sites[..., ZONED], posinf=0) * to_sites
        return measures

    changed = copy(problem)
    changed.adjusted = adjust
    changed.chargers = chargers = copy(problem.chargers)
    metres = a_port[chargers.target] * chargers.ports + digging * a_charger[chargers.target]
    chargers.price = chargers.price + trench * metres
    return changed


def _relaxed(problem: NetworkProblem) -> NetworkProblem:
    """At prices that no plan undercuts.

    A shared run may follow a row that is askew, which is shorter than keeping to the axes. The router follows
    the edges of zones, so such rows are given to it as zones, priced so that their metres can be told apart.
    Rows that are all but straight are allowed for by shortening every route as much as they could.
    """
    project = problem.project
    undercut = Undercut(problem)
    each_row = {block: straightness(project, block) for block in problem.candidates}
    askew = [block for block, share in each_row.items() if share < _ALL_BUT_STRAIGHT]
    straight = min((share for share in each_row.values() if share >= _ALL_BUT_STRAIGHT), default=1.0)

    def adjust(sources: Ints, measures: Floats) -> Floats:
        measures[..., ZONED] -= measures[..., ZONE_COST]
        return undercut.optimistic(measures) * straight

    relaxed = _repriced(problem, adjust)
    relaxed.cost_models = list(undercut.cost_models)
    weightings = tuple((1.0, zoned, -zoned, holes) for _, zoned, _, holes in undercut.weightings)
    relaxed.routes = problem.routes.under(weightings, _with_rows(_with_free_zones(project), askew, 1.0))
    relaxed.has_every_route = True

    if not undercut.has_ways:
        return relaxed
    probe = copy(problem)
    probe.routes = problem.routes.under((undercut.weights,), _with_rows(project, askew, undercut.rate))
    from_panels = probe.measures(np.arange(len(problem.panels)))[:, 0, len(problem.sites) :]
    relaxed.chargers = chargers = copy(problem.chargers)
    to_chargers = straight * chargers.at_its_branch(undercut.way_cost(from_panels).min(axis=0))
    least = undercut.least_ways(np.append(to_chargers, np.inf)[chargers.of_stall].min(axis=1))
    shares = (
        np.maximum(np.nan_to_num(to_chargers, posinf=0), least) * chargers.ports / problem.settings.all_ports
    )
    chargers.price = chargers.price + shares
    return relaxed


def _with_free_zones(project: Project) -> Project:
    levels = [
        replace(
            level,
            zones=tuple(zone if zone.price is None else replace(zone, price=0.0) for zone in level.zones),
        )
        for level in project.levels
    ]
    return replace(project, levels=tuple(levels))


def _with_rows(project: Project, rows: list[CandidateBlock], price: float) -> Project:
    """With each row's spine as a zone, beneath the project's own."""
    for row in rows:
        level = project.level(row.level)
        zone = Zone(0, as_points(row.grouping.spine.points), False, price)
        project = project.with_level(replace(level, zones=(zone, *level.zones)))
    return project


def _least(whole: NetworkProblem, project: Project, single: bool) -> float:
    """The bound of one case. The run from the panel to a single charger, or to its subpanel, pays in full."""
    problem = NetworkProblem(project, whole.check_in)

    def adjust(sources: Ints, measures: Floats) -> Floats:
        onward = sources >= len(problem.panels)
        measures[onward, ..., ZONED] = np.nan_to_num(measures[onward, ..., LENGTH], posinf=0)
        measures[onward, ..., ZONE_COST] = measures[onward, ..., HOLES] = 0
        return measures

    if not len(problem.chargers):
        return np.inf
    if single:
        alone = _repriced(problem, adjust)
        if askew := [each for each in problem.candidates if straightness(project, each) < _ALL_BUT_STRAIGHT]:
            cost_model = alone.cost_models[0]
            metre = float(cost_model.along(plain(1.0), cost_model.least_conduit, 0))
            guided = _with_rows(project, askew, metre)
            alone.routes = problem.routes.under(
                route_weightings(guided, cost_model, project.settings.all_ports), guided
            )
        program = Program(alone, _total)
    else:
        program = Program(_relaxed(problem), _own)
    if not program.boards:
        return np.inf
    search = Search(program, whole.check_in)
    search.start()
    search.improve("full" if single else "good")
    return search.bound + problem.site_cost
