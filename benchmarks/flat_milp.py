"""The baseline: the whole model as one MILP in HiGHS. It gets its routes and prices from the program."""

from collections import defaultdict
from itertools import product

import highspy
import numpy as np
from scipy.sparse import csc_array

from evcs_desktop import Project
from evcs_desktop.planning.chargers.sweep import charger_prices
from evcs_desktop.planning.network.branches import charger_costs
from evcs_desktop.planning.network.problem import NetworkProblem
from evcs_desktop.planning.problem import or_infinity
from evcs_desktop.planning.rows.problem import RowsProblem

OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-3}


def flat_milp(project: Project, *, straight: bool = False) -> float:
    """The least NPV. A variable is a charger wired to a hub, a hub, or a hub's count of ports.

    Stalls are limited hub by hub, which solves faster than one row a stall. `straight` drops the counts, and
    is right only where the cable table is one straight line, so it is a smaller model than the program's.
    """
    problem, settings = RowsProblem(project), project.settings
    cost_model, costs = problem.cost_models[0], list[float]()
    rows: dict[tuple, int] = defaultdict(lambda: len(rows))
    entries: list[tuple[int, int, int]] = []

    def add(cost: float, terms: list[tuple[tuple, int]]) -> None:
        if np.isfinite(cost):
            entries.extend((rows[row], len(costs), value) for row, value in terms)
            costs.append(cost)

    for block, candidate in enumerate(problem.candidates):
        counts = np.arange(1, max(min(candidate.usable, settings.ports), 2) + 1)
        feeders = cost_model.feeders(problem.routes.measures(candidate), counts, counts).total.min(
            axis=(1, 2)
        )
        a_port = (feeders[1] - feeders[0]) * straight
        chargers, branches = (
            charger_prices(candidate.pattern, problem.rules(candidate), cost_model)[1],
            candidate.pattern.branches(),
        )
        for group, stalls in enumerate(candidate.grouping.groups):
            prices = (
                chargers[group] + cost_model.branch(branches[group], len(stalls)).total + len(stalls) * a_port
            )
            for hub, cost in enumerate(prices.tolist()):
                counted = ("total",) if straight else ("ports", block, hub)
                add(cost, [(counted, len(stalls)), *((("stall", block, stall, hub), 1) for stall in stalls)])
        for hub in range(len(candidate.hubs)):
            opened = [
                (("hub", block), 1),
                (("blocks",), 1),
                *((("stall", block, stall, hub), -1) for stall in range(len(candidate.grouping.stalls))),
            ]
            if straight:
                add(feeders[0, hub] - a_port[hub], opened)
                continue
            add(0.0, [(("open", block, hub), -1), *opened])
            for ports, cost in zip(counts.tolist(), feeders[:, hub].tolist(), strict=True):
                add(cost, [(("ports", block, hub), -ports), (("open", block, hub), 1), (("total",), ports)])

    limits = {
        "stall": (-np.inf, 0),
        "hub": (0, 1),
        "blocks": (settings.min_blocks, settings.max_blocks or np.inf),
        "total": (settings.ports,) * 2,
    }
    row, column, value = np.array(entries).T
    return (
        _solved(
            # Presolve takes longer than it saves on the smaller model.
            "off" if straight else "choose",
            np.array(costs),
            csc_array((value.astype(float), (row, column))),
            [limits.get(key[0], (0, 0)) for key in rows],
        )
        + cost_model.site()
    )


def flat_network_milp(project: Project) -> float:
    """The least NPV of the network layout, under table prices whose cable table is one straight line.

    A variable is a charger on a board, or a subpanel of a standard size. The feeder's cable is charged to the
    chargers, port by port. Each stall's use of a subpanel is held under its opening, which is the strong
    form.
    """
    problem = NetworkProblem(project)
    chargers = problem.chargers
    cost_model = problem.cost_models[0]
    costs = list[float]()
    rows: dict[tuple, int] = defaultdict(lambda: len(rows))
    entries: list[tuple[int, int, int]] = []

    def add(cost: float, terms: list[tuple[tuple, int]]) -> None:
        if np.isfinite(cost):
            entries.extend((rows[row], len(costs), value) for row, value in terms)
            costs.append(cost)

    for panel, site in product(range(len(problem.panels)), [None, *range(len(problem.sites))]):
        a_port = 0.0
        if site is not None:
            one_and_two = np.array([1, 2])
            routes = problem.measures(np.array([panel]))[0, :, site]
            one, two = cost_model.feeders(routes, one_and_two, one_and_two).total.min(axis=1)
            a_port = two - one
            for most, price in project.prices.subpanels:
                uses = [(("use", panel, site, stall), -1) for stall in range(chargers.stall_count)]
                add(price + one - a_port, [(("site", site), 1), (("size", panel, site), -most), *uses])
        origin = (problem.source(panel, site), cost_model)
        prices = charger_costs(problem, [origin], lambda cost: cost.total)[0] + a_port * chargers.ports
        for price, ports, stalls in zip(
            prices, chargers.ports.tolist(), chargers.stalls.tolist(), strict=True
        ):
            board = ("direct", panel) if site is None else ("size", panel, site)
            terms = [(("total",), ports), (("panel", panel), ports), (board, ports)]
            terms += [(("stall", stall), 1) for stall in stalls[:ports]]
            add(
                price,
                terms + [(("use", panel, site, stall), 1) for stall in stalls[:ports] if site is not None],
            )

    settings = project.settings
    limits = {
        "total": (settings.ports, settings.ports),
        "stall": (0, 1),
        "site": (0, 1),
        "panel": (0, or_infinity(settings.max_ports_per_panel)),
        "direct": (0, or_infinity(settings.direct_ports)),
    }
    row, column, value = np.array(entries).T
    matrix = csc_array((value.astype(float), (row, column)))
    bounds = [limits.get(key[0], (-np.inf, 0)) for key in rows]
    return _solved("choose", np.array(costs), matrix, bounds) + cost_model.site()


def _solved(presolve: str, costs: np.ndarray, matrix: csc_array, limits: list) -> float:
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = costs, np.zeros(len(costs)), np.ones(len(costs))
    model.row_lower_, model.row_upper_ = np.array(limits, dtype=float).T
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(costs)
    highs = highspy.Highs()
    for option, setting in (OPTIONS | {"presolve": presolve}).items():
        highs.setOptionValue(option, setting)
    highs.passModel(model)
    highs.run()
    return float(highs.getObjectiveValue())
