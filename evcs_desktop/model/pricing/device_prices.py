"""Prices of protective devices, meters and controls, installed. The defaults are placeholders."""

from ..values import Price, Value
from .size_prices import Rated


class DevicePrices(Value, frozen=True):
    """Each is named as its kind of `Device`, but for the last."""

    disconnect: Price = 350.0
    breaker_lock: Price = 25.0
    shutoff: Price = 900.0
    """With its signs, and its control wiring to the boards."""
    shunt_trip: Price = 120.0
    rcd_a: Price = 70.0
    rcd_b: Price = 280.0
    meter: Price = 1500.0
    """For all charging, with its sensors at the panels."""
    circuit_meter: Price = 180.0
    controller: Price = 3000.0
    """With its sensors at the panels."""
    sensors: Price = 400.0
    """A set, for the lines of one subpanel."""
    new_panel: Price = 8000.0
    """With its own feeder from upstream, as a way out where power is short."""


INTERRUPTING_PERCENTS: Rated = ((14, 0.0), (25, 60.0), (42, 120.0), (65, 200.0), (100, 320.0), (200, 500.0))
