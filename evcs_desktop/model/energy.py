"""What the simulation of charging is given: the drivers, the utility's tariff, and the promise to drivers."""

from typing import Annotated, Literal

from msgspec import Meta

from .values import PositiveCount, Price, Value

Use = Literal["home", "workplace", "public"]
Policy = Literal["equal", "first-come", "off-peak"]
Days = Literal["all", "weekdays", "weekends"]
Month = Annotated[int, Meta(ge=1, le=12)]
Hour = Annotated[float, Meta(ge=0, le=24)]
MAX_RATES = 600


class Rate(Value, frozen=True):
    """A price, and when it holds. Months and hours may run past the end of the year or the day."""

    price: Annotated[float, Meta(ge=-1e6, le=1e6)]
    first_month: Month = 1
    last_month: Month = 12
    days: Days = "all"
    from_hour: Hour = 0.0
    to_hour: Hour = 24.0
    name: str = ""
    """Demand charges of one name share one peak."""


class Tariff(Value, frozen=True):
    name: str = ""
    energy: Annotated[tuple[Rate, ...], Meta(max_length=MAX_RATES)] = ()
    """A kWh. Where rates overlap, the later one holds."""
    demand: Annotated[tuple[Rate, ...], Meta(max_length=MAX_RATES)] = ()
    """A kW of each month's highest quarter of an hour within the rate's times.

    Charges that overlap add up.
    """
    fixed: Price = 0.0
    """A month."""
    left_out: tuple[str, ...] = ()
    """What the file that it came from holds, and the bill does not."""


class SessionLog(Value, frozen=True):
    """Charging sessions from the user's own file."""

    name: str
    data: bytes
    """See `energy.sessions.packed`."""
    warnings: tuple[str, ...] = ()


class Promise(Value, frozen=True):
    """A level of service."""

    kind: Literal["morning", "share", "every-stall"] = "morning"
    """Either `percent` of the cars that stay overnight leave full, or `percent` of all energy asked for is
    delivered, or every stall at once gets `kwh` within `hours`.
    """
    percent: Annotated[float, Meta(ge=1, le=100)] = 98.0
    kwh: Annotated[float, Meta(ge=0.1, le=500)] = 12.0
    hours: Annotated[float, Meta(ge=0.25, le=48)] = 8.0


class Energy(Value, frozen=True, omit_defaults=True):
    use: Use = "home"
    cars: PositiveCount | None = None
    """That charge here; for public parking, on a weekday. None is one for each port, or two in public."""
    kwh_a_day: Annotated[float, Meta(ge=0.1, le=200)] | None = None
    """For each of those cars. None is the preset's."""
    car_kw: Annotated[float, Meta(ge=1, le=50)] = 11.0
    """The most that a car's own charger takes."""
    sessions: SessionLog | None = None
    """They take the place of the preset."""
    policy: Policy = "equal"
    tariff: Tariff | None = None
    own_meter: bool = False
    """Otherwise charging shares the building's meter, where the project has a record of that."""
    in_life_cycle: bool = False
    """Whether the bill is counted in the life-cycle cost."""
    driver_price: Price | None = None
    """A kWh."""
    promise: Promise | None = None
