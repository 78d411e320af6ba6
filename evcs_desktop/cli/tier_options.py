"""The plan options for ready and capable stalls, shared circuits and trunks."""

import argparse
from collections.abc import Callable

from msgspec.structs import replace

from ..model.project import Project
from ..model.tiers import NETWORK_NOTE, in_a_layout_that_suits
from .numbers import whole


def add_tier_options(add: Callable[..., object]) -> None:
    add("--ready", type=whole(0), metavar="N", help="further stalls that get a circuit and a box")
    add("--capable", type=whole(0), metavar="N", help="further stalls that get conduit and spare capacity")
    add("--per-circuit", type=whole(1, 16), metavar="N", help="most ports that share one branch circuit")
    add(
        "--trunk-amps",
        type=whole(20, 400),
        metavar="A",
        help="allows busway or flat cable, up to this breaker",
    )


def asks_for_stalls(options: argparse.Namespace) -> bool:
    """Whether they make a job without --ports."""
    return bool(options.ready or options.capable)


def with_tier_options(project: Project, options: argparse.Namespace) -> tuple[Project, list[str]]:
    """With notes. The counts are among the settings already."""
    design = {"per_circuit": options.per_circuit, "busway_amps": options.trunk_amps}
    given = {name: value for name, value in design.items() if value}
    project = replace(project, electrical=replace(project.electrical, **given))
    suited = in_a_layout_that_suits(project)
    return suited, [f"{NETWORK_NOTE}, so the plan is in that."] * (suited is not project)
