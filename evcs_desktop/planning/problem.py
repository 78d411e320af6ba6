"""A project made ready for planning in either layout: its candidate blocks, prices and limits."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..electrical.distribution import wrong_voltage
from ..electrical.faults import equipment_source
from ..electrical.loads import supply_of
from ..electrical.ports import port_faults
from ..errors import InfeasibleError, InputError
from ..model.constraints import ChargerRule, RunRule, SubpanelRule
from ..model.geometry import Floats
from ..model.project import Project, block_index, stall_index
from ..model.results.fingerprint import fingerprint
from ..model.results.plan import Leg, Plan
from ..model.results.rules import rule_of
from ..model.tiers import NETWORK_NOTE, uses_tiers
from ..model.wording import counted, listed
from .chargers.candidates import CandidateBlock, candidates_of
from .chargers.models import Catalogue
from .chargers.sweep import Rules, allowed_groups
from .constraints.inputs import as_inputs
from .constraints.routes import fixed_legs
from .costs.code_costs import CodeCostModel
from .costs.cost_model import CostModel, LeastSizes
from .costs.lifecycle import factors
from .costs.models import cost_model_for
from .costs.protection_costs import RatingCosts, sure_costs
from .costs.weightings import route_weightings
from .power_limits import PowerLimits
from .rebates import as_installed
from .routing.table import Terminal
from .routing.work import CheckIn, carry_on


class Problem:
    """Raises InputError for an incomplete garage, and InfeasibleError for demands that cannot be met."""

    def __init__(self, project: Project, check_in: CheckIn = carry_on) -> None:
        """`check_in` is called during long work, and may raise to cancel it."""
        self.given = project
        project = as_installed(as_inputs(project)[0])
        self.project = project
        """With its constraints among its pins, stalls and sites, and at installed prices."""
        self.check_in = check_in
        self.settings = project.settings
        self.panels = project.panels
        if not project.blocks:
            raise InputError("The garage has no stalls. Draw or import some first.")
        if not self.panels:
            raise InputError(
                "The garage has no panel. Add one where power is to come from: with the Panel tool, "
                "--panel on import, or an S cell in a grid file."
            )
        if self.settings.max_blocks is not None and self.settings.min_blocks > self.settings.max_blocks:
            raise InputError(
                f"The fewest blocks ({self.settings.min_blocks}) is more than "
                f"the most ({self.settings.max_blocks})."
            )
        self.has_tiers = uses_tiers(project)
        if not self.settings.all_ports:
            raise InputError(
                "No ports are asked for. Ask for a whole number of them from 1 up, or for ready or capable "
                "stalls."
            )
        if self.has_tiers and self.settings.layout == "rows":
            raise InfeasibleError(f"{NETWORK_NOTE}; choose that layout.")
        if faults := port_faults(project):
            raise InputError(" ".join(faults))
        self.candidates = tuple(
            candidate for level in project.levels for candidate in candidates_of(level, self.settings.hub)
        )
        self.cost_models: list[CostModel] = [
            cost_model_for(project.prices, factors(self.settings), supply_of(project, panel))
            for panel in self.panels
        ]
        self.power = PowerLimits(project, [cost_model.supply for cost_model in self.cost_models])
        self.site_cost = self.cost_models[0].site() + sure_costs(project)
        """The present value of what every plan pays, whatever its chargers and boards."""
        self._fault_sources = [equipment_source(project, panel) for panel in self.panels]
        self.wrong_voltages = [wrong_voltage(project, panel) for panel in self.panels]
        """For each panel that can feed no charger, why not."""
        if all(self.wrong_voltages):
            raise InfeasibleError(" ".join(filter(None, self.wrong_voltages)))
        self.catalogue = Catalogue(project)
        self._rules = _rules(project, self.candidates, self.catalogue)
        self._require_models()
        self._fixed_routes: dict[tuple[RunRule, Terminal, Terminal], tuple[Leg, ...]] = {}

    @cached_property
    def port_limits(self) -> Floats:
        """The most ports on each panel."""
        return np.array(
            [
                0.0
                if wrong
                else min(or_infinity(panel.max_ports), or_infinity(self.settings.max_ports_per_panel))
                for panel, wrong in zip(self.panels, self.wrong_voltages, strict=True)
            ]
        )

    @cached_property
    def space_limits(self) -> Floats:
        """The free breaker spaces of each panel."""
        return np.array([or_infinity(panel.free_spaces) for panel in self.panels])

    def warnings(self, cut_off: Sequence[CandidateBlock]) -> list[str]:
        """Those that every plan carries. No panel can reach the blocks that are `cut_off`."""
        names = listed([candidate.block.name for candidate in cut_off], "or") if cut_off else ""
        doubts = [
            f"Panel {panel.name} {doubt}."
            for panel, cost_model in zip(self.panels, self.cost_models, strict=True)
            for doubt in cost_model.supply.doubts()
        ]
        unreached = [f"No panel can reach block {names}."] if cut_off else []
        return [*unreached, *doubts, *filter(None, self.wrong_voltages)]

    def fixed_runs(self, plan: Plan) -> frozenset[str]:
        """The tags of the runs whose routes the raceways may not change, nor their sizes make smaller."""
        rules = {run.tag: rule_of(self.project.fixed, run) for run in plan.runs}
        return frozenset(tag for tag, rule in rules.items() if rule and rule.run != RunRule())

    def cost_model(self, panel: int, rule: ChargerRule | SubpanelRule | None) -> CostModel:
        """A panel's prices, for a run or a subpanel that may have forced sizes."""
        if rule is None:
            return self.cost_models[panel]
        board = rule.size if isinstance(rule, SubpanelRule) else 0
        return self.cost_models[panel].at_least(LeastSizes(rule.run.conductor, rule.run.conduit, board))

    def rating_costs(self, panel: int, cost_model: CostModel) -> RatingCosts | None:
        """At those prices. None where no ratings are planned, as the panel's source is not known."""
        source = self._fault_sources[panel]
        if source is None or not isinstance(cost_model, CodeCostModel):
            return None
        breaker_a_circuit = not (self.settings.capable or self.project.electrical.busway_amps)
        return RatingCosts(cost_model, source, self.settings.conduit == "separate", breaker_a_circuit)

    def fixed_route(
        self, rule: ChargerRule | SubpanelRule | None, start: Terminal, end: Terminal
    ) -> tuple[Leg, ...] | None:
        """The route that a rule sets between two ends, if it sets one."""
        if not (rule and rule.run.has_route):
            return None
        key = (rule.run, start, end)
        if key not in self._fixed_routes:
            weights = route_weightings(self.project, self.cost_models[0], 4)[0]
            self._fixed_routes[key] = fixed_legs(self.project, rule.run, start, end, weights, self.check_in)
        return self._fixed_routes[key]

    def charger_rule(self, candidate: CandidateBlock, group: int) -> ChargerRule | None:
        stalls = candidate.grouping.stalls
        return self.project.fixed.chargers.get(
            frozenset(stalls[place].id for place in candidate.grouping.groups[group])
        )

    def no_plan(self, reason: str) -> InfeasibleError:
        """The error to raise. It also names the panels and the models that could not help."""
        shortfall = self.catalogue.shortfall(self.candidates) if self.settings.ports else ""
        models = [f"Not every charger has a model: {shortfall}"] * bool(shortfall)
        return InfeasibleError(" ".join([reason, *filter(None, self.wrong_voltages), *models]))

    def _require_models(self) -> None:
        """Raises InfeasibleError if the catalogue leaves too few stalls that a charger could serve."""
        ports = self.settings.ports
        served = 0
        for block in self.candidates:
            groups = block.grouping.groups
            served += len(
                {stall for group in allowed_groups(groups, self.rules(block)) for stall in groups[group]}
            )
            if served >= ports:
                return
        has_stalls = sum(block.usable for block in self.candidates) >= ports
        if has_stalls and (shortfall := self.catalogue.shortfall(self.candidates)):
            what = f"The allowed chargers can serve {counted(served, 'stall')}, not {ports:,}"
            raise InfeasibleError(f"{what if served else 'No allowed charger will do'}: {shortfall}")

    def rules(self, candidate: CandidateBlock) -> Rules:
        """What the engineer asks of a block's chargers."""
        return self._rules.get(candidate) or Rules(self.settings.types, self.catalogue.choices(candidate))

    def must_use(self, candidate: CandidateBlock) -> bool:
        is_marked = self.has_tiers and any(stall.tier and stall.usable for stall in candidate.grouping.stalls)
        return candidate.block.rule == "required" or candidate in self._rules or is_marked

    def capacity(self, candidate: CandidateBlock) -> int:
        """The most ports that a block may get."""
        return (
            candidate.usable
            if candidate.block.max_ports is None
            else min(candidate.usable, candidate.block.max_ports)
        )

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.given)


def or_infinity(limit: float | None) -> float:
    """A limit that may not be set, as a number."""
    return np.inf if limit is None else float(limit)


def _rules(
    project: Project, candidates: tuple[CandidateBlock, ...], catalogue: Catalogue
) -> dict[CandidateBlock, Rules]:
    """Rules for the blocks with pinned chargers or required ports."""
    open_blocks = {candidate.block.id for candidate in candidates}
    for block in project.blocks:
        if block.rule == "required" and block.id not in open_blocks:
            raise InfeasibleError(
                f"Block {block.name} is required, but has no usable stall; set it to allowed."
            )
        if block.id not in open_blocks and any(stall.tier and stall.usable for stall in block.stalls):
            raise InfeasibleError(
                f"Block {block.name} is forbidden, but has stalls that are marked ready or capable; allow "
                "it, or clear the marks."
            )
    wanted = {*project.required_stalls, *(stall for pin in project.pins for stall in pin.stalls)}
    if not wanted:
        return {}
    index = stall_index(project)
    for placed in (index[stall] for stall in sorted(wanted)):
        if not placed.stall.usable or placed.block.id not in open_blocks:
            why = (
                f"block {placed.block.name} is forbidden"
                if placed.stall.usable
                else f"it is {placed.stall.kind}"
            )
            raise InfeasibleError(
                f"Stall {placed.label} must get a port, but {why}; change that or unpin it."
            )

    rules = {}
    for candidate in candidates:
        if wanted.isdisjoint(block_index(candidate.block, candidate.level)):
            continue
        ids = [stall.id for stall in candidate.grouping.stalls]
        groups = {
            frozenset(ids[place] for place in group): number
            for number, group in enumerate(candidate.grouping.groups)
        }
        pinned = []
        choices = list(catalogue.choices(candidate))
        for pin in (pin for pin in project.pins if pin.stalls[0] in ids):
            group = groups.get(frozenset(pin.stalls))
            labels = ", ".join(index[stall].label for stall in pin.stalls)
            if group is None:
                raise InfeasibleError(f"Stalls {labels} do not adjoin, so cannot share a charger; unpin it.")
            if pin.mount == "wall" and not candidate.wall_mountable[group]:
                raise InfeasibleError(
                    f"The charger pinned at {labels} has no wall or column to mount on; unpin it."
                )
            pinned.append((group, pin.mount))
            choices[group] = (
                catalogue.pinned(candidate, group, pin, labels) if pin.tier == "installed" else ()
            )
        required = frozenset(place for place, stall in enumerate(ids) if stall in project.required_stalls)
        rules[candidate] = Rules(project.settings.types, tuple(choices), required, tuple(pinned))
    return rules
