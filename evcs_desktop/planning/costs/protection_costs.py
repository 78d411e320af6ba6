"""What devices, interrupting ratings and upgrades cost: in a finished plan, and as the search sees them.

The search never sees more than a plan will pay, so its bound stays true. It sees less in four cases, and the
plan is then not called optimal: emergency shutoffs after the first; the ratings of the branches and subpanels
behind a central transformer; those of all branches, where some may be capable or busways; and under shared
conduit, ratings that depend on how a feeder is laid.
"""

from collections.abc import Iterable

import numpy as np

from ...electrical.devices import device_price, needs_shutoffs, site_devices
from ...electrical.faults import Source, rating_for, through_transformer
from ...electrical.transformers import step_down
from ...electrical.upstream import new_panels, upgraded
from ...model.electrical import Circuit
from ...model.geometry import Floats, Ints
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Plan
from ...model.results.protection import BoardRating
from .code_costs import CodeCostModel
from .cost_model import Role


def surcharge(prices: Prices, rated_ka: float) -> float:
    """The share of its price that an interrupting rating adds to a breaker."""
    return rated_price(prices.interrupting, rated_ka) / 100


def upgrades_cost(project: Project) -> float:
    bought = [*upgraded(project), *new_panels(project)]
    return sum((each.existing.upgrade_price or 0.0 for each in bought), 0.0)


def sure_costs(project: Project) -> float:
    """What every plan pays for devices and upgrades, whatever its layout."""
    devices = sum(device_price(project.prices, kind) for kind in site_devices(project))
    return devices + project.prices.devices.shutoff * needs_shutoffs(project) + upgrades_cost(project)


def devices_cost(project: Project, plan: Plan) -> float:
    return sum((each.count * device_price(project.prices, each.kind) for each in plan.devices or ()), 0.0)


def ratings_cost(project: Project, plan: Plan) -> float:
    prices = project.prices
    breakers = prices.sized(project.settings.sizing).breakers
    return sum(
        (
            circuit.circuits * rated_price(breakers, circuit.breaker) * surcharge(prices, rating.rated_ka)
            for circuit, rating in _breakers(plan)
            if circuit and rating
        ),
        0.0,
    )


def _breakers(plan: Plan) -> Iterable[tuple[Circuit | None, BoardRating | None]]:
    if plan.ratings:
        yield from ((run.circuit, plan.rating_ahead(run)) for run in plan.runs if run.has_breaker)
        yield from (
            (feeder.transformer.secondary, plan.rating_of(feeder))
            for feeder in plan.feeders
            if feeder.transformer
        )


class RatingCosts:
    """What interrupting ratings add to the boards of one panel, whose source is known."""

    def __init__(
        self,
        cost_model: CodeCostModel,
        source: Source,
        routes_are_final: bool,
        breaker_a_circuit: bool = True,
    ) -> None:
        self._model = cost_model
        self._source = source
        self._routes_are_final = routes_are_final
        supply = cost_model.supply
        self._at_panel = surcharge(
            cost_model.prices, float(rating_for(supply, supply.panel_volts, source.ka))
        )
        self._branch_breaker = self._breaker(cost_model.code.breaker(supply.branch(1))) * breaker_a_circuit

    @property
    def direct_circuit(self) -> float:
        return self._branch_breaker * self._at_panel

    def subpanels(self, measures: Floats, loads: Ints, role: Role) -> Floats:
        """[load, route]: on the feeder's breaker, and on those in the subpanel."""
        costs = np.zeros((len(loads), *measures.shape[:-1]))
        distinct = np.unique(loads[loads > 0])
        if role == "downstream" or not len(distinct):
            return costs
        feeders = self._model.feeder_ohms(measures, distinct, role)
        for load, ohms in zip(distinct.tolist(), feeders, strict=True):
            carried = self._model.carried(role, load)
            if carried is None:
                continue
            own = self._in_subpanel(load, role, ohms) if self._routes_are_final else 0.0
            costs[loads == load] = own + self._breaker(self._model.code.breaker(carried)) * self._at_panel
        return costs

    def _in_subpanel(self, load: int, role: Role, feeder_ohms: np.ndarray) -> Floats:
        supply = self._model.supply
        source = self._source
        breakers = load * self._branch_breaker * (role == "subpanel")
        if transformer := supply.primary_volts and step_down(supply, load, role == "central"):
            source = through_transformer(source, supply, transformer.kva, transformer.secondary)
            feeder_ohms = feeder_ohms * (supply.voltage / supply.panel_volts) ** 2
            breakers += self._breaker(transformer.secondary.breaker)
        ratings = rating_for(supply, supply.voltage, source.ka_beyond(feeder_ohms))
        distinct, places = np.unique(ratings, return_inverse=True)
        return breakers * np.array([surcharge(self._model.prices, each) for each in distinct])[places]

    def _breaker(self, amps: int | None) -> float:
        return rated_price(self._model.sizes.breakers, amps or 0)
