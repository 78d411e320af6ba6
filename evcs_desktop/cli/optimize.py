"""Finds the cheapest plan."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from ..errors import InputError, PowerShortError
from ..model.project import Project, stall_index
from ..model.results.plan import Charger, Feeder, Plan
from ..model.units import format_length, format_money
from ..model.wording import counted, ports_text, status_text
from ..reports.cautions import cautions, plan_findings
from ..reports.figures import cost_lines, headline
from ..reports.power import has_electrical_design, panel_schedule
from ..reports.protection import device_schedule, existing_load_table, fault_table
from ..reports.schedules import run_schedule
from ..reports.tiers import readiness_table, sharing_schedule
from ..storage import project_file
from ..storage.files import naming
from .options import add_plan_options, project_from
from .output import print_json, print_report_table, print_table, print_warnings, showing_progress
from .plan_json import plan_json

_SITES = {"walls": "on a wall", "row-ends": "on a rack at a row's end", "drawn": "at a drawn site"}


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
    try:
        with naming(options.file), showing_progress() as progress:
            plan = compared_plan(project, progress)
    except PowerShortError as shortage:
        _offer_ways_out(project, shortage, options)
        raise
    project = replace(project, plan=plan)
    if options.save:
        project_file.save(project, options.save)
    if options.json:
        problems = [{"code": each.code, "text": each.text} for each in plan_findings(project, plan)]
        print_json(
            plan_json(project, plan) | {"warnings": [*notes, *cautions(project, plan)], "problems": problems}
        )
    else:
        _print_summary(project, plan)
        print_warnings([*notes, *cautions(project, plan)])


def _offer_ways_out(project: Project, shortage: PowerShortError, options: argparse.Namespace) -> None:
    """As a table, or left in `options` for the JSON object that reports the shortage."""
    from ..planning.ways_out import ways_out
    from ..reports.ways_out import ways_out_table

    with showing_progress() as progress:
        ways = ways_out(project, shortage, progress)
    if ways and not options.json:
        print_report_table(ways_out_table(ways), project.display)
        print("", *(f"{way.title}: {way.remark}" for way in ways), sep="\n")
    options.ways_out = [
        {
            "way": way.code,
            "title": way.title,
            "ports": way.plan.ports,
            "limit_kw": way.project.electrical.limit_kw,
            "initial": round(way.plan.costs.initial, 2),
            "npv": round(way.plan.npv, 2),
            "priced": way.is_priced,
            "remark": way.remark,
        }
        for way in ways
    ]


def _print_summary(project: Project, plan: Plan) -> None:
    display = project.display
    print(f"{ports_text(plan)} ({status_text(plan, project)})")
    if plan.scenarios is not None:
        print(f"The paper's method priced {counted(plan.scenarios, 'scenario')}.")
    print()
    print_table(headline(project, plan), right=[1])
    print("\nCosts")
    print_table(
        [(name, format_money(amount, display)) for name, amount in cost_lines(project, plan)], right=[1]
    )
    for panel in project.panels:
        if direct := plan.direct_chargers(panel.id):
            print(
                f"\nPanel {panel.name}: {counted(sum(each.ports for each in direct), 'port')}, fed directly"
            )
            _print_chargers(project, direct)
        for feeder in plan.feeders:
            if feeder.panel == panel.id:
                print(f"\n{_subpanel_text(project, feeder, panel.name)}")
                _print_chargers(project, plan.chargers_of(feeder))
    if has_electrical_design(project):
        print_report_table(panel_schedule(project, plan), display)
    if project.settings.sizing != "table":
        print_report_table(run_schedule(project, plan), display)
    for schedule in (readiness_table, sharing_schedule, existing_load_table, fault_table, device_schedule):
        if (table := schedule(project, plan)).rows:
            print_report_table(table, display)


def _subpanel_text(project: Project, feeder: Feeder, panel: str) -> str:
    length = format_length(feeder.length, project.display)
    fed = f"{counted(feeder.ports, 'port')}, {length} of feeder from {feeder.upstream or panel}"
    subpanel = feeder.subpanel
    if subpanel is None:
        return next(f"Block {block.name}: {fed}" for block in project.blocks if block.id == feeder.block)
    size = (
        f"{subpanel.size} A, {subpanel.spaces} spaces"
        if subpanel.spaces
        else f"for {counted(subpanel.size, 'port')}"
    )
    level = f" on {project.level(feeder.level).name}" if len(project.levels) > 1 else ""
    text = f"Subpanel {feeder.tag} ({size}), {_SITES[subpanel.site]}{level}: {fed}"
    if transformer := subpanel.transformer:
        volts = f"{transformer.primary_volts:g} to {transformer.secondary_volts:g} V"
        text += f", through transformer {transformer.tag} ({transformer.kva:g} kVA, {volts})"
    return text


def _print_chargers(project: Project, chargers: list[Charger]) -> None:
    stalls = stall_index(project)
    print_table(
        [
            (
                charger.tag,
                f"{charger.ports}-port" if charger.tier == "installed" else charger.tier,
                charger.mount * (charger.tier == "installed") + f", {charger.model}" * bool(charger.model),
                ", ".join(stalls[id_].label for id_ in charger.stalls) + _sharing_text(charger),
            )
            for charger in chargers
        ]
    )


def _sharing_text(charger: Charger) -> str:
    if charger.fed_from:
        return f" (from {charger.fed_from})"
    kind = "trunk" if charger.busway else "circuit"
    return f" (first on a {kind} of {counted(charger.shared_ports, 'port')})" * bool(charger.shared_ports)
