"""The line along a block's heads."""

import math

import numpy as np
import shapely

from ..geometry import Floats, Polyline, cross, dot, left_of, norm, unit

_SAWTOOTH = math.radians(8)
"""Heads that are skewed to their row by more than this are the teeth of angled stalls."""
_JOINT = 0.3
_WOBBLE = 0.08
"""Traced heads stray this far from a straight line without bending the spine."""


def spine_of(rows: list[Floats]) -> Polyline:
    """Takes the corners of each row's stalls, in their order along the row."""
    if len(rows) == 1:
        return _straightened(_head_line(rows[0], past_teeth=True))
    first, second = (_straightened(_head_line(row, past_teeth=False)) for row in rows)
    guide, other = (first, second) if first.length >= second.length - 1e-6 else (second, first)
    across = guide.locate(other.points)
    offsets = cross(guide.direction(across), other.points - guide.at(across))
    order = np.argsort(across)
    stations = np.sort(np.concatenate([guide.stations, across]))
    stations = stations[np.concatenate([[True], np.diff(stations) > 1e-6])]
    shifts = np.interp(stations, across[order], offsets[order]) / 2
    return _straightened(guide.at(stations) + left_of(guide.direction(stations)) * shifts[:, None])


def _head_line(corners: Floats, past_teeth: bool) -> Floats:
    if len(corners) == 1:
        return corners[0, :2]
    middles = corners[:, :2].mean(axis=1)
    steps = np.diff(middles, axis=0)
    halves = (corners[:, 1] - corners[:, 0]) / 2
    halves *= np.where(dot(halves, np.vstack([steps, steps[-1:]])) < 0, -1.0, 1.0)[:, None]
    along = unit(halves)

    # A curved row has no skew, and a lone step in a straight row has it on one side only.
    between = along[:-1] + along[1:]
    skews = np.arctan2(cross(between, steps), dot(between, steps))
    before = np.append(skews[0], skews)
    after = np.append(skews, skews[-1])
    skew = np.where(abs(before) < abs(after), before, after)
    skew[abs(skew) < _SAWTOOTH] = 0
    tangents = along * np.cos(skew)[:, None] + left_of(along) * np.sin(skew)[:, None]

    if past_teeth:
        outward = left_of(tangents)
        outward *= np.sign(dot(outward, middles - corners.mean(axis=1)))[:, None]
        middles = middles + outward * abs(dot(halves, outward))[:, None]
    reach = tangents * dot(halves, tangents)[:, None]
    starts = middles - reach
    ends = middles + reach
    gaps = starts[1:] - ends[:-1]
    joined = (norm(gaps) < _JOINT) | (dot(gaps, tangents[1:]) < 0)
    starts[1:][joined] = ends[:-1][joined] = (ends[:-1] + gaps / 2)[joined]
    return np.stack([starts, ends], axis=1).reshape(-1, 2)


def _straightened(points: Floats) -> Polyline:
    if len(points) < 2:
        return Polyline([points[0], points[0]])
    line = shapely.simplify(shapely.linestrings(points), _WOBBLE, preserve_topology=False)
    return Polyline(shapely.get_coordinates(line))
