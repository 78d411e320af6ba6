"""The values in a workbook's visible sheets. No cell is left out: one past a limit is refused by name."""

import io
import warnings
import zipfile
from typing import Any

from ..errors import CancelledError, InputError, Progress

MAX_UNPACKED_BYTES = 200 * 2**20
UNCALCULATED = object()
"""Stands for a formula that was saved without its value."""
_LAST_ROW = 2**20
Values = dict[str, list[list[Any]]]


def read_workbook(
    data: bytes, most_rows: int, most_columns: int, progress: Progress, *, check_formulas: bool = False
) -> Values:
    """Rows of values by the sheet's name. An empty cell is None. Checking formulas reads it twice more."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        refuse_huge(archive)
        with warnings.catch_warnings(action="ignore"):
            sheets = {
                name: _rows(sheet, most_rows, most_columns, progress) for name, sheet in _sheets(data).items()
            }
            if check_formulas and any(
                b"</f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name
            ):
                _mark_uncalculated(data, sheets, progress)
    except (InputError, CancelledError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise InputError(
            "the workbook is damaged. Open it in a spreadsheet program, and save it again."
        ) from error
    return sheets


def refuse_huge(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, it is over the limit of {MAX_UNPACKED_BYTES // 2**20} MB.")


def cell_reference(row: int, column: int) -> str:
    """B3 for row 3 and column 2."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column)}{row}"


def _sheets(data: bytes, formulas: bool = False) -> dict[str, Any]:
    import openpyxl  # slow to load

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
    sheets = {sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs state them wrongly.
    return sheets


def _rows(sheet: Any, most_rows: int, most_columns: int, progress: Progress) -> list[list[Any]]:
    rows = []
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _LAST_ROW:
            raise ValueError("no spreadsheet has such a row")
        allowed = most_columns if number <= most_rows else 0
        for column, value in enumerate(row[allowed:], allowed + 1):
            if value is not None and str(value).strip():
                limit = f"{most_columns:,} columns" if allowed else f"{most_rows:,} rows"
                raise InputError(
                    f"sheet “{sheet.title}” has more than {limit}: cell {cell_reference(number, column)} "
                    "is past that limit. Delete or move it."
                )
        if allowed:
            rows.append(list(row[:allowed]))
        progress(number / (number + most_rows / 20), f"Reading {sheet.title}")
    return rows


def _mark_uncalculated(data: bytes, sheets: Values, progress: Progress) -> None:
    """A script writes formulas without values. A formula whose value is an empty text has the type "str"."""
    formulas = _sheets(data, formulas=True)
    values = _sheets(data)
    for name, rows in sheets.items():
        for row, written, saved in zip(
            rows, formulas[name].iter_rows(), values[name].iter_rows(), strict=False
        ):
            progress(1, f"Checking the formulas of {name}")
            for place, (formula, value) in enumerate(zip(written[: len(row)], saved, strict=False)):
                if formula.data_type == "f" and value.value is None and value.data_type == "n":
                    row[place] = UNCALCULATED
