"""Says why no plan exists in the network layout, and what would help."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from ...electrical.distribution import panel_load
from ...errors import InfeasibleError
from ...model.existing import Existing
from ...model.garage.items import Panel
from ...model.results.plan import Plan
from ...model.wording import counted, listed
from ...model.words import words_of
from ..chargers.states import PORTS, load_states
from ..chargers.sweep import Sweep, sweep_steps
from ..diagnosis import (
    TOO_MANY_LIMITS,
    BlockRoom,
    power_shortage,
    why_blocks_fall_short,
    why_tiers_fall_short,
)
from .assembly import assemble
from .problem import NetworkProblem
from .program import Program
from .search import Search

_MORE_SITES = "draw a site with the Site tool or a B cell in a grid, or allow more kinds of site"


def plain_reason(program: Program) -> str | None:
    """A proof that no plan exists, where one can be had without a search."""
    problem = program.problem
    if not len(problem.chargers):
        return "No charger of an allowed type fits any block; allow single-port chargers."
    # Too few boards would look like too few stalls in reach, so that is told first, unless it is only a
    # symptom.
    is_symptom = problem.port_limits.sum() < problem.settings.all_ports or len(problem.out_of_reach) == len(
        problem.candidates
    )
    reason = None if is_symptom else _boards_fall_short(program)
    if problem.has_tiers:
        return reason or why_tiers_fall_short(problem, problem.out_of_reach)
    return (
        _fixed_feeds(program)
        or reason
        or why_blocks_fall_short(problem, list(_rooms(program)), problem.out_of_reach)
    )


def error_by_trial(program: Program) -> InfeasibleError:
    """For a program that has no plan: lifts the panels' limits in turn, to find one in the way."""
    problem = program.problem
    if np.isfinite(problem.power.own).any() and (plan := _trial(program, 0)):
        return power_shortage(
            problem, [panel_load(problem.project, plan, panel).demand_kva for panel in problem.panels]
        )
    if np.isfinite(problem.space_limits).any() and (plan := _trial(program, None)):
        # The cheapest plan may take far more spaces than are needed, so the fewest are found by halving.
        too_few = 0
        while (enough := max(_lacking(problem, plan).values(), default=0)) > too_few + 1:
            middle = (too_few + enough) // 2
            leaner = _trial(program, middle)
            if leaner and max(_lacking(problem, leaner).values(), default=0) <= middle:
                plan = leaner
            else:
                too_few = middle
        short = [
            f"{panel.name} has {panel.free_spaces}, and a plan would take "
            f"{panel_load(problem.project, plan, panel).spaces}"
            for panel in _lacking(problem, plan)
        ]
        if short:
            return problem.no_plan(
                f"There are too few free breaker spaces: {listed(short)}. Free more, or ask for fewer ports."
            )
    return problem.no_plan(TOO_MANY_LIMITS)


def _lacking(problem: NetworkProblem, plan: Plan) -> dict[Panel, int]:
    """The breaker spaces that a plan takes beyond those that are free."""
    extra = {
        panel: panel_load(problem.project, plan, panel).spaces - panel.free_spaces
        for panel in problem.panels
        if panel.free_spaces is not None
    }
    return {panel: spaces for panel, spaces in extra.items() if spaces > 0}


def _fixed_feeds(program: Program) -> str | None:
    """Chargers that the engineer has wired to a board that cannot take them."""
    problem = program.problem
    rules = problem.project.fixed.chargers.values()
    for number, panel in enumerate(problem.panels):
        supply = problem.cost_models[number].supply
        counts = [len(rule.stalls) for rule in rules if rule.panel == panel.id]
        spaces = supply.circuit_spaces * sum(map(supply.circuits, counts))
        most = problem.settings.direct_ports
        if counts and supply.primary_volts:
            return (
                f"Panel {panel.name} is at {supply.panel_volts:g} V, "
                "so chargers need a subpanel with a transformer."
            )
        if most is not None and sum(counts) > most:
            return (
                f"Panel {panel.name} may feed {counted(most, 'port')} directly, not {sum(counts)}; "
                "raise that limit in the plan's settings."
            )
        if spaces > problem.space_limits[number]:
            return (
                f"Panel {panel.name} has {panel.free_spaces} free spaces, "
                f"and the chargers wired to it take {spaces}."
            )
    ratio = problem.ports_a_size[1]
    for site, subpanel in problem.site_rules.items():
        wired = sum(len(rule.stalls) for rule in rules if rule.subpanel == subpanel.place)
        sizes = [
            np.flatnonzero(np.isfinite(board.costs))[-1] for board in program.boards if board.site == site
        ]
        if sizes and wired > ratio * max(sizes) < problem.settings.all_ports:
            x, y = subpanel.place.position
            return (
                f"The {words_of(problem.project).subpanel} at ({x:.1f}, {y:.1f}) m can take "
                f"{counted(int(ratio * max(sizes)), 'port')}, "
                f"not {wired}; wire fewer chargers to it."
            )
    return None


def _boards_fall_short(program: Program) -> str | None:
    problem = program.problem
    ports = problem.settings.all_ports
    required = problem.required_sites
    for number in set(required).difference(program.site.tolist()):
        x, y = problem.sites[number].position
        return (
            f"No panel can feed a {words_of(problem.project).subpanel} at the required site at ({x:.1f}, "
            f"{y:.1f}) m; "
            "move it, or release it."
        )
    if len(required) > ports:
        return (
            f"{len(required)} sites are required, and each needs a port; "
            "ask for more ports, or require fewer."
        )

    ratio = problem.ports_a_size[1]
    most = np.array([np.flatnonzero(np.isfinite(board.costs))[-1] for board in program.boards], dtype=np.intp)
    at_sites = np.zeros(len(problem.sites), dtype=np.intp)
    np.maximum.at(at_sites, program.site[program.site >= 0], most[program.site >= 0])
    room = int(ratio * at_sites.sum() + most[program.site < 0].sum())
    if room >= ports:
        return None
    stepped_down = all(cost_model.supply.primary_volts for cost_model in problem.cost_models)
    remedies = [_MORE_SITES] + ["allow more direct ports"] * (not stepped_down)
    board = words_of(problem.project).subpanel
    if not at_sites.any():
        what = f"a transformer and its {board}" if stepped_down else f"a {board}"
        direct = "" if stepped_down else f", and the panels may feed {counted(room, 'port')} directly"
        return f"No site that a panel can feed has room for {what}{direct}; {', or '.join(remedies)}."
    remedies += ["add a larger size of subpanel"] * (problem.settings.sizing == "table")
    return (
        f"The panels and {counted(int((at_sites > 0).sum()), 'site')} for a {board} take at most "
        f"{counted(room, 'port')}, not {ports:,}; {', or '.join(remedies)}."
    )


def _rooms(program: Program) -> Iterator[BlockRoom]:
    """Each charger counts as possible if any board can feed it."""
    problem = program.problem
    chargers = problem.chargers
    least = program.charger_costs.min(axis=0, initial=np.inf)
    if not program.boards:
        least = np.zeros(len(chargers))
    for number, block in enumerate(problem.candidates):
        problem.check_in()
        states = load_states(min(problem.capacity(block), problem.settings.all_ports + 3), 0, (1, 2, 4))
        costs = np.full((len(block.grouping.groups), 1), np.inf)
        costs[chargers.group[chargers.block == number], 0] = least[chargers.block == number]
        by_state = Sweep(sweep_steps(block.pattern, problem.rules(block), states), states).costs(costs)[:, 0]
        by_ports = np.full(states.states[-1, PORTS] + 1, np.inf)
        by_ports[states.states[:, PORTS]] = by_state
        by_ports[0] = np.inf if problem.must_use(block) else 0
        yield BlockRoom(block, by_ports)


def _trial(program: Program, more_spaces: int | None) -> Plan | None:
    """A plan without the limits on power, and with so many more spaces in each panel; None is any number."""
    problem = program.problem

    def unlimited(panel: Panel) -> Panel:
        free_spaces = (
            None if more_spaces is None or panel.free_spaces is None else panel.free_spaces + more_spaces
        )
        return replace(panel, spare_kva=None, existing=Existing(), free_spaces=free_spaces)

    levels = tuple(
        replace(each, panels=tuple(map(unlimited, each.panels))) for each in problem.project.levels
    )
    project = replace(problem.project, levels=levels, upstream=())
    freed = Program(NetworkProblem(project, problem.check_in), program.price)
    search = Search(freed, problem.check_in)
    search.start()
    search.improve("quick")
    return assemble(freed, search.plan) if search.plan else None
