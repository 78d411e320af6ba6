"""The network layout: its proofs beside a flat MILP, and how near it comes to its bound in large garages."""

import argparse
import csv
import shlex
import time
from functools import partial
from statistics import median

from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.cli.options import add_plan_options, project_from
from evcs_desktop.errors import CancelledError
from evcs_desktop.model.edits.items import update
from evcs_desktop.planning.optimizer import best_plan

from .flat_milp import flat_network_milp
from .garages import CASES, case
from .memory import apart, peak_megabytes
from .timing import forget, report, span, timed


def proofs() -> None:
    parser = argparse.ArgumentParser()
    add_plan_options(parser)
    ours, flat, proven = [], [], 0
    for row in csv.DictReader((CASES / "expected-network.csv").read_text("utf-8").splitlines()):
        if row["npv"] != "infeasible":
            project = project_from(
                parser.parse_args([str(CASES / row["grid"]), *shlex.split(row["options"])])
            )[0]
            best_plan(project, effort="quick")  # loads the libraries
            seconds, plan = timed(partial(best_plan, project), 3)
            flat_seconds, least = timed(partial(flat_network_milp, project), 1)
            assert abs(plan.npv - float(row["npv"])) < 0.011
            assert abs(plan.npv - least) < 0.011
            ours.append(seconds)
            flat.append(flat_seconds)
            proven += plan.status == "optimal"
    ratios = [theirs / seconds for theirs, seconds in zip(flat, ours, strict=True)]
    report(
        f"network: {len(ours)} cases with known optima",
        f"{proven} proven; median {span(median(ours))}, longest {span(max(ours))}",
        "85 % proven",
    )
    report(
        "… as one flat MILP each",
        f"median {span(median(flat))}; median {median(ratios):.0f}×, least {min(ratios):.1f}×",
        "20×",
    )


def reach() -> None:
    for volts in (208, 480):
        for ports in (25, 60):
            project = _nec("regular", ports, volts)
            first = partial(best_plan, effort="quick")
            first(project)
            cold = timed(partial(first, project))[0]
            panel, level = project.panels[0], project.levels[0]
            x, y = panel.position
            moves = [
                update(project, level.id, [replace(panel, position=(x, y + step / 10))])
                for step in range(1, 10)
            ]
            live = median(timed(partial(first, moved), 1, cold=False)[0] for moved in moves)
            work = f"network, NEC at {volts} V: 240 stalls, {ports} ports"
            report(f"{work}: a first plan", f"{span(cold)}; {span(live)} after moving a panel", "100 ms")
            report("… within 0.5 % of its bound", _within("regular", ports, volts, 0.005)[0], "2 s")
    for volts in (208, 480):
        report(
            f"network, NEC at {volts} V: 2,400 stalls, 250 ports, within 1 %",
            _within("large", 250, volts, 0.01)[0],
            "10 s",
        )
        seconds, peak = apart(_within, "huge", 1000, volts, 0.02)
        report("… 10,000 stalls, 1,000 ports, within 2 %", f"{seconds}{peak}", "60 s, 1 GB")


def _nec(name: str, ports: int, volts: float) -> evcs.Project:
    project = case(name, ports=ports, layout="network", sizing="nec", direct_ports=6, time_limit=600)
    return replace(project, electrical=evcs.Electrical(voltage=volts))


def _within(name: str, ports: int, volts: float, gap: float) -> tuple[str, str]:
    """When the window would first show such a gap, and the process's peak memory."""
    project = _nec(name, ports, volts)
    reached: list[float] = []

    def improved(plan: evcs.Plan) -> None:
        if plan.npv - plan.lower_bound <= gap * plan.lower_bound:
            reached.append(time.perf_counter() - start)

    def progress(share: float, step: str) -> None:
        if reached:
            raise CancelledError

    forget()
    start = time.perf_counter()
    plan = best_plan(project, progress, improved=improved)
    peak = f", {peak_megabytes():.0f} MB"
    assert not evcs.check(replace(project, plan=plan))
    return span(reached[0]) if reached else f"never; ends at {plan.npv / plan.lower_bound - 1:.2%}", peak
