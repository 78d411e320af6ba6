"""Grids from text files, workbooks and the clipboard: a level for each sheet."""

import io
import warnings
import zipfile
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from msgspec.structs import replace

from ..errors import CancelledError, InputError, Progress, no_progress
from ..model.edits.levels import add_level
from ..model.project import Project
from ..model.wording import counted, listed
from ..storage.files import read_bytes
from ..storage.text import decode_text, split_rows
from .grid_codes import DEFAULT_CELL, MAX_SIDE, NoGridError, read_codes, with_grid
from .imported import Imported
from .kinds import refuse_unread

MAX_UNPACKED_BYTES = 200 * 2**20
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
    import openpyxl  # slow to load

    try:
        if (
            sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MAX_UNPACKED_BYTES
        ):
            raise InputError(
                f"unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Save the grid as CSV."
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets: Sheets = {}
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()
                rows = sheets[sheet.title] = []
                for row in islice(sheet.iter_rows(values_only=True), 3 * MAX_SIDE):
                    progress(len(rows) / (len(rows) + 200), f"Reading {sheet.title}")
                    rows.append(["" if value is None else str(value) for value in row[: 2 * MAX_SIDE]])
            _mark_uncalculated(data, sheets)
    except (InputError, CancelledError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise InputError(
            "the workbook is damaged. Open it in a spreadsheet program, and save it again."
        ) from error
    return sheets or {"": []}


def _mark_uncalculated(data: bytes, sheets: Sheets) -> None:
    """A script writes formulas without values. A formula whose value is an empty text has the type "str"."""
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if not any(b"</f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name):
        return
    formulas, values = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (False, True)
    )
    for name, rows in sheets.items():
        formulas[name].reset_dimensions()
        values[name].reset_dimensions()
        for row, written, saved in zip(
            rows, formulas[name].iter_rows(), values[name].iter_rows(), strict=False
        ):
            for place, (formula, value) in enumerate(zip(written[: len(row)], saved, strict=False)):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    row[place] = _UNCALCULATED


def _uncalculated(rows: list[list[str]]) -> list[str]:
    places = [
        (n, place)
        for n, row in enumerate(rows, 1)
        for place, cell in enumerate(row, 1)
        if cell == _UNCALCULATED
    ]
    if not places:
        return []
    from openpyxl.utils import get_column_letter

    cells = listed([f"{get_column_letter(column)}{row}" for row, column in places])
    return [
        f"The formulas in {cells} have no saved value, and were read as empty. "
        "Open the workbook in a spreadsheet program, and save it again."
    ]
