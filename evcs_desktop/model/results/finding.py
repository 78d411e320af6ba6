"""Something that the engineer should know of a garage or a plan."""

from typing import NamedTuple


class Finding(NamedTuple):
    code: str
    """Its kind, for code and scripts to go by. The wording may change."""
    text: str
    level: int | None = None
    stalls: frozenset[int] = frozenset()
