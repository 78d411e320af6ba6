"""Every circuit that a plan with tiers or shared circuits could have, across all blocks, as arrays.

They take the place of the chargers in the program: each is a set of stalls on one branch, from one board.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.garage.items import TIERS, Tier
from ...model.geometry import Floats, Ints
from ...model.settings import Settings
from ...model.tiers import TierCounts, accessible_quota
from ..chargers.candidates import BlockPattern, CandidateBlock
from ..chargers.circuits import BlockDemands, Installable, Joined, Offer, Stop, circuits_in
from ..chargers.sweep import Model
from ..costs.cost_model import Wiring
from ..problem import Problem
from .chargers import ChargerCandidates, Demand

_AT_LEAST: dict[str, tuple[Tier, ...]] = {"": TIERS, "capable": TIERS, "ready": TIERS[:2]}
_MOST_ON_A_BUSWAY = 64


class _InBlock(NamedTuple):
    """Arrays are [circuit]."""

    joined: list[Joined]
    wirings: list[Wiring]
    stalls: Ints
    """By place in the block; -1 pads the rows."""
    tiers: Ints
    stops: Ints
    """[circuit, field]: the fields of `_COUNTS`."""
    ends: Ints
    links: Floats
    price: Floats


_COUNTS = _STOPS, _CIRCUITS, _TAPS, _ACCESSIBLE, _TWOS, _FOURS = range(6)
"""The last three are of its installed chargers: their accessible ports, and their ports rounded up."""


class CircuitCandidates(ChargerCandidates):
    """Arrays are [circuit].

    `target` is its first end, `accessible` counts all tiers, and `group` is unused.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.lone = ChargerCandidates(problem)
        """The chargers that they are made of."""
        self._problem = problem
        self._blocks = blocks = problem.candidates
        settings = problem.settings
        model = problem.cost_models[0]
        prices = problem.project.prices
        counts = TierCounts(settings.ports, settings.ready, settings.capable)
        self._per_circuit = problem.project.electrical.ports_a_circuit
        offer = Offer(counts, self._per_circuit, prices.outlet, prices.stub, prices.tap)
        demands = list(self._demands())
        parts = [_in_block(block.pattern, each, offer) for block, each in zip(blocks, demands, strict=True)]
        self.first_stall = first = np.searchsorted(self.stall_block, np.arange(len(blocks)))
        for start, each in zip(first.tolist(), demands, strict=True):
            self.stall_required[[start + place for place in each.required]] = True
        self.stall_lowest = np.array([TIERS.index(tiers[-1]) for each in demands for tiers in each.tiers])
        """[stall]: the lowest tier that it may have, as its place in `TIERS`."""

        self.block = np.repeat(np.arange(len(blocks)), [len(part.joined) for part in parts])
        self.joined = [each for part in parts for each in part.joined]
        self.group = np.zeros(len(self.joined), dtype=np.intp)
        width = max(part.stalls.shape[1] for part in parts)
        padded = [
            np.pad(part.stalls, ((0, 0), (0, width - part.stalls.shape[1])), constant_values=-1)
            for part in parts
        ]
        places = np.concatenate(padded)
        self.stalls = np.where(places < 0, self.stall_count, places + first[self.block, None])
        self.tiers = np.concatenate([part.tiers for part in parts])
        """[circuit, tier]: its ports."""
        self.ports = self.tiers.sum(axis=1)
        self._counts = np.concatenate([part.stops for part in parts])
        self.circuits = self._counts[:, _CIRCUITS]
        self.taps = self._counts[:, _TAPS]
        self.ends = np.concatenate(
            [targets[part.ends] for targets, part in zip(self.group_targets, parts, strict=True)]
        )
        """[circuit, 2]: the targets at which its branch may arrive."""
        self.target = self.ends[:, 0]
        wirings = [each for part in parts for each in part.wirings]
        numbers = {wiring: number for number, wiring in enumerate(dict.fromkeys(wirings))}
        self.wirings = list(numbers)
        self.wiring = np.array([numbers[each] for each in wirings], dtype=np.intp)
        """Its place among `wirings`."""
        self.links = np.concatenate([part.links for part in parts])
        """[circuit, measure]: of all its links together."""
        self.drops = np.where(self.taps > 0, 0, self._counts[:, _STOPS] - 1)
        self.accessible = np.append(self.stall_accessible, False)[self.stalls].sum(axis=1)
        self.of_stall = self._by_stall()
        # A busway's breaker depends on the panel's supply, so it is priced with its feed.
        breakers = np.array([0.0 if each.kind == "busway" else model.breakers(each) for each in self.wirings])
        self.price = np.concatenate([part.price for part in parts]) + breakers[self.wiring]

    def model_at(self, block: int, stop: Stop) -> Model:
        """An outlet has only the mount of the charger to come."""
        model = self._models[block][stop.group]
        return model if stop.tier == "installed" else Model(model.mount)

    def at_its_branch(self, by_target: Floats) -> Floats:
        return np.asarray(by_target[self.ends].min(axis=1))

    def demands(self, settings: Settings) -> Iterator[Demand]:
        installed, ready, capable = self.tiers.T
        yield Demand(self.ports, settings.all_ports, settings.all_ports)
        for ports, total in ((installed, settings.ports), (capable, settings.capable)):
            if 0 < total < settings.all_ports:
                yield Demand(ports, total, total)
        # Every plan keeps the rest. Without them the relaxation makes 25 ports of six and a quarter fours.
        for ports, field in ((2, _TWOS), (4, _FOURS)) if settings.ports else ():
            yield Demand(self._counts[:, field], -(-settings.ports // ports), np.inf)
        for ports, total in (
            (installed + ready, settings.ports + settings.ready),
            (capable, settings.capable),
        ):
            if total and self._per_circuit > 1:
                yield Demand(-(-ports // self._per_circuit), -(-total // self._per_circuit), np.inf)
        if quota := settings.quota(settings.ports):
            yield Demand(self._counts[:, _ACCESSIBLE], quota, np.inf)
        if quota := accessible_quota(self._problem.project, settings.all_ports):
            yield Demand(self.accessible, quota, np.inf)

    def _demands(self) -> Iterator[BlockDemands]:
        problem = self._problem
        project = problem.project
        model = problem.cost_models[0]
        lone = self.lone
        pinned = {stall: (pin.tier,) for pin in project.pins for stall in pin.stalls}
        exact: dict[int, tuple[Tier, ...]] = dict.fromkeys(project.required_stalls, TIERS[:1]) | pinned
        held = dict.fromkeys(rule.circuit for rule in project.fixed.chargers.values() if rule.circuit)
        breakers = {ports: model.breakers(Wiring("own", ports)) for ports in np.unique(lone.ports).tolist()}
        bare = lone.price - np.array([breakers[ports] for ports in lone.ports.tolist()])
        every = list(map(Installable, lone.group.tolist(), bare.tolist(), lone.circuits.tolist()))
        starts = np.searchsorted(lone.block, np.arange(len(self._blocks) + 1)).tolist()
        busway_ports = _busway_ports(problem)
        for block, (start, end) in zip(self._blocks, pairwise(starts), strict=True):
            problem.check_in()
            stalls = block.grouping.stalls
            places = {stall.id: place for place, stall in enumerate(stalls) if stall.usable}
            yield BlockDemands(
                tuple(exact.get(stall.id) or _AT_LEAST[stall.tier] for stall in stalls),
                frozenset(place for id_, place in places.items() if stalls[place].tier or id_ in exact),
                tuple(every[start:end]),
                range(0) if _is_outdoors(problem, block) else busway_ports,
                tuple(tuple(places[id_] for id_ in each) for each in held if places.keys() >= set(each)),
            )


def _is_outdoors(problem: Problem, block: CandidateBlock) -> bool:
    return problem.project.level(block.level).buried


def _busway_ports(problem: Problem) -> range:
    """From more than one circuit's, to the most that any panel's busway could carry."""
    design = problem.project.electrical
    most = 0
    for circuits in range(2, _MOST_ON_A_BUSWAY // design.ports_a_circuit + 1) if design.busway_amps else ():
        if any(model.allows_busway(circuits) for model in problem.cost_models):
            most = circuits * design.ports_a_circuit
    return range(design.ports_a_circuit + 1, most + 1)


@lru_cache(maxsize=1024)
def _in_block(pattern: BlockPattern, demands: BlockDemands, offer: Offer) -> _InBlock:
    joined = circuits_in(pattern, demands, offer)
    circuits_of = {each.group: each.circuits for each in demands.chargers}
    served = [[stall for stop in each.stops for stall in pattern.groups[stop.group]] for each in joined]
    stalls = np.full((len(joined), max(map(len, served), default=1)), -1)
    tiers = np.zeros((len(joined), len(TIERS)), dtype=np.intp)
    counts = np.zeros((len(joined), len(_COUNTS)), dtype=np.intp)
    links = np.zeros((len(joined), 4))
    wirings = []
    for number, (stops, busway, _) in enumerate(joined):
        ports = len(served[number])
        stalls[number, :ports] = served[number]
        chargers = [stop.group for stop in stops if stop.tier == "installed"]
        sizes = [len(pattern.groups[group]) for group in chargers]
        own = sum(circuits_of[group] for group in chargers) + len(stops) - len(chargers)
        circuits = own if len(stops) == 1 else -(-ports // offer.per_circuit)
        is_empty = stops[0].tier == "capable"
        tiers[number] = (0, 0, ports) if is_empty else (sum(sizes), ports - sum(sizes), 0)
        counts[number] = (
            len(stops),
            circuits,
            own * busway,
            sum(pattern.accessible[stall] for group in chargers for stall in pattern.groups[group]),
            sum(-(-size // 2) for size in sizes),
            sum(-(-size // 4) for size in sizes),
        )
        if len(stops) > 1:
            at_stops = pattern.at_groups[[stop.group for stop in stops]]
            links[number] = abs(at_stops[1:] - at_stops[:-1]).sum(axis=0)
        wirings.append(Wiring.of(stops[0].tier, len(stops), busway, ports, circuits))
    ends = np.array([(each.stops[0].group, each.stops[-1].group) for each in joined], dtype=np.intp)
    prices = np.array([each.price for each in joined])
    return _InBlock(joined, wirings, stalls, tiers, counts, ends.reshape(-1, 2), links, prices)
