"""The shape and size of stalls' outlines, as arrays of [outline, corner, xy] in metres."""

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, dot, norm, unit

Sizes = tuple[tuple[float, float], tuple[float, float]]
"""The least and the most width, and depth."""
ANY_VEHICLE: Sizes = ((1.5, 8.0), (3.0, 40.0))
CAR: Sizes = ((2.0, 4.0), (3.9, 7.8))
_MOST_OVERLAP = 0.3
"""As a share of the smaller stall."""
_MOST_OVERLAP_ASKEW = 0.12


def shrunk(outlines: Floats, share: float) -> Floats:
    middles = outlines.mean(axis=1, keepdims=True)
    return middles + (outlines - middles) * share


def clear_of(outlines: Floats, stalls: Floats) -> Bools:
    """Whether each outline's core lies on none of the stalls."""
    cores = shapely.polygons(shrunk(outlines, 0.6))
    covered = shapely.STRtree(shapely.polygons(stalls)).query(cores, "intersects")[0]
    return np.bincount(covered, minlength=len(outlines)) == 0


def points_within(points: Floats, outlines: Floats) -> tuple[Ints, Ints]:
    """Pairs of a point and an outline that holds it, in the order of the points."""
    areas = shapely.polygons(outlines)
    point, area = shapely.STRtree(areas).query(shapely.points(points))
    shapely.prepare(areas)
    inside = shapely.contains_xy(areas[area], *points[point].T)
    return point[inside], area[inside]


def widths_of(outlines: Floats) -> Floats:
    """Measured square to the long sides, so that it holds for parallelograms too."""
    sides = _mean_sides(outlines)
    return abs(cross(sides[0], sides[1])) / np.maximum(norm(sides).max(axis=0), 1e-9)


def sized(outlines: Floats, limits: Sizes) -> Bools:
    (narrowest, widest), (shallowest, deepest) = limits
    sides = _mean_sides(outlines)
    widths = widths_of(outlines)
    depths = norm(sides).max(axis=0)
    # No car reaches into the sharp corners of an angled stall.
    usable = depths - abs(dot(sides[0], sides[1])) / np.maximum(depths, 1e-9)
    return (widths >= narrowest) & (widths <= widest) & (depths >= shallowest) & (usable <= deepest)


def _mean_sides(outlines: Floats) -> Floats:
    a, b, c, d = outlines.transpose(1, 0, 2)
    return np.stack([b - a + c - d, d - a + c - b]) / 2


def four_corners(points: Floats) -> Floats:
    """The outline less its slightest corners, or its box where they are rounded.

    All zero if it is no quadrilateral.
    """
    if len(points) == 4:
        return points
    if len(points) < 4 or len(points) > 200 or not 3 <= np.ptp(points, axis=0).max() <= 45:
        return np.zeros((4, 2))
    area = shapely.Polygon(points).area
    corners = points
    while len(corners) > 4:
        bulges = abs(cross(corners - np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0) - corners))
        corners = np.delete(corners, bulges.argmin(), axis=0)
    box = shapely.oriented_envelope(shapely.multipoints(points))
    errors = [abs(shape.area - area) for shape in (shapely.Polygon(corners), box)]
    if not area or min(errors) > 0.15 * area:
        return np.zeros((4, 2))
    return corners if errors[0] <= errors[1] else shapely.get_coordinates(box)[:4]


def anticlockwise(outlines: Floats) -> Floats:
    """The first side stays the first."""
    clockwise = cross(outlines[:, 2] - outlines[:, 0], outlines[:, 3] - outlines[:, 1]) < 0
    return np.where(clockwise[:, None, None], outlines[:, [1, 0, 3, 2]], outlines)


def encloses_stalls(outlines: Floats) -> Bools:
    """The outline of a bay or a small lot.

    A car's stall may hold a drawing of a car, and is still a stall.
    """
    shapes = shapely.polygons(outlines)
    inner, outer = shapely.STRtree(shapes).query(shapely.points(outlines.mean(axis=1)), predicate="within")
    areas = shapely.area(shapes)
    return (np.bincount(outer[areas[inner] < 0.6 * areas[outer]], minlength=len(outlines)) >= 2) & ~sized(
        outlines, CAR
    )


def distinct(outlines: Floats, *preferences: np.ndarray) -> Ints:
    """Of those that overlap much, keeps the one that is least in the preferences, and then the larger."""
    shapes = shapely.polygons(outlines)
    cores = shapely.polygons(shrunk(outlines, 0.85))
    areas = shapely.area(shapes)
    sides = _mean_sides(outlines)
    axes = unit(np.where((norm(sides[0]) >= norm(sides[1]))[:, None], sides[0], sides[1]))
    tree = shapely.STRtree(cores)
    kept = np.ones(len(outlines), dtype=bool)
    undecided = kept.copy()
    for place in np.lexsort((-areas.round(1), *preferences[::-1])).tolist():
        undecided[place] = False
        if kept[place]:
            near = tree.query(cores[place], predicate="intersects")
            if len(near := near[undecided[near] & kept[near]]):
                shared = shapely.area(shapely.intersection(shapes[place], shapes[near]))
                limits = np.where(abs(axes[near] @ axes[place]) > 0.9, _MOST_OVERLAP, _MOST_OVERLAP_ASKEW)
                kept[near[shared > limits * np.minimum(areas[place], areas[near])]] = False
    return np.flatnonzero(kept)
