"""Finds the cheapest plan."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import asdict, replace

from ..errors import InputError
from ..model.electrical import Circuit
from ..model.project import Project, stall_index
from ..model.results.plan import Plan
from ..model.units import format_length, format_money
from ..model.values import Point
from ..model.wording import counted, mix_text, status_text
from ..reports.figures import cost_lines, headline
from ..reports.power import has_electrical_design, panel_schedule
from ..reports.schedules import run_schedule
from ..storage import project_file
from ..storage.files import naming
from .options import add_plan_options, project_from
from .output import print_json, print_report_table, print_table, print_warnings, showing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_options(parser)
    parser.add_argument("--json", action="store_true", help="print the plan as one JSON object")
    parser.add_argument("--save", type=Path, metavar="OUT.evcs", help="write the project with its plan")


def run(options: argparse.Namespace) -> None:
    from ..planning.optimizer import compared_plan

    if options.save and not project_file.is_project(options.save):
        raise InputError(
            f"{options.save}: --save writes a project, so the name must end in {project_file.SUFFIX}."
        )
    project, notes = project_from(options)
    with naming(options.file), showing_progress() as progress:
        plan = compared_plan(project, progress)
    project = replace(project, plan=plan)
    if options.save:
        project_file.save(project, options.save)
    if options.json:
        print_json(plan_json(project, plan) | {"warnings": [*notes, *plan.warnings]})
    else:
        _print_summary(project, plan)
        print_warnings([*notes, *plan.warnings])


def plan_json(project: Project, plan: Plan) -> dict[str, Any]:
    stalls = stall_index(project)
    costs = plan.costs
    names: dict[int | None, Any] = {None: None}
    names |= {item.id: item.name for item in project.levels}
    names |= {item.id: item.name for item in project.blocks}
    names |= {item.id: item.name for item in project.panels}
    money = {
        "npv": plan.npv,
        "lower_bound": plan.lower_bound,
        "initial": costs.initial,
        "annual": costs.annual,
        "overhaul": costs.overhaul,
        "dismantling": costs.dismantling,
        "single_port_npv": plan.single_port_npv,
    }
    loads: Sequence[Any] = panel_schedule(project, plan).rows
    chargers = [
        {
            "tag": charger.tag,
            "ports": charger.ports,
            "mount": charger.mount,
            "block": names[charger.block],
            "level": names[charger.level],
            "position": _points([charger.position])[0],
            "route": _points(charger.route),
            **_circuit(charger.circuit),
            "stalls": [
                {"label": stalls[id_].label, "centre": _points([stalls[id_].stall.centre])[0]}
                for id_ in charger.stalls
            ],
        }
        for charger in plan.chargers
    ]
    feeders = [
        {
            "hub": feeder.tag,
            "block": names[feeder.block],
            "panel": names[feeder.panel],
            "ports": feeder.ports,
            "length": round(feeder.length, 6),
            "core_holes": feeder.core_holes,
            **_circuit(feeder.circuit),
            "route": _points(point for leg in feeder.legs for point in leg.route),
            "legs": [{"level": names[leg.level], "route": _points(leg.route)} for leg in feeder.legs],
        }
        for feeder in plan.feeders
    ]
    return {
        "status": plan.status,
        **{name: None if amount is None else round(amount, 2) for name, amount in money.items()},
        **({} if plan.scenarios is None else {"scenarios": plan.scenarios}),
        "chargers": chargers,
        "feeders": feeders,
        "panels": [
            {
                "panel": name,
                "ports": ports,
                "kva": round(kva, 3),
                "demand_kva": round(demand, 3),
                "spare_kva": spare,
            }
            for name, ports, kva, demand, spare, *_ in loads
        ],
    }


def _circuit(circuit: Circuit | None) -> dict[str, Any]:
    return {"circuit": asdict(circuit)} if circuit else {}


def _points(points: Iterable[Point]) -> list[list[float]]:
    return [[round(x, 8) + 0.0, round(y, 8) + 0.0] for x, y in points]


def _print_summary(project: Project, plan: Plan) -> None:
    display = project.display
    stalls = stall_index(project)
    print(f"{counted(plan.ports, 'port')}: {mix_text(plan.mix)} ({status_text(plan)})")
    if plan.scenarios is not None:
        print(f"The paper's method priced {counted(plan.scenarios, 'scenario')}.")
    print()
    print_table(headline(project, plan), right=[1])
    print("\nCosts")
    print_table(
        [(name, format_money(amount, display)) for name, amount in cost_lines(project, plan)], right=[1]
    )
    blocks: dict[int | None, str] = {b.id: b.name for b in project.blocks}
    panels = {p.id: p.name for p in project.panels}
    for feeder in plan.feeders:
        print(
            f"\nBlock {blocks[feeder.block]}: {counted(feeder.ports, 'port')}, "
            f"{format_length(feeder.length, display)} of feeder from {panels[feeder.panel]}"
        )
        print_table(
            [
                (
                    charger.tag,
                    f"{charger.ports}-port",
                    charger.mount,
                    ", ".join(stalls[id_].label for id_ in charger.stalls),
                )
                for charger in plan.chargers_of(feeder)
            ]
        )
    if has_electrical_design(project):
        print_report_table(panel_schedule(project, plan), display)
    if project.settings.sizing != "table":
        print_report_table(run_schedule(project, plan), display)
