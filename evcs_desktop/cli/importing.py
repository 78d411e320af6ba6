"""Makes a project from a drawing, a map, a picture or a grid."""

import argparse
import gc
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

import numpy as np
from msgspec.structs import replace

from ..errors import InputError, Progress
from ..importing.grid_codes import DEFAULT_CELL
from ..importing.grids import place_sheets, read_sheets
from ..importing.imported import Imported, Role
from ..importing.kinds import is_drawn, is_picture, read_source
from ..importing.outdoors import looks_open
from ..importing.source import Source, Unit
from ..model.edits.items import add
from ..model.edits.levels import outdoors
from ..model.garage.items import Panel
from ..model.garage.shapes import block_bounds
from ..model.geometry import bounds_of
from ..model.project import Details, Project
from ..model.values import MAX_COORDINATE, Point
from ..model.wording import listed
from ..storage import project_file
from ..storage.files import naming, refuse_to_overwrite, title_of
from .numbers import number, whole
from .options import cell_size
from .output import print_json, print_warnings, showing_progress

_ROLES: tuple[Role, ...] = ("stalls", "walls", "columns", "solids")
_OPEN_LOT = (
    "This looks like an open lot, but its conduit will be priced as overhead. Add --outdoors for trenches."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse takes the -5,3 of `--panel -5,3` for an option.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a DXF, DWG, PDF, GeoJSON, KML, KMZ, OSM, PNG, JPEG, CSV, TSV or XLSX file",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.evcs", help="the project to write"
    )
    parser.add_argument(
        "--update",
        type=Path,
        metavar="PROJECT.evcs",
        help="FILE is a revision of this project's drawing: keep its panels, prices, marks and constraints",
    )
    parser.add_argument("--level", metavar="NAME", help="the level that --update revises")
    parser.add_argument("--json", action="store_true", help="print the outcome as one JSON object")
    add = parser.add_argument_group(
        "import options", "A pattern names layers (A-PKNG-*) or a property (amenity=parking_space)."
    ).add_argument
    for role in _ROLES:
        add(
            f"--{role}",
            type=_patterns,
            metavar="PATTERNS",
            help=f"where the {role} are; guessed when left out",
        )
    add(
        "--units",
        choices=get_args(Unit),
        help="the drawing's unit; checked against the stalls' size when left out",
    )
    add(
        "--panel",
        type=_point,
        action="append",
        default=[],
        metavar="X,Y",
        help="add a panel, in the project's metres; may be repeated",
    )
    add(
        "--cell",
        type=cell_size,
        default=DEFAULT_CELL,
        metavar="WIDTHxHEIGHT",
        help="a grid's cell in metres (default 2.5x5)",
    )
    add("--page", type=whole(1), default=1, metavar="N", help="the page of a PDF")
    add(
        "--scale",
        type=number(1, 10_000),
        metavar="N",
        help="the scale of a PDF page, 200 for 1:200; read from the sheet when left out",
    )
    add(
        "--outdoors", action="store_true", help="it is an open lot, so conduit is shared and lies in trenches"
    )
    add(
        "--take-doubtful",
        action="store_true",
        help="also take the stalls that lack a row, a car's size or an aisle",
    )
    add(
        "--split-floors",
        action=argparse.BooleanOptionalAction,
        help="whether separate areas of stalls become levels; guessed when left out",
    )
    add(
        "--width",
        type=number(1, 10_000),
        metavar="METRES",
        help="what a picture or page spans from left to right",
    )


@contextmanager
def _no_collection() -> Iterator[None]:
    """Shapes hold no cycles, and searching them for some takes a third of a large import."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # All that was made counts as old from here on, or the next collection would search it after all.
        gc.freeze()
        gc.unfreeze()
        if was_on:
            gc.enable()


@_no_collection()
def run(options: argparse.Namespace) -> None:
    if not project_file.is_project(options.output):
        raise InputError(
            f"{options.output}: the output is a project, so its name must end in {project_file.SUFFIX}."
        )
    refuse_to_overwrite(options.file, options.output)
    old = project_file.load(options.update) if options.update else None
    revised_level = _level_named(old, options.level)
    changes: list[str] = []
    with naming(options.file), showing_progress() as progress:
        imported = _imported(Project(Details(title_of(options.file))), options, progress)
        if old:
            from ..importing.revision import revised  # slow to load

            if not imported.frames:
                raise InputError(
                    "--update needs a drawing in which stalls are found, not a grid or an underlay."
                )
            if len(imported.frames) == 1 < len(old.levels) and not options.level:
                raise InputError("the project has several levels. Name the one to revise with --level.")
            imported, changes, _ = revised(old, revised_level, imported, progress)
        project, level, taken, warnings, doubtful, *_ = imported
        if options.outdoors:
            project = outdoors(project, level)
        elif not old and looks_open(imported):
            warnings.append(_OPEN_LOT)
        project = add(project, level, [Panel(0, "", point) for point in options.panel])[0]
    project_file.save(project, options.output)
    boxes = [block_bounds(block) for block in project.blocks]
    if options.json:
        counts = {
            "stalls": sum(len(block.stalls) for block in project.blocks),
            "blocks": len(boxes),
            "levels": len(project.levels),
            "walls": sum(len(level.walls) for level in project.levels),
            "columns": sum(len(level.columns) for level in project.levels),
            "solids": sum(len(level.solids) for level in project.levels),
            "doubtful": len(doubtful),
        }
        print_json(
            counts
            | {
                "extent": np.round(bounds_of(boxes), 6).tolist() if boxes else None,
                "offset": project.offset,
                "warnings": warnings,
            }
            | ({"changes": changes} if old else {})
        )
        if not boxes:
            print(f"evcs: {options.file}: {warnings[-1]}", file=sys.stderr)
    else:
        print(f"Wrote {options.output}", *(f"  {line}" for line in (*taken, *changes)), sep="\n")
        print_warnings(
            warnings
            + ["There is no panel yet. Add one with --panel X,Y or in the window."]
            * (bool(boxes) and not project.panels)
        )


def _level_named(project: Project | None, name: str | None) -> int:
    if project is None:
        if name:
            raise InputError("--level names the level that --update revises, so it needs --update.")
        return 1
    found = [level.id for level in project.levels if name in (None, level.name)]
    if not found:
        names = listed([level.name for level in project.levels], most=20)
        raise InputError(f"the project has no level “{name}”. Its levels are {names}.")
    return found[0]


def _imported(project: Project, options: argparse.Namespace, progress: Progress) -> Imported:
    if project_file.is_project(options.file):
        raise InputError("this is a project already. Open it with `evcs FILE`.")
    if is_drawn(options.file):
        return _drawing(project, read_source(options.file, progress), options, progress)
    if is_picture(options.file):
        return _sheet(project, options, progress)
    imported = place_sheets(project, 1, read_sheets(options.file, progress), options.cell, progress=progress)
    return (
        imported
        if imported.project.blocks
        else imported._replace(warnings=[*imported.warnings, "Found no stalls."])
    )


def _sheet(project: Project, options: argparse.Namespace, progress: Progress) -> Imported:
    from ..importing.sheets import read_sheet

    content, pages, is_scaled = read_sheet(options.file, options.page, progress, options.scale, options.width)
    if isinstance(content, Source):
        imported = _drawing(project, content, options, progress)
    else:
        advice = (
            "Found no stalls in the picture, so it became an underlay. In the window, "
            f"{'' if is_scaled else 'set its scale from the Level menu, and '}trace it with the Row tool."
        )
        level = replace(project.levels[0], picture=content)
        imported = Imported(project.with_level(level), 1, ["A picture as an underlay"], [advice])
    if pages > 1:
        imported.warnings.insert(0, f"Read page {options.page} of {pages}. Choose another with --page.")
    return imported


def _drawing(project: Project, source: Source, options: argparse.Namespace, progress: Progress) -> Imported:
    from ..importing.review import review_of

    given = {role: patterns for role in _ROLES if (patterns := getattr(options, role)) is not None}
    review = review_of(source, progress, options.units, given).accept_all(options.take_doubtful)
    imported = review.with_split(options.split_floors).imported(project, 1, progress)
    if options.split_floors and len(imported.frames) == 1:
        imported.warnings.insert(0, "--split-floors has no effect, as no floors were found side by side.")
    if given.get("stalls") and not imported.project.blocks:
        raise InputError(
            f"found no stalls in {', '.join(given['stalls'])}, read in {review.unit}. The layers are: "
            f"{listed(list(source.layers), most=60)}."
        )
    if options.scale and not source.scale:
        imported.warnings.insert(0, "--scale is for PDF sheets, and has no effect here; see --units.")
    return imported


def _patterns(text: str) -> list[str]:
    return [pattern.strip() for pattern in text.split(",") if pattern.strip()]


def _point(text: str) -> Point:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"“{text}” is not a point in metres, such as 12.5,40")
    x, y = map(number(-MAX_COORDINATE, MAX_COORDINATE), text.split(","))
    return x, y
