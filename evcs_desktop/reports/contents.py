"""What each section of a report holds. The printed set, the workbook and the CSV file all follow this."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..model.project import Project
from ..model.results.plan import Plan
from .basis import design_basis
from .cautions import caution_table
from .chart import Chart
from .constraints import constraint_table
from .life_cycle import cash_flow_table, life_cycle_charts
from .materials import bill_of_materials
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
from .single_line import Diagram, diagram_table, diagrams
from .table import Table


class Chapter(NamedTuple):
    title: str
    parts: Sequence[str | Table | Chart | Diagram]
    """A string is a paragraph."""

    @property
    def tables(self) -> list[Table]:
        """For spreadsheets, where a diagram is drawn with characters."""
        drawn = [part for part in self.parts if isinstance(part, Diagram)]
        return [part for part in self.parts if isinstance(part, Table)] + (
            [diagram_table(drawn)] if drawn else []
        )


def chapters(project: Project, plan: Plan) -> dict[str, Chapter]:
    """By the section that each is printed in."""
    schedules = (
        caution_table,
        constraint_table,
        charger_schedule,
        board_schedule,
        run_schedule,
        conduit_schedule,
        box_schedule,
    )
    return {
        "schedules": Chapter("Schedules", _filled(schedule(project, plan) for schedule in schedules)),
        **({"electrical": _electrical(project, plan)} if has_electrical_design(project) else {}),
        "materials": Chapter("Bill of materials", [bill_of_materials(project, plan)]),
        "life-cycle": Chapter(
            "Life-cycle cost", [cash_flow_table(project, plan), *life_cycle_charts(project, plan)]
        ),
    }


def _electrical(project: Project, plan: Plan) -> Chapter:
    schedules = (
        existing_load_table,
        panel_schedule,
        transformer_schedule,
        load_schedule,
        circuit_schedule,
        fault_table,
        earth_fault_table,
        device_schedule,
    )
    tables = _filled(schedule(project, plan) for schedule in schedules)
    return Chapter("Electrical design", [*design_basis(project, plan), *tables, *diagrams(project, plan)])


def _filled(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if table.rows]
