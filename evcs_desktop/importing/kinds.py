"""The kinds of file that can be opened or imported. Readers are loaded when they are first used."""

from pathlib import Path

from ..errors import InputError, Progress
from ..storage.files import naming
from .source import Source

DRAWINGS = (".dxf", ".dwg")
JSON_MAPS = (".geojson", ".json")
XML_MAPS = (".kml", ".kmz", ".osm", ".xml")
PICTURES = (".pdf", ".png", ".jpg", ".jpeg")
GRIDS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
IMPORTABLE = {
    "CAD drawings": " ".join(DRAWINGS),
    "PDF sheets and pictures": " ".join(PICTURES),
    "Maps": " ".join(JSON_MAPS + XML_MAPS),
    "Grids": " ".join(GRIDS),
}
_PLAN_AS_DXF = "export the floor plan as DXF, DWG or PDF"
_AS_GEOJSON = "Open it in QGIS, and export it as GeoJSON"
_UNREAD = {
    ".rvt .rfa": ("a Revit model", f"In Revit, {_PLAN_AS_DXF}"),
    ".ifc .ifczip": ("an IFC model", f"In a BIM program, {_PLAN_AS_DXF}"),
    ".pln .pla": ("an Archicad project", f"In Archicad, {_PLAN_AS_DXF}"),
    ".dgn": ("a MicroStation drawing", f"In MicroStation, {_PLAN_AS_DXF}"),
    ".skp": ("a SketchUp model", f"In SketchUp, {_PLAN_AS_DXF}"),
    ".vwx": ("a Vectorworks drawing", f"In Vectorworks, {_PLAN_AS_DXF}"),
    ".vsd .vsdx": ("a Visio drawing", f"In Visio, {_PLAN_AS_DXF}"),
    ".3dm .nwd .nwc .step .stp .obj .fbx .stl .glb .gltf": (
        "a 3D model",
        f"In the program that made it, {_PLAN_AS_DXF}",
    ),
    ".dwf .dwfx .xps .plt": ("a plot file", "Open it in its viewer, and print it to PDF"),
    ".svg .svgz .eps .ps .ai .emf .wmf": ("a vector picture", "Open it in Inkscape, and save it as PDF"),
    ".shp .shx .dbf": ("a shapefile", _AS_GEOJSON),
    ".gpkg .gml .gpx .pbf .fgb .tab .topojson": ("a GIS file", _AS_GEOJSON),
    ".tif .tiff .bmp .gif .webp .heic": ("a kind of picture", "Save it as PNG or JPEG"),
    ".zip .7z .rar .gz .bz2": ("an archive", "Unpack it, and import the drawing in it"),
    ".doc .docx .ppt .pptx .odt .odg": ("an office document", "Save the page with the plan as PDF"),
}


def is_drawn(path: Path) -> bool:
    return path.suffix.lower() in DRAWINGS + JSON_MAPS + XML_MAPS


def is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURES


def refuse_unread(path: Path) -> None:
    """Names a format that is not read, and the way to convert it."""
    for suffixes, (name, way) in _UNREAD.items():
        if path.suffix.lower() in suffixes.split():
            raise InputError(f"this is {name} ({path.suffix.lower()}), which is not read. {way}.")


def read_source(path: Path, progress: Progress) -> Source:
    """Of a CAD drawing or a map."""
    with naming(path):
        if path.suffix.lower() in JSON_MAPS:
            from .geojson import read_geojson

            return read_geojson(path, progress)
        if path.suffix.lower() in XML_MAPS:
            from .xml_maps import read_xml_map

            return read_xml_map(path, progress)
        from .dwg import read_dwg
        from .dxf import read_dxf

        return read_dwg(path, progress) if _is_dwg(path) else read_dxf(path, progress)


def _is_dwg(path: Path) -> bool:
    """Each kind of drawing is at times given the other's suffix."""
    try:
        with path.open("rb") as file:
            start = file.read(1000)
    except OSError:
        return False
    return start.startswith(b"AC10") or (path.suffix.lower() == ".dwg" and b"SECTION" not in start)
