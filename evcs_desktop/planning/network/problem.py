"""The network layout as a choice of boards and of chargers for each, with the price of every choice.

A *board* is somewhere that branches can start, together with the way that it is fed. So one site gives a
board for each panel, and one more for each central transformer. A board's *size* is what it is sized by: the
ports that it feeds under table prices, and the circuits under a code.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...model.constraints import FORBIDDEN_RADIUS, ChargerRule, SubpanelRule
from ...model.geometry import Bools, Floats, Ints
from ...model.project import Project
from ...model.results.plan import Leg
from ..chargers.candidates import CandidateBlock
from ..constraints.inputs import site_at
from ..costs.cost_model import CostModel, Equipment, Role, RunCost
from ..costs.weightings import route_weightings
from ..diagnosis import reason_without_routes
from ..problem import Problem, or_infinity
from ..routing.measures import LENGTH
from ..routing.table import Terminal
from ..routing.work import CheckIn, carry_on, waited_for
from ..sites.finder import BoardSite, SpaceNeed, fits, sites_of
from ..totals import run_measures
from .chargers import ChargerCandidates
from .circuits import CircuitCandidates
from .routes import KeptRoutes

RunPrice = Callable[[RunCost], Floats]
"""What the search charges for a run."""

_HEAVIEST_RUN = 24
"""The ports of the heaviest run that gets routes of its own. Heavier ones hardly turn aside for anything."""


class Board(NamedTuple):
    panel: int
    site: int | None
    """None for the panel's own direct circuits."""
    role: Role | Literal["direct"]
    costs: Floats
    """[size]: the board and its feeder; infinite where that cannot be built, and nothing at size 0."""


class Central(NamedTuple):
    """A transformer near a panel, with a board that feeds chargers and the panel's downstream subpanels."""

    site: int
    costs: Floats
    """[size], counting all that is behind it."""


class NetworkProblem(Problem):
    """Routes start at the panels, then at the sites; they end at the sites, then where chargers stand."""

    def __init__(
        self,
        project: Project,
        check_in: CheckIn = carry_on,
        *,
        every_route: bool = True,
        new_subpanels: bool = True,
    ) -> None:
        """Unless `every_route`, each run is offered only the most direct. Unless `new_subpanels`, only the
        sites that must be used are. Each is quicker, and gives no bound.
        """
        super().__init__(project, check_in)
        if reason := reason_without_routes(self):
            raise self.no_plan(reason)
        self.chargers = CircuitCandidates(self) if self.has_tiers else ChargerCandidates(self)
        self.adjusted: Callable[[Ints, Floats], Floats] | None = None
        """Under shared conduit, turns the measures from some sources into those that a search is to price."""
        check_in()
        project = self.project
        found = waited_for(lambda: sites_of(project), check_in)
        self.sites, self.site_rules = _allowed_sites(project, found, new_subpanels)
        self.required_sites = [
            number for number, site in enumerate(self.sites) if site.required or number in self.site_rules
        ]
        by_ports = self.settings.sizing == "table"
        self.sizes: Ints = self.chargers.ports if by_ports else self.chargers.circuits
        """[charger]: what it adds to its board's size."""
        ratios = self.chargers.ports / self.sizes
        self.ports_a_size = (int(ratios.min()) if len(ratios) else 1, math.ceil(ratios.max(initial=1)))
        """The fewest and the most ports to one unit of size."""
        on_panels = [
            Terminal(level.id, panel.position, None) for level in project.levels for panel in level.panels
        ]
        on_sites = [Terminal(site.level, site.position, site.side) for site in self.sites]
        weightings = route_weightings(project, self.cost_models[0], _HEAVIEST_RUN)
        self.has_every_route = every_route or len(weightings) == 1
        self._sources = (*on_panels, *on_sites)
        self._targets = (*on_sites, *self.chargers.targets)
        self.routes = KeptRoutes(
            project,
            self._sources,
            self._targets,
            weightings if every_route else weightings[-1:],
            check_in,
        )

    def source(self, panel: int, site: int | None) -> int:
        """Where the routes from a board start."""
        return panel if site is None else len(self.panels) + site

    def measures(self, sources: Ints) -> Floats:
        """[source, route, target, measure], with the lead of a panel."""
        leads = np.array([self.lead(source) for source in sources.tolist()])
        measures = self.routes.measures(sources)
        measures[..., LENGTH] += leads[:, None, None]
        return self.adjusted(sources, measures) if self.adjusted else measures

    @cached_property
    def out_of_reach(self) -> list[CandidateBlock]:
        """The blocks that no panel can reach."""
        lengths = self.measures(np.arange(len(self.panels)))[:, :, len(self.sites) :, LENGTH]
        reached = np.isfinite(self.chargers.at_its_branch(lengths.min(axis=(0, 1))))
        cut_off = np.setdiff1d(self.chargers.block, self.chargers.block[reached])
        return [self.candidates[block] for block in cut_off]

    def fixed_run(
        self, rule: ChargerRule | SubpanelRule | None, source: int, target: int
    ) -> tuple[tuple[Leg, ...], Floats] | None:
        """The legs and measures of a run whose route is set."""
        legs = self.fixed_route(rule, self._sources[source], self._targets[target])
        return (legs, run_measures(self.project, legs, self.lead(source))) if legs else None

    def lead(self, source: int) -> float:
        return self.panels[source].lead if source < len(self.panels) else 0.0

    def equipment(self, cost_model: CostModel, role: Role) -> list[Equipment | None]:
        """[size], up to the largest that can be built and that the ports asked for could need."""
        found: list[Equipment | None] = [None]
        for size in range(1, self.settings.all_ports + 1):
            equipment = cost_model.equipment(size, size, role)
            if equipment is None:
                break
            found.append(equipment)
        return found

    def space_need(self, panel: int, equipment: Equipment) -> SpaceNeed:
        supply = self.cost_models[panel].supply
        bus = 0 if supply.sizing == "table" else equipment.size
        if equipment.step_down is None:
            return SpaceNeed(bus, 0.0, supply.voltage, 0.0, supply.sizing == "cec")
        return SpaceNeed(
            bus, equipment.step_down.kva, supply.voltage, supply.panel_volts, supply.sizing == "cec"
        )

    @cached_property
    def may_start_without_centrals(self) -> bool:
        """Whether a first plan would be offered central transformers, and have no use for them."""
        return (
            any(cost_model.supply.primary_volts for cost_model in self.cost_models)
            and not self.has_tiers
            and not any(rule.central or rule.upstream for rule in self.site_rules.values())
        )

    def boards(self, price: RunPrice, with_centrals: bool) -> tuple[list[Board], dict[int, Central]]:
        """All that can be built, and the central transformer of each panel that may have one."""
        boards: list[Board] = []
        centrals: dict[int, Central] = {}
        for panel, cost_model in enumerate(self.cost_models):
            self.check_in()
            if not self.port_limits[panel]:
                continue
            if not cost_model.supply.primary_volts:
                most = min(
                    self.settings.all_ports, or_infinity(self.settings.direct_ports), self.port_limits[panel]
                )
                ratings = self.rating_costs(panel, cost_model)
                a_circuit = cost_model.devices(1, "direct") + (ratings.direct_circuit if ratings else 0)
                boards.append(Board(panel, None, "direct", a_circuit * np.arange(int(most) + 1.0)))
            costs = self._subpanel_costs(panel, None, "subpanel", price)
            boards += [Board(panel, site, "subpanel", row) for site, row in enumerate(costs)]
            if with_centrals and (central := self._central(panel, price)):
                centrals[panel] = central
                boards.append(Board(panel, central.site, "central", np.zeros(len(central.costs))))
                costs = self._subpanel_costs(panel, central.site, "downstream", price)
                costs[central.site, 1:] = np.inf
                boards += [Board(panel, site, "downstream", row) for site, row in enumerate(costs)]
        return [board for board in boards if np.isfinite(board.costs[1:]).any()], centrals

    def feeder_prices(
        self, panel: int, cost_model: CostModel, routes: Floats, sizes: Ints, role: Role, price: RunPrice
    ) -> Floats:
        """[size, route]: each feeder, with the interrupting ratings that its impedance leads to."""
        prices = price(cost_model.feeders(routes, sizes, sizes, role))
        ratings = self.rating_costs(panel, cost_model)
        return prices + ratings.subpanels(routes, sizes, role) if ratings else prices

    def routes_of(self, rule: ChargerRule | SubpanelRule | None, source: int, target: int) -> Floats:
        """[route, measure]"""
        fixed = self.fixed_run(rule, source, target)
        return fixed[1][None] if fixed else self.measures(np.array([source]))[0, :, target]

    def _subpanel_costs(self, panel: int, start: int | None, role: Role, price: RunPrice) -> Floats:
        """[site, size]: a subpanel with its feeder, from the panel or from the site `start`."""
        source = self.source(panel, start)
        costs = np.zeros((len(self.sites), len(self.equipment(self.cost_models[panel], role))))
        if not costs[:, 1:].size:
            return costs
        measures = self.measures(np.array([source]))[0, :, : len(self.sites)]
        costs[:, 1:] = self._sized_costs(panel, self.cost_models[panel], self.sites, measures, role, price)
        for site, rule in self.site_rules.items():
            costs[site, 1:] = np.inf
            if self._may_feed(rule, panel, start, role):
                routes = self.routes_of(rule, source, site)[:, None]
                row = self._sized_costs(
                    panel, self.cost_model(panel, rule), [self.sites[site]], routes, role, price
                )
                costs[site, 1 : row.size + 1] = row
        return costs

    def _may_feed(self, rule: SubpanelRule, panel: int, start: int | None, role: Role) -> bool:
        if rule.panel is None:
            return True
        upstream = site_at(self.sites, rule.upstream) if rule.upstream else None
        return (self.panels[panel].id, start) == (rule.panel, upstream) and (
            role == "central" or not rule.central
        )

    def _sized_costs(
        self,
        panel: int,
        cost_model: CostModel,
        sites: Sequence[BoardSite],
        routes: Floats,
        role: Role,
        price: RunPrice,
    ) -> Floats:
        """[site, size - 1], from the measures of their feeders [route, site]."""
        equipment = [each for each in self.equipment(cost_model, role) if each]
        if not equipment:
            return np.zeros((len(sites), 0))
        sizes = np.arange(1, len(equipment) + 1)
        costs = self.feeder_prices(panel, cost_model, routes, sizes, role, price).min(axis=1).T
        costs = costs + np.array([[self.project.prices.rack * (site.kind == "row-ends")] for site in sites])
        room: dict[SpaceNeed, Bools] = {}
        for column, each in enumerate(equipment):
            need = self.space_need(panel, each)
            if need not in room:
                room[need] = fits(self.project, sites, need)
            costs[:, column] += np.where(room[need], cost_model.present_value(each), np.inf)
        return costs

    def _central(self, panel: int, price: RunPrice) -> Central | None:
        """At the site that is cheapest to reach, of those with room for the largest transformer needed.

        Boards that each keep to a ceiling of their own get none, since their loads do not add up as circuits.
        """
        supply = self.cost_models[panel].supply
        if not supply.primary_volts or supply.design.sharing == "hub" or len(self.sites) < 2:
            return None
        costs = self._subpanel_costs(panel, None, "central", price)
        for site, rule in self.site_rules.items():
            if rule.central and rule.panel == self.panels[panel].id:
                return Central(site, costs[site]) if np.isfinite(costs[site, 1:]).any() else None
        largest = int(np.flatnonzero(np.isfinite(costs).any(axis=0))[-1])
        site = int(costs[:, largest].argmin())
        return Central(site, costs[site, : largest + 1]) if largest > 1 else None


def _allowed_sites(
    project: Project, found: tuple[BoardSite, ...], new_subpanels: bool
) -> tuple[tuple[BoardSite, ...], dict[int, SubpanelRule]]:
    """Those where no subpanel was deleted, and by their numbers the rules of those that are fixed."""
    fixed = project.fixed
    ruled = {site_at(found, place): rule for place, rule in fixed.subpanels.items()}

    def is_free(site: BoardSite) -> bool:
        return new_subpanels and not any(
            place.level == site.level and math.dist(place.position, site.position) < FORBIDDEN_RADIUS
            for place in fixed.forbidden_places
        )

    kept = [number for number, site in enumerate(found) if site.required or number in ruled or is_free(site)]
    rules = {new: ruled[old] for new, old in enumerate(kept) if old in ruled}
    return tuple(found[number] for number in kept), rules
