"""The cheapest chargers for one block, for every hub and every count of ports.

A dynamic programme walks the stalls along the spine. A block is at most two stalls deep, so all that it must
remember is which of the next few stalls an earlier charger has taken. At each stall,

    least[next stall, taken, state] = the lower of
        least[this stall, taken, state]                                   the stall is passed, or taken
        least[this stall, taken - group, state - group] + cost[group]     a charger begins with this stall

where a state counts ports, accessible ports and load (see `states`). With a single at 3 and a dual at 5,
three stalls in a row give 0, 3, 5 and 8 for 0 to 3 ports. All hubs are worked at once, along the arrays' last
axis.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats
from ...model.pricing.chargers import PORT_COUNTS, Mount
from ..costs.cost_model import CostModel, RunCost
from .candidates import BlockPattern
from .models import Choices
from .states import Kind, StateSpace


class Rules(NamedTuple):
    """What the engineer asks of one block. Stalls are given by their place in it."""

    types: tuple[int, ...]
    choices: Choices
    required: frozenset[int] = frozenset()
    pinned: tuple[tuple[int, Mount | None], ...] = ()
    """Groups that must be chargers or outlets, each with its mount."""


class Model(NamedTuple):
    """What a group's charger would be."""

    mount: Mount
    name: str = ""


class Move(NamedTuple):
    """Placing one charger."""

    group: int
    kind: Kind
    stalls: int
    """One bit for each stall, by its place in the sweep."""


class Sweep:
    """The dynamic programme, for any costs."""

    def __init__(self, steps: list[tuple[bool, list[Move]]], state_space: StateSpace) -> None:
        self._steps = steps
        self.state_space = state_space

    def costs(self, group_costs: Floats) -> Floats:
        """From costs [group, hub] to the least [state, hub], infinite where the state cannot be built."""
        return self._sweep(group_costs, remember=False)[-1][0][:-1]

    def cheapest_groups(self, costs: Floats, state: int) -> tuple[int, ...]:
        """The chargers that reach a state at the least cost, given a cost for each group."""
        layers = self._sweep(costs[:, None], remember=True)
        taken = 0
        chosen = []
        for place in reversed(range(len(self._steps))):
            bit = 1 << place
            (may_skip, moves) = self._steps[place]
            ways: list[tuple[float, int, int, int | None]] = []
            for before, values in layers[place].items():
                if before & ~bit == taken and (may_skip or before & bit):
                    ways.append((values[state, 0], before, state, None))
                for move in moves:
                    if not before & move.stalls and (before | move.stalls) & ~bit == taken:
                        source = int(self.state_space.sources[move.kind][state])
                        ways.append((values[source, 0] + costs[move.group], before, source, move.group))
            _, taken, state, group = min(ways, key=lambda way: way[0])
            if group is not None:
                chosen.append(group)
        return tuple(reversed(chosen))

    def _sweep(self, costs: Floats, remember: bool) -> list[dict[int, Floats]]:
        """Each layer maps the stalls taken ahead to costs [state, hub], with a last row of infinity."""
        start = np.full((len(self.state_space.states) + 1, costs.shape[1]), np.inf)
        start[0] = 0
        sources = self.state_space.sources
        layers = [{0: start}]
        for place, (may_skip, moves) in enumerate(self._steps):
            bit = 1 << place
            following: dict[int, Floats] = {}
            for taken, values in layers[-1].items():
                ways = [(taken & ~bit, values)] if may_skip or taken & bit else []
                for group, kind, stalls in moves:
                    if not taken & stalls:
                        ways.append(
                            ((taken | stalls) & ~bit, values.take(sources[kind], axis=0) + costs[group])
                        )
                for ahead, after in ways:
                    following[ahead] = np.minimum(following[ahead], after) if ahead in following else after
            layers = [*layers, following] if remember else [following]
        layers[-1].setdefault(0, np.full_like(start, np.inf))
        return layers


class ChargerTable:
    """A block's chargers and branches at one panel's prices. `costs` is [state, hub]."""

    def __init__(
        self, pattern: BlockPattern, rules: Rules, cost_model: CostModel, state_space: StateSpace
    ) -> None:
        self._sweep = Sweep(sweep_steps(pattern, rules, state_space), state_space)
        self.models, charger_costs = charger_prices(pattern, rules, cost_model)
        self.group_costs = branch_prices(pattern, cost_model).total + charger_costs[:, None]
        """[group, hub]: a charger with its branch."""
        self.costs = self._sweep.costs(self.group_costs)
        self._found: dict[tuple[int, int], tuple[int, ...]] = {}

    def groups(self, hub: int, state: int) -> tuple[int, ...]:
        """The chargers behind one entry of `costs`."""
        if (hub, state) not in self._found:
            self._found[hub, state] = self._sweep.cheapest_groups(self.group_costs[:, hub], state)
        return self._found[hub, state]


charger_table = lru_cache(maxsize=512)(ChargerTable)


def branch_prices(pattern: BlockPattern, cost_model: CostModel) -> RunCost:
    """[group, hub]"""
    branches = pattern.branches()
    own, shareable = np.empty((2, *branches.shape[:2]))
    for ports in PORT_COUNTS:
        sized = pattern.group_ports == ports
        own[sized], shareable[sized] = cost_model.branch(branches[sized], ports)
    return RunCost(own, shareable)


def charger_prices(pattern: BlockPattern, rules: Rules, cost_model: CostModel) -> tuple[list[Model], Floats]:
    """The cheapest model for each group, and its price. That is infinite where no model will do."""
    rows = cost_model.prices.chargers
    best = {}
    for numbers in filter(None, set(rules.choices)):
        # Of two at one price, the one on a wall takes no floor.
        row = min(
            (rows[each] for each in numbers), key=lambda row: (cost_model.charger(row), row.mount != "wall")
        )
        best[numbers] = Model(row.mount, row.model), cost_model.charger(row)
    pinned = dict(rules.pinned)
    found = [
        best.get(numbers) or (Model(pinned.get(group) or ("wall" if on_wall else "pedestal")), np.inf)
        for group, (numbers, on_wall) in enumerate(
            zip(rules.choices, pattern.wall_mountable.tolist(), strict=True)
        )
    ]
    return [model for model, _ in found], np.array([price for _, price in found])


@lru_cache(maxsize=1024)
def sweep_steps(
    pattern: BlockPattern, rules: Rules, state_space: StateSpace
) -> list[tuple[bool, list[Move]]]:
    """For each stall of the sweep: whether it may go without a port, and the chargers that begin with it."""
    pinned_stalls = {stall for group, _ in rules.pinned for stall in pattern.groups[group]}
    counts_accessible = any(accessible for _, accessible in state_space.sources)
    places = {stall: place for place, stall in enumerate(pattern.sweep)}
    steps: list[tuple[bool, list[Move]]] = [
        (stall not in rules.required and stall not in pinned_stalls, []) for stall in pattern.sweep
    ]
    for group in allowed_groups(pattern.groups, rules):
        stalls = pattern.groups[group]
        accessible = sum(pattern.accessible[stall] for stall in stalls) if counts_accessible else 0
        bits = sum(1 << places[stall] for stall in stalls)
        steps[min(places[stall] for stall in stalls)][1].append(Move(group, (len(stalls), accessible), bits))
    return steps


def allowed_groups(groups: tuple[tuple[int, ...], ...], rules: Rules) -> list[int]:
    """The pinned groups, and those of an allowed type that leave them alone. Each has a model."""
    pinned = {group for group, _ in rules.pinned}
    pinned_stalls = {stall for group in pinned for stall in groups[group]}
    return [
        group
        for group, stalls in enumerate(groups)
        if rules.choices[group]
        and (group in pinned or (len(stalls) in rules.types and pinned_stalls.isdisjoint(stalls)))
    ]
