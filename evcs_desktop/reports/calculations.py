"""The figures from which a checker can redo each size by hand."""

import math

from ..electrical.citations import cite, cited
from ..electrical.loads import NORTH_AMERICAN
from ..electrical.workings import Working, workings
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_length, length_unit
from ..model.wording import tag_ranges
from ..model.words import words_of
from .table import Cell, Heading, Table

_PROTECTION = {
    "nec": "Terminals must take the design current, and the ampacity the load; "
    "the breaker may be the next size above it",
    "cec": "The ampacity must take the design current; the breaker may be the next size above it",
    "iec": "The breaker is at least the design current, and at most the ampacity",
}


def calculation_tables(project: Project, plan: Plan) -> list[Table]:
    """None under table prices."""
    found = workings(project, plan)
    return [_ampacity(project, plan, found), _drop_and_fill(project, plan, found)] if found else []


def _names(plan: Plan) -> dict[str, str]:
    """By a working's tag, where that alone would mislead."""
    transformers = {feeder.tag: feeder.transformer.tag for feeder in plan.feeders if feeder.transformer}
    return {
        **{subpanel: f"{tag} primary" for subpanel, tag in transformers.items()},
        **{tag: f"{tag} secondary" for tag in transformers.values()},
    }


def _ampacity(project: Project, plan: Plan, found: list[Working]) -> Table:
    """Runs whose figures are all the same share a row."""
    sizing = project.settings.sizing
    ground = words_of(project).ground
    has_terminals = sizing in NORTH_AMERICAN
    names = _names(plan)
    alike: dict[tuple[Cell, ...], list[str]] = {}
    for each in found:
        circuit = each.circuit
        derating = each.derating
        at_terminals = derating.at_terminals if math.isfinite(derating.at_terminals) else None
        cells = (
            each.load.amps,
            each.load.rated_amps,
            circuit.breaker,
            f"{circuit.sets} sets of " * (circuit.sets > 1) + circuit.conductor,
            derating.listed,
            derating.ambient,
            each.grouped,
            derating.grouping,
            *[at_terminals] * has_terminals,
            circuit.sets * derating.ampacity,
            circuit.ground,
            circuit.rule,
        )
        alike.setdefault(cells, []).append(names.get(each.tag, each.tag))
    headings = [
        Heading("Run to"),
        Heading("Load (A)", "number"),
        Heading("Design (A)", "number"),
        Heading("Breaker (A)", "count"),
        Heading("Conductor"),
        Heading("Table (A)", "number"),
        Heading("× Ambient", "quantity"),
        Heading("Grouped", "count"),
        Heading("× Grouping", "quantity"),
        *[Heading("Terminals (A)", "count")] * has_terminals,
        Heading("Ampacity (A)", "number"),
        Heading(ground[0].upper() + ground[1:]),
        Heading("Size set by"),
    ]
    design = project.electrical
    if has_terminals:
        note = (
            "Load is the current in the most loaded line, and for a primary the transformer's rated "
            "current. Design is "
            f"125 % of it{cited(project, 'continuous')}. Table is the 90 °C "
            f"column{cited(project, 'ampacity')}, corrected for "
            f"{design.ambient:g} °C{cited(project, 'ambient')} and for the loaded conductors in the run's "
            "most crowded "
            f"conduit{cited(project, 'grouping')}. The ampacity is at most what the terminals "
            f"allow{cited(project, 'terminals')}."
        )
    else:
        note = (
            f"Load is the current in the most loaded line. Table is for method {design.installation}"
            f"{cited(project, 'ampacity')}, corrected for {design.ambient:g} °C{cited(project, 'ambient')} "
            "and for the "
            f"circuits in the run's most crowded conduit{cited(project, 'grouping')}."
        )
    note += f" {_PROTECTION[sizing]}{cited(project, 'protection')}."
    note += f" The {ground} follows {cite(project, 'ground')}."
    return Table(
        "Ampacity", headings, [[tag_ranges(tags), *cells] for cells, tags in alike.items()], note=note
    )


def _drop_and_fill(project: Project, plan: Plan, found: list[Working]) -> Table:
    unit, metres = length_unit(project.display)
    names = _names(plan)
    routes = {run.tag: run.length for run in plan.runs}
    design = project.electrical
    rows: list[list[Cell]] = [
        [
            names.get(each.tag, each.tag),
            routes.get(each.tag),
            each.circuit.cable_length,
            each.load.drop_amps,
            1000 * metres * each.ohms_a_metre / each.circuit.sets,
            each.load.volts,
            each.circuit.drop,
            each.path_drop,
            each.conduit,
            each.fill,
        ]
        for each in found
    ]
    headings = [
        Heading("Run to"),
        Heading("Route", "length"),
        Heading("L, length used", "length"),
        Heading("I (A)", "number"),
        Heading(f"Z (Ω/1000 {unit})", "factor"),
        Heading("V", "count"),
        Heading("Drop (%)", "quantity"),
        Heading("From the panel (%)", "quantity"),
        Heading("Fullest conduit"),
        Heading("Fill", "percent"),
    ]
    note = (
        "Drop = I × Z × L ÷ (10 × V). L is the route with "
        f"{format_length(design.vertical, project.display)} of rise and "
        f"drop and {design.slack:g} % slack. Z is of one line's conductors, hot, at a power factor of "
        f"{design.power_factor:g}. "
        "I counts the way out and back: twice the load on one phase, √3 times between balanced lines, and "
        "once to a balanced "
        f"neutral; a feeder takes the worst case of cars. The limits are {design.feeder_drop:g} % in "
        "feeders and "
        f"{design.branch_drop:g} % in a branch{cited(project, 'drop')}. Fill is at most 40 "
        f"%{cited(project, 'fill')}."
    )
    return Table("Voltage drop and conduit fill", headings, rows, note=note)
