"""The kinds of file that can be opened or imported. Readers are loaded when they are first used."""

from pathlib import Path

from ..errors import InputError, Progress
from ..storage.files import naming
from .source import Source

DRAWINGS = (".dxf", ".dwg")
MAPS = (".geojson", ".json")
PICTURES = (".pdf", ".png", ".jpg", ".jpeg")
GRIDS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
IMPORTABLE = {
    "CAD drawings": " ".join(DRAWINGS),
    "GeoJSON maps": " ".join(MAPS),
    "Plans to trace": " ".join(PICTURES),
    "Grids": " ".join(GRIDS),
}


def is_drawn(path: Path) -> bool:
    return path.suffix.lower() in DRAWINGS + MAPS


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURES


def read_source(path: Path, progress: Progress) -> Source:
    with naming(path):
        if path.suffix.lower() in MAPS:
            from .geojson import read_geojson

            return read_geojson(path, progress)
        from .dxf import read_dxf
        from .dxf_file import DWG_ADVICE

        if path.suffix.lower() == ".dwg":
            raise InputError(DWG_ADVICE)
        return read_dxf(path, progress)
