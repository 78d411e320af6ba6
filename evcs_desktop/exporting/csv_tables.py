"""The report's tables as one CSV file that Excel opens correctly."""

import csv
import io

from ..errors import Progress
from ..model.project import Display, Project
from ..model.units import format_number
from ..reports.table import Cell, Kind, shown_number
from ..storage.text import inert
from ..studies.catalogue import spreadsheet_chapters


def csv_bytes(project: Project, progress: Progress) -> bytes:
    """Where the decimal mark is a comma, Excel expects semicolons.

    It needs the byte-order mark to see UTF-8.
    """
    display = project.display
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if display.decimal == "," else ",")
    for table in (table for chapter in spreadsheet_chapters(project, progress) for table in chapter.tables):
        writer.writerows([[inert(table.title)], [inert(heading.text(display)) for heading in table.headings]])
        for row in [*table.rows, table.totals()] if table.summed else table.rows:
            writer.writerow(
                _text(cell, heading.kind, display) for cell, heading in zip(row, table.headings, strict=True)
            )
        writer.writerow([])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _text(cell: Cell, kind: Kind, display: Display) -> str:
    if cell is None or isinstance(cell, str):
        return inert(cell or "")
    return format_number(
        shown_number(cell, kind, display), display, 6 if kind in ("factor", "price") else 2, trim=True
    )
