"""Reads a page of a vector PDF as a drawing, in metres on the ground."""

import math
from collections import Counter

import numpy as np

from ..errors import Progress
from ..model.garage.underlay import ImportWarning
from ..model.geometry import rotate
from ..model.units import INCH
from .counts import printed_counts
from .pdf_page import TEXT_LAYER, Page
from .scales import scaled, settle_scale
from .source import Shape, Source
from .views import in_plan_views


def source_of(page: Page, scale: float | None, progress: Progress) -> Source:
    """At the scale given (200 for 1:200), or else that which the sheet shows."""
    shown = [shape for shape in page.shapes if shape.layer not in page.hidden_layers]
    # American paper comes in whole half inches.
    imperial = all(abs(side / INCH * 2 - round(side / INCH * 2)) < 0.03 for side in page.size)
    settled = settle_scale(shown, page.phrases, scale, progress, imperial)
    texts = [Shape(TEXT_LAYER, np.array([phrase.middle]), text=phrase.text) for phrase in page.phrases]
    shapes = page.shapes + texts
    notes = [settled.note] * bool(settled.note and settled.sure)
    if len(settled.stalls):
        progress(0.9, "Finding the plan on the sheet")
        kept = in_plan_views(shapes, settled.stalls / (settled.x, settled.y), page.size, settled.x)
        if len(kept) < len(shapes):
            notes.append("Left out what stands apart from the plan on the sheet, such as a title block.")
        shapes = kept
    return Source(
        scaled(shapes, settled.x, settled.y),
        "m",
        hidden_layers=page.hidden_layers,
        barren_layers=settled.barren,
        notes=notes,
        scale=settled.x,
        printed_counts=printed_counts(_upright(page)),
        warnings=[] if settled.sure else [ImportWarning("scale", settled.note)],
    )


def _upright(page: Page) -> list[Shape]:
    """The words, turned so that most read from left to right. A sheet may be stored on its side."""
    quarters = Counter(round(math.atan2(*each.direction[::-1]) / (math.pi / 2)) % 4 for each in page.phrases)
    turn = -90 * max(quarters, key=quarters.__getitem__, default=0)
    return [Shape(TEXT_LAYER, rotate([each.middle], turn), text=each.text) for each in page.phrases]
