"""What the studies are asked. Their answers are worked out when wanted, and never stored."""

import math
from typing import Annotated, Literal, get_args

from msgspec import Meta

from .electrical import Electrical
from .energy import Energy
from .pricing.prices import Prices
from .settings import Settings
from .values import PositiveCount, Price, Value

StudyName = Literal["curve", "compare", "sensitivity", "risk", "phases", "energy", "service"]
PriceGroup = Literal[
    "singles", "duals", "quads", "installation", "protection", "cable", "conduit", "labour", "site", "running"
]
STUDY_NAMES: tuple[StudyName, ...] = get_args(StudyName)
PRICE_GROUPS: tuple[PriceGroup, ...] = get_args(PriceGroup)
MAX_DRAWS = 100_000
MAX_PHASES = 12


class Scenario(Value, frozen=True):
    """Other settings and prices for the same garage."""

    name: str
    settings: Settings
    prices: Prices
    electrical: Electrical


class PriceRange(Value, frozen=True):
    """In percent of today's prices, which are the likeliest."""

    group: PriceGroup
    low: Annotated[float, Meta(ge=-100, le=0)] = -15.0
    high: Annotated[float, Meta(ge=0, le=1000)] = 25.0


class Phase(Value, frozen=True):
    year: Annotated[int, Meta(ge=0, le=99)]
    ports: PositiveCount
    """In all, by that year."""


class Studies(Value, frozen=True):
    scenarios: tuple[Scenario, ...] = ()
    ranges: tuple[PriceRange, ...] = tuple(PriceRange(group) for group in PRICE_GROUPS)
    draws: Annotated[int, Meta(ge=1, le=MAX_DRAWS)] = 1000
    seed: Annotated[int, Meta(ge=0, le=2**32)] = 1
    phases: Annotated[tuple[Phase, ...], Meta(max_length=MAX_PHASES)] = ()
    """With none, the ports are built in thirds."""
    printed: tuple[StudyName, ...] = ()
    energy: Energy = Energy()
    return_visit: Price = 0.0
    """For each phase after the first that has any wiring: a crew's set-up, a permit, closing part of a floor.
    """
    later_wiring: Annotated[float, Meta(ge=0, le=1000)] = 0.0
    """The percent more that wiring costs after the first phase."""

    def phases_for(self, settings: Settings) -> tuple[Phase, ...]:
        by_year = {
            settings.years * third * 3 // 10: math.ceil(settings.ports * (third + 1) / 3)
            for third in range(3)
        }
        first_years = {ports: year for year, ports in reversed(by_year.items())}
        return self.phases or tuple(Phase(year, ports) for ports, year in sorted(first_years.items()))


def ports_by_growth(chargers_today: int, factor: float) -> int:
    return math.ceil(chargers_today * factor - 1e-9)


def ports_by_share(stalls: int, percent: float, served: int) -> int:
    """The new ports that bring a share of all stalls up to having one."""
    return math.ceil(stalls * percent / 100 - 1e-9) - served
