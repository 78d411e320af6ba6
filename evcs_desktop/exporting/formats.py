"""The files that a project can be exported as. Each format's code is loaded when it is first used."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, Progress, no_progress
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.wording import listed
from ..storage.files import write_bytes


class Export(NamedTuple):
    name: str
    module: str
    function: str
    """Takes a project and a Progress, and returns the file's bytes."""
    needs_plan: bool = False


PROPOSAL = "proposal.pdf"
SHEETS_DXF = "sheets.dxf"
EXPORTS = {
    ".pdf": Export("PDF plan set", "sheets.output", "pdf_bytes"),
    PROPOSAL: Export("PDF proposal for the owner", "sheets.output", "proposal_bytes", needs_plan=True),
    ".svg": Export("SVG drawing", "sheets.output", "svg_bytes"),
    ".png": Export("PNG picture", "sheets.output", "png_bytes"),
    ".dxf": Export("DXF drawing", "exporting.dxf", "dxf_bytes"),
    SHEETS_DXF: Export("DXF plan set", "exporting.sheets_dxf", "sheets_dxf_bytes"),
    ".xlsx": Export("Excel workbook", "exporting.workbook", "workbook_bytes", needs_plan=True),
    ".csv": Export("CSV tables", "exporting.csv_tables", "csv_bytes", needs_plan=True),
}
"""By a key that ends in the file's suffix."""


def export_kind(path: Path) -> Export:
    if path.suffix.lower() not in EXPORTS:
        raise InputError(
            f"{path}: the name must end in {listed([key for key in EXPORTS if key[0] == '.'], 'or')}."
        )
    return EXPORTS[path.suffix.lower()]


def export(project: Project, path: Path, progress: Progress = no_progress, key: str = "") -> None:
    """In the format of that key, or else of the file's suffix.

    An outdated plan is left out. The file appears whole or not at all.
    """
    kind = EXPORTS[key] if key else export_kind(path)
    if kind.needs_plan and not current_plan(project):
        raise InputError(f"{path}: there is no current plan to list. Optimize first.")
    data = getattr(import_module(f"..{kind.module}", __package__), kind.function)(project, progress)
    progress(1, "Writing")
    write_bytes(path, data)
