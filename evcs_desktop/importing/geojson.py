"""Reads GeoJSON, and projects it to metres."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ..errors import InputError, Progress
from ..model.edits.levels import STOREY
from ..model.garage.underlay import ImportWarning
from ..model.wording import counted
from ..storage.files import read_bytes
from ..storage.text import decode_text
from . import names
from .projection import DEGREES, about, transformed
from .source import MAX_POINTS, MAX_SHAPES, Shape, Source, with_points

_KIND_KEYS = (
    "feature_type",
    "amenity",
    "indoor",
    "building",
    "barrier",
    "type",
    "category",
    "class",
    "kind",
    "layer",
    "highway",
)
_NUMBERED = re.compile(r"\D{0,3}\d+[\w.-]{0,6}")
_DEPTHS = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}
_LARGEST_IN_DEGREES = 0.05
"""Where the usual feature is larger than this, the coordinates are not longitudes and latitudes."""


def read_geojson(path: Path, progress: Progress) -> Source:
    text = decode_text(read_bytes(path))
    check_features(text.count('"Feature"'))
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error}).") from error
    features = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(features, list):
        raise InputError("this is not GeoJSON: it has no list of features.")
    return map_of(features, document.get("crs") if isinstance(document, dict) else None, progress)


def check_features(count: int) -> None:
    if count > MAX_SHAPES:
        raise InputError(
            f"the map has {count:,} features; the limit is {MAX_SHAPES:,}. Export a smaller area."
        )


def map_of(features: list[Any], crs: Any, progress: Progress) -> Source:
    """From features as GeoJSON has them."""
    check_features(len(features))
    shapes: list[Shape] = []
    faulty = []
    for number, feature in enumerate(features, 1):
        progress(number / len(features), "Reading the map")
        try:
            shapes += list(
                _shapes(feature.get("geometry", feature) or {}, _tags(feature.get("properties") or {}))
            )
        except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
            faulty.append(number)
    if not shapes:
        raise InputError(
            "there is no sound geometry in it. Export the map again, as GeoJSON, KML or OSM XML."
        )
    if sum(len(shape.points) for shape in shapes) > MAX_POINTS:
        raise InputError(f"the map has more than {MAX_POINTS:,} points. Export a smaller area.")
    source = _projected(shapes, crs)
    if faulty:
        text = (
            f"Skipped {counted(len(faulty), 'feature')} with faulty geometry; "
            f"the first is number {faulty[0]}."
        )
        source.warnings.append(ImportWarning("file", text))
    return source


def _tags(properties: dict[str, Any]) -> dict[str, str]:
    """OpenStreetMap exporters put the tags at the top, under `tags`, or in one `other_tags` string."""
    nested = properties.get("tags") if isinstance(properties.get("tags"), dict) else {}
    packed = dict(re.findall(r'"([^"]*)"=>"([^"]*)"', str(properties.get("other_tags"))))
    return {
        key: str(int(value) if isinstance(value, float) and value.is_integer() else value)
        .encode(errors="replace")
        .decode()
        .strip()
        for key, value in {**packed, **properties, **(nested or {})}.items()
        if value is not None and not isinstance(value, dict | list)
    }


def _shapes(geometry: dict[str, Any], tags: dict[str, str]) -> Iterator[Shape]:
    for part in geometry.get("geometries", ()):
        yield from _shapes(part, tags)
    if (kind := geometry.get("type")) not in _DEPTHS:
        return
    name = tags.get("ref") or tags.get("name") or ""
    floor = re.fullmatch(r"-?\d{1,2}", tags.get("level", ""))
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    for part in parts:
        line = [part] if "Point" in kind else part[0] if "Polygon" in kind else part
        points = np.array([position[:2] for position in line], dtype=float).reshape(len(line), 2)
        if not (abs(points) < 1e15).all() or not len(points):
            raise ValueError
        meets = len(points) > 3 and bool((points[0] == points[-1]).all())
        closed = meets or ("Polygon" in kind and len(points) > 2)
        layer = next(
            (f"{key}={tags[key][:60]}" for key in _KIND_KEYS if tags.get(key)),
            "outlines" if closed else "points" if "Point" in kind else "lines",
        )
        if layer in ("lines", "outlines") and (word := _structure_word(name)):
            layer += f" ({word})"
        if closed and _NUMBERED.fullmatch(name) and "parking_space" not in layer:
            layer += " (numbered)"
        yield Shape(
            layer,
            points[:-1] if meets else points,
            closed,
            STOREY * int(floor[0]) if floor else 0.0,
            name if closed else "",
            tags,
        )


def _structure_word(name: str) -> str:
    """Where a feature has no type, its name may tell what it is."""
    words = {"wall": names.WALL, "column": names.COLUMN, "solid": names.SOLID}
    return next((word for word, pattern in words.items() if names.says_plainly(pattern, name)), "")


def _projected(shapes: list[Shape], crs: Any) -> Source:
    notes = []
    points = np.concatenate([shape.points for shape in shapes])
    if crs:
        try:
            declared = pyproj.CRS.from_user_input(crs["properties"]["name"])
            points = transformed(points, declared, DEGREES)
        except (pyproj.exceptions.ProjError, LookupError, TypeError):
            notes.append("The map's coordinate system is not known, and was ignored.")
    sizes = [np.ptp(shape.points, axis=0).max() for shape in shapes if len(shape.points) > 1]
    if not (abs(points) <= (180, 90)).all() or (not crs and np.median(sizes or [0]) > _LARGEST_IN_DEGREES):
        return Source(
            shapes,
            None,
            notes=[*notes, "The coordinates are not longitudes and latitudes, and were taken as they are."],
        )
    longitude, latitude = np.median(points, axis=0).tolist()
    points = transformed(points, DEGREES, about((longitude, latitude)))
    return Source(with_points(shapes, points), "m", True, notes=notes, centre=(longitude, latitude))
