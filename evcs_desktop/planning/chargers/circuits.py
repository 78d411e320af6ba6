"""The ways to join a block's chargers and outlets on one branch.

A *stop* is a charger or an outlet. A *circuit* is the stops behind one branch, in their order along the
spine.

- A shared circuit goes box to box through stalls that follow one another along the block, or among those of
  its stalls that must be wired, or among those that are marked capable. It is wired all through, or not at
  all.
- A busway is a longer one, with a tap at each stop. It runs between two *cuts*, which are a few stalls apart.

The stalls of one stretch can be split into chargers and outlets in very many ways. Two ways that have the
same ends, and as many installed and accessible ports, differ only in price and in the number of drops to
their boxes. So a dynamic programme along the stretch keeps the cheapest of each, and no optimum is lost.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ...model.garage.items import Tier
from ...model.tiers import TierCounts
from ..routing.measures import LENGTH
from .candidates import BlockPattern

_BUSWAY_LENGTHS = 6
"""About so many lengths of busway are offered from each cut."""


class Stop(NamedTuple):
    group: int
    tier: Tier


class Joined(NamedTuple):
    """A circuit."""

    stops: tuple[Stop, ...]
    busway: bool
    price: float
    """Of its stops and taps, without its breakers and wiring."""


class Offer(NamedTuple):
    """What the project allows in every block."""

    counts: TierCounts
    per_circuit: int
    outlet: float
    stub: float
    tap: float


class Installable(NamedTuple):
    group: int
    price: float
    """Without its breakers."""
    circuits: int


class BlockDemands(NamedTuple):
    """Stalls are given by their place in the block."""

    tiers: tuple[tuple[Tier, ...], ...]
    """[stall]: those that it may have."""
    required: frozenset[int]
    chargers: tuple[Installable, ...]
    busway_ports: range
    held: tuple[tuple[int, ...], ...]
    """The stalls of circuits that the engineer has fixed, in order."""


class _State(NamedTuple):
    installed: int
    accessible: int
    first: float
    last: float
    """Stations."""
    drops: int


def circuits_in(pattern: BlockPattern, demands: BlockDemands, offer: Offer) -> list[Joined]:
    """Every circuit that could be part of the best plan, with the lone stops first."""
    joiner = _Joiner(pattern, demands, offer)
    found = {(each.stops, each.busway): each for each in joiner.lone()}
    for each in joiner.joined():
        if (each.stops[::-1], each.busway) not in found:
            found[each.stops, each.busway] = each
    return list(found.values())


class _Joiner:
    def __init__(self, pattern: BlockPattern, demands: BlockDemands, offer: Offer) -> None:
        self._pattern = pattern
        self._demands = demands
        self._offer = offer
        self._stations: list[float] = pattern.at_groups[:, LENGTH].round(4).tolist()
        self._sections: list[int] = pattern.group_sections.tolist()
        self._single = {group[0]: number for number, group in enumerate(pattern.groups) if len(group) == 1}
        self._stops: dict[frozenset[int], list[tuple[Stop, float, int]]] = defaultdict(list)
        """By their stalls: each with its price, and the taps that it would need."""
        counts = offer.counts
        for group, price, circuits in demands.chargers:
            stalls = pattern.groups[group]
            if len(stalls) <= counts.installed and all("installed" in demands.tiers[each] for each in stalls):
                self._stops[frozenset(stalls)].append((Stop(group, "installed"), price, circuits))
        for stall, group in self._single.items():
            if counts.ready and "ready" in demands.tiers[stall]:
                self._stops[frozenset([stall])].append((Stop(group, "ready"), offer.outlet, 1))

    def lone(self) -> Iterator[Joined]:
        for stops in self._stops.values():
            yield from (Joined((stop,), False, price) for stop, price, _ in stops)
        yield from (circuit for stall in self._single for circuit in self._empty([stall]))

    def joined(self) -> Iterator[Joined]:
        most = self._offer.per_circuit
        for row in self._rows():
            for start in range(len(row)):
                stretch = row[start : start + most]
                yield from self._wired(stretch, range(2, most + 1), busway=False)
                yield from self._empty(stretch)
            yield from self._busways(row)
        for held in self._demands.held:
            yield from self._empty(held[:most])
            if len(held) <= most or len(held) in self._demands.busway_ports:
                yield from self._wired(held, [len(held)], busway=len(held) > most)

    def _rows(self) -> list[tuple[int, ...]]:
        """The sequences of stalls in which neighbours may share."""
        tiers = self._demands.tiers
        usable = sorted(self._single, key=lambda stall: (self._stations[self._single[stall]], stall))
        required = [stall for stall in usable if stall in self._demands.required]
        wired = [stall for stall in required if "capable" not in tiers[stall]]
        capable = [stall for stall in required if "capable" in tiers[stall]]
        return list(dict.fromkeys(map(tuple, (usable, wired, capable))))

    def _empty(self, stalls: Sequence[int]) -> Iterator[Joined]:
        """Of capable stalls, from the first of those to each of the others."""
        stops: tuple[Stop, ...] = ()
        for stall in stalls[: self._offer.counts.capable]:
            group = self._single[stall]
            if "capable" not in self._demands.tiers[stall] or not self._can_link(stops, group):
                return
            stops += (Stop(group, "capable"),)
            yield Joined(stops, False, len(stops) * self._offer.stub)

    def _busways(self, row: Sequence[int]) -> Iterator[Joined]:
        ports = self._demands.busway_ports
        if not (ports and row):
            return
        circuit = self._offer.per_circuit
        step = circuit * -(-min(ports[-1], len(row)) // (circuit * _BUSWAY_LENGTHS))
        lengths = defaultdict(list)
        for start, end in combinations([*range(0, len(row), step), len(row)], 2):
            if end - start in ports:
                lengths[start].append(end - start)
        for start, counts in lengths.items():
            yield from self._wired(row[start : start + counts[-1]], counts, busway=True)

    def _wired(self, stalls: Sequence[int], lengths: Sequence[int], busway: bool) -> Iterator[Joined]:
        """From the first of those stalls, over each of so many."""
        counts = self._offer.counts
        best: list[dict[_State, Joined]] = [{} for _ in range(len(stalls) + 1)]
        best[0][_State(0, 0, 0.0, 0.0, 0)] = Joined((), busway, 0.0)
        for done in range(len(stalls)):
            for end in range(done + 1, min(done + 4, len(stalls)) + 1):
                for stop, price, taps in self._stops.get(frozenset(stalls[done:end]), ()):
                    if taps > 1 and not busway:
                        continue
                    price += busway * taps * self._offer.tap
                    for state, before in best[done].items():
                        after = self._after(state, before, stop)
                        fits = after.installed <= counts.installed and end - after.installed <= counts.ready
                        known = best[end].get(after)
                        is_better = known is None or before.price + price < known.price - 1e-9
                        if fits and is_better and self._can_link(before.stops, stop.group):
                            best[end][after] = Joined((*before.stops, stop), busway, before.price + price)
        for length in lengths:
            yield from _undominated(best[length]) if length <= len(stalls) else ()

    def _after(self, state: _State, before: Joined, stop: Stop) -> _State:
        stalls = self._pattern.groups[stop.group] if stop.tier == "installed" else ()
        station = self._stations[stop.group]
        return _State(
            state.installed + len(stalls),
            state.accessible + sum(self._pattern.accessible[stall] for stall in stalls),
            state.first if before.stops else station,
            station,
            # A busway's drops are in the price of its taps, but it needs two stops to be one.
            min(state.drops + 1, 2) if before.busway else state.drops + 1,
        )

    def _can_link(self, before: tuple[Stop, ...], group: int) -> bool:
        """No link crosses a keep-out zone."""
        return not before or self._sections[before[-1].group] == self._sections[group]


def _undominated(circuits: dict[_State, Joined]) -> Iterator[Joined]:
    """Those of several stops, but for any that has more drops than one alike and is no cheaper."""
    cheapest: dict[_State, float] = {}
    for state, circuit in sorted(circuits.items(), key=lambda item: item[0].drops):
        alike = state._replace(drops=0)
        if state.drops > 1 and circuit.price < cheapest.get(alike, float("inf")) - 1e-9:
            cheapest[alike] = circuit.price
            yield circuit
