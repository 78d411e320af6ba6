"""Prices. The defaults are those of the paper's Tables 4 to 6."""

from typing import Annotated

from msgspec import Meta

from ...errors import InputError
from ..values import PositiveCount, Price, Value
from .chargers import PAPER_CHARGERS, ChargerPrice, Mount
from .device_prices import INTERRUPTING_PERCENTS, DevicePrices
from .estimating import Estimating
from .size_prices import (
    BOX_PRICES,
    CEC_PRICES,
    IEC_PRICES,
    NEC_PRICES,
    TRANSFORMER_PRICES,
    Rated,
    SizePrices,
    TransformerPrices,
)


class Prices(Value, frozen=True):
    chargers: tuple[ChargerPrice, ...] = PAPER_CHARGERS
    """The catalogue."""
    breaker: Price = 500.0
    fuse: Price = 50.0
    junction_box: Price = 200.0
    core_hole: Price = 250.0
    conduit: Price = 15.0
    cable_labour: Price = 5.0
    conduit_labour: Price = 3.0
    cable: Annotated[tuple[tuple[PositiveCount, Price], ...], Meta(min_length=1)] = ((1, 6.0), (26, 150.0))
    """A metre of cable by the ports that it carries, in rising order of ports."""
    communication: Price = 5000.0
    software: Price = 3000.0
    security: Price = 2500.0
    site_annual: Price = 0.0
    port_annual: Price = 0.0
    nec: SizePrices = NEC_PRICES
    iec: SizePrices = IEC_PRICES
    subpanels: Rated = ((12, 900.0), (24, 1500.0), (42, 2400.0))
    """Under table prices, each size of subpanel by its most ports, in rising order."""
    breaker_space: Price = 10.0
    """Under a code, what each space adds to the price of a subpanel's bus."""
    rack: Price = 1500.0
    """For a subpanel at the end of a row, with its bollards."""
    transformers: TransformerPrices = TRANSFORMER_PRICES
    energy: Price = 0.15
    """A kWh that is lost in a transformer."""
    trench: Price = 100.0
    """A metre on a buried level, dug and made good, whatever it holds."""
    box: Price = 0.0
    """Under table prices, a junction or pull box. The paper's conduit is priced with its fittings."""
    boxes: Rated = BOX_PRICES
    """Under a code, a box by its longest side in millimetres, in rising order."""
    handhole: Price = 300.0
    """Under a code, what it adds to a box that it is buried."""
    cec: SizePrices = CEC_PRICES
    devices: DevicePrices = DevicePrices()
    interrupting: Rated = INTERRUPTING_PERCENTS
    """The percent that an interrupting rating adds to a breaker's price, by the most kA that a row covers."""
    outlet: Price = 180.0
    """The box at a ready stall, mounted, labelled and with its wires made off."""
    stub: Price = 90.0
    """The empty box at a capable stall, with a pull string."""
    busway: Price = 120.0
    """A metre of busway or flat cable along a row, hung."""
    tap: Price = 260.0
    """On a busway, with its breaker and its drop to the stall."""
    supports: Price = 0.0
    """Hangers, couplings and connectors for a metre of conduit."""
    network_cable: Price = 0.0
    """A metre, pulled beside every run."""
    scan: Price = 0.0
    fire_stop: Price = 0.0
    """Both are for each core hole."""
    bollard: Price = 0.0
    sign: Price = 0.0
    """With the paint, for each stall that gets a charger."""
    estimating: Estimating = Estimating()

    def sized(self, sizing: str) -> SizePrices:
        return self.nec if sizing == "nec" else self.cec if sizing == "cec" else self.iec

    def charger(self, mount: Mount, ports: int, model: str = "") -> ChargerPrice:
        """A row of the catalogue. With no name, the unnamed one, or else the first of its kind."""
        alike = [row for row in self.chargers if (row.mount, row.ports) == (mount, ports)]
        found = [row for row in alike if row.model == model] or ([] if model else alike)
        if not found:
            raise InputError(f"The charger catalogue has no {ports}-port {mount} {model or 'charger'}.")
        return found[0]

    @property
    def site(self) -> float:
        return self.communication + self.software + self.security
