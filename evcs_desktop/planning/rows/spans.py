"""A block's cheapest chargers when its branches share one way along the spine.

The feeder may meet the spine at one hub position, the *entry*, and follow it to another, where the hub is.
The way then spans the entry, the hub and the chargers. As in the plain table, a dynamic programme walks
the stalls; the first charger that it places pays for the span's start, and the last for its end. Where a
double row's chargers are placed out of their order along the spine, this falls a little short, never over.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints
from ..chargers.candidates import BlockPattern
from ..chargers.states import StateSpace
from ..chargers.sweep import Move, Rules, branch_prices, charger_prices, sweep_steps
from ..raceways.shares import SharedCosts
from ..routing.measures import LENGTH

_ENTRY_OFFSETS = (1, 2, 3, 4, 6, 9, 13)


class _Step(NamedTuple):
    """Passing one stall of the sweep, with or without a charger that begins there."""

    place: int
    taken: int
    ahead: int
    """The stalls that earlier chargers hold, before and after."""
    move: Move | None
    costs: Floats
    ended: Floats | None
    """The costs if this charger is the last; None where a required stall is still to come."""


class SpanTable:
    """Its columns are pairs of an entry and a hub. The first ones have the two in the same place."""

    def __init__(
        self,
        pattern: BlockPattern,
        rules: Rules,
        cost_model: SharedCosts,
        state_space: StateSpace,
        with_entries: bool,
    ) -> None:
        self._state_space = state_space
        self._steps = sweep_steps(pattern, rules, state_space)
        self.models, charger_costs = charger_prices(pattern, rules, cost_model)
        count = len(pattern.at_hubs)
        offsets = (
            [0, *(way * offset for offset in _ENTRY_OFFSETS for way in (1, -1))] if with_entries else [0]
        )
        pairs = [
            (hub + offset, hub) for offset in offsets for hub in range(count) if 0 <= hub + offset < count
        ]
        self.entries: Ints
        self.hubs: Ints
        self.entries, self.hubs = np.array(pairs).T
        between = abs(pattern.at_hubs[self.entries] - pattern.at_hubs[self.hubs])
        cut_off = pattern.hub_sections[self.entries] != pattern.hub_sections[self.hubs]
        self.lengths: Floats = np.where(cut_off, np.inf, between[:, LENGTH])
        """From each column's entry to its hub; infinite across a keep-out zone."""

        def conduit(measures: Floats) -> Floats:
            return cost_model.way(measures)

        self._own = (branch_prices(pattern, cost_model).own + charger_costs[:, None])[:, self.hubs]
        ends = np.sort([conduit(pattern.at_hubs)[self.entries], conduit(pattern.at_hubs)[self.hubs]], axis=0)
        places = conduit(pattern.at_groups)[:, None]
        self._before = np.maximum(ends[0] - places, 0)
        self._after = np.maximum(places - ends[1], 0)
        if _runs_backward(pattern):
            self._before, self._after = self._after, self._before
        self.costs: Floats = self._sweep(slice(None)) + ends[1] - ends[0] + conduit(pattern.leads)[self.hubs]
        """[state, column]: chargers, branch cable and conduit."""
        self._found: dict[tuple[int, int], tuple[int, ...]] = {}

    def groups(self, column: int, state: int) -> tuple[int, ...]:
        if (column, state) not in self._found:
            self._found[column, state] = self._traced(column, state)
        return self._found[column, state]

    def _traced(self, column: int, state: int) -> tuple[int, ...]:
        history: list[_Step] = []
        self._sweep(slice(column, column + 1), history)
        step = min(
            (each for each in history if each.ended is not None),
            key=lambda each: np.asarray(each.ended)[state, 0],
        )
        chosen = []
        while True:
            if step.move:
                chosen.append(step.move.group)
                state = int(self._state_space.sources[step.move.kind][state])
            if not state:
                return tuple(reversed(chosen))
            earlier = [each for each in history if (each.place + 1, each.ahead) == (step.place, step.taken)]
            step = min(earlier, key=lambda each: each.costs[state, 0])

    def _sweep(self, columns: slice, history: list[_Step] | None = None) -> Floats:
        own = self._own[:, columns]
        before = self._before[:, columns]
        after = self._after[:, columns]
        start = np.full((len(self._state_space.states) + 1, own.shape[1]), np.inf)
        closed = start.copy()
        start[0] = 0
        sources = self._state_space.sources
        firsts = {kind: np.flatnonzero(source == 0) for kind, source in sources.items()}
        required = sum(1 << place for place, (may_skip, _) in enumerate(self._steps) if not may_skip)
        layer = {0: start}
        for place, (may_skip, moves) in enumerate(self._steps):
            bit = 1 << place
            following: dict[int, Floats] = {}
            for taken, values in layer.items():
                steps = (
                    [_Step(place, taken, taken & ~bit, None, values, None)] if may_skip or taken & bit else []
                )
                for move in (move for move in moves if not taken & move.stalls):
                    costs = values.take(sources[move.kind], axis=0)
                    costs += own[move.group]
                    costs[firsts[move.kind]] += before[move.group]
                    ended = (
                        None if (required & ~(taken | move.stalls)) >> place else costs + after[move.group]
                    )
                    steps.append(_Step(place, taken, (taken | move.stalls) & ~bit, move, costs, ended))
                for step in steps:
                    following[step.ahead] = (
                        np.minimum(following[step.ahead], step.costs)
                        if step.ahead in following
                        else step.costs
                    )
                    if step.ended is not None:
                        np.minimum(closed, step.ended, out=closed)
                if history is not None:
                    history += steps
            layer = following
        return closed[:-1]


span_table = lru_cache(maxsize=128)(SpanTable)


def _runs_backward(pattern: BlockPattern) -> bool:
    """Whether the sweep goes against the spine's direction."""
    singles = {group[0]: place for place, group in enumerate(pattern.groups) if len(group) == 1}
    stations = [pattern.at_groups[singles[stall], LENGTH] for stall in pattern.sweep if stall in singles]
    return bool(stations[0] > stations[-1])
