"""Every stall made ready: the time to the finished plan, and its distance from the bound."""

from functools import partial

import numpy as np
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.importing.grid_codes import with_grid
from evcs_desktop.model.tiers import EVERY_STALL_READY
from evcs_desktop.planning.optimizer import best_plan, with_settings

from .garages import case
from .timing import report, span, timed

_JOBS = (("nec", 208, 4, 0), ("nec", 480, 4, 8), ("nec", 480, 1, 0), ("table", 208, 4, 0))
"""Sizing, volts, ports to a circuit, and installed ports."""


def three_hundred() -> evcs.Project:
    """Two rows along walls and two double rows, in bays of 25."""
    stalls = "#..." + "P" * 25 + "..." + "P" * 25 + "...#"
    aisle = stalls.replace("P", ".")
    lines = [
        "#" * len(stalls),
        stalls,
        *[aisle, stalls, stalls] * 2,
        "#S" + aisle[2:],
        stalls,
        "#" * len(stalls),
    ]
    return with_grid(evcs.Project(), 1, np.array([list(line) for line in lines]))


def every_stall() -> None:
    for garage, target in ((three_hundred(), "5 s"), (case("large"), "30 s")):
        for sizing, volts, per_circuit, ports in _JOBS:
            project = with_settings(
                garage,
                ports=ports,
                layout="network",
                sizing=sizing,
                readiness=EVERY_STALL_READY,
                time_limit=600,
            )
            project = replace(project, electrical=evcs.Electrical(voltage=volts, per_circuit=per_circuit))
            seconds, plan = timed(partial(best_plan, project), 1)
            assert not evcs.check(replace(project, plan=plan))
            prices = "table prices" if sizing == "table" else f"NEC at {volts} V"
            report(
                f"every stall of {plan.ports:,} ready: {prices}, {per_circuit} to a circuit, {ports} "
                "installed",
                f"{span(seconds)}; {100 * (plan.npv / plan.lower_bound - 1):.1f} % above its bound",
                f"{target}, 2 %",
            )
