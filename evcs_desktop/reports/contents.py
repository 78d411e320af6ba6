"""What each section of a report holds. The printed set, the workbook and the CSV file all follow this."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..electrical.upstream import capacities
from ..model.project import Project
from ..model.results.plan import Plan
from .basis import design_basis
from .calculations import calculation_tables
from .cautions import caution_table
from .chart import Chart
from .constraints import constraint_table
from .demand import demand_chart
from .estimate import estimate_tables
from .life_cycle import cash_flow_table, life_cycle_charts
from .models import model_schedule
from .panel_schedules import panel_schedules
from .power import (
    circuit_schedule,
    has_electrical_design,
    load_schedule,
    panel_schedule,
    transformer_schedule,
)
from .protection import device_schedule, earth_fault_table, existing_load_table, fault_table
from .raceways import box_schedule, conduit_schedule
from .schedules import board_schedule, charger_schedule, run_schedule
from .single_line import Diagram, diagram, diagram_table
from .table import Table
from .tiers import readiness_table, sharing_schedule


class Chapter(NamedTuple):
    title: str
    parts: Sequence[str | Table | Chart]
    """A string is a paragraph."""
    diagram: Diagram | None = None
    """A chapter that has one has no parts."""

    @property
    def tables(self) -> list[Table]:
        """For spreadsheets, where a diagram is a table too, and a table's lead is part of its note."""
        tables = [part for part in self.parts if isinstance(part, Table)]
        tables += [diagram_table(self.diagram)] if self.diagram else []
        return [table._replace(note=f"{table.lead} {table.note}".strip(), lead="") for table in tables]


def section_of(key: str) -> str:
    """The section of the set that the chapter with that key is printed in."""
    return "electrical" if key in ("single-line", "panels", "calculations") else key


def chapters(project: Project, plan: Plan) -> dict[str, Chapter]:
    """In their order. See `section_of` for the keys."""
    schedules = (
        caution_table,
        constraint_table,
        readiness_table,
        charger_schedule,
        model_schedule,
        sharing_schedule,
        board_schedule,
        run_schedule,
        conduit_schedule,
        box_schedule,
    )
    return {
        "schedules": Chapter("Schedules", _filled(schedule(project, plan) for schedule in schedules)),
        **(_electrical(project, plan) if has_electrical_design(project) else {}),
        "materials": Chapter("Bill of materials", estimate_tables(project, plan)),
        "life-cycle": Chapter(
            "Life-cycle cost", [cash_flow_table(project, plan), *life_cycle_charts(project, plan)]
        ),
    }


def _electrical(project: Project, plan: Plan) -> dict[str, Chapter]:
    is_sized = project.settings.sizing != "table"
    schedules = (
        existing_load_table,
        panel_schedule,
        transformer_schedule,
        load_schedule,
        *[circuit_schedule] * (not is_sized),
        fault_table,
        earth_fault_table,
        device_schedule,
    )
    tables = _filled(schedule(project, plan) for schedule in schedules)
    charts = [
        demand_chart(measured.profile, f"Measured demand at {level.equipment.name}")
        for level in capacities(project)
        if (measured := level.equipment.existing.measured) and measured.profile
    ]
    found = {
        "single-line": Chapter("Single-line diagram", [], diagram(project, plan)),
        "panels": Chapter("Panel schedules", panel_schedules(project, plan)),
        "electrical": Chapter("Electrical design", [*design_basis(project, plan), *tables, *charts]),
        "calculations": Chapter("Calculations", calculation_tables(project, plan)),
    }
    return {key: chapter for key, chapter in found.items() if chapter.parts or chapter.diagram}


def _filled(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if table.rows]
