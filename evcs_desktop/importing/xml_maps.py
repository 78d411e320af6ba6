"""Reads KML, KMZ and OpenStreetMap's XML as the features that GeoJSON would have."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLParser

from ..errors import InputError, Progress
from ..storage.files import MAX_FILE_BYTES, read_bytes
from ..storage.text import decode_text
from .geojson import check_features, map_of
from .source import MAX_POINTS, Source

_CHUNK = 2**20
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_KML_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon")
Feature = dict[str, Any]


def read_xml_map(path: Path, progress: Progress) -> Source:
    """The kind of map is told by its content."""
    data = read_bytes(path)
    text = _text(_unzipped(data) if data.startswith(b"PK") else data)
    if "<!ENTITY" in text:
        raise InputError(
            "the map defines XML entities, which are not read. Export it again as KML or GeoJSON."
        )
    check_features(text.count("<Placemark") + text.count("<way "))
    if text.count("<node ") > MAX_POINTS:
        raise InputError(f"the map has more than {MAX_POINTS:,} points. Export a smaller area.")
    root = _parsed(text, progress)
    if root.tag not in ("osm", "kml", "Document", "Folder", "Placemark"):
        raise InputError(
            f"this is XML of the kind “{root.tag[:40]}”, and neither KML nor OpenStreetMap's. "
            "Export it as DXF, KML or GeoJSON from the program that made it."
        )
    features = list(_osm_features(root) if root.tag == "osm" else _placemarks(root))
    if not features:
        linked = root.find(".//NetworkLink") is not None
        raise InputError(
            "the map only links to another. Save that one as KML, and import it."
            if linked
            else "the map holds no outlines, lines or points."
        )
    return map_of(features, None, progress)


def _unzipped(data: bytes) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        maps = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
        if not maps:
            raise InputError("there is no KML file in this archive.")
        member = max(maps, key=lambda member: member.file_size)
        if member.file_size > MAX_FILE_BYTES:
            raise InputError(f"unpacked, the map is over the limit of {MAX_FILE_BYTES // 2**20} MB.")
        return archive.read(member)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError("the archive is damaged, or has a password. Save it as KML.") from error


def _text(data: bytes) -> str:
    try:
        data.decode()
    except UnicodeDecodeError:
        if declared := _ENCODING.search(data, 0, 200):
            with suppress(LookupError, ValueError):
                return data.decode(declared[1].decode())
    return decode_text(data)


def _parsed(text: str, progress: Progress) -> Element:
    """With no namespaces in its tags."""
    parser = XMLParser()
    declaration = _DECLARATION.match(text)
    try:
        for start in range(declaration.end() if declaration else 0, len(text), _CHUNK):
            progress(0.5 * start / len(text), "Reading the map")
            parser.feed(text[start : start + _CHUNK])
        root = parser.close()
    except ParseError as error:
        raise InputError(f"the map is damaged, or is no XML ({error}).") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _placemarks(root: Element) -> Iterator[Feature]:
    """A placemark's folder stands for its layer."""
    folders = {
        mark: folder.findtext("name")
        for folder in root.iter("Folder")
        for mark in folder.findall("Placemark")
    }
    for mark in root.iter("Placemark"):
        properties = {"name": mark.findtext("name"), "layer": folders.get(mark)}
        properties |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
        properties |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
        rings = {ring for polygon in mark.iter("Polygon") for ring in polygon.iter("LinearRing")}
        parts = [_geometry(part) for part in mark.iter() if part.tag in _KML_GEOMETRIES and part not in rings]
        if parts:
            yield {"properties": properties, "geometry": {"geometries": parts}}


def _geometry(element: Element) -> Feature:
    text = element.findtext("outerBoundaryIs//coordinates") or element.findtext(".//coordinates") or ""
    points = [position.split(",") for position in re.sub(r"\s*,\s*", ",", text).split()]
    if element.tag == "Point":
        return {"type": "MultiPoint", "coordinates": points or [[]]}
    if element.tag == "LineString":
        return {"type": "LineString", "coordinates": points}
    return {"type": "Polygon", "coordinates": [points]}


def _osm_features(root: Element) -> Iterator[Feature]:
    """The outer ways of a multipolygon take its tags. What an editor has marked as deleted is left out."""

    def tags(element: Element) -> dict[str, str]:
        return {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}

    def shown(kind: str) -> list[Element]:
        return [
            each
            for each in root.iter(kind)
            if each.get("action") != "delete" and each.get("visible") != "false"
        ]

    places = {node.get("id"): [node.get("lon"), node.get("lat")] for node in root.iter("node")}
    inherited = {
        member.get("ref"): {key: value for key, value in own.items() if key != "type"}
        for relation in shown("relation")
        if (own := tags(relation)).get("type") == "multipolygon"
        for member in relation.iter("member")
        if member.get("role") == "outer"
    }
    for node in shown("node"):
        if own := tags(node):
            yield {"properties": own, "geometry": {"type": "Point", "coordinates": places[node.get("id")]}}
    for way in shown("way"):
        points = [
            places.get(node.get("ref")) or [node.get("lon"), node.get("lat")] for node in way.iter("nd")
        ]
        properties = inherited.get(way.get("id"), {}) | tags(way)
        yield {"properties": properties, "geometry": {"type": "LineString", "coordinates": points}}
