"""Grids from text files, workbooks and the clipboard: a level for each sheet."""

from collections.abc import Mapping
from pathlib import Path

from msgspec.structs import replace

from ..errors import InputError, Progress, no_progress
from ..model.edits.levels import add_level
from ..model.project import Project
from ..model.wording import counted, listed
from ..records.workbooks import UNCALCULATED, cell_reference, read_workbook
from ..storage.files import read_bytes
from ..storage.text import decode_text, split_rows
from .grid_codes import DEFAULT_CELL, MAX_SIDE, NoGridError, read_codes, with_grid
from .imported import Imported
from .kinds import refuse_unread

MAX_TEXT_BYTES = 20 * 2**20
Sheets = dict[str, list[list[str]]]
"""Rows of cells by the sheet's name, which is empty for text."""
_UNCALCULATED = "\0"
"""Stands for a formula that was saved without its value."""


def read_sheets(path: Path, progress: Progress = no_progress) -> Sheets:
    refuse_unread(path)
    data = read_bytes(path, MAX_TEXT_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() == ".ods":
        raise InputError(
            "this kind of workbook cannot be read, or it has a password. Save it as .xlsx or .csv."
        )
    return (
        _workbook(data, progress) if data.startswith(b"PK\x03\x04") else {"": split_rows(decode_text(data))}
    )


def place_sheets(
    project: Project,
    level_id: int | None,
    sheets: Sheets,
    cell: tuple[float, float] = DEFAULT_CELL,
    meanings: Mapping[str, str] | None = None,
    progress: Progress = no_progress,
) -> Imported:
    """The first grid goes on the level with that id, or a new one, and the others on new levels above."""
    grids = {}
    notes = []
    for name, rows in sheets.items():
        where = f"sheet “{name}”: " if len(sheets) > 1 else ""
        blanks = _uncalculated(rows)
        rows = [[cell.replace(_UNCALCULATED, "") for cell in row] for row in rows] if blanks else rows
        try:
            grids[name], remarks = read_codes(rows, meanings)
            remarks = [*blanks, *remarks]
            notes += [where[:1].upper() + where[1:] + remark for remark in remarks]
        except InputError as error:
            if isinstance(error, NoGridError) and (grids or name != list(sheets)[-1]):
                notes += [f"Sheet “{name}” holds no grid, and was left out."] * any(map(any, rows))
                continue
            error.args = (" ".join([where + str(error), *blanks]),)
            raise
    levels = []
    taken = []
    for number, (name, codes) in enumerate(grids.items()):
        progress(number / len(grids), "Finding blocks")
        if number or level_id is None:
            project, level_id = add_level(project)
        project = with_grid(project, level_id, codes, cell)
        level = project.level(level_id)
        if len(grids) > 1:
            project = project.with_level(level := replace(level, name=name))
        levels.append(level_id)
        taken.append(
            f"{level.name}: {counted(len(level.stalls), 'stall')} in "
            f"{counted(len(level.blocks), 'block')}, {counted(len(level.panels), 'panel')}"
        )
    if len(grids) > 1:
        notes.append("The sheets became levels 3 m apart. A level with no panel of its own needs a riser.")
    return Imported(project, levels[0], taken, notes)


def _workbook(data: bytes, progress: Progress) -> Sheets:
    def text(value: object) -> str:
        return _UNCALCULATED if value is UNCALCULATED else "" if value is None else str(value)

    # Captions and empty rows may lie round the grid.
    book = read_workbook(data, 3 * MAX_SIDE, 2 * MAX_SIDE, progress, check_formulas=True)
    return {name: [list(map(text, row)) for row in rows] for name, rows in book.items()} or {"": []}


def _uncalculated(rows: list[list[str]]) -> list[str]:
    places = [
        (n, place)
        for n, row in enumerate(rows, 1)
        for place, cell in enumerate(row, 1)
        if cell == _UNCALCULATED
    ]
    if not places:
        return []
    cells = listed([cell_reference(row, column) for row, column in places])
    return [
        f"The formulas in {cells} have no saved value, and were read as empty. "
        "Open the workbook in a spreadsheet program, and save it again."
    ]
