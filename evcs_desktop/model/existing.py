"""The building's existing power: what lies upstream of the panels, and what is known of each piece."""

from typing import Annotated, Literal

from msgspec import Meta

from .values import Id, Price, Value

UpstreamKind = Literal["transformer", "service", "switchboard"]
Kilowatts = Annotated[float, Meta(ge=0, le=1e6)]
Kiloamps = Annotated[float, Meta(ge=0.1, le=200)]


class LoadProfile(Value, frozen=True):
    """A metered record, thinned so that it can be kept in the project and drawn."""

    start: str
    """Local time, in ISO 8601."""
    step_minutes: Annotated[int, Meta(ge=1, le=100_000)]
    kw: Annotated[tuple[Annotated[float, Meta(ge=-1e6, le=1e6)] | None, ...], Meta(max_length=40_000)]
    """The highest demand within each step. None is a gap in the record."""


class MeasuredDemand(Value, frozen=True):
    """The highest demand that a meter has recorded, from bills or from an interval file."""

    peak_kw: Kilowatts
    """With any correction for a long interval, and without the code's 125 %."""
    power_factor: Annotated[float, Meta(ge=0.5, le=1)] = 0.85
    peak_at: str = ""
    """Local time in ISO 8601, or a month as the engineer typed it."""
    days: Annotated[float, Meta(ge=0, le=1e5)] = 365.0
    """That the record covers."""
    interval_minutes: Annotated[float, Meta(gt=0, le=1e5)] | None = None
    """None for a peak that was typed from bills."""
    source: str = ""
    """The file's name, or where the figure is from."""
    warnings: tuple[str, ...] = ()
    """What was found wrong with the record. They are repeated beside every plan."""
    profile: LoadProfile | None = None

    @property
    def peak_kva(self) -> float:
        return self.peak_kw / self.power_factor


class ExistingFeeder(Value, frozen=True):
    """The conductors from the equipment above. They matter only to the fault current."""

    conductor: str
    length: Annotated[float, Meta(ge=0, le=1e4)]
    sets: Annotated[int, Meta(ge=1, le=100)] = 1


class Existing(Value, frozen=True, omit_defaults=True):
    """What is known of a panel, or of a piece of equipment upstream. None is not known."""

    fed_from: Id | None = None
    """The id of an `Upstream`. A panel that names none is taken to be under the first service."""
    rating: Annotated[float, Meta(ge=1, le=1e5)] | None = None
    """A transformer's kVA. Otherwise amps: the least of bus, main breaker and feeder."""
    load_kva: Kilowatts | None = None
    """The calculated load that it already carries. `measured` takes its place."""
    measured: MeasuredDemand | None = None
    fault_ka: Kiloamps | None = None
    """Available at its terminals. It takes the place of what would be worked out from upstream."""
    rated_ka: Kiloamps | None = None
    """Its interrupting rating."""
    feeder: ExistingFeeder | None = None
    loop_ohms: Annotated[float, Meta(ge=0, le=1000)] | None = None
    """At a panel under the IEC, the earth fault loop impedance Ze."""
    upgrade_kva: Kilowatts = 0.0
    """The capacity that this project adds to it."""
    upgrade_price: Price | None = None
    """What an upgrade or a new panel costs. It is paid only for those."""


class Upstream(Value, frozen=True):
    """A transformer, service or switchboard that feeds panels, or others of its kind."""

    id: Id
    """Unique among the project's upstream equipment."""
    name: str
    kind: UpstreamKind
    existing: Existing = Existing()
    voltage: Annotated[float, Meta(ge=100, le=1000)] | None = None
    """Between lines; of a transformer, its secondary. None is that of what feeds it, or the project's."""
    impedance: Annotated[float, Meta(ge=0.5, le=20)] | None = None
    """Percent, from a transformer's nameplate."""
