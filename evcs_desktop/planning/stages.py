"""How a search is told how hard to try, and how it reports."""

from collections.abc import Callable
from typing import Literal

from ..errors import Progress
from ..model.results.plan import Plan

Effort = Literal["quick", "good", "full"]
"""A first plan at once; one that is near its bound; or that, and then a proof where one is in reach."""

Improved = Callable[[Plan], None]
"""Takes each better plan, or the same plan with a better bound, while the search goes on."""


def stage(progress: Progress, start: float, end: float, name: str = "") -> Progress:
    """Progress for a part of the work that lies between two shares of the whole, perhaps under one name."""
    return lambda share, step: progress(start + share * (end - start), name or step)
