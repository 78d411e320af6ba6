"""The cheapest order in which to build a finished layout, as a small integer program.

A charger is two pieces of work: its *base*, which is its branch up to a box, and the charger itself. Later
money is worth less, so everything waits as long as it may, unless wiring costs more on a return visit. Then
bases are built ahead of their chargers wherever that pays. Ready and capable stalls are due in the first
phase.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.geometry import Floats, Ints
from ..model.project import Project, stall_index
from ..model.results.plan import Box, Charger, Conduit, Feeder, Plan, Trunk
from ..model.results.protection import Device
from ..model.studies import Phase
from ..planning.costs.protection_costs import upgrades_cost
from ..planning.costs.takeoff import Line, takeoff
from ..planning.milp import Milp
from .phased_layout import Worth

Part = Charger | Feeder | Trunk | Conduit | Box | Device
_KINDS = {
    "chargers": Charger,
    "feeders": Feeder,
    "trunks": Trunk,
    "conduits": Conduit,
    "boxes": Box,
    "devices": Device,
}
_HAIR = 1e-3
"""For each phase that a piece of work is early, so that what costs nothing waits too."""


class Work(NamedTuple):
    part: Part
    lines: list[Line]
    is_charger: bool = False
    """Otherwise it is wiring."""


class Schedule(NamedTuple):
    npv: float
    plan: Plan
    works: list[Work]
    phases: list[int]
    """Of each piece of work."""

    def added(self, phase: int) -> list[Work]:
        return [work for work, own in zip(self.works, self.phases, strict=True) if own == phase]

    def standing(self, phase: int) -> Plan:
        """A base whose charger is still to come is shown as ready. The costs are those of the whole."""
        done = [work for each in range(phase + 1) for work in self.added(each)]
        mounted = {work.part for work in done if work.is_charger}
        wired = {work.part for work in done}
        parts = [work.part for work in self.works if work.part in wired and not work.is_charger]
        return _holding(self.plan, [part if part in mounted else _as_base(part) for part in parts])


def amount_of(lines: Sequence[Line]) -> float:
    return sum(line.quantity * line.price for line in lines)


def return_lines(project: Project, works: Sequence[Work]) -> list[Line]:
    """What it adds to do that work after the first phase."""
    studies = project.studies
    wiring = amount_of([line for work in works if not work.is_charger for line in work.lines])
    lines = [Line("Return visit for wiring", 1, studies.return_visit)]
    lines.append(Line("Extra for wiring done later", 1, wiring * studies.later_wiring / 100))
    return [line for line in lines if line.price and wiring]


def scheduled(
    project: Project,
    plan: Plan,
    wanted: Sequence[Phase],
    worths: Sequence[Worth],
    due: int,
    progress: Progress,
) -> Schedule:
    """To the exact ports if its chargers allow, else a few early.

    `due` stalls are served in the first phase.
    """
    works = list(_works(project, plan))
    studies = project.studies
    prices = project.prices
    count = len(wanted)
    amounts = np.array([_amounts(project, work) for work in works])
    costs = amounts @ np.transpose(worths)
    is_wiring = np.array([not work.is_charger for work in works])
    purchases = np.array([worth.purchase for worth in worths])
    costs[:, 1:] += np.outer(amounts[:, 0] * is_wiring, purchases[1:]) * studies.later_wiring / 100

    # A variable says that a piece of work stands by a phase. The last few say that a phase has wiring.
    stands = np.arange(costs.size).reshape(costs.shape)
    visits = costs.size + np.arange(count - 1)
    prices_of = np.append(_HAIR - np.diff(costs, append=0).ravel(), studies.return_visit * purchases[1:])
    needs = np.array(list(_needs(plan, works)), dtype=np.intp).reshape(-1, 2)
    implied = np.hstack(
        [stands[needs.T].reshape(2, -1), np.stack([stands[:, :-1].ravel(), stands[:, 1:].ravel()])]
    )
    paid = stands[is_wiring & (amounts[:, 0] > 0) & (studies.return_visit > 0)]
    index = stall_index(project)
    stalls = [
        [index[each].stall for each in work.part.stalls] if isinstance(work.part, Charger) else []
        for work in works
    ]
    ports = np.array([len(each) for each in stalls])
    accessible = np.array([sum(stall.kind == "accessible" for stall in each) for each in stalls])
    is_due = np.array([any(stall.tier for stall in each) for each in stalls]) & is_wiring
    is_due |= [isinstance(work.part, Charger) and work.part.tier != "installed" for work in works]
    least = np.array([phase.ports for phase in wanted])
    quotas = [min(project.settings.quota(each), each, accessible @ ~is_wiring) for each in least.tolist()]
    for most in (least, np.full(count, np.inf)):
        milp = Milp(prices_of)
        _add_at_most_zero(milp, implied, (1, -1))
        visiting = np.stack([paid[:, 1:].ravel(), paid[:, :-1].ravel(), np.tile(visits, len(paid))])
        _add_at_most_zero(milp, visiting, (1, -1, -1))
        _add_totals(milp, stands, ports * ~is_wiring, least, most)
        _add_totals(milp, stands, accessible * ~is_wiring, np.array(quotas), np.inf)
        _add_totals(milp, stands[:, :1], ports * is_wiring, np.array([due]), np.inf)
        _add_totals(milp, stands[:, :1], is_due.astype(int), is_due.sum(keepdims=True), np.inf)
        _add_totals(milp, stands[:, -1:], np.ones(len(works), dtype=int), np.array([len(works)]), np.inf)
        if (chosen := milp.solve(lambda: progress(0.95, "Ordering the work"))) is not None:
            break
    assert chosen is not None
    phases = np.isin(stands, chosen).argmax(axis=1)
    visited = np.setdiff1d(phases[is_wiring & (amounts[:, 0] > 0)], [0])
    site = (prices.site + upgrades_cost(project)) * worths[0].purchase + prices.site_annual * worths[0].annual
    npv = costs[np.arange(len(works)), phases].sum() + studies.return_visit * purchases[visited].sum() + site
    return Schedule(float(npv), plan, works, phases.tolist())


def _add_at_most_zero(milp: Milp, variables: Ints, weights: tuple[int, ...]) -> None:
    """A row for each column of `variables`."""
    count = variables.shape[1]
    rows = np.tile(np.arange(count), len(weights))
    milp.add_rows(
        rows, np.repeat(weights, count), np.full(count, -np.inf), np.zeros(count), variables.ravel()
    )


def _add_totals(milp: Milp, stands: Ints, weights: Ints, least: Ints, most: Floats | Ints | float) -> None:
    """A row for each phase."""
    phases = stands.shape[1]
    rows = np.tile(np.arange(phases), len(weights))
    milp.add_rows(rows, np.repeat(weights, phases), least, np.broadcast_to(most, phases), stands.ravel())


def _holding(plan: Plan, parts: Sequence[Part]) -> Plan:
    return replace(
        plan,
        **{name: tuple(part for part in parts if isinstance(part, kind)) for name, kind in _KINDS.items()},
    )


def _as_base(part: Part) -> Part:
    return replace(part, tier="ready") if isinstance(part, Charger) and part.tier == "installed" else part


def _works(project: Project, plan: Plan) -> Iterator[Work]:
    def lines(part: Part) -> Counter[Line]:
        return Counter(takeoff(project, _holding(plan, [part]), plan))

    parts: list[Part] = [*plan.runs, *plan.trunks, *plan.conduits, *plan.boxes, *(plan.devices or ())]
    for part in parts:
        whole = lines(part)
        if isinstance(part, Charger) and part.tier == "installed":
            base = whole & lines(_as_base(part))
            yield Work(part, list((whole - base).elements()), is_charger=True)
            whole = base
        yield Work(part, list(whole.elements()))


def _amounts(project: Project, work: Work) -> list[float]:
    """Each kind of payment in `Worth`."""
    prices = project.prices
    part = work.part
    purchase = amount_of(work.lines)
    if isinstance(part, Charger) and work.is_charger:
        row = part.row_in(prices)
        return [purchase, row.yearly + row.ports * prices.port_annual, row.dismantling, 0]
    transformer = part.transformer if isinstance(part, Feeder) else None
    return [purchase, 0, 0, transformer.lost_kwh * prices.energy if transformer else 0]


def _needs(plan: Plan, works: Sequence[Work]) -> Iterator[tuple[int, int]]:
    """Each piece of work, with one that must stand by then."""
    wiring = [(place, work.part) for place, work in enumerate(works) if not work.is_charger]
    tagged = {part.tag: place for place, part in wiring if isinstance(part, Charger | Feeder | Box)}
    for place, (part, _, is_charger) in enumerate(works):
        if isinstance(part, Charger) and is_charger:
            yield place, tagged[part.tag]
        elif isinstance(part, Charger | Feeder):
            yield from ((place, tagged[before.tag]) for before in plan.path_to(part)[-2:-1])
        elif isinstance(part, Trunk):
            yield from ((tagged[tag], place) for conduit in part.conduits for tag in conduit.runs)
        elif isinstance(part, Device):
            yield from ((tagged[tag], place) for tag in part.serves)
        elif isinstance(part, Conduit):
            yield from ((tagged[tag], place) for tag in part.runs)
            if any(box.tag == part.end for box in plan.boxes):
                yield place, tagged[part.end]
