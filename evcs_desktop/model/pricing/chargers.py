"""The catalogue of chargers and outlets. What a row does not say sets no limit."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal

from msgspec import Meta

from ...errors import InputError
from ..electrical import Amps, Voltage
from ..values import Price, Value

Ports = Literal[1, 2, 4]
Mount = Literal["pedestal", "wall"]
Sharing = Literal["none", "charger", "site"]
ModelName = Annotated[str, Meta(max_length=60)]
PORT_COUNTS: tuple[Ports, ...] = (1, 2, 4)
MOUNTS: tuple[Mount, ...] = ("pedestal", "wall")
MAX_MODELS = 200


class ChargerPrice(Value, frozen=True, omit_defaults=True):
    """One model on one mount. `mount`, `ports` and `model` together tell it from the others."""

    mount: Mount
    ports: Ports
    unit: Price
    installation: Price
    maintenance: Price
    """A year."""
    dismantling: Price
    model: ModelName = ""
    """Its name. The paper's six have none."""
    product: ModelName = ""
    """The maker and the model number."""
    allowed: bool = True
    """Whether the optimizer may choose it. One that is not can still be pinned."""
    is_outlet: bool = False
    """A receptacle, to which the driver brings the cord."""
    least_amps: Amps | None = None
    most_amps: Amps | None = None
    """The range of a port's full current to which it can be set."""
    volts: tuple[Voltage, Voltage] | None = None
    """None is `Electrical.charger_volts`."""
    phases: Literal[1, 3] = 3
    """The most that it charges on."""
    circuits: Ports | None = None
    """The branch circuits that it needs. None can be wired with as many as the design gives it."""
    sharing: Sharing = "site"
    """It cannot share current; can between its own ports; or can also under a controller, with others."""
    terminal: ModelName = ""
    """The largest conductor that it takes. Empty is `Electrical.largest_terminal`."""
    cord: Annotated[float, Meta(ge=0.5, le=30)] | None = None
    """Metres."""
    fee: Price = 0.0
    """A port, a year."""

    @property
    def yearly(self) -> float:
        return self.maintenance + self.ports * self.fee

    @property
    def title(self) -> str:
        """Such as "Networked dual, 2-port wall", which no other row has."""
        return f"{self.model}, " * bool(self.model) + f"{self.ports}-port {self.mount}"

    @property
    def full_name(self) -> str:
        """The name and the product. Empty if it has neither."""
        return f"{self.model} ({self.product})" if self.model and self.product else self.model or self.product

    @property
    def noun(self) -> str:
        return "outlet" if self.is_outlet else "charger"

    @property
    def bill_name(self) -> str:
        """Its line in a bill of materials."""
        return f"{self.noun.capitalize()}, {self.ports}-port {self.mount}" + f": {self.full_name}" * bool(
            self.full_name
        )

    @property
    def installing_name(self) -> str:
        return f"Installing a {self.ports}-port {self.mount} {self.noun}" + f": {self.model}" * bool(
            self.model
        )


PAPER_CHARGERS = (
    ChargerPrice("pedestal", 1, 2000.0, 150.0, 100.0, 150.0),
    ChargerPrice("pedestal", 2, 3800.0, 200.0, 150.0, 200.0),
    ChargerPrice("pedestal", 4, 7200.0, 300.0, 250.0, 300.0),
    ChargerPrice("wall", 1, 1800.0, 120.0, 80.0, 120.0),
    ChargerPrice("wall", 2, 3400.0, 170.0, 130.0, 170.0),
    ChargerPrice("wall", 4, 6400.0, 260.0, 200.0, 260.0),
)


def contradiction(row: ChargerPrice) -> str | None:
    """What a row says that cannot be so."""
    if row.least_amps and row.most_amps and row.least_amps > row.most_amps:
        return "its lowest current is above its highest"
    if row.volts and row.volts[0] > row.volts[1]:
        return "its lowest voltage is above its highest"
    if row.circuits and row.circuits > row.ports:
        return "it has more circuits than ports"
    if row.circuits and row.circuits < row.ports and row.sharing == "none":
        return "it has fewer circuits than ports, and so must be able to share"
    return None


def check_catalogue(rows: Sequence[ChargerPrice]) -> None:
    if not 1 <= len(rows) <= MAX_MODELS:
        raise InputError(f"The charger catalogue needs at least one row, and holds at most {MAX_MODELS}.")
    title, count = Counter(row.title for row in rows).most_common(1)[0]
    if count > 1:
        raise InputError(f"The charger catalogue has “{title}” twice; give each a name of its own.")
    for row in rows:
        if reason := contradiction(row):
            raise InputError(f"In the charger catalogue, “{row.title}” cannot be right: {reason}.")
