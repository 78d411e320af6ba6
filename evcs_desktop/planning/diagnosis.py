"""Says why no plan exists, and what would help, for the reasons that both layouts have."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..electrical.loads import ceiling_demand
from ..electrical.upstream import level_loads
from ..errors import InfeasibleError, PowerShortError
from ..model.constraints import ChargerRule, SubpanelRule
from ..model.geometry import Floats
from ..model.wording import counted, listed
from .chargers.candidates import CandidateBlock
from .chargers.knapsack import Knapsack
from .problem import Problem
from .routing.measures import plain

TOO_MANY_LIMITS = (
    "No plan meets all the limits together; release pins, required ports and constraints, "
    "or relax the limits on blocks, panels or accessible ports."
)


class BlockRoom(NamedTuple):
    candidate: CandidateBlock
    by_ports: Floats
    """[ports]: finite where the block, taken alone, can have so many."""


def reason_without_routes(problem: Problem) -> str | None:
    """One that can be told before any route is sought."""
    return _too_few_stalls(problem) or _oversized(problem)


def _oversized(problem: Problem) -> str | None:
    """Forced conductors that cannot be laid for even a metre."""
    fixed = problem.project.fixed
    rules: list[ChargerRule | SubpanelRule] = [*fixed.chargers.values(), *fixed.subpanels.values()]
    metre = plain(np.ones(1))
    one = np.array([1])
    for rule in rules:
        if not rule.run.conductor:
            continue
        cost_models = [problem.cost_model(panel, rule) for panel in range(len(problem.panels))]
        if isinstance(rule, ChargerRule):
            runs = [each.branch(metre, len(rule.stalls)) for each in cost_models]
        else:
            runs = [each.feeders(metre, one, one) for each in cost_models]
        if not any(np.isfinite(run.total).any() for run in runs):
            return f"No conduit holds that run's conductors in {rule.run.conductor}; choose a smaller size."
    return None


def _too_few_stalls(problem: Problem) -> str | None:
    ports = problem.settings.all_ports
    usable = sum(stall.usable for block in problem.project.blocks for stall in block.stalls)
    if usable < ports:
        fewer = (
            f"ask for at most {counted(usable, 'port')}"
            if usable
            else "make some stalls ordinary or accessible"
        )
        return (
            f"The garage has {counted(usable, 'usable stall')}, too few for {counted(ports, 'port')}; "
            f"{fewer}."
        )
    allowed = sum(map(problem.capacity, problem.candidates))
    if allowed < ports:
        return (
            f"The blocks' own limits leave room for {counted(allowed, 'port')}, not {ports:,}; "
            "allow a forbidden block or raise a block's most ports."
        )
    return None


def why_blocks_fall_short(
    problem: Problem, rooms: Sequence[BlockRoom], cut_off: Sequence[CandidateBlock]
) -> str | None:
    """A reason that holds however the blocks are fed. No panel can reach those that are `cut_off`."""
    return (
        _out_of_reach(problem, cut_off)
        or _too_heavy(problem, rooms)
        or _demands(problem, rooms)
        or _block_count(problem, rooms)
        or _port_count(problem, rooms)
        or _shared_limits(problem, rooms)
    )


def why_tiers_fall_short(problem: Problem, cut_off: Sequence[CandidateBlock]) -> str | None:
    """The same, with tiers or shared circuits."""
    settings = problem.settings
    project = problem.project
    chargers = {
        *project.required_stalls,
        *(s for pin in project.pins if pin.tier == "installed" for s in pin.stalls),
    }
    if len(chargers) > settings.ports:
        return (
            f"What is pinned or required takes at least {counted(len(chargers), 'installed port')}; "
            "ask for that many or more, or release some of it."
        )
    if not project.pins and settings.ports % min(problem.catalogue.types, default=1):
        sizes = listed([f"{ports}-" for ports in sorted(problem.catalogue.types or settings.types)])
        ports = counted(settings.ports, "port")
        return f"No set of {sizes}port chargers has exactly {ports}; allow single-port chargers."
    rooms = [BlockRoom(block, np.zeros(problem.capacity(block) + 1)) for block in problem.candidates]
    return _out_of_reach(problem, cut_off) or _block_count(problem, rooms) or _shared_limits(problem, rooms)


def power_shortage(problem: Problem, drawn: Sequence[float]) -> InfeasibleError:
    """The error to raise, from the kVA that some plan would draw from each panel."""
    project = problem.project
    demands = {panel.id: kva for panel, kva in zip(problem.panels, drawn, strict=True)}
    loads = level_loads(project, demands)
    short = [(load.capacity, math.ceil(10 * load.short - 1e-9) / 10) for load in loads if load.short > 1e-9]
    if not short:
        return problem.no_plan(TOO_MANY_LIMITS)
    # What is short at one level is short above it too, so only levels side by side add up.
    total = max(sum(kva for each, kva in short if each.depth == level.depth) for level, _ in short)
    demand = min(sum(drawn), ceiling_demand(project.electrical, project.settings.sizing))
    electrical = project.electrical
    if electrical.limit_kw is not None:
        managing = "lower the ceiling on all charging"
    elif electrical.sharing == "none":
        managing = "manage the load within chargers or boards, set a ceiling on all charging"
    else:
        managing = "lower the least current per port, set a ceiling on all charging"
    where = listed([f"{kva:,.1f} kVA at {level.equipment.name}" for level, kva in short])
    reason = (
        f"Power is short by {total:,.1f} kVA: "
        f"{counted(problem.settings.all_ports, 'port')} count for {demand:,.1f} kVA. "
        f"Add {where}, or {managing}, lower the current per port, or ask for fewer ports."
    )
    return PowerShortError(str(problem.no_plan(reason)), demands)


def most_ports(block: BlockRoom) -> int:
    """That a block can be built to."""
    return int(np.flatnonzero(np.isfinite(block.by_ports)).max(initial=0))


def _out_of_reach(problem: Problem, cut_off: Sequence[CandidateBlock]) -> str | None:
    remedy = "open a way for the cable, or add a panel or a riser"
    for candidate in filter(problem.must_use, cut_off):
        return f"Block {candidate.block.name} must be used, but no panel can reach it; {remedy}."
    room = sum(map(problem.capacity, problem.candidates)) - sum(map(problem.capacity, cut_off))
    if room < problem.settings.all_ports:
        names = listed([candidate.block.name for candidate in cut_off], "or")
        return f"No panel can reach block {names}, which leaves room for {counted(room, 'port')}; {remedy}."
    return None


def _demands(problem: Problem, rooms: Sequence[BlockRoom]) -> str | None:
    """Required blocks, required ports and pinned chargers."""
    settings = problem.settings
    project = problem.project
    needed = [block for block in rooms if problem.must_use(block.candidate)]
    stalls = len({*project.required_stalls, *(stall for pin in project.pins for stall in pin.stalls)})
    least = max(stalls, sum(int(np.isfinite(block.by_ports).argmax()) for block in needed))
    if least > settings.all_ports:
        return (
            f"What is pinned or required takes at least {least} ports; ask for that many or more, "
            "or release some of it."
        )
    for block in needed:
        if not most_ports(block):
            return (
                f"Block {block.candidate.block.name} cannot take what is pinned or required in it; "
                "allow single-port chargers or raise its most ports."
            )
    if settings.max_blocks and len(needed) > settings.max_blocks:
        return f"{len(needed)} blocks are required or hold a pinned charger; allow {len(needed)} blocks."
    return None


def _block_count(problem: Problem, rooms: Sequence[BlockRoom]) -> str | None:
    settings = problem.settings
    usable = [block for block in rooms if most_ports(block)]
    if settings.min_blocks > min(len(usable), settings.all_ports) > 0:
        most = min(len(usable), settings.all_ports)
        return (
            f"At most {counted(most, 'block')} can get a port; "
            f"lower the fewest blocks from {settings.min_blocks} to {most}."
        )
    usable.sort(key=lambda block: (not problem.must_use(block.candidate), -most_ports(block)))
    room = list(accumulate(map(most_ports, usable)))
    most_blocks = settings.max_blocks
    if most_blocks and most_blocks < len(room) and room[most_blocks - 1] < settings.all_ports <= room[-1]:
        enough = next(number for number, ports in enumerate(room, 1) if ports >= settings.all_ports)
        hold = "1 block holds" if most_blocks == 1 else f"{most_blocks} blocks hold"
        return f"{hold} at most {counted(room[most_blocks - 1], 'port')}; allow {enough} blocks."
    return None


def _port_count(problem: Problem, rooms: Sequence[BlockRoom]) -> str | None:
    settings = problem.settings
    costs = Knapsack(
        [block.by_ports for block in rooms],
        settings.all_ports + 3,
        settings.min_blocks,
        settings.max_blocks,
    ).costs
    if np.isfinite(costs[settings.all_ports]):
        return None
    possible = np.flatnonzero(np.isfinite(costs[1:])) + 1
    nearest = [*possible[possible < settings.all_ports][-1:], *possible[possible > settings.all_ports][:1]]
    remedies = [f"ask for {listed([str(ports) for ports in nearest], 'or')} ports"] if nearest else []
    remedies += ["allow single-port chargers"] if 1 not in problem.catalogue.types else []
    sizes = listed([f"{ports}-" for ports in sorted(problem.catalogue.types or settings.types)])
    return (
        f"No set of {sizes}port chargers that fits the allowed blocks has "
        f"exactly {counted(settings.all_ports, 'port')}; "
        f"{', or '.join(remedies) or 'relax the limits on blocks'}."
    )


def _shared_limits(problem: Problem, rooms: Sequence[BlockRoom]) -> str | None:
    settings = problem.settings
    room = problem.port_limits.sum()
    if room < settings.all_ports:
        return (
            f"The panels take at most {counted(int(room), 'port')}, {settings.all_ports - int(room)} short "
            "of "
            f"{settings.all_ports}; raise their limits, add a panel or ask for fewer ports."
        )
    accessible = sum(sum(block.candidate.accessible) for block in rooms if most_ports(block))
    quota = settings.quota(settings.ports)
    if quota > min(accessible, settings.ports):
        return (
            f"{quota} of the {counted(settings.ports, 'port')} must be accessible, and "
            f"{counted(accessible, 'accessible stall')} can get one; "
            "mark more stalls accessible or lower the quota."
        )
    return None


def _too_heavy(problem: Problem, rooms: Sequence[BlockRoom]) -> str | None:
    """Runs that no conductor can carry within the code."""
    settings = problem.settings
    room = sum(map(most_ports, rooms))
    if settings.sizing == "table" or room >= settings.all_ports or 1 not in problem.catalogue.types:
        return None
    return (
        f"Sized to the code, the runs can feed {counted(room, 'port')}, not {settings.all_ports:,}; "
        "allow more voltage drop, "
        "lower the current per port, or add a panel nearer to the stalls."
    )
