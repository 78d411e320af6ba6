"""Something wrong with a garage as drawn."""

from typing import NamedTuple


class Finding(NamedTuple):
    text: str
    level: int | None = None
    stalls: frozenset[int] = frozenset()
