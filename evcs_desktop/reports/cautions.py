"""What must be said beside a plan, in the window and on the sheet."""

from ..electrical.distribution import voltage_faults
from ..electrical.ports import connector_faults
from ..model.project import Project
from ..model.results.finding import Finding
from ..model.results.plan import Plan
from .raceways import raceway_cautions
from .supply_cautions import supply_cautions
from .table import Heading, Table
from .tiers import tier_cautions
from .unpriced import unpriced_cautions


def unsafe_voltages(project: Project, plan: Plan) -> list[str]:
    """A plan that version 1 saved can put chargers on a voltage or a current that they do not take."""
    return [
        f"Do not build this plan. {fault}"
        for fault in (*voltage_faults(project, plan), *connector_faults(project))
    ]


def import_findings(project: Project) -> list[Finding]:
    """What imports guessed or could not read, as far as it still holds."""
    return [
        Finding(
            f"import-{warning.code}",
            f"Import{f' of {level.name}' * (len(project.levels) > 1)}: {warning.text}",
        )
        for level in project.levels
        for warning in level.import_warnings
        if warning.stalls in (None, len(level.stalls))
        and not (warning.code == "no-walls" and (level.walls or level.buried))
        and not (warning.code == "served" and all(stall.kind != "served" for stall in level.stalls))
    ]


def plan_findings(project: Project, plan: Plan) -> list[Finding]:
    """The gravest first. A plan stores its own warnings as text, so they share one code."""
    return [
        *(Finding("unsafe", text) for text in unsafe_voltages(project, plan)),
        *raceway_cautions(project, plan),
        *(Finding("plan", text) for text in plan.warnings),
        *supply_cautions(project, plan),
        *tier_cautions(project, plan),
        *unpriced_cautions(project, plan),
        *import_findings(project),
    ]


def cautions(project: Project, plan: Plan) -> list[str]:
    return [finding.text for finding in plan_findings(project, plan)]


def caution_table(project: Project, plan: Plan) -> Table:
    """So that they reach spreadsheets too."""
    return Table("Warnings", [Heading("About this plan")], [[text] for text in cautions(project, plan)])
