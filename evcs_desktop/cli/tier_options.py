"""The plan options for ready and capable stalls, shared circuits and trunks."""

import argparse
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from ..importing.stall_lists import read_stall_list, with_stall_list
from ..model.garage.items import TIERS
from ..model.project import Project
from ..model.readiness_rules import PRESETS
from ..model.tiers import NETWORK_NOTE, in_a_layout_that_suits
from ..storage.files import naming
from .numbers import number, whole


def add_tier_options(add: Callable[..., object]) -> None:
    add("--ready", type=whole(0), metavar="N", help="further stalls that get a circuit and a box")
    add("--capable", type=whole(0), metavar="N", help="further stalls that get conduit and spare capacity")
    add(
        "--rule",
        choices=PRESETS,
        metavar="NAME",
        help=f"a rule on the share of each tier: {', '.join(PRESETS)}",
    )
    add("--shares", type=_shares, metavar="20,5,75", help="percent of stalls installed, ready and capable")
    add(
        "--stall-list",
        type=Path,
        metavar="FILE",
        help="stall numbers that must get a port, with their owners",
    )
    add("--list-tier", choices=TIERS, default="ready", help="what the listed stalls must get (default ready)")
    add("--per-circuit", type=whole(1, 16), metavar="N", help="most ports that share one branch circuit")
    add(
        "--trunk-amps",
        type=whole(20, 400),
        metavar="A",
        help="allows busway or flat cable, up to this breaker",
    )


def asks_for_stalls(options: argparse.Namespace) -> bool:
    """Whether they make a job without --ports."""
    return bool(options.ready or options.capable or options.rule or options.shares or options.stall_list)


def with_tier_options(project: Project, options: argparse.Namespace) -> tuple[Project, list[str]]:
    """With notes. The counts are among the settings already."""
    design = {"per_circuit": options.per_circuit, "busway_amps": options.trunk_amps}
    given = {name: value for name, value in design.items() if value}
    project = replace(project, electrical=replace(project.electrical, **given))
    layout = project.settings.layout
    rule = PRESETS[options.rule] if options.rule else project.settings.readiness
    if options.shares:
        rule = replace(rule, **dict(zip(TIERS, options.shares, strict=True)))
    project = replace(project, settings=replace(project.settings, readiness=rule))
    notes = []
    if options.stall_list:
        with naming(options.stall_list):
            found = read_stall_list(project, options.stall_list, {})
            project = with_stall_list(project, found, options.list_tier)
        notes += found.remarks
    project = in_a_layout_that_suits(project)
    return project, notes + [f"{NETWORK_NOTE}, so the plan is in that."] * (project.settings.layout != layout)


def _shares(text: str) -> tuple[float, ...]:
    if text.count(",") != 2:
        raise argparse.ArgumentTypeError(f"“{text}” is not three percentages, such as 20,5,75")
    return tuple(map(number(0, 100), text.split(",")))
