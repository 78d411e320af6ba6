"""A meter's readings as a file has them, before they are checked."""

from typing import NamedTuple

from ..model.geometry import Floats

UNITS: dict[str, tuple[bool, float]] = {
    "kWh": (True, 1),
    "kW": (False, 1),
    "Wh": (True, 1e-3),
    "W": (False, 1e-3),
    "MWh": (True, 1e3),
    "MW": (False, 1e3),
    "kVAh": (True, 1),
    "kVA": (False, 1),
}
"""Whether each is of energy, and the factor to kWh or kW."""


class Note(NamedTuple):
    """Something that the engineer should know of a record."""

    code: str
    """Its kind, such as "gap", "coarse" or "short"."""
    text: str


class Readings(NamedTuple):
    """The arrays are [reading], in the file's order."""

    moments: Floats
    """When each interval starts, or ends if `at_end`; see `records.moments`."""
    values: Floats
    unit: str
    lengths: Floats | None = None
    """In seconds, where the file says."""
    at_end: bool = False
    notes: tuple[Note, ...] = ()
    meter: str = ""
