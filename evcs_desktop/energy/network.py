"""A plan as the simulation sees it: its ports, and the limits from each circuit up to the ceiling.

A controller holds each part to what the code lets it carry for hours. A limit is in kW. That of a three-phase
board is on each line, as the kW that one circuit would draw at the line's amps.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..electrical.loads import Supply, continuous_factor, supply_of
from ..electrical.transformers import rated_amps
from ..electrical.upstream import Capacity, capacities
from ..model.geometry import Floats, Ints
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from .building import building_kw
from .limits import Tier
from .simulation import Clock, Ports

Lines = Literal["sum", "neutral", "pairs"]


class Board(NamedTuple):
    """A panel or a subpanel."""

    name: str
    supply: Supply
    feeder: Feeder | None
    under: list[int]
    """Itself and the boards that it feeds, by their number."""
    limit_kw: float
    """With its lines evenly loaded."""


class Building(NamedTuple):
    """The highest piece of equipment that has a meter's record."""

    name: str
    kw: Floats
    """[step]"""
    limit_kw: float | None
    """For the building and charging together."""


class Network(NamedTuple):
    ports: Ports
    chargers: list[Charger]
    """[port]"""
    boards: list[Board]
    building: Building | None


class _Limit(NamedTuple):
    ports: Ints
    kw: float | Floats
    lines: Lines = "sum"


def network_of(project: Project, plan: Plan, clock: Clock, with_subpanels: bool = True) -> Network:
    """Without subpanels, their limits are left out: they follow from a ceiling that is yet to be chosen."""
    boards, board_of = _boards(project, plan)
    chargers = [charger for charger in plan.chargers for _ in range(charger.ports)]
    on_board = np.array([board_of[charger.tag] for charger in chargers])
    circuits, phases = _circuits(plan, boards, board_of)
    supplies = [boards[board].supply for board in on_board.tolist()]
    circuit_kw = np.array([_kw(supply, supply.design.port_amps) for supply in supplies])
    by_circuit = np.full(circuits.max() + 2, np.inf)
    by_circuit[circuits] = circuit_kw
    tiers = [Tier(circuits, by_circuit)]

    tiers += _tiers(list(_busways(plan, boards, board_of)), len(chargers))

    def of_board(board: Board) -> _Limit:
        return _on_lines(np.flatnonzero(np.isin(on_board, board.under)), board.limit_kw, board.supply)

    subpanels = [board for board in boards if board.feeder and with_subpanels]
    for is_downstream in (True, False):
        alike = [each for each in subpanels if each.feeder and bool(each.feeder.upstream) == is_downstream]
        tiers += _tiers(list(map(of_board, alike)), len(chargers))
    levels = capacities(project)
    panels = np.array([plan.panel_of(charger) for charger in chargers])
    for depth in sorted({level.depth for level in levels}, reverse=True):
        limits = [_of_level(project, level, panels, clock) for level in levels if level.depth == depth]
        tiers += _tiers(limits, len(chargers))
    ports = Ports(np.minimum(circuit_kw, project.studies.energy.car_kw), phases, on_board, tiers)
    return Network(under_ceiling(project, ports), chargers, boards, _building(project, levels, clock))


def under_ceiling(project: Project, ports: Ports) -> Ports:
    """With the project's ceiling on all charging as their last limit.

    Cars take turns rather than go under the least current. So a limit can be used only by as many cars as it
    gives that current to, and one that is too low for a single car gives nothing.
    """
    design = project.electrical
    ceiling = Tier(np.zeros(len(ports.kw), dtype=int), np.array([design.limit_kw or np.inf, np.inf]))
    full = ports.tiers[0].kw[ports.tiers[0].nodes].min()
    least = full * min(design.least_amps / design.port_amps, 1)
    tiers = [
        tier._replace(kw=np.minimum(tier.kw, np.floor(tier.kw / least + 1e-9) * full))
        for tier in (*ports.tiers, ceiling)
    ]
    return ports._replace(tiers=tiers)


def _kw(supply: Supply, amps: float) -> float:
    """What one circuit draws at those amps."""
    return amps * supply.kva_an_amp * supply.design.power_factor


def _boards(project: Project, plan: Plan) -> tuple[list[Board], dict[str, int]]:
    """The panels, then the subpanels; and by each charger's tag the board where its branch starts."""
    panels = {panel.id: number for number, panel in enumerate(project.panels)}
    subpanels = {feeder.tag: number for number, feeder in enumerate(plan.feeders, len(panels))}
    spares = {each.equipment: each.spare for each in capacities(project)}
    factor = project.electrical.power_factor / continuous_factor(project.settings.sizing)
    boards = []
    for panel in project.panels:
        under = [panels[panel.id], *(subpanels[each.tag] for each in plan.feeders if each.panel == panel.id)]
        spare = spares[panel]
        limit = math.inf if spare is None else max(spare, 0) * factor
        boards.append(Board(panel.name, supply_of(project, panel), None, under, limit))
    for feeder in plan.feeders:
        supply = boards[panels[feeder.panel]].supply
        under = [subpanels[each.tag] for each in (feeder, *plan.downstream_of(feeder))]
        amps = _subpanel_amps(supply, plan, feeder)
        limit = amps * supply.voltage * math.sqrt(supply.phases) / 1000 * supply.design.power_factor
        boards.append(Board(feeder.tag, supply, feeder, under, limit))
    board_of = {}
    for charger in plan.chargers:
        upstream = plan.upstream_of(charger)
        board_of[charger.tag] = subpanels[upstream.tag] if upstream else panels[plan.panel_of(charger)]
    return boards, board_of


def _subpanel_amps(supply: Supply, plan: Plan, feeder: Feeder) -> float:
    """What each of its lines may carry for hours."""
    transformer = feeder.transformer
    circuit = transformer.secondary if transformer else feeder.circuit
    ratings = [min(circuit.breaker, circuit.ampacity * continuous_factor(supply.sizing))] if circuit else []
    if transformer:
        ratings.append(rated_amps(transformer.kva, supply.voltage, supply.phases))
    amps = min(ratings, default=math.inf) / continuous_factor(supply.sizing)
    if supply.design.sharing == "hub":
        circuits = sum(supply.circuits_of(charger) for charger in plan.chargers_of(feeder))
        amps = min(amps, supply.feeder(circuits).amps)
    return amps


def _circuits(plan: Plan, boards: list[Board], board_of: dict[str, int]) -> tuple[Ints, Ints]:
    """[port]: its circuit, and that circuit's phase. A board takes the phases in turn.

    All on a shared circuit have the one. Each tap on a busway is a circuit, and the taps take its phases in
    turn.
    """
    by_charger: dict[str, list[tuple[int, int]]] = {}
    taken: Counter[object] = Counter()
    for branch in sorted(plan.branches, key=lambda branch: board_of[branch[0].tag]):
        first = branch[0]
        supply = boards[board_of[first.tag]].supply
        turn = board_of[first.tag] if supply.boards_draw_apart else ("panel", plan.panel_of(first))
        start = taken["all"]
        for charger in branch:
            count = supply.circuits(charger.ports)
            own = [taken["all"] + port * count // charger.ports for port in range(charger.ports)]
            by_charger[charger.tag] = [(each, (taken[turn] + each - start) % 3) for each in own]
            taken["all"] += count * (charger.busway or charger is branch[-1])
        taken[turn] += supply.circuits_of(first)
    circuits, phases = np.array([port for charger in plan.chargers for port in by_charger[charger.tag]]).T
    return circuits, phases


def _busways(plan: Plan, boards: list[Board], board_of: dict[str, int]) -> Iterator[_Limit]:
    """Each line is held to the current that the busway was sized for."""
    start = 0
    for branch in plan.branches:
        ports = np.arange(start, start := start + sum(charger.ports for charger in branch))
        if branch[0].busway:
            supply = boards[board_of[branch[0].tag]].supply
            kva = supply.load_of(branch[0]).amps * supply.voltage * math.sqrt(supply.phases) / 1000
            yield _on_lines(ports, kva * supply.design.power_factor, supply)


def _on_lines(ports: Ints, kw: float | Floats, supply: Supply) -> _Limit:
    """From a limit on the total of evenly loaded lines."""
    if supply.phases == 1 or supply.three_phase_chargers:
        return _Limit(ports, kw)
    return (
        _Limit(ports, kw / 3, "neutral") if supply.to_neutral else _Limit(ports, kw / math.sqrt(3), "pairs")
    )


def _of_level(project: Project, level: Capacity, panels: Ints, clock: Clock) -> _Limit:
    """Existing equipment is held to its spare capacity, or to what the building leaves of it at each step."""
    ports = np.flatnonzero(np.isin(panels, list(level.weights)))
    design = project.electrical
    factor = design.power_factor / continuous_factor(project.settings.sizing)
    kw: float | Floats = math.inf if level.spare is None else max(level.spare, 0) * factor
    measured = level.equipment.existing.measured
    if level.is_followed and measured and measured.profile:
        building_kva = building_kw(measured.profile, clock) / measured.power_factor
        kw = np.minimum(kw, np.maximum(_limit_kva(project, level) - building_kva, 0) * design.power_factor)
    return _Limit(ports, kw / max(level.weights.values(), default=1))


def _limit_kva(project: Project, level: Capacity) -> float:
    """What it may carry for hours."""
    rating = (level.rating or math.inf) + level.equipment.existing.upgrade_kva
    return rating / continuous_factor(project.settings.sizing)


def _tiers(limits: Sequence[_Limit], count: int) -> Iterator[Tier]:
    """Of limits that lie side by side: one for each kind of lines."""
    limits = [limit for limit in limits if len(limit.ports) and np.isfinite(limit.kw).any()]
    for lines in dict.fromkeys(limit.lines for limit in limits):
        alike = [limit for limit in limits if limit.lines == lines]
        nodes = np.full(count, len(alike))
        for number, limit in enumerate(alike):
            nodes[limit.ports] = number
        yield Tier(nodes, np.array(np.broadcast_arrays(*(limit.kw for limit in alike), np.inf)), lines)


def _building(project: Project, levels: list[Capacity], clock: Clock) -> Building | None:
    for level in sorted(levels, key=lambda level: level.depth):
        measured = level.equipment.existing.measured
        if measured and measured.profile:
            limit = level.rating and _limit_kva(project, level) * measured.power_factor
            return Building(level.equipment.name, building_kw(measured.profile, clock), limit)
    return None
