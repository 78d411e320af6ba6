"""What must be said beside a plan, in the window and on the sheet."""

from ..electrical.distribution import voltage_faults
from ..model.project import Project
from ..model.results.plan import Plan
from .raceways import raceway_cautions
from .table import Heading, Table


def unsafe_voltages(project: Project, plan: Plan) -> list[str]:
    """A plan that version 1 saved can put chargers on a voltage that they do not take."""
    return [f"Do not build this plan. {fault}" for fault in voltage_faults(project, plan)]


def cautions(project: Project, plan: Plan) -> list[str]:
    """The gravest first."""
    return [*unsafe_voltages(project, plan), *raceway_cautions(project, plan), *plan.warnings]


def caution_table(project: Project, plan: Plan) -> Table:
    """So that they reach spreadsheets too."""
    return Table("Warnings", [Heading("About this plan")], [[text] for text in cautions(project, plan)])
