"""The paper's method: all block combinations, all charger mixes, and all spreads of one over the other."""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb

import numpy as np

from ...errors import InputError, Progress
from ...model.geometry import Floats, Ints
from ..chargers.states import LOAD, PORTS, mix_states
from .problem import RowsProblem
from .selection import Pick

MAX_SCENARIOS = 2_000_000_000
MAX_PORTS = 100
_MAX_SPREADS = 20_000_000
_OVERHEAD = 2000
"""Setting up a combination takes as long as pricing this many scenarios."""


def port_mixes(ports: int, types: tuple[int, ...] = (1, 2, 4)) -> list[tuple[int, int, int]]:
    """Every count of singles, duals and quads that adds up to `ports` (Eq. 1)."""
    mixes = [
        (ports - 4 * quads - 2 * duals, duals, quads)
        for quads in range(ports // 4 + 1)
        for duals in range((ports - 4 * quads) // 2 + 1)
    ]
    return [
        mix
        for mix in mixes
        if all(size in types or not count for size, count in zip((1, 2, 4), mix, strict=True))
    ]


def block_combinations(blocks: int, fewest: int, most: int) -> int:
    """Eq. 2."""
    return sum(comb(blocks, size) for size in range(fewest, most + 1))


def enumerate_scenarios(problem: RowsProblem, progress: Progress) -> tuple[list[Pick] | None, int]:
    """The cheapest scenario, and how many possible ones were priced."""
    settings = problem.settings
    sizes = range(
        settings.min_blocks,
        min(settings.max_blocks or settings.ports, settings.ports, len(problem.candidates)) + 1,
    )
    limited = bool(
        (problem.port_limits < settings.ports).any()
        or np.isfinite([problem.power.own, problem.feeder_limits]).any()
    )
    types = (*settings.types, *(len(pin.stalls) for pin in problem.project.pins))
    work = _check_size(problem, sizes, types, len(problem.panels) if limited else 1)

    # The memo: each block's cost for each mix is worked out once.
    loads = problem.cost_models[0].loads
    state_space = mix_states(settings.ports, loads)
    cost_tables = []
    for candidate in problem.candidates:
        progress(0, f"Pricing block {candidate.block.name}")
        cost_tables.append(problem.cost_table(candidate, state_space))
    least = [cost_table.costs.min(axis=0) for cost_table in cost_tables]
    required = {number for number, candidate in enumerate(problem.candidates) if problem.must_use(candidate)}
    mixes = [
        [state_space.index[ports, 0, int(np.dot(mix, loads)), *mix] for mix in port_mixes(ports, types)]
        for ports in range(settings.ports + 1)
    ]

    best = None
    best_cost = np.inf
    priced = 0
    done = 0
    for size in sizes:
        spreads = _spreads(mixes, settings.ports, size)
        assignments = list(_assignments(problem, state_space.states[spreads])) if limited else [(None, None)]
        for blocks, (panels, fitting) in product(combinations(range(len(cost_tables)), size), assignments):
            progress(done / work, f"{priced:,} scenarios priced")
            done += spreads.shape[1] + _OVERHEAD
            if not required.issubset(blocks):
                continue
            memo = (
                [least[b] for b in blocks]
                if panels is None
                else [cost_tables[b].costs[p] for b, p in zip(blocks, panels, strict=True)]
            )
            tried = spreads if fitting is None else spreads[:, fitting]
            totals = _totals(memo, tried)
            priced += int(np.count_nonzero(totals < np.inf))
            if totals.min(initial=np.inf) < best_cost - 1e-9:
                best_cost = totals.min()
                states = tried[:, totals.argmin()].tolist()
                panels = panels or tuple(
                    int(cost_tables[b].costs[:, s].argmin()) for b, s in zip(blocks, states, strict=True)
                )
                best = [Pick(cost_tables[b], p, s) for b, p, s in zip(blocks, panels, states, strict=True)]
    return best, priced


def _totals(memo: list[Floats], spreads: Ints) -> Floats:
    totals = memo[0].take(spreads[0])
    for costs, mixes in zip(memo[1:], spreads[1:], strict=True):
        totals += costs.take(mixes)
    return totals


def _assignments(
    problem: RowsProblem, states: Ints
) -> Iterator[tuple[tuple[int, ...] | None, np.ndarray | None]]:
    """Each way to give the blocks to panels, with the spreads that keep within the panels' limits."""
    if not states.size:
        return
    ports = states[..., PORTS]
    power = problem.demands(states[..., LOAD])
    for panels in product(range(len(problem.panels)), repeat=len(ports)):
        fitting = np.ones(ports.shape[1], dtype=bool)
        used = np.zeros((len(problem.panels), ports.shape[1]))
        for panel in set(panels):
            fed = np.array(panels) == panel
            fitting &= fed.sum() <= problem.feeder_limits[panel]
            fitting &= ports[fed].sum(axis=0) <= problem.port_limits[panel]
            used[panel] = power[panel, fed].sum(axis=0)
        yield panels, fitting & problem.power.hold(used)


def _spreads(mixes: list[list[int]], ports: int, blocks: int) -> Ints:
    """[block, spread]: a mix for each block, none empty, with `ports` in all."""
    spreads = {0: np.zeros((0, 1), dtype=np.intp)}
    for filled in range(1, blocks + 1):
        totals = [ports] if filled == blocks else range(filled, ports - (blocks - filled) + 1)
        spreads = {
            total: np.hstack(
                [
                    np.vstack(
                        [
                            np.repeat(so_far, len(last), axis=1),
                            np.tile(np.array(last, np.intp), so_far.shape[1]),
                        ]
                    )
                    for used, so_far in spreads.items()
                    if used < total
                    for last in [mixes[total - used]]
                ]
            )
            for total in totals
        }
    return spreads[ports]


def _check_size(problem: RowsProblem, sizes: range, types: tuple[int, ...], panels: int) -> float:
    settings = problem.settings
    remedy = "Use the exact method, which finds the same optimum, or ask for fewer ports or blocks."
    if settings.quota(settings.ports):
        raise InputError("The paper's method has no accessible quota. Use the exact method.")
    if settings.ports > MAX_PORTS:
        raise InputError(f"The paper's method is limited to {MAX_PORTS} ports. {remedy}")
    one_block = np.array([0.0] + [len(port_mixes(ports, types)) for ports in range(1, settings.ports + 1)])
    spreads = np.ones(1)
    scenarios = 0.0
    work = 0.0
    memory = 0.0
    for size in range(1, sizes.stop):
        spreads = np.convolve(spreads, one_block)[: settings.ports + 1]
        if size in sizes:
            ways = float(min(block_combinations(len(problem.candidates), size, size) * panels**size, 10**100))
            scenarios += ways * spreads[-1]
            work += ways * (spreads[-1] + _OVERHEAD)
            memory = max(memory, spreads[-1] * size)
    if work > MAX_SCENARIOS or memory > _MAX_SPREADS:
        raise InputError(
            f"The paper's method would have to price {scenarios:.2g} scenarios, too many to finish. {remedy}"
        )
    return work
