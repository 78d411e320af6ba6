"""Writes the plan set, a drawing or the tables."""

import argparse
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from ..errors import InputError
from ..exporting.formats import EXPORTS, PROPOSAL, SHEETS_DXF, export, export_kind
from ..model.printing import MAX_SCALE, PAPER_SIZES, SECTIONS, PageSetup
from ..model.results.fingerprint import current_plan
from ..model.studies import STUDY_NAMES
from ..model.wording import listed
from ..reports.cautions import cautions
from ..storage.files import naming, refuse_to_overwrite, title_of
from .numbers import number
from .options import add_plan_options
from .output import print_warnings, showing_progress
from .study import add_study_options, studied_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_options(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="a .pdf, .svg, .png, .dxf, .xlsx or .csv file",
    )
    add = parser.add_argument_group(
        "page options", "Each overrides the project's own page setup."
    ).add_argument
    add("--paper", type=_paper, help=", ".join(PAPER_SIZES))
    add("--portrait", dest="landscape", action="store_false", default=None, help="turn the paper upright")
    add(
        "--scale",
        type=_scale,
        metavar="N",
        help="200 for 1:200, 240 for 1\" = 20'; default: the largest that fits",
    )
    add(
        "--sheets",
        dest="sections",
        type=partial(_some_of, SECTIONS),
        metavar="LIST",
        help=f"any of {','.join(SECTIONS)}",
    )
    add(
        "--studies",
        type=partial(_some_of, STUDY_NAMES),
        metavar="LIST",
        help=f"to join the set: any of {','.join(STUDY_NAMES)}",
    )
    add(
        "--dxf",
        choices=("plan", "set"),
        help="a DXF of the plan on its own coordinates (default), or of the sheets",
    )
    add("--proposal", action="store_true", help="a PDF of two pages for the owner, in place of the set")
    add_study_options(parser)


def run(options: argparse.Namespace) -> None:
    if export_kind(options.output) is not EXPORTS[".dxf"] and options.dxf:
        raise InputError(f"{options.output}: --dxf is for an output whose name ends in .dxf.")
    if options.proposal and export_kind(options.output) is not EXPORTS[".pdf"]:
        raise InputError(f"{options.output}: --proposal is for an output whose name ends in .pdf.")
    key = PROPOSAL if options.proposal else SHEETS_DXF if options.dxf == "set" else ""
    refuse_to_overwrite(options.file, options.output)
    project, notes = studied_project(options)
    given = {
        name: value
        for name in PageSetup.__struct_fields__
        if (value := getattr(options, name, None)) is not None
    }
    project = replace(project, printing=replace(project.printing, **given))
    project = replace(
        project, details=replace(project.details, name=project.details.name or title_of(options.file))
    )
    if options.studies:
        project = replace(project, studies=replace(project.studies, printed=options.studies))
    with showing_progress() as progress:
        if not current_plan(project):
            from ..planning.optimizer import compared_plan

            with naming(options.file):
                project = replace(project, plan=compared_plan(project, progress))
        try:
            export(project, options.output, progress, key)
        except ImportError as error:
            raise InputError(
                f"Qt cannot be loaded ({error}). Install that library with your package manager."
            ) from error
    print(f"Wrote {options.output}")
    assert project.plan
    print_warnings([*notes, *cautions(project, project.plan)])


def _paper(text: str) -> str:
    for name in PAPER_SIZES:
        if name.replace(" ", "").casefold() == re.sub(r"[\s_-]", "", text).casefold():
            return name
    raise argparse.ArgumentTypeError(f"“{text}” is not one of {listed(list(PAPER_SIZES), 'or', 20)}")


def _scale(text: str) -> float:
    return number(1, MAX_SCALE)(text.removeprefix("1:"))


def _some_of(known: Sequence[str], text: str) -> tuple[str, ...]:
    words = [word.strip().lower() for word in text.split(",")]
    if not set(words) <= set(known):
        raise argparse.ArgumentTypeError(f"“{text}” is not a list of {listed(known)}")
    return tuple(words)
