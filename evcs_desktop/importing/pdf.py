"""Reads a page of a vector PDF as a drawing, in metres on the ground."""

from pathlib import Path

import numpy as np

from ..errors import Progress
from ..model.garage.underlay import ImportWarning
from ..model.units import INCH
from .child import in_child
from .counts import printed_counts
from .pdf_page import DAMAGED, TEXT_LAYER, Page, read_page
from .scales import scaled, settle_scale
from .source import Shape, Source
from .views import in_plan_views

_FEWEST_POINTS = 16
_FEWEST_OVER_A_SCAN = 400
"""A frame, a stamp and a few marks on top of a picture are no drawing."""


def read_pdf(path: Path, number: int, progress: Progress) -> Page:
    return in_child(read_page, path, number, progress=progress, failure=DAMAGED)


def has_drawing(page: Page) -> bool:
    points = sum(len(shape.points) for shape in page.shapes)
    return points >= (_FEWEST_OVER_A_SCAN if page.pictured > 0.4 else _FEWEST_POINTS)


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
        printed_counts=printed_counts(texts),
        warnings=[] if settled.sure else [ImportWarning("scale", settled.note)],
    )
