"""Edits to a level's picture."""

import math

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ..garage.underlay import Picture
from ..geometry import as_point, rotate
from ..project import Project
from ..values import MAX_COORDINATE, Point


def free_picture(project: Project, level_id: int) -> Picture:
    picture = project.level(level_id).picture
    if picture is None:
        raise InputError("This level has no picture. Import a PDF, PNG or JPEG first.")
    if picture.locked:
        raise InputError("The picture is locked. Unlock it under Level > Underlay.")
    return picture


def with_picture(project: Project, level_id: int, picture: Picture) -> Project:
    if (
        not all(0.01 <= side <= 1e5 for side in picture.size)
        or max(map(abs, picture.origin)) > MAX_COORDINATE
    ):
        raise InputError("That would make the picture impossibly large or small. Check the length.")
    return project.with_level(replace(project.level(level_id), picture=picture))


def calibrated(picture: Picture, start: Point, end: Point, length: float, square_up: bool) -> Picture:
    """Scales about `start` until the two points are `length` apart; `square_up` turns their line onto an
    axis.
    """
    factor = length / math.dist(start, end)
    bearing = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    turn = round(bearing / 90) * 90 - bearing if square_up else 0.0
    origin = rotate(np.subtract(picture.origin, start) * factor, turn) + start
    size = picture.size[0] * factor, picture.size[1] * factor
    return replace(
        picture, origin=as_point(origin), size=size, angle=(picture.angle + turn + 180) % 360 - 180
    )
