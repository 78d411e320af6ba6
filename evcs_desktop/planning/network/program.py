"""The network layout as an integer program.

    x[c, b] = 1 where board b feeds charger c          z[b, n] = 1 where board b has size n

    minimize    sum of charger_cost[b, c] x[c, b]  +  sum of board_cost[b, n] z[b, n]
    each board  sum over c of size[c] x[c, b]  =  sum over n of n z[b, n]
    shared      the rows built here: one port a stall, one board a site, the total of ports, and every limit

With tiers or shared circuits, a "charger" here is a whole circuit (see `circuits`).

There is an x for every charger and board, far too many to write out. So the shared rows are kept as factors,
from which any column, or the reduced costs of all of them, can be made. The other variables are few, and are
called *options*: the z, then the sizes of central transformers and the blocks in use, which belong to no
board.
"""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, vstack

from ...electrical.boards import DISTRIBUTION_SPACES, usable_spaces
from ...electrical.codes import code_for
from ...model.geometry import Bools, Floats, Ints
from ..problem import or_infinity
from .branches import charger_costs
from .problem import NetworkProblem, RunPrice
from .row_builder import RowBuilder

_SLACK = 1e-6


class Selection(NamedTuple):
    """Pairs of a charger and the board that feeds it. Those of a plan fix all else in it."""

    chargers: Ints
    boards: Ints

    @classmethod
    def joined(cls, parts: Iterable["Selection"]) -> "Selection":
        """All their pairs, each once, in order of board."""
        empty = np.zeros((2, 0), dtype=np.intp)
        boards, chargers = np.unique(np.hstack([empty, *(part[::-1] for part in parts)]), axis=1)
        return cls(chargers, boards)

    def where(self, kept: Bools) -> "Selection":
        return Selection(self.chargers[kept], self.boards[kept])


class Program:
    """Rows are `lower <= row <= upper`. The entry of x[c, b] in a shared row is

    by_charger[row, c] + a_port[row, b] ports[c] + a_circuit[row, b] circuits[c].
    """

    lower: Floats
    upper: Floats
    by_option: csc_array

    def __init__(self, problem: NetworkProblem, price: RunPrice, *, with_centrals: bool = True) -> None:
        self.problem = problem
        self.price = price
        self.chargers = problem.chargers
        self.boards, self.centrals = problem.boards(price, with_centrals)
        origins = [
            (problem.source(board.panel, board.site), problem.cost_models[board.panel])
            for board in self.boards
        ]
        numbers = {origin: number for number, origin in enumerate(dict.fromkeys(origins))}
        self.origin = np.array([numbers[origin] for origin in origins], dtype=np.intp)
        """[board]: its row of `charger_costs`, which boards at one site share."""
        self.charger_costs = charger_costs(problem, list(numbers), price)
        self.panel = np.array([board.panel for board in self.boards], dtype=np.intp)
        self.site = np.array(
            [-1 if board.site is None else board.site for board in self.boards], dtype=np.intp
        )
        self.role = np.array([board.role for board in self.boards], dtype=str)
        self._list_options()
        self._build_rows()

    def costs(self, pairs: Selection) -> Floats:
        """Of each charger with its branch."""
        return self.charger_costs[self.origin[pairs.boards], pairs.chargers].astype(float)

    def columns(self, pairs: Selection) -> csc_array:
        """[shared row, pair]"""
        columns = self.by_charger[:, pairs.chargers]
        for factor, counts in ((self.a_port, self.chargers.ports), (self.a_circuit, self.chargers.circuits)):
            if factor.nnz:
                scaled = factor[:, pairs.boards]
                scaled.data *= np.repeat(counts[pairs.chargers], np.diff(scaled.indptr))
                columns = columns + scaled
        return columns

    def options_of(self, plan: Selection) -> Ints | None:
        """The options that go with a plan's pairs; None if a board would be too large."""
        sizes = np.bincount(plan.boards, self.problem.sizes[plan.chargers], len(self.boards)).astype(np.intp)
        used = np.flatnonzero(sizes)
        if (sizes > self.largest).any():
            return None
        options = (self.first_option[used] + sizes[used] - 1).tolist()
        for panel, central in self.centrals.items():
            behind = int(sizes[self.is_behind_central & (self.panel == panel)].sum())
            if behind >= len(central.costs):
                return None
            options += [self.first_central_option[panel] + behind - 1] if behind else []
        if self._counts_blocks:
            options += (self._first_block_option + np.unique(self.chargers.block[plan.chargers])).tolist()
        for panel, steps in self._step_options.items():
            circuits = self.chargers.circuits[plan.chargers[self.panel[plan.boards] == panel]].sum()
            if circuits > len(steps):
                return None
            options += [steps[circuits - 1]] if circuits else []
        return np.array(options, dtype=np.intp)

    def cost(self, plan: Selection) -> float:
        """Infinite for a plan that breaks a rule."""
        options = self.options_of(plan)
        if options is None:
            return np.inf
        boards = len(self.boards)
        rows = (
            self.by_charger @ np.bincount(plan.chargers, minlength=len(self.chargers))
            + self.a_port @ np.bincount(plan.boards, self.chargers.ports[plan.chargers], boards)
            + self.a_circuit @ np.bincount(plan.boards, self.chargers.circuits[plan.chargers], boards)
            + self.by_option @ np.bincount(options, minlength=len(self.option_costs))
        )
        if (rows < self.lower - _SLACK).any() or (rows > self.upper + _SLACK).any():
            return np.inf
        return float(self.costs(plan).sum() + self.option_costs[options].sum())

    def least_charger_costs(self) -> float:
        """A weak bound, but at once: each port at the least that any board could feed its stall for."""
        a_port = np.append(self.charger_costs.min(axis=0, initial=np.inf) / self.chargers.ports, np.inf)
        return float(
            np.sort(a_port[self.chargers.of_stall].min(axis=1))[: self.problem.settings.all_ports].sum()
        )

    def shortfall_price(self) -> float:
        """More than any one port could cost, with a board of its own."""
        dearest = [
            np.max(costs, initial=1, where=np.isfinite(costs))
            for costs in (self.charger_costs, self.option_costs)
        ]
        return 2 * float(sum(dearest))

    def add_cut(self, on_options: Floats, lower: float) -> None:
        """A further shared row, which every plan keeps to."""
        self.by_option = vstack([self.by_option, csc_array(on_options[None])], format="csc")
        self.lower = np.append(self.lower, lower)
        self.upper = np.append(self.upper, np.inf)
        for name in ("by_charger", "a_port", "a_circuit"):
            factor = getattr(self, name)
            parts = (factor.data, factor.indices, factor.indptr)
            setattr(self, name, csc_array(parts, shape=(len(self.lower), factor.shape[1])))

    def without_costs(self) -> "Program":
        """The same rules, with all that can be built for free."""
        free = copy(self)
        free.charger_costs = np.where(np.isfinite(self.charger_costs), 0, self.charger_costs)
        free.option_costs = np.where(np.isfinite(self.option_costs), 0.0, np.inf)
        return free

    @property
    def is_behind_central(self) -> Bools:
        """[board]"""
        return (self.role == "central") | (self.role == "downstream")

    def _list_options(self) -> None:
        settings = self.problem.settings
        tables = [board.costs[1:] for board in self.boards]
        self.largest = np.array([len(table) for table in tables], dtype=np.intp)
        """[board]: its options are the sizes from 1 to this."""
        tables += [central.costs[1:] for central in self.centrals.values()]
        counts = [len(table) for table in tables]
        firsts = np.cumsum([0, *counts])
        self.first_option = firsts[: len(self.boards)]
        self.first_central_option = dict(
            zip(self.centrals, firsts[len(self.boards) :].tolist(), strict=False)
        )
        self._first_block_option = int(firsts[-1])
        self._counts_blocks = settings.min_blocks > 1 or settings.max_blocks is not None
        blocks = len(self.problem.candidates) * self._counts_blocks
        stepped = self.problem.power.stepped
        steps = self._first_block_option + blocks + np.arange(len(stepped) * settings.all_ports)
        self._step_options = dict(zip(stepped, steps.reshape(-1, settings.all_ports), strict=True))
        """By panel: [circuits - 1], the steps of its demand (see `power_limits`)."""
        free = blocks + len(steps)
        self.option_costs = np.concatenate([*tables, np.zeros(free)])
        self.option_size = np.concatenate(
            [*(np.arange(1, count + 1) for count in counts), np.zeros(free, np.intp)]
        )
        owners = [*range(len(self.boards)), *[-1] * (len(self.centrals) + 1)]
        self.option_board = np.repeat(owners, [*counts, free])
        """-1 for one that belongs to no board."""
        self.option_central = np.repeat([*[-1] * len(self.boards), *self.centrals, -1], [*counts, free])
        """The panel whose central transformer it sizes, or -1."""

    def _build_rows(self) -> None:
        rows = RowBuilder()
        self._add_charger_rows(rows)
        self._add_site_rows(rows)
        first_panel_row = sum(map(len, rows.lower))
        for panel in range(len(self.problem.panels)):
            self._add_panel_rows(rows, panel)
        self._add_upstream_rows(rows, by_steps=False)
        self.panel_rows = np.arange(first_panel_row, sum(map(len, rows.lower)))
        if self._step_options:
            self._add_step_rows(rows)
        self.lower = np.concatenate(rows.lower)
        self.upper = np.concatenate(rows.upper)
        self.by_charger = rows.matrix("charger", len(self.chargers))
        self.a_port = rows.matrix("port", len(self.boards))
        self.a_circuit = rows.matrix("circuit", len(self.boards))
        self.by_option = rows.matrix("option", len(self.option_costs))
        if (self.chargers.ports == self.chargers.circuits).all():
            self.a_port = self.a_port + self.a_circuit
            self.a_circuit = csc_array(self.a_circuit.shape)

    def _add_charger_rows(self, rows: RowBuilder) -> None:
        problem = self.problem
        settings = problem.settings
        chargers = self.chargers
        every = np.arange(len(chargers))
        served, slot = np.nonzero(chargers.stalls < chargers.stall_count)
        stalls = chargers.stalls[served, slot]
        rows.start(np.where(chargers.stall_required, 1, -np.inf), 1).put("charger", served, 1, stalls)
        for demand in chargers.demands(settings):
            rows.start(demand.least, demand.most).put("charger", every, demand.counts)

        blocks = problem.candidates
        limits = [or_infinity(block.block.max_ports) for block in blocks]
        if np.isfinite(limits).any():
            rows.start(-np.inf, limits).put("charger", every, chargers.ports, chargers.block)
        required = [1 if block.block.rule == "required" else -np.inf for block in blocks]
        if np.isfinite(required).any():
            rows.start(required, np.inf).put("charger", every, 1, chargers.block)
        if self._counts_blocks:
            in_use = self._first_block_option + np.arange(len(blocks))
            rows.start(settings.min_blocks, or_infinity(settings.max_blocks)).put("option", in_use, 1)
            rows.start(np.zeros(len(blocks)), np.inf).put("charger", every, 1, chargers.block)
            rows.put("option", in_use, -1, np.arange(len(blocks)))
            rows.start(-np.inf, np.zeros(chargers.stall_count)).put("charger", served, 1, stalls)
            rows.put("option", in_use[chargers.stall_block], -1, np.arange(chargers.stall_count))

    def _add_site_rows(self, rows: RowBuilder) -> None:
        """One size for each site, and for each panel's direct circuits."""
        problem = self.problem
        of_boards = np.flatnonzero(self.option_board >= 0)
        boards = self.option_board[of_boards]
        place = np.where(self.site < 0, len(problem.sites) + self.panel, self.site)
        lower = np.full(len(problem.sites) + len(problem.panels), -np.inf)
        lower[problem.required_sites] = 1
        rows.start(lower, 1).put("option", of_boards, self.role[boards] != "central", place[boards])
        for panel, central in self.centrals.items():
            rows.put("option", np.flatnonzero(self.option_central == panel), 1, central.site)

    def _add_panel_rows(self, rows: RowBuilder, panel: int) -> None:
        problem = self.problem
        supply = problem.cost_models[panel].supply
        boards = np.flatnonzero(self.panel == panel)
        direct = boards[self.role[boards] == "direct"]
        central = np.flatnonzero(self.option_central == panel)

        def options(*roles: str) -> Ints:
            return np.flatnonzero(np.isin(self.option_board, boards[np.isin(self.role[boards], roles)]))

        feeders = np.concatenate([options("subpanel"), central])
        if problem.port_limits[panel] < problem.settings.all_ports:
            rows.start(-np.inf, problem.port_limits[panel]).put("port", boards, 1)
        if problem.settings.direct_ports is not None:
            rows.start(-np.inf, problem.settings.direct_ports).put("port", direct, 1)
        if np.isfinite(problem.space_limits[panel]):
            rows.start(-np.inf, problem.space_limits[panel]).put("circuit", direct, supply.circuit_spaces)
            rows.put("option", feeders, supply.feeder_poles)
        if np.isfinite(problem.power.own[panel]):
            rows.start(-np.inf, problem.power.own[panel])
            self._put_capacity_used(rows, panel, 1)
        if len(central):
            behind = options("central", "downstream")
            rows.start(0, 0).put("option", behind, self.option_size[behind])
            rows.put("option", central, -self.option_size[central])
            spaces = usable_spaces(code_for(supply.sizing, supply.design), DISTRIBUTION_SPACES)
            rows.start(-np.inf, 0).put(
                "circuit", boards[self.role[boards] == "central"], supply.circuit_spaces
            )
            rows.put("option", options("downstream"), supply.feeder_poles).put("option", central, -spaces)
            # Its board's own branches take one size at most. The site's row counts the transformer instead.
            rows.start(-np.inf, 0).put("option", options("central"), 1).put("option", central, -1)

    def _put_capacity_used(self, rows: RowBuilder, panel: int, weight: float) -> None:
        """Adds all that the panel feeds to the last row, in the unit of its supply's `capacity_used`."""
        supply = self.problem.cost_models[panel].supply
        if not supply.boards_draw_apart:
            rows.put("circuit", np.flatnonzero(self.panel == panel), weight)
            return
        boards = np.flatnonzero((self.panel == panel) & ~self.is_behind_central)
        drawing = np.flatnonzero(np.isin(self.option_board, boards) | (self.option_central == panel))
        sizes = self.option_size[drawing]
        used = np.array([supply.capacity_used(size) for size in range(sizes.max(initial=0) + 1)])
        rows.put("option", drawing, weight * used[sizes])

    def _add_upstream_rows(self, rows: RowBuilder, by_steps: bool) -> None:
        """The kVA of each level that feeds several panels.

        Without steps, a circuit counts for the least that it can. The greedy pass steers by those rows.
        """
        power = self.problem.power
        for weights, spare in zip(power.weights, power.spare, strict=True):
            rows.start(-np.inf, spare)
            for panel in np.flatnonzero(weights).tolist():
                if panel not in power.stepped:
                    self._put_capacity_used(rows, panel, weights[panel])
                    continue
                kva = weights[panel] * power.steps(panel)[1:]
                if by_steps:
                    rows.put("option", self._step_options[panel], kva)
                else:
                    self._put_capacity_used(rows, panel, (kva / np.arange(1, len(kva) + 1)).min())

    def _add_step_rows(self, rows: RowBuilder) -> None:
        for panel, steps in self._step_options.items():
            rows.start(-np.inf, 1).put("option", steps, 1)
            rows.start(-np.inf, 0).put("option", steps, -np.arange(1, len(steps) + 1))
            self._put_capacity_used(rows, panel, 1)
        self._add_upstream_rows(rows, by_steps=True)
