"""A meter's readings as a file has them, before they are checked."""

from typing import NamedTuple

from ..model.geometry import Floats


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
