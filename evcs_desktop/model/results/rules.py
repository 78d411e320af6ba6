"""Finds the rule, if any, that the engineer has set for a charger or subpanel of a plan."""

import math

import numpy as np

from ..constraints import ChargerRule, Fixed, Place, SubpanelRule
from .plan import Charger, Feeder

SAME_PLACE = 1e-3
"""Metres."""


def facing_of(feeder: Feeder) -> float | None:
    """For a subpanel on a wall, the direction of its working space, to the degree."""
    if not feeder.subpanel or feeder.subpanel.site != "walls":
        return None
    footprint = feeder.subpanel.footprint
    x, y = np.mean(footprint.working_space, axis=0) - np.mean(footprint.outline, axis=0)
    return float(round(math.degrees(math.atan2(y, x))) % 360)


def is_at(place: Place, level: int, position: tuple[float, float], facing: float | None) -> bool:
    """A facing counts only where both are known."""
    turned = (
        None not in (facing, place.facing) and math.cos(math.radians((facing or 0) - (place.facing or 0))) < 0
    )
    return place.level == level and math.dist(place.position, position) <= SAME_PLACE and not turned


def stands_at(feeder: Feeder, place: Place) -> bool:
    return is_at(place, feeder.level, feeder.hub, facing_of(feeder))


def subpanel_rule(fixed: Fixed, feeder: Feeder) -> SubpanelRule | None:
    rules = fixed.subpanels.values()
    return next(
        (rule for rule in rules if rule.block == feeder.block and stands_at(feeder, rule.place)), None
    )


def rule_of(fixed: Fixed, run: Charger | Feeder) -> ChargerRule | SubpanelRule | None:
    return (
        fixed.chargers.get(frozenset(run.stalls)) if isinstance(run, Charger) else subpanel_rule(fixed, run)
    )
