"""The six factors that the sensitivity study varies (the paper's section 5.2).

A *factor* is one number that the NPV depends on, with a way to make the project in which it has another
value. For the cost of a metre, `now` is 100 (% of today's), and `applied(150)` is the project with cable,
conduit and their labour half as dear again. The study optimizes `applied(value)` for each of `values` to draw
the factor's line, and for both ends of `swing` to draw its bar in the tornado. To add a factor, write a
function like those below and list it in `factors_of`.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from msgspec.structs import replace

from ..model.project import Project
from ..model.studies import PriceGroup
from ..model.units import length_unit
from ..planning.optimizer import with_settings
from ..planning.rebates import as_installed
from .scaling import scaled

_SWING = 0.25
"""The tornado moves each factor by this share of today's value, either way."""
_DISTANCE_SWING = 25.0
"""Metres. Today's extra distance is zero, so a share of it would be none."""
_LONGEST_LIFE = 100


class Factor(NamedTuple):
    """All its values are in its `unit`."""

    key: str
    """For --json."""
    name: str
    unit: str
    now: float
    """Its value in the project."""
    values: Sequence[float]
    """Those to sweep, besides `now` and `swing`."""
    swing: tuple[float, float]
    """The low and high value in the tornado."""
    applied: Callable[[float], Project]
    """The project with the factor at a value."""
    precision: float
    """How closely a change of mix is located."""
    changes: Literal["constant", "prices", "lengths"]
    """What it changes: an amount that every plan pays alike, what the parts are worth, or the parts."""


def factors_of(project: Project) -> list[Factor]:
    """In the paper's order."""
    quads = _price_factor(project, "quad_price", "Quad price against dual", (60, 90, 110, 140), ["quads"])
    fixed = _price_factor(project, "fixed_costs", "Fixed costs", (0, 50, 150, 200), ["site"])
    return [
        _discount_rate(project),
        _life(project),
        _metre_cost(project),
        quads,
        fixed._replace(changes="constant"),
        _distance(project),
    ]


def _discount_rate(project: Project) -> Factor:
    rate = project.settings.discount_rate
    return Factor(
        key="discount_rate",
        name="Discount rate",
        unit="%",
        now=rate,
        values=(0, 2, 4, 6, 8, 10, 12, 15, 20),
        swing=(rate * (1 - _SWING), min(rate * (1 + _SWING), 100)),
        applied=lambda value: with_settings(project, discount_rate=float(value)),
        precision=0.01,
        changes="prices",
    )


def _life(project: Project) -> Factor:
    years = project.settings.years
    shorter = max(round(years * (1 - _SWING)), 1)
    # The hundredth rounds 12.5 years up, so that 10 years swing from 8 to 13.
    longer = min(round(years * (1 + _SWING) + 0.01), _LONGEST_LIFE)
    return Factor(
        key="life",
        name="Life",
        unit="years",
        now=years,
        values=(3, 5, 10, 15, 20, 25, 30),
        swing=(shorter, longer),
        applied=lambda value: with_settings(project, years=round(value)),
        precision=1,
        changes="prices",
    )


def _price_factor(
    project: Project, key: str, name: str, percents: Sequence[float], groups: Sequence[PriceGroup]
) -> Factor:
    """Scales some groups of prices together."""

    def applied(percent: float) -> Project:
        return replace(project, prices=scaled(project.prices, dict.fromkeys(groups, percent / 100)))

    return Factor(
        key=key,
        name=name,
        unit="% of today's",
        now=100,
        values=percents,
        swing=(100 * (1 - _SWING), 100 * (1 + _SWING)),
        applied=applied,
        precision=0.1,
        changes="prices",
    )


def _metre_cost(project: Project) -> Factor:
    name = "Cost a metre" if length_unit(project.display)[0] == "m" else "Cost a foot"
    percents = (25, 50, 150, 200, 300, 400)
    # With labour folded into each price, as the rate an hour would also move that of chargers and boards.
    installed = as_installed(project)
    factor = _price_factor(installed, "metre_cost", name, percents, ["cable", "conduit", "labour"])

    def applied(percent: float) -> Project:
        if percent == factor.now:
            return project
        # Core holes are in the group of labour, but are not paid by the metre.
        varied = factor.applied(percent)
        return replace(varied, prices=replace(varied.prices, core_hole=installed.prices.core_hole))

    return factor._replace(applied=applied)


def _distance(project: Project) -> Factor:
    """Moves the power away, by adding to the lead of every panel."""
    unit, metres_a_unit = length_unit(project.display)
    # A round figure in either unit: 25 m, or 75 ft.
    step = _DISTANCE_SWING * round(1 / metres_a_unit)

    def applied(distance: float) -> Project:
        extra = distance * metres_a_unit
        levels = (
            replace(level, panels=tuple(replace(panel, lead=panel.lead + extra) for panel in level.panels))
            for level in project.levels
        )
        return replace(project, levels=tuple(levels))

    return Factor(
        key="distance",
        name="Distance to power",
        unit=f"{unit} further",
        now=0,
        values=[step * times for times in (0.4, 2, 3, 4, 6)],
        swing=(0, step),
        applied=applied,
        precision=0.1,
        changes="lengths",
    )
