"""Under the IEC: that an earth fault trips each breaker at once, and that each cable withstands a fault.

The system is taken to be TN, and the breakers to be of curve C.
"""

from bisect import bisect_left
from typing import NamedTuple

from ..model.electrical import Circuit
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from . import iec_tables as tables
from .codes import code_for
from .faults import board_sources, source_ahead
from .loads import supply_of

TRIP_MULTIPLES = {"B": 5, "C": 10, "D": 20}
"""By curve, the multiple of its rating at which a breaker surely trips at once."""
_LOWEST_VOLTAGE = 0.95
_K = {"pvc": 115, "xlpe": 143}
"""4-43, Table 43A, for copper."""
CLEARING_SECONDS = 0.02
"""For a breaker that does not limit the current."""

# What a curve C breaker of energy class 3 lets through, in A²s: by its most amps, then by the most kA.
_CLASS_3_KA = (3, 4.5, 6, 10)
_CLASS_3 = {
    16: (17_000, 28_000, 40_000, 80_000),
    32: (20_000, 37_000, 52_000, 100_000),
    40: (24_000, 45_000, 63_000, 120_000),
    63: (30_000, 55_000, 75_000, 145_000),
}


class FaultCheck(NamedTuple):
    """Of one run."""

    tag: str
    breaker: int
    path_ohms: float
    """Line and protective conductors from the panel to its end, hot."""
    external_ohms: float | None
    """The panel's Ze, where it was entered."""
    most_ohms: float
    has_rcd: bool
    """A residual-current device at its board disconnects it, whatever its loop."""
    withstand: float
    """The A²s that its smallest conductor takes."""
    let_through: float | None
    """None where the source is not known."""

    @property
    def loop_ohms(self) -> float:
        """Zs, or with no Ze, the least that it can be."""
        return self.path_ohms + (self.external_ohms or 0)

    @property
    def trips(self) -> bool:
        return self.has_rcd or self.loop_ohms <= self.most_ohms

    @property
    def withstands(self) -> bool:
        return self.let_through is None or self.let_through <= self.withstand


def most_loop_ohms(volts_to_earth: float, breaker: int, curve: str = "C") -> float:
    """The highest Zs at which a breaker trips within 0.4 s."""
    return _LOWEST_VOLTAGE * volts_to_earth / (TRIP_MULTIPLES[curve] * breaker)


def let_through(breaker: int, ka: float) -> float:
    """A²s, at most."""
    unlimited = (1000 * ka) ** 2 * CLEARING_SECONDS
    row = next((row for most, row in _CLASS_3.items() if breaker <= most), None)
    if row is None or ka > _CLASS_3_KA[-1]:
        return unlimited
    return min(row[bisect_left(_CLASS_3_KA, ka)], unlimited)


def fault_checks(project: Project, plan: Plan) -> list[FaultCheck]:
    """Feeders first. Empty under any other code."""
    if project.settings.sizing != "iec":
        return []
    design = project.electrical
    section = code_for("iec", design).square_millimetres
    panels = {panel.id: panel for panel in project.panels}
    sources = board_sources(project, plan)
    with_rcd = {tag for each in plan.devices or () if each.kind in ("rcd_a", "rcd_b") for tag in each.serves}

    def loop(circuit: Circuit) -> complex:
        resistance = tables.RESISTIVITY * (1 / section(circuit.conductor) + 1 / section(circuit.ground))
        return complex(resistance, 2 * tables.REACTANCE) * circuit.cable_length / circuit.sets

    def check(run: Charger | Feeder, circuit: Circuit) -> FaultCheck:
        panel = panels[plan.panel_of(run)]
        source = source_ahead(sources, plan, run)
        return FaultCheck(
            run.tag,
            circuit.breaker,
            abs(sum(loop(each.circuit) for each in plan.path_to(run) if each.circuit)),
            panel.existing.loop_ohms,
            most_loop_ohms(supply_of(project, panel).volts_to_ground, circuit.breaker),
            # An RCD at a tap does not watch the busway.
            plan.links_to(run)[0].tag in with_rcd and not (isinstance(run, Charger) and run.busway),
            (_K[design.insulation] * section(circuit.ground)) ** 2,
            let_through(circuit.breaker, source.ka) if source else None,
        )

    runs: list[Charger | Feeder] = [*plan.feeders, *plan.chargers]
    return [check(run, run.circuit) for run in runs if run.circuit]
