"""Answers a what-if question by optimizing again and again."""

import argparse
import re

from msgspec.structs import replace

from ..errors import InputError
from ..model.project import Project
from ..model.studies import MAX_DRAWS, MAX_PHASES, PRICE_GROUPS, STUDY_NAMES, Phase, PriceRange
from ..model.wording import listed
from ..storage.files import naming
from ..studies.catalogue import run_study, study_chapter
from .energy_options import add_energy_options, energy_from
from .numbers import number, whole
from .options import add_plan_options, project_from
from .output import print_json, print_report_table, print_warnings, showing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", choices=STUDY_NAMES)
    add_plan_options(parser)
    parser.add_argument("--json", action="store_true", help="print the answer as one JSON object")
    add_study_options(parser)


def add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("study options", "Each overrides the project's own.").add_argument
    add("--draws", type=whole(1, MAX_DRAWS), metavar="N", help="risk: how many sets of prices to draw")
    add("--seed", type=whole(0, 2**32), metavar="N", help="risk, energy: the same seed gives the same draws")
    add(
        "--spread",
        type=number(0, 100),
        metavar="PERCENT",
        help="risk: how far every price may lie either way",
    )
    add(
        "--range",
        type=_range,
        action="append",
        default=[],
        metavar="GROUP=LOW,HIGH",
        help=f"risk: in percent, for one of {', '.join(PRICE_GROUPS)}; may be repeated",
    )
    add(
        "--phases",
        type=_phases,
        metavar="YEAR:PORTS,…",
        help="phases: the ports in all by each year, such as 0:8,3:16,9:25",
    )
    add_energy_options(parser)


def studied_project(options: argparse.Namespace) -> tuple[Project, list[str]]:
    if options.phases:
        if options.ports not in (None, options.phases[-1].ports):
            raise InputError(
                f"--ports is {options.ports}, but the last of --phases has {options.phases[-1].ports}."
            )
        options.ports = options.phases[-1].ports
    project, notes = project_from(options)
    ranges = (
        project.studies.ranges
        if options.spread is None
        else [PriceRange(group, -options.spread, options.spread) for group in PRICE_GROUPS]
    )
    given = {
        name: value for name in ("draws", "seed", "phases") if (value := getattr(options, name)) is not None
    }
    studies = replace(
        project.studies,
        ranges=tuple({each.group: each for each in (*ranges, *options.range)}.values()),
        energy=energy_from(project.studies.energy, options),
        **given,
    )
    return replace(project, studies=studies), notes


def run(options: argparse.Namespace) -> None:
    project, notes = studied_project(options)
    with naming(options.file), showing_progress() as progress:
        study = run_study(options.study, project, progress)
    notes += study.cautions
    if options.json:
        print_json({"finding": study.finding, **study.figures, "warnings": notes})
        return
    print(study.finding)
    for table in study_chapter(study).tables:
        print_report_table(table, project.display)
        if table.note:
            print(f"  {table.note}")
    print_warnings(notes)


def _range(text: str) -> PriceRange:
    group, _, limits = text.partition("=")
    for known in PRICE_GROUPS:
        if group.strip().lower() == known and limits.count(",") == 1:
            low, high = limits.split(",")
            return PriceRange(known, number(-100, 0)(low), number(0, 1000)(high))
    raise argparse.ArgumentTypeError(
        f"“{text}” is not like cable=-10,30, for one of {listed(PRICE_GROUPS, 'or', 20)}"
    )


def _phases(text: str) -> tuple[Phase, ...]:
    pairs = [re.fullmatch(r"(.+):(.+)", part) for part in text.split(",")]
    if not all(pairs) or len(pairs) > MAX_PHASES:
        raise argparse.ArgumentTypeError(
            f"“{text}” is not a list of at most {MAX_PHASES} phases, such as 0:8,3:16,9:25"
        )
    return tuple(Phase(whole(0, 99)(pair[1]), whole(1)(pair[2])) for pair in pairs if pair)
