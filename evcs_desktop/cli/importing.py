"""Makes a project from a DXF drawing, a GeoJSON map, a picture or a grid."""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import get_args

import numpy as np
from msgspec.structs import replace

from ..errors import InputError, Progress
from ..importing.grid_codes import DEFAULT_CELL
from ..importing.grids import place_sheets, read_sheets
from ..importing.imported import Imported
from ..importing.kinds import is_drawn, is_picture, read_source
from ..importing.source import Unit
from ..model.edits.items import add
from ..model.garage.items import Panel
from ..model.garage.shapes import block_bounds
from ..model.geometry import bounds_of
from ..model.project import Details, Project
from ..model.values import MAX_COORDINATE, Point
from ..model.wording import listed
from ..storage import project_file
from ..storage.files import naming, refuse_to_overwrite
from .options import cell_size, number, whole
from .output import print_json, print_warnings, showing_progress

_ROLES = ("stalls", "walls", "columns", "solids")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse takes the -5,3 of `--panel -5,3` for an option.
    parser._negative_number_matcher = re.compile(r"^-\.?\d")
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a DXF, GeoJSON, PDF, PNG, JPEG, CSV, TSV or XLSX file"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT.evcs", help="the project to write"
    )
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
        "--width",
        type=number(1, 10_000),
        metavar="METRES",
        help="what a picture or page spans from left to right",
    )


def run(options: argparse.Namespace) -> None:
    if not project_file.is_project(options.output):
        raise InputError(
            f"{options.output}: the output is a project, so its name must end in {project_file.SUFFIX}."
        )
    refuse_to_overwrite(options.file, options.output)
    with naming(options.file), showing_progress() as progress:
        project, level, taken, warnings = _imported(Project(Details(options.file.stem)), options, progress)
        project = add(project, level, [Panel(0, "", point) for point in options.panel])[0]
    project_file.save(project, options.output)
    boxes = [block_bounds(block) for block in project.blocks]
    if options.json:
        counts = {
            "stalls": sum(len(block.stalls) for block in project.blocks),
            "blocks": len(boxes),
            "levels": len(project.levels),
        }
        print_json(
            counts
            | {
                "extent": np.round(bounds_of(boxes), 6).tolist() if boxes else None,
                "offset": project.offset,
                "warnings": warnings,
            }
        )
        if not boxes:
            print(f"evcs: {options.file}: {warnings[-1]}", file=sys.stderr)
    else:
        print(f"Wrote {options.output}", *(f"  {line}" for line in taken), sep="\n")
        print_warnings(
            warnings
            + ["There is no panel yet. Add one with --panel X,Y or in the window."]
            * (bool(boxes) and not project.panels)
        )


def _imported(project: Project, options: argparse.Namespace, progress: Progress) -> Imported:
    if project_file.is_project(options.file):
        raise InputError("this is a project already. Open it with `evcs FILE`.")
    if is_drawn(options.file):
        return _drawing(project, options, progress)
    if is_picture(options.file):
        from ..importing.pictures import UNSCALED_WIDTH, read_picture

        picture = read_picture(options.file, options.page, options.width or UNSCALED_WIDTH)
        advice = (
            "A picture has no stalls. In the window, "
            f"{'' if options.width else 'set its scale from the Level menu, and '}trace it with the Row tool."
        )
        return Imported(
            project.with_level(replace(project.levels[0], picture=picture)),
            1,
            ["A picture as an underlay"],
            [advice],
        )
    imported = place_sheets(project, 1, read_sheets(options.file, progress), options.cell, progress=progress)
    return (
        imported
        if imported.project.blocks
        else imported._replace(warnings=[*imported.warnings, "Found no stalls."])
    )


def _drawing(project: Project, options: argparse.Namespace, progress: Progress) -> Imported:
    from ..importing.guessing import guess_notes, guess_roles, guess_unit, matches
    from ..importing.placing import place

    source = read_source(options.file, progress)
    given = {role: patterns for role in _ROLES if (patterns := getattr(options, role)) is not None}
    stall_shapes = (
        [shape for shape in source.shapes if matches(shape, given["stalls"])] if "stalls" in given else None
    )
    unit = "m" if source.is_map else options.units or guess_unit(source, stall_shapes, progress)
    guessed = {
        layer: "underlay" if role in given else role for layer, role in guess_roles(source, unit).items()
    }
    cast: dict = defaultdict(list)
    for shape in source.shapes:
        cast[
            next((role for role, patterns in given.items() if matches(shape, patterns)), guessed[shape.layer])
        ].append(shape)
    imported = place(project, 1, source, cast, unit, progress)
    if given.get("stalls") and not imported.project.blocks:
        raise InputError(
            f"found no stalls in {', '.join(given['stalls'])}, read in {unit}. The layers are: "
            f"{listed(list(source.layers), most=60)}."
        )
    unmatched = [
        f"Nothing matches --{role} {','.join(patterns)}."
        for role, patterns in given.items()
        if patterns and not cast[role]
    ]
    return imported._replace(
        warnings=[
            *guess_notes(source, None if options.units else unit, guessed),
            *unmatched,
            *imported.warnings,
        ]
    )


def _patterns(text: str) -> list[str]:
    return [pattern.strip() for pattern in text.split(",") if pattern.strip()]


def _point(text: str) -> Point:
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"“{text}” is not a point in metres, such as 12.5,40")
    x, y = map(number(-MAX_COORDINATE, MAX_COORDINATE), text.split(","))
    return x, y
