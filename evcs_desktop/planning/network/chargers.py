"""Every charger that a plan could have, across all blocks, as arrays."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints, as_points
from ...model.settings import Settings
from ..chargers.candidates import CandidateBlock
from ..chargers.sweep import Model, Rules, allowed_groups, charger_prices
from ..problem import Problem
from ..routing.table import Terminal


class Demand(NamedTuple):
    """What a plan's chargers must add up to."""

    counts: Ints
    """[charger]"""
    least: float
    most: float


class _InBlock(NamedTuple):
    groups: Ints
    stalls: Ints
    """[charger, 4], by place in the block; -1 pads those of fewer ports."""
    targets: tuple[Terminal, ...]
    target: Ints
    """[group]"""
    required: list[int]


class ChargerCandidates:
    """Stalls are numbered through the problem's candidate blocks in turn. Arrays are [charger]."""

    def __init__(self, problem: Problem) -> None:
        blocks = problem.candidates
        parts = [_in_block(block, problem.rules(block)) for block in blocks]
        counts = [len(part.groups) for part in parts]
        stall_counts = [len(block.grouping.stalls) for block in blocks]
        first_stalls = np.cumsum([0, *stall_counts])
        first_targets = np.cumsum([0, *(len(part.targets) for part in parts)])
        self.stall_count = int(first_stalls[-1])
        self.block = np.repeat(np.arange(len(blocks)), counts)
        self.group = np.concatenate([part.groups for part in parts])
        """Its place among its block's groups."""
        places = np.concatenate([part.stalls for part in parts])
        self.stalls = np.where(places < 0, self.stall_count, places + first_stalls[self.block, None])
        """[charger, 4]. One past the last stall pads those of fewer ports."""
        self.ports = (places >= 0).sum(axis=1)
        self.circuits = np.array(problem.cost_models[0].loads)[self.ports // 2]
        self.targets = tuple(target for part in parts for target in part.targets)
        """The distinct places where chargers stand."""
        self.group_targets = [part.target + first for part, first in zip(parts, first_targets, strict=False)]
        """By block: [group]."""
        self.target = np.concatenate([part.target[part.groups] for part in parts]) + first_targets[self.block]

        self.stall_block = np.repeat(np.arange(len(blocks)), stall_counts)
        self.stall_accessible = np.array([each for block in blocks for each in block.accessible])
        self.stall_required = np.zeros(self.stall_count, dtype=bool)
        for first, part in zip(first_stalls, parts, strict=False):
            self.stall_required[first + np.array(part.required, dtype=np.intp)] = True
        self.accessible = np.append(self.stall_accessible, False)[self.stalls].sum(axis=1)
        self.of_stall = self._by_stall()
        """[stall, any]: the chargers that serve it. One past the last charger pads the rows."""

        priced = [_priced(block.pattern, problem.rules(block), problem.cost_models[0]) for block in blocks]
        self.price = np.concatenate(
            [price[part.groups] for (_, price), part in zip(priced, parts, strict=True)]
        )
        """The present value of its life, without its branch. No panel's supply changes it."""
        self._models = [models for models, _ in priced]

    def __len__(self) -> int:
        return len(self.ports)

    def model(self, charger: int) -> Model:
        return self._models[self.block[charger]][self.group[charger]]

    def at_its_branch(self, by_target: Floats) -> Floats:
        """[charger]: the least of a value over the targets where its branch may end."""
        return by_target[self.target]

    def demands(self, settings: Settings) -> Iterator[Demand]:
        yield Demand(self.ports, settings.ports, settings.ports)
        # Every plan keeps these two. Without them the relaxation makes 25 ports of six and a quarter quads.
        for ports in (2, 4):
            yield Demand(-(-self.ports // ports), -(-settings.ports // ports), np.inf)
        yield Demand(self.accessible, settings.quota(settings.ports) or -np.inf, np.inf)

    def _by_stall(self) -> Ints:
        charger, slot = np.nonzero(self.stalls < self.stall_count)
        stall = self.stalls[charger, slot]
        order = np.argsort(stall, kind="stable")
        rank = np.arange(len(order)) - np.searchsorted(stall[order], stall[order])
        table = np.full((self.stall_count, rank.max(initial=0) + 1), len(self))
        table[stall[order], rank] = charger[order]
        return table


_priced = lru_cache(maxsize=1024)(charger_prices)


@lru_cache(maxsize=4096)
def _in_block(block: CandidateBlock, rules: Rules) -> _InBlock:
    every_group = block.grouping.groups
    groups = np.array(allowed_groups(every_group, rules), dtype=np.intp)
    stalls = np.array([(*every_group[group], -1, -1, -1)[:4] for group in groups], dtype=np.intp).reshape(
        -1, 4
    )
    # The targets are those of every group, allowed or not, so that the rules do not change what is routed.
    _, first, target = np.unique(block.stations.round(6), return_index=True, return_inverse=True)
    sides = block.grouping.corners[[every_group[group][0] for group in first]].mean(axis=1)
    targets = tuple(
        Terminal(block.level, position, side)
        for position, side in zip(as_points(block.positions[first]), as_points(sides), strict=True)
    )
    required = [*rules.required, *(stall for group, _ in rules.pinned for stall in every_group[group])]
    return _InBlock(groups, stalls, targets, target, required)
