"""Optimizes along each of the `factors`, and finds where the best mix of chargers changes."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import Progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from ..model.wording import listed, mix_text
from ..planning.optimizer import plan_or_none, stage, with_settings
from ..planning.repriced import at_prices
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .factors import Factor, factors_of
from .searched import in_network, is_searched, own_plan, point_plan, proof_text
from .study import Exhibit, Study, blocks_text, case_of, plan_figures

_CENT = 0.005


class _Change(NamedTuple):
    below: float
    above: float
    before: Plan
    after: Plan


def sensitivity(project: Project, progress: Progress) -> Study:
    """The tornado, a sweep of each factor, and the changes of mix."""
    project = with_settings(project, method="exact")
    best = own_plan(project, stage(progress, 0, 0.02))
    factors = factors_of(project)
    share = 1 / len(factors)
    sweeps = [
        _Sweep(project, best, factor, stage(progress, number * share, (number + 1) * share, factor.name))
        for number, factor in enumerate(factors)
    ]
    ranked = sorted(sweeps, key=lambda sweep: -sweep.spread)
    changes = [(sweep, change) for sweep in sweeps for change in sweep.changes]
    rows: list[list[Cell]] = [
        [sweep.factor.name, sweep.place_text(change), mix_text(change.before.mix), mix_text(change.after.mix)]
        for sweep, change in changes
    ]
    table = Table(
        "Where the best mix changes",
        [Heading(title) for title in ("Factor", "At", "Below", "Above")],
        rows,
        note="" if rows else "The mix is the same throughout.",
    )
    cases = [
        case_of(
            f"{sweep.factor.name} {sweep.text(change.above)}",
            sweep.factor.applied(change.above),
            change.after,
        )
        for sweep, change in changes
    ]
    changing = [sweep.factor.name.lower() for sweep in sweeps if sweep.changes]
    top = ranked[0]
    finding = (
        f"The factor that matters most is {top.factor.name.lower()}, "
        f"moving the NPV by {format_money(top.spread, project.display, 0)} between {top.swing_text()}; "
        + (
            f"within the ranges swept, the best mix changes with {listed(changing)}."
            if changing
            else "the best mix holds throughout the ranges swept."
        )
    )
    finding += proof_text(
        project, [best, *(plan for sweep in sweeps for plan in sweep.plans.values() if plan is not best)]
    )
    exhibits = [_tornado(best, ranked), *(sweep.exhibit() for sweep in sweeps), Exhibit(table, None, cases)]
    return Study(
        "Sensitivity",
        finding,
        exhibits,
        {"npv": round(best.npv, 2), "factors": [sweep.figures() for sweep in sweeps]},
    )


class _Sweep:
    """The best plan at each value of one factor."""

    def __init__(self, project: Project, best: Plan, factor: Factor, progress: Progress) -> None:
        self._project = project
        self.factor = factor
        self._best = best
        self._progress = progress
        self._plan = cache(self._planned)
        self.plans = {
            value: self._plan(value) for value in sorted({*factor.values, *factor.swing, factor.now})
        }
        if in_network(project) and factor.changes == "prices":
            found = [plan for plan in self.plans.values() if plan]
            self.plans = {value: self._best_of(found, value) for value in self.plans}
        self.changes = [change for low, high in pairwise(self.plans) for change in self._changes(low, high)]
        self.ends = [plan.npv if (plan := self.plans[value]) else None for value in factor.swing]
        self.spread = (
            abs(self.ends[1] - self.ends[0]) if self.ends[0] is not None and self.ends[1] is not None else 0.0
        )

    def text(self, value: float) -> str:
        return f"{self._number(value)} {self.factor.unit}"

    def swing_text(self) -> str:
        return f"{self._number(self.factor.swing[0])} and {self.text(self.factor.swing[1])}"

    def place_text(self, change: _Change) -> str:
        is_located = change.above - change.below <= self.factor.precision
        return (
            self.text(change.above)
            if is_located
            else f"{self._number(change.below)} to {self.text(change.above)}"
        )

    def exhibit(self) -> Exhibit:
        factor = self.factor
        plans = list(self.plans.values())
        rows: list[list[Cell]] = [
            [self._number(value), plan.npv, mix_text(plan.mix), blocks_text(self._project, plan)]
            if plan
            else [self._number(value), None, "No plan", ""]
            for value, plan in self.plans.items()
        ]
        axis = f"{factor.name} ({factor.unit})"
        marked = [
            place
            for place, (last, plan) in enumerate(pairwise(plans), 1)
            if last and plan and last.mix != plan.mix
        ]
        chart = Chart(
            f"NPV by {factor.name.lower()}",
            "lines",
            list(self.plans),
            [Series("", [plan.npv if plan else None for plan in plans])],
            axis=axis,
            marked=marked,
        )
        table = Table(
            factor.name,
            [
                Heading(f"At ({factor.unit})"),
                Heading("NPV", "money"),
                Heading("Chargers"),
                Heading("Blocks"),
            ],
            rows,
        )
        return Exhibit(
            table,
            chart,
            [
                case_of(f"{factor.name} {self.text(value)}", factor.applied(value), plan)
                for value, plan in self.plans.items()
            ],
        )

    def figures(self) -> dict:
        return {
            "factor": self.factor.key,
            "unit": self.factor.unit,
            "points": [
                {"value": value, **plan_figures(self._project, plan)} for value, plan in self.plans.items()
            ],
            "tornado": [
                {"value": value, "npv": npv and round(npv, 2)}
                for value, npv in zip(self.factor.swing, self.ends, strict=True)
            ],
            "mix_changes": [
                {
                    "below": round(each.below, 4),
                    "above": round(each.above, 4),
                    "mix": plan_figures(self._project, each.after)["mix"],
                }
                for each in self.changes
            ],
        }

    def _planned(self, value: float) -> Plan | None:
        best = self._best
        if value == self.factor.now:
            return best
        varied = self.factor.applied(value)
        if self.factor.changes == "prices" and in_network(varied) and varied.settings.conduit == "shared":
            # Rerouting takes seconds a point. A first plan shows what the prices favour, and `_best_of` then
            # sets it beside today's rerouted plan. Its bound is too loose to be worth giving.
            plan = plan_or_none(varied, self._progress, "quick")
            return replace(plan, lower_bound=0.0) if plan and plan.status != "optimal" else plan
        if self.factor.changes != "constant" or not in_network(varied):
            return point_plan(varied, self._progress)
        # Every plan's cost moves alike, so the best stays the best, and its bound moves too.
        plan = at_prices(varied, best)
        return replace(plan, status=best.status, lower_bound=max(plan.npv - (best.npv - best.lower_bound), 0))

    def _best_of(self, found: list[Plan], value: float) -> Plan | None:
        """Tries the other points' plans here, so that a search's bad luck does not show as a trend."""
        own = self._plan(value)
        if own is None or own is self._best or own.status == "optimal":
            return own
        varied = self.factor.applied(value)
        other = min((at_prices(varied, plan) for plan in found), key=lambda plan: plan.npv)
        return replace(other, lower_bound=own.lower_bound) if other.npv < own.npv - _CENT else own

    def _number(self, value: float) -> str:
        return format_number(value, self._project.display, 2 if self.factor.precision < 0.1 else 1, trim=True)

    def _changes(self, low: float, high: float) -> Iterator[_Change]:
        """By halving. A search is too slow and too rough for that, and gives only the interval."""
        before = self.plans.get(low) or self._plan(low)
        after = self.plans.get(high) or self._plan(high)
        if not before or not after or before.mix == after.mix:
            return
        if high - low <= self.factor.precision or is_searched(self._project):
            yield _Change(low, high, before, after)
        else:
            middle = (low + high) // 2 if self.factor.precision == 1 else (low + high) / 2
            yield from self._changes(low, middle)
            yield from self._changes(middle, high)


def _tornado(best: Plan, sweeps: list[_Sweep]) -> Exhibit:
    rows: list[list[Cell]] = [[sweep.factor.name, *sweep.ends, sweep.swing_text()] for sweep in sweeps]
    series = [Series(name, [sweep.ends[end] for sweep in sweeps]) for end, name in enumerate(("Low", "High"))]
    chart = Chart(
        "Tornado: NPV at each factor's low and high",
        "bars",
        [sweep.factor.name for sweep in sweeps],
        series,
        base=best.npv,
    )
    table = Table(
        "Tornado",
        [Heading("Factor"), Heading("At low", "money"), Heading("At high", "money"), Heading("Low and high")],
        rows,
    )
    highs = [(sweep, sweep.factor.swing[1]) for sweep in sweeps]
    return Exhibit(
        table,
        chart,
        [
            case_of(f"{sweep.factor.name} {sweep.text(high)}", sweep.factor.applied(high), sweep.plans[high])
            for sweep, high in highs
        ],
    )
