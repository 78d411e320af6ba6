"""What a click in the review means, in each of its modes."""

from dataclasses import replace
from typing import NamedTuple

import shapely

from ...importing.imported import Doubt, Imported, Role
from ...importing.picking import Built, structure_at
from ...importing.review import Review
from ...model.picking import stall_at
from ...model.values import Point


class Mode(NamedTuple):
    name: str
    icon: str
    hint: str
    role: Role | None = None
    miss: str = "There is no line there. Zoom in, and click on the line itself."


def _structure(name: str, icon: str, thing: str, role: Role) -> Mode:
    hint = (
        f"Click the line of a missed {thing} to take all drawn like it. Click a taken one to drop it; "
        "with Shift, all like it."
    )
    return Mode(name, icon, hint, role)


STALLS = Mode(
    "&Stalls",
    "view-week-outline",
    "Click inside a missed stall to take all drawn like it. Click a green one to drop it; with Shift, all "
    "like it.",
    "stalls",
    "No stall's lines are round that point. Check the scale, or draw it later with the Row tool.",
)
CROP = Mode("C&rop", "crop", "Drag a box round the part to keep.")
MEASURE = Mode("Set Sc&ale", "ruler", "Click the two ends of a length that you know. The longer, the truer.")
MODES = (
    STALLS,
    _structure("&Walls", "wall", "wall", "walls"),
    _structure("&Columns", "pillar", "column", "columns"),
    _structure("&Buildings", "texture-box", "building or core", "solids"),
    CROP,
    MEASURE,
)


def doubt_at(last: Imported, level: int, point: Point) -> Doubt | None:
    doubts = [doubt for doubt in last.doubtful if doubt.level == level]
    if not doubts:
        return None
    inside = shapely.contains_xy(shapely.polygons([doubt.corners for doubt in doubts]), *point)
    return doubts[int(inside.argmax())] if inside.any() else None


def clicked(
    review: Review, last: Imported, level: int, point: Point, role: Role, reach: float, all_alike: bool
) -> Review | None:
    """Drops what is taken, and takes what is not. None if there is nothing at the point."""
    drawn = last.project.level(level)
    if role == "stalls":
        if doubt_at(last, level, point):
            return review.accept(last, level, point)
        if not stall_at(drawn, point):
            return review.take_like(last, level, point, role)
        if not all_alike:
            return review.drop(last, level, point, 0.0)
        # Asked of a review with no choices, the answer holds just the layer that was clicked.
        found = replace(review, chosen={}).take_like(last, level, point, role)
        return found and review.with_roles(dict.fromkeys(found.chosen, "underlay"))
    built: list[Built] = list(getattr(drawn, role))
    if not (hit := structure_at(built, point, reach)):
        return review.take_like(last, level, point, role, reach)
    if all_alike:
        return review.take_like(last, level, hit[1], "underlay", reach)
    return review.drop(last, level, hit[1], reach)
