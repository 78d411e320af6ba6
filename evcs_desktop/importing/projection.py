"""Between longitudes and latitudes, and metres about a place with north up."""

from collections.abc import Sequence

import numpy as np
import pyproj

from ..model.geometry import Floats
from .source import Shape, with_points

DEGREES = pyproj.CRS("OGC:CRS84")


def about(centre: tuple[float, float]) -> pyproj.CRS:
    return pyproj.CRS(proj="aeqd", lon_0=centre[0], lat_0=centre[1], datum="WGS84")


def transformed(points: Floats, source: pyproj.CRS, target: pyproj.CRS) -> Floats:
    x, y = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(
        points[:, 0].tolist(), points[:, 1].tolist()
    )
    return np.column_stack([x, y])


def reprojected(shapes: Sequence[Shape], old: tuple[float, float], new: tuple[float, float]) -> list[Shape]:
    """From metres about one centre to metres about another."""
    if not shapes:
        return []
    points = np.concatenate([shape.points for shape in shapes])
    return with_points(shapes, transformed(points, about(old), about(new)))
