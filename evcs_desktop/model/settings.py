"""What the engineer asks of the optimizer."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from .garage.items import Tier
from .pricing.chargers import Mount, Ports
from .values import Count, Id, PositiveCount, Value

HubPlacement = Literal["spine", "corner"]
Method = Literal["exact", "enumerate"]
Sizing = Literal["table", "nec", "iec", "cec"]
ConduitUse = Literal["separate", "shared"]
Layout = Literal["rows", "network"]
SiteKind = Literal["walls", "row-ends", "drawn"]
Year = Annotated[int, Meta(ge=1, le=100)]


Percent = Annotated[float, Meta(ge=0, le=100)]


class Readiness(Value, frozen=True):
    """A rule on the percent of stalls in each tier. A surplus in one tier counts for those below it."""

    installed: Percent = 0.0
    ready: Percent = 0.0
    capable: Percent = 0.0
    name: str = ""
    citation: str = ""
    is_checked: bool = True
    """False for a preset whose figures could not be compared with a published text."""


class Settings(Value, frozen=True):
    ports: Count = 10
    """Those that get a charger now."""
    min_blocks: PositiveCount = 1
    max_blocks: PositiveCount | None = None
    types: Annotated[tuple[Ports, ...], Meta(min_length=1, max_length=3)] = (1, 2, 4)
    hub: HubPlacement = "spine"
    method: Method = "exact"
    discount_rate: Annotated[float, Meta(ge=0, le=100)] = 10.0
    """Percent a year."""
    years: Year = 10
    overhaul_year: Year = 5
    overhaul_factor: Annotated[float, Meta(ge=0, le=100)] = 1.0
    """The overhaul's cost, in years of annual cost."""
    max_ports_per_panel: Count | None = None
    accessible_ports: Count = 0
    accessible_rule: Literal["none", "california", "percent"] = "none"
    """A preset that raises `accessible_ports` where it asks for more."""
    accessible_percent: Annotated[float, Meta(ge=0, le=100)] = 5.0
    sizing: Sizing = "table"
    conduit: ConduitUse = "separate"
    time_limit: Annotated[float, Meta(ge=0.1, le=86_400)] = 30.0
    """The most seconds for a search that may end without a proof: the network layout's, and shared conduit's.
    """
    layout: Layout = "rows"
    sites: Annotated[tuple[SiteKind, ...], Meta(max_length=3)] = ("walls", "row-ends", "drawn")
    """Where subpanels may stand in the network layout."""
    direct_ports: Count | None = None
    """In the network layout, the most ports that each panel feeds with no subpanel."""
    ready: Count = 0
    capable: Count = 0
    """Stalls besides `ports`. `tiers.tier_counts` adds what `readiness` and the stalls' marks ask for."""
    readiness: Readiness = Readiness()

    @property
    def all_ports(self) -> int:
        """When the last car has come."""
        return self.ports + self.ready + self.capable

    escalation: Annotated[float, Meta(ge=0, le=50)] = 0.0
    """Percent a year by which later costs rise."""

    def quota(self, ports: int) -> int:
        """How many of so many ports must be on accessible stalls."""
        if not ports:
            return 0
        presets = {
            "none": 0,
            "california": _california(ports),
            "percent": math.ceil(ports * self.accessible_percent / 100 - 1e-9),
        }
        return max(self.accessible_ports, presets[self.accessible_rule])


def _california(ports: int) -> int:
    """California Building Code, Table 11B-228.3.2.1: van, standard and ambulatory spaces together."""
    for most, spaces in ((4, 1), (25, 2), (50, 3), (75, 5), (100, 7)):
        if ports <= most:
            return spaces
    return 7 + sum(math.ceil((ports - 100) / each) for each in (300, 60, 50))


class Pin(Value, frozen=True):
    """A charger that every plan must have."""

    stalls: Annotated[tuple[Id, ...], Meta(min_length=1, max_length=4)]
    mount: Mount | None = None
    """None takes the cheapest mount that is allowed there."""
    tier: Tier = "installed"
    model: str = ""
    """A name in the catalogue. Empty takes the cheapest that will do."""
