"""Turns a selection of chargers and boards into a plan with tags, routes, sizes and costs."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from ...electrical.citations import cited
from ...electrical.distribution import panel_load
from ...electrical.outdoors import needing_rated_rooms
from ...electrical.transformers import LARGEST_OUTSIDE_A_RATED_ROOM
from ...model.garage.items import Tier
from ...model.geometry import Floats, Ints
from ...model.results.plan import Charger, Feeder, Leg, Plan, Subpanel, Transformer
from ...model.wording import counted, listed
from ...model.words import words_of
from ..chargers.circuits import Stop
from ..costs.cost_model import Equipment, Role
from ..joining import protection_of, sized_branch
from ..routing.measures import HOLES, LENGTH
from ..sites.finder import place
from ..totals import finished_plan, run_cost, run_measures
from .branches import CircuitPricer
from .circuits import CircuitCandidates
from .problem import NetworkProblem
from .program import Program, Selection

_PREFIXES: dict[Tier, str] = {"installed": "EV", "ready": "EVR", "capable": "EVC"}


def assemble(program: Program, selection: Selection) -> Plan:
    """Prices are those of the routes as drawn. The caller sets the status and the bound."""
    builder = _PlanBuilder(program, selection)
    problem = program.problem
    plan = finished_plan(
        problem, builder.chargers, builder.feeders, builder.protection, builder.transformers, builder.losses
    )
    warnings = (*problem.warnings(problem.out_of_reach), *builder.doubts, *_cautions(problem, plan))
    return replace(plan, warnings=(*warnings, *plan.warnings))


class _PlanBuilder:
    """Tags run panel by panel: its direct circuits, its central board, then its other subpanels along the
    garage.
    """

    def __init__(self, program: Program, selection: Selection) -> None:
        self._program = program
        self._problem = program.problem
        self._selection = selection
        self.chargers: list[Charger] = []
        self.feeders: list[Feeder] = []
        self.doubts: list[str] = []
        self.protection = 0.0
        self.transformers = 0.0
        self.losses = 0.0
        self._tagged = Counter[Tier]()
        self._central_tags: dict[int, str] = {}
        for panel in range(len(self._problem.panels)):
            self._add_panel(panel)

    def _add_panel(self, panel: int) -> None:
        program = self._program
        selection = self._selection
        fed = selection.where(program.panel[selection.boards] == panel)
        self._add_chargers(panel, None, "", fed.chargers[program.role[fed.boards] == "direct"])
        if len(behind := fed.chargers[program.is_behind_central[fed.boards]]):
            site = program.centrals[panel].site
            self._central_tags[panel] = tag = self._add_subpanel(panel, site, "central", behind)
            self._add_chargers(panel, site, tag, fed.chargers[program.role[fed.boards] == "central"])
        numbers = sorted(
            set(fed.boards.tolist()), key=lambda number: fed.chargers[fed.boards == number].min()
        )
        for number in numbers:
            board = program.boards[number]
            if board.site is not None and (board.role == "subpanel" or board.role == "downstream"):
                chargers = fed.chargers[fed.boards == number]
                tag = self._add_subpanel(panel, board.site, board.role, chargers)
                self._add_chargers(panel, board.site, tag, chargers)

    def _add_chargers(self, panel: int, site: int | None, subpanel: str, chargers: Ints) -> None:
        if not len(chargers):
            return
        problem = self._problem
        candidates = problem.chargers
        source = problem.source(panel, site)
        if isinstance(candidates, CircuitCandidates):
            pricer = CircuitPricer(problem, candidates, self._program.price)
            for circuit in chargers[np.argsort(candidates.stalls[chargers, 0])].tolist():
                self._add_circuit(candidates, pricer, circuit, panel, source, subpanel)
            return
        routes = problem.measures(np.array([source]))[0]
        for charger in chargers[np.argsort(candidates.stalls[chargers, 0])].tolist():
            block = problem.candidates[candidates.block[charger]]
            stalls = block.grouping.groups[candidates.group[charger]]
            ports = candidates.ports[charger].item()
            rule = problem.charger_rule(block, candidates.group[charger])
            cost_model = problem.cost_model(panel, rule)
            target = len(problem.sites) + candidates.target[charger]
            prices = self._program.price(cost_model.branch(routes[:, target], ports))
            legs, measures = problem.fixed_run(rule, source, target) or self._traced(source, prices, target)
            length = float(measures[LENGTH])
            self.protection += cost_model.protection(ports)
            self.chargers.append(
                Charger(
                    tag=f"EV{len(self.chargers) + 1}",
                    ports=ports,
                    mount=candidates.model(charger).mount,
                    model=candidates.model(charger).name,
                    level=block.level,
                    block=block.block.id,
                    stalls=tuple(block.grouping.stalls[stall].id for stall in stalls),
                    route=legs[-1].route,
                    length=length,
                    run_cost=run_cost(problem, cost_model.branch(measures, ports)),
                    circuit=cost_model.branch_circuit(length, ports),
                    subpanel=subpanel,
                    panel=None if subpanel else problem.panels[panel].id,
                    holes=legs[-1].holes,
                    earlier_legs=legs[:-1],
                    core_holes=int(measures[HOLES]),
                )
            )

    def _add_circuit(
        self,
        circuits: CircuitCandidates,
        pricer: CircuitPricer,
        circuit: int,
        panel: int,
        source: int,
        subpanel: str,
    ) -> None:
        problem = self._problem
        prices = pricer.by_end(circuit, panel, source)
        end = int(prices.min(axis=0).argmin())
        target = len(problem.sites) + circuits.ends[circuit, end]
        rule = pricer.first_rule(circuit)
        legs = (problem.fixed_run(rule, source, target) or self._traced(source, prices[:, end], target))[0]
        number = circuits.block[circuit]
        block = problem.candidates[number]
        stops, busway, _ = circuits.joined[circuit]
        stops = stops[::-1] if end else stops
        branch: list[Charger] = []
        for before, (group, tier) in enumerate(stops, -1):
            if branch:
                legs = (Leg(block.level, block.link(branch[-1].position, stops[before].group, group)),)
            stalls = tuple(block.grouping.stalls[stall].id for stall in block.grouping.groups[group])
            self._tagged[tier] += 1
            model = circuits.model_at(number, Stop(group, tier))
            branch.append(
                Charger(
                    tag=f"{_PREFIXES[tier]}{self._tagged[tier]}",
                    ports=block.group_ports[group].item(),
                    mount=model.mount,
                    model=model.name,
                    level=block.level,
                    block=block.block.id,
                    stalls=stalls,
                    route=legs[-1].route,
                    length=0.0,
                    run_cost=0.0,
                    subpanel=subpanel,
                    panel=None if subpanel else problem.panels[panel].id,
                    holes=legs[-1].holes,
                    earlier_legs=legs[:-1],
                    tier=tier,
                    fed_from=branch[-1].tag if branch else "",
                    shared_ports=int(circuits.ports[circuit]) * (len(stops) > 1),
                    busway=busway,
                )
            )
        cost_model = problem.cost_model(panel, rule)
        self.protection += protection_of(cost_model, branch)
        self.chargers += sized_branch(problem, cost_model, branch, problem.lead(source))

    def _add_subpanel(self, panel: int, site: int, role: Role, chargers: Ints) -> str:
        """`chargers` are all that it carries. Returns its tag."""
        problem = self._problem
        rule = problem.site_rules.get(site)
        cost_model = problem.cost_model(panel, rule)
        tag = f"SP{len(self.feeders) + 1}"
        size = problem.sizes[chargers].sum(keepdims=True)
        equipment = cost_model.equipment(size.item(), size.item(), role)
        assert equipment
        downstream = role == "downstream"
        source = problem.source(panel, self._program.centrals[panel].site if downstream else None)
        routes = problem.measures(np.array([source]))[0, :, site]
        prices = problem.feeder_prices(panel, cost_model, routes, size, role, self._program.price)[0]
        legs, measures = problem.fixed_run(rule, source, site) or self._traced(source, prices, site)
        length = float(measures[LENGTH])
        self.protection += equipment.price + problem.project.prices.rack * (
            problem.sites[site].kind == "row-ends"
        )
        self.transformers += equipment.transformer_price
        self.losses += equipment.losses
        self.feeders.append(
            Feeder(
                tag=tag,
                block=None,
                panel=problem.panels[panel].id,
                ports=int(problem.chargers.ports[chargers].sum()),
                legs=legs,
                length=length,
                core_holes=int(measures[HOLES]),
                run_cost=run_cost(problem, cost_model.feeders(measures, size, size, role)),
                circuit=cost_model.feeder_circuit(length, size.item(), role),
                subpanel=self._placed(tag, panel, site, equipment),
                upstream=self._central_tags[panel] if downstream else "",
            )
        )
        return tag

    def _placed(self, tag: str, panel: int, site: int, equipment: Equipment) -> Subpanel:
        problem = self._problem
        placement = place(problem.project, problem.sites[site], problem.space_need(panel, equipment))
        if placement.doubt:
            name = words_of(problem.project).subpanel_title
            self.doubts.append(f"{name} {tag} is at a drawn site, and {placement.doubt}.")
        transformer = None
        if (step_down := equipment.step_down) and placement.transformer:
            supply = problem.cost_models[panel].supply
            transformer = Transformer(
                tag=f"TX{1 + sum(feeder.transformer is not None for feeder in self.feeders)}",
                kva=float(step_down.kva),
                primary_volts=supply.panel_volts,
                secondary_volts=supply.voltage,
                secondary=step_down.secondary,
                electrode_conductor=step_down.electrode_conductor,
                lost_kwh=step_down.lost_kwh,
                footprint=placement.transformer,
            )
        return Subpanel(
            problem.sites[site].kind, equipment.size, equipment.spaces, placement.board, transformer
        )

    def _traced(self, source: int, prices: Floats, target: int) -> tuple[tuple[Leg, ...], Floats]:
        """The legs and the measures of the cheapest route, given the price of each."""
        problem = self._problem
        problem.check_in()
        legs = problem.routes.trace(source, int(prices.argmin()), target)
        return legs, run_measures(problem.project, legs, problem.lead(source))


def _cautions(problem: NetworkProblem, plan: Plan) -> Iterator[str]:
    """What the plan relies on, and the project does not say."""
    if problem.settings.sizing == "table":
        return
    for panel in problem.panels:
        spaces = panel_load(problem.project, plan, panel).spaces
        if spaces and panel.free_spaces is None:
            yield (
                f"Panel {panel.name} needs {counted(spaces, 'free breaker space')}, which could not be "
                "checked; enter how many it has."
            )
    if large := needing_rated_rooms(problem.project, plan):
        yield (
            f"Indoors, a transformer over {LARGEST_OUTSIDE_A_RATED_ROOM:g} kVA needs a fire-rated room, or "
            f"an enclosure and class 155 insulation{cited(problem.project, 'transformer_room')}. "
            f"That holds for {listed(large)}, and is not priced."
        )
