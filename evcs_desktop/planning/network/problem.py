"""The network layout as a choice of boards and of chargers for each, with the price of every choice.

A *board* is somewhere that branches can start, together with the way that it is fed. So one site gives a
board for each panel, and one more for each central transformer. A board's *size* is what it is sized by: the
ports that it feeds under table prices, and the circuits under a code.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints
from ...model.project import Project
from ..chargers.candidates import CandidateBlock
from ..costs.cost_model import CostModel, Equipment, Role, RunCost
from ..costs.weightings import route_weightings
from ..diagnosis import too_few_stalls
from ..problem import Problem, or_infinity
from ..routing.measures import LENGTH
from ..routing.table import Terminal
from ..routing.work import CheckIn, batches, carry_on, waited_for
from ..sites.finder import SpaceNeed, fits, sites_of
from .chargers import ChargerCandidates
from .routes import KeptRoutes

RunPrice = Callable[[RunCost], Floats]
"""What the search charges for a run."""

_HEAVIEST_RUN = 24
"""The ports of the heaviest run that gets routes of its own. Heavier ones hardly turn aside for anything."""
_PAIRS_AT_ONCE = 300_000
"""Routes to price in one step, which bounds both the memory and the time between check-ins."""
_MOST_IN_DOUBLE_PRECISION = 4_000_000
"""A larger table of prices is kept in single precision, which is good to a few parts in 100 million."""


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

    def __init__(self, project: Project, check_in: CheckIn = carry_on, *, every_route: bool = True) -> None:
        """Unless `every_route`, each run is offered only the most direct.

        That is quicker, and gives no bound.
        """
        super().__init__(project, check_in)
        if reason := too_few_stalls(self):
            raise self.no_plan(reason)
        self.chargers = ChargerCandidates(self)
        self.adjusted: Callable[[Ints, Floats], Floats] | None = None
        """Under shared conduit, turns the measures from some sources into those that a search is to price."""
        check_in()
        self.sites = waited_for(lambda: sites_of(project), check_in)
        by_ports = self.settings.sizing == "table"
        self.sizes: Ints = self.chargers.ports if by_ports else self.chargers.circuits
        """[charger]: what it adds to its board's size."""
        on_panels = [
            Terminal(level.id, panel.position, None) for level in project.levels for panel in level.panels
        ]
        on_sites = [Terminal(site.level, site.position, site.side) for site in self.sites]
        weightings = route_weightings(project, self.cost_models[0], _HEAVIEST_RUN)
        self.has_every_route = every_route or len(weightings) == 1
        self.routes = KeptRoutes(
            project,
            (*on_panels, *on_sites),
            (*on_sites, *self.chargers.targets),
            weightings if every_route else weightings[-1:],
            check_in,
        )

    def source(self, panel: int, site: int | None) -> int:
        """Where the routes from a board start."""
        return panel if site is None else len(self.panels) + site

    def measures(self, sources: Ints) -> Floats:
        """[source, route, target, measure], with the lead of a panel."""
        leads = np.array([panel.lead for panel in self.panels] + [0.0] * len(self.sites))
        measures = self.routes.measures(sources)
        measures[..., LENGTH] += leads[sources, None, None]
        return self.adjusted(sources, measures) if self.adjusted else measures

    @cached_property
    def out_of_reach(self) -> list[CandidateBlock]:
        """The blocks that no panel can reach."""
        lengths = self.measures(np.arange(len(self.panels)))[:, :, len(self.sites) :, LENGTH]
        reached = np.isfinite(lengths.min(axis=(0, 1))[self.chargers.target])
        cut_off = np.setdiff1d(self.chargers.block, self.chargers.block[reached])
        return [self.candidates[block] for block in cut_off]

    def equipment(self, cost_model: CostModel, role: Role) -> list[Equipment | None]:
        """[size], up to the largest that can be built and that the ports asked for could need."""
        found: list[Equipment | None] = [None]
        for size in range(1, self.settings.ports + 1):
            equipment = cost_model.equipment(size, size, role)
            if equipment is None:
                break
            found.append(equipment)
        return found

    def space_need(self, panel: int, equipment: Equipment) -> SpaceNeed:
        supply = self.cost_models[panel].supply
        bus = 0 if supply.sizing == "table" else equipment.size
        if equipment.step_down is None:
            return SpaceNeed(bus, 0.0, supply.voltage, 0.0)
        return SpaceNeed(bus, equipment.step_down.kva, supply.voltage, supply.panel_volts)

    def boards(self, price: RunPrice) -> tuple[list[Board], dict[int, Central]]:
        """All that can be built, and the central transformer of each panel that may have one."""
        boards: list[Board] = []
        centrals: dict[int, Central] = {}
        for panel, cost_model in enumerate(self.cost_models):
            self.check_in()
            if not self.port_limits[panel]:
                continue
            if not cost_model.supply.primary_volts:
                most = min(
                    self.settings.ports, or_infinity(self.settings.direct_ports), self.port_limits[panel]
                )
                boards.append(Board(panel, None, "direct", np.zeros(int(most) + 1)))
            costs = self._subpanel_costs(panel, None, "subpanel", price)
            boards += [Board(panel, site, "subpanel", row) for site, row in enumerate(costs)]
            if central := self._central(panel, price):
                centrals[panel] = central
                boards.append(Board(panel, central.site, "central", np.zeros(len(central.costs))))
                costs = self._subpanel_costs(panel, central.site, "downstream", price)
                costs[central.site, 1:] = np.inf
                boards += [Board(panel, site, "downstream", row) for site, row in enumerate(costs)]
        return [board for board in boards if np.isfinite(board.costs[1:]).any()], centrals

    def charger_costs(self, origins: list[tuple[int, CostModel]], price: RunPrice) -> Floats:
        """[origin, charger]: a charger with its branch.

        An origin is a source, and the prices that hold there.
        """
        chargers = self.chargers
        large = len(origins) * len(chargers) > _MOST_IN_DOUBLE_PRECISION
        costs = np.empty((len(origins), len(chargers)), dtype=np.float32 if large else float)
        for cost_model in dict.fromkeys(model for _, model in origins):
            rows = np.flatnonzero([model is cost_model for _, model in origins])
            sources = np.array([origins[row][0] for row in rows])
            for batch in batches(len(rows), _PAIRS_AT_ONCE // max(len(chargers), 1), self.check_in):
                measures = self.measures(sources[batch])
                for ports in np.unique(chargers.ports).tolist():
                    alike = np.flatnonzero(chargers.ports == ports)
                    targets, places = np.unique(chargers.target[alike], return_inverse=True)
                    branches = price(cost_model.branch(measures[:, :, len(self.sites) + targets], ports))
                    costs[rows[batch, None], alike] = branches.min(axis=1)[:, places] + chargers.price[alike]
        return costs

    def _subpanel_costs(self, panel: int, start: int | None, role: Role, price: RunPrice) -> Floats:
        """[site, size]: a subpanel with its feeder, from the panel or from the site `start`."""
        cost_model = self.cost_models[panel]
        equipment = self.equipment(cost_model, role)
        costs = np.zeros((len(self.sites), len(equipment)))
        if not costs[:, 1:].size:
            return costs
        sizes = np.arange(1, len(equipment))
        measures = self.measures(np.array([self.source(panel, start)]))[0, :, : len(self.sites)]
        costs[:, 1:] = price(cost_model.feeders(measures, sizes, sizes, role)).min(axis=1).T
        costs[:, 1:] += np.array(
            [[self.project.prices.rack * (site.kind == "row-ends")] for site in self.sites]
        )
        room: dict[SpaceNeed, np.ndarray] = {}
        for size, each in enumerate(equipment):
            if each:
                need = self.space_need(panel, each)
                if need not in room:
                    room[need] = fits(self.project, self.sites, need)
                costs[:, size] += np.where(room[need], cost_model.present_value(each), np.inf)
        return costs

    def _central(self, panel: int, price: RunPrice) -> Central | None:
        """At the site that is cheapest to reach, of those with room for the largest transformer needed.

        Boards that each keep to a ceiling of their own get none, since their loads do not add up as circuits.
        """
        supply = self.cost_models[panel].supply
        if not supply.primary_volts or supply.design.sharing == "hub" or len(self.sites) < 2:
            return None
        costs = self._subpanel_costs(panel, None, "central", price)
        largest = int(np.flatnonzero(np.isfinite(costs).any(axis=0))[-1])
        site = int(costs[:, largest].argmin())
        return Central(site, costs[site, : largest + 1]) if largest > 1 else None
