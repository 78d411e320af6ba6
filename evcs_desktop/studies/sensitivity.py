"""Sweeps of the paper's six factors (its section 5.2)."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import Progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.studies import PriceGroup
from ..model.units import format_money, format_number, length_unit
from ..model.wording import listed, mix_text
from ..planning.optimizer import best_plan, plan_or_none, stage, with_settings
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .scaling import scaled
from .study import Exhibit, Study, blocks_text, case_of, plan_figures

_SWING = 0.25
_FARTHER = 25.0


class Factor(NamedTuple):
    key: str
    name: str
    unit: str
    now: float
    values: Sequence[float]
    swing: tuple[float, float]
    """The low and high value in the tornado."""
    applied: Callable[[float], Project]
    precision: float
    """How closely a change of mix is located."""


class _Change(NamedTuple):
    below: float
    above: float
    before: Plan
    after: Plan


def factors_of(project: Project) -> list[Factor]:
    def priced(*groups: PriceGroup) -> Callable[[float], Project]:
        return lambda percent: replace(
            project, prices=scaled(project.prices, dict.fromkeys(groups, percent / 100))
        )

    def by_metre(percent: float) -> Project:
        varied = priced("cable", "conduit", "labour")(percent)
        return replace(varied, prices=replace(varied.prices, core_hole=project.prices.core_hole))

    def farther(distance: float) -> Project:
        levels = (
            replace(
                level,
                panels=tuple(replace(panel, lead=panel.lead + distance * metres) for panel in level.panels),
            )
            for level in project.levels
        )
        return replace(project, levels=tuple(levels))

    rate = project.settings.discount_rate
    life = project.settings.years
    (unit, metres) = length_unit(project.display)
    share = "% of today's"
    swing = (100 - 100 * _SWING, 100 + 100 * _SWING)
    step = _FARTHER * round(1 / metres)
    lives = max(round(life * (1 - _SWING)), 1), min(round(life * (1 + _SWING) + 0.01), 100)
    return [
        Factor(
            "discount_rate",
            "Discount rate",
            "%",
            rate,
            (0, 2, 4, 6, 8, 10, 12, 15, 20),
            (rate * (1 - _SWING), min(rate * (1 + _SWING), 100)),
            lambda value: with_settings(project, discount_rate=float(value)),
            0.01,
        ),
        Factor(
            "life",
            "Life",
            "years",
            life,
            (3, 5, 10, 15, 20, 25, 30),
            lives,
            lambda value: with_settings(project, years=round(value)),
            1,
        ),
        Factor(
            "metre_cost",
            "Cost a metre" if unit == "m" else "Cost a foot",
            share,
            100,
            (25, 50, 150, 200, 300, 400),
            swing,
            by_metre,
            0.1,
        ),
        Factor(
            "quad_price",
            "Quad price against dual",
            share,
            100,
            (60, 90, 110, 140),
            swing,
            priced("quads"),
            0.1,
        ),
        Factor("fixed_costs", "Fixed costs", share, 100, (0, 50, 150, 200), swing, priced("site"), 0.1),
        Factor(
            "distance",
            "Distance to power",
            f"{unit} further",
            0,
            [step * times for times in (0.4, 2, 3, 4, 6)],
            (0, step),
            farther,
            0.1,
        ),
    ]


def sensitivity(project: Project, progress: Progress) -> Study:
    project = with_settings(project, method="exact")
    best = best_plan(project, stage(progress, 0, 0.02))
    factors = factors_of(project)
    sweeps = [
        _Sweep(project, best, factor, stage(progress, number / 6, (number + 1) / 6, factor.name))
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
    exhibits = [_tornado(best, ranked), *(sweep.exhibit() for sweep in sweeps), Exhibit(table, None, cases)]
    return Study(
        "Sensitivity",
        finding,
        exhibits,
        {"npv": round(best.npv, 2), "factors": [sweep.figures() for sweep in sweeps]},
    )


class _Sweep:
    def __init__(self, project: Project, best: Plan, factor: Factor, progress: Progress) -> None:
        self._project = project
        self.factor = factor
        self._plan = cache(
            lambda value: best if value == factor.now else plan_or_none(factor.applied(value), progress)
        )
        self.plans = {
            value: self._plan(value) for value in sorted({*factor.values, *factor.swing, factor.now})
        }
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

    def _number(self, value: float) -> str:
        return format_number(value, self._project.display, 2 if self.factor.precision < 0.1 else 1, trim=True)

    def _changes(self, low: float, high: float) -> Iterator[_Change]:
        """By halving. A search under shared conduit is too slow and too rough for that."""
        before = self._plan(low)
        after = self._plan(high)
        if not before or not after or before.mix == after.mix:
            return
        if high - low <= self.factor.precision or self._project.settings.conduit == "shared":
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
