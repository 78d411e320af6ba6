"""Decides which of a floor's spaces are stalls, by the evidence, the layers' names and the user's word."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats
from ..storage.dxf_codes import APP_ID
from .contents import TABLE, objections
from .evidence import APART, NO_AISLE, NO_CAR, NO_ROW, UNLIKE, doubts
from .floors import Cast
from .imported import Choices, Spot
from .layers import names_stalls
from .row_steps import UNMARKED
from .source import PICTURED, Shape
from .stalls import Found, labels_of

DROPPED = "dropped by you"
_NUMBERED = 0.7
"""Where this share of the spaces hold a number, a number shows a stall."""


def weighed(
    found: Found, unmarked: Floats, cast: Cast, texts: Sequence[Shape], is_map: bool, choices: Choices
) -> tuple[Found, np.ndarray]:
    """The spaces with the `unmarked` ones added, and for each why it is left out, or "".

    A layer that is named or chosen for stalls vouches for their size and their rows.
    """
    shapes = found.shapes
    layers = Counter(shape.layer for shape in shapes)
    named = {layer: names_stalls(layer) or layer in choices.vouched for layer in layers}
    vouched = np.array([named[shape.layer] and PICTURED not in shape.tags for shape in shapes], dtype=bool)
    reasons = np.full(len(shapes), "", dtype=object)
    is_ours = any(APP_ID in shape.tags for shape in shapes)
    if shapes and not is_ours and not (is_map and vouched.all()):
        main = layers.most_common(1)[0][0]
        suspect = ~vouched & [
            PICTURED in s.tags or (s.layer != main and "fill" not in s.tags) for s in shapes
        ]
        reasons[:] = doubts(found.outlines, suspect=suspect)
        for layer in choices.clicked:
            # A pen with sound rows needs no such help, and its strays would come along.
            own = np.array([shape.layer == layer for shape in shapes])
            if (reasons[own] == "").sum() > own.sum() / 2 and not names_stalls(layer):
                vouched[own] = False
        reasons[vouched & np.isin(reasons, (NO_CAR, NO_ROW))] = ""
        reasons[vouched & ~found.striped & np.isin(reasons, (NO_AISLE, UNLIKE))] = ""
        drawn = [*cast["stalls"], *cast["underlay"]]
        against = objections(found.outlines, drawn, cast["walls"], cast["kerbs"])
        against = np.where(against != "", against, [shape.tags.get(PICTURED, "") for shape in shapes])
        # An outline on such a layer is a stall, whatever runs through it.
        against[vouched & ~found.striped] = ""
        numbered = np.array([bool(label) for label in labels_of(found, texts)])
        by_number = numbered[reasons == ""].sum() >= max(_NUMBERED * (reasons == "").sum(), 4)
        if by_number:
            reasons[numbered & np.isin(reasons, (NO_ROW, NO_AISLE, APART, UNLIKE))] = ""
            against[numbered & (against != TABLE)] = ""
        reasons = np.where(against != "", against, reasons)
        if len(unmarked):
            found = found.with_striped(unmarked, _sides_beside(unmarked, found))
            # Where most have one, a number shows a stall as well as stripes do.
            held = labels_of(found, texts)[len(reasons) :]
            reasons = np.append(reasons, ["" if label and by_number else UNMARKED for label in held])
    reasons[_clicked(found.outlines, choices.accepted)] = ""
    reasons[_clicked(found.outlines, choices.dropped)] = DROPPED
    return found, reasons


def _sides_beside(outlines: Floats, found: Found) -> list[tuple[Shape, Shape]]:
    """Those of the nearest space, to tell the layer of each."""
    nearest = shapely.STRtree(shapely.polygons(found.outlines)).nearest(shapely.polygons(outlines))
    return [found.sides[place] for place in nearest]


def _clicked(outlines: Floats, spots: Sequence[Spot]) -> Bools:
    points = shapely.points(np.reshape([spot[:2] for spot in spots if spot.what == "stall"], (-1, 2)))
    hits = shapely.STRtree(points).query(shapely.polygons(outlines), predicate="contains")[0]
    return np.bincount(hits, minlength=len(outlines)) > 0
