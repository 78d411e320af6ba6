"""A user who knows where a made-up drawing's stalls are, and corrects its review by a fixed habit."""

import shapely

from evcs_desktop.importing.imported import Imported
from evcs_desktop.importing.review import Review
from evcs_desktop.model.geometry import as_point
from evcs_desktop.ui.review.clicks import clicked

from .files import Drawing


def after_a_click(review: Review, last: Imported, drawing: Drawing) -> Review:
    """Takes what is missed, or else drops what is too much, whichever there is more of."""
    frame = last.frames[0]
    level = last.project.level(frame.level)
    centres = drawing.centres * (review.source.scale or 1)
    true = shapely.points([frame.on_level(as_point(centre)) for centre in centres])
    taken = [shapely.Polygon(stall.corners) for stall in level.stalls]
    missed = true[~shapely.intersects(true, shapely.union_all(taken))]
    strays = [area.centroid for area in taken if not shapely.intersects(true, area).any()]
    if len(missed) > len(strays):
        doubtful = shapely.union_all([shapely.Polygon(doubt.corners) for doubt in last.doubtful])
        if 2 * shapely.intersects(missed, doubtful).sum() > max(len(missed), len(last.doubtful)):
            return review.accept_all()
        spots = missed
    else:
        spots = strays
    if not len(spots):
        return review
    point = spots[len(spots) // 2].coords[0]
    all_alike = spots is strays and 4 * len(strays) > len(taken)
    return clicked(review, last, frame.level, point, "stalls", 0.5, all_alike) or review
