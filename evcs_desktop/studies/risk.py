"""Draws prices at random, and sets the chosen plan beside the best for each draw."""

from functools import partial

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.geometry import Floats
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.studies import PriceRange
from ..model.units import format_money, format_number
from ..model.wording import counted
from ..planning.optimizer import best_plan, stage, with_settings
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .regret import Draws, optimized_rivals, pooled_rivals
from .searched import is_searched
from .study import Case, Exhibit, Study

_TIE = 0.02
_BINS = 12


def risk(project: Project, progress: Progress) -> Study:
    """Of the project's own plan if that is current, and otherwise of the best."""
    plan = current_plan(project)
    project = with_settings(project, method="exact")
    plan = plan or best_plan(project, stage(progress, 0, 0.05))
    asked = project.studies
    ranges = list({each.group: each for each in asked.ranges}.values())
    draws = Draws(project, ranges, _drawn(ranges, asked.draws, asked.seed))
    chosen = draws.npvs(plan)
    searching = stage(progress, 0.05, 1)
    rivals = (
        pooled_rivals(draws, plan, searching) if is_searched(project) else optimized_rivals(draws, searching)
    )
    least = rivals.npvs
    regret = np.where(chosen - least > _TIE, chosen - least, 0)
    low, middle, high = np.percentile(chosen, (10, 50, 90)).tolist()
    stays = float((regret == 0).mean())
    usual = float(regret[regret > 0].mean()) if regret.any() else 0.0

    def case(caption: str, draw: np.intp) -> Case:
        if not regret[draw]:
            return Case(caption, project, partial(replace, plan))
        return Case(caption, draws.project_at(draws.factors[draw]), partial(rivals.plan, int(draw)))

    money = partial(format_money, display=project.display, places=0)
    among = "found " * (plan.status != "optimal" or bool(rivals.pool_size))
    finding = (
        f"Over {counted(asked.draws, 'draw')}, the plan's NPV lies between {money(low)} and "
        f"{money(high)} eight times in ten, and it stays the best "
        f"{among}in "
        f"{format_number(100 * stays, project.display, 1, trim=True)} %"
        + (f"; when it does not, it costs {money(usual)} too much on average." if regret.any() else ".")
    )
    if rivals.pool_size:
        finding += (
            f" Each draw chose from a pool of {counted(rivals.pool_size, 'plan')}, the best at a few extreme "
            "and random prices, so regret may be understated."
        )
    if rivals.saving_today >= 1:
        finding += f" One of them costs {money(rivals.saving_today)} less even at today's prices."
    named = {"P10": low, "P50": middle, "P90": high}
    rows: list[list[Cell]] = [[f"{name} of the NPV", value] for name, value in named.items()]
    rows += [
        ["Today's prices", plan.npv],
        ["Mean regret, when not best", usual],
        ["Worst regret", float(regret.max())],
    ]
    cases: list[Case | None] = [
        case(f"The best plan at {name} prices", abs(chosen - value).argmin()) for name, value in named.items()
    ]
    cases += [
        Case("The chosen plan", project, partial(replace, plan)),
        case("The best plan in a draw of mean regret", abs(regret - usual).argmin()),
        case("The best plan in the draw of worst regret", regret.argmax()),
    ]
    note = (
        "Each group of prices varies on its own, most likely at today's and thinning out to its limits. "
        f"Seed {asked.seed}."
    )
    counts, edges = np.histogram(chosen, _BINS if np.ptp(chosen) > _TIE else 1)
    middles = ((edges[:-1] + edges[1:]) / 2).round()
    spread = Table(
        "Spread of the NPV",
        [Heading("About", "money"), Heading("Draws", "count")],
        list(zip(middles.tolist(), counts.tolist(), strict=True)),
        [1],
    )
    histogram = Chart(
        "Spread of the plan's NPV",
        "columns",
        [money(value) for value in middles],
        [Series("", counts.tolist())],
        "count",
        "NPV",
    )
    exhibits = [
        Exhibit(
            spread,
            histogram,
            [
                case(f"The best plan where the chosen costs {money(value)}", abs(chosen - value).argmin())
                for value in middles
            ],
        ),
        Exhibit(Table("Risk", [Heading("Figure"), Heading("Amount", "money")], rows, note=note), None, cases),
        Exhibit(
            Table(
                "Price ranges",
                [Heading("Prices"), Heading("Low", "percent"), Heading("High", "percent")],
                [[each.group.capitalize(), each.low, each.high] for each in ranges],
            )
        ),
    ]
    amounts = {
        "npv": plan.npv,
        "p10": low,
        "p50": middle,
        "p90": high,
        "mean_regret": usual,
        "max_regret": float(regret.max()),
    }
    return Study(
        "Risk",
        finding,
        exhibits,
        {
            "draws": asked.draws,
            "seed": asked.seed,
            "stays_best": stays,
            "pool": rivals.pool_size or None,
            **{key: round(value, 2) for key, value in amounts.items()},
        },
    )


def _drawn(ranges: list[PriceRange], draws: int, seed: int) -> Floats:
    """[draw, group]: triangular factors. A longer run begins with the draws of a shorter."""
    chance = np.random.default_rng(seed).random((draws, len(ranges)))
    down = np.array([-each.low / 100 for each in ranges])
    up = np.array([each.high / 100 for each in ranges])
    width = down + up
    return np.where(
        chance * width < down,
        1 - down + np.sqrt(chance * width * down),
        1 + up - np.sqrt((1 - chance) * width * up),
    )
