"""The report's tables as a workbook, with live formulas for amounts, totals and the NPV."""

import io
import re
from collections.abc import Mapping
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from ..errors import Progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import mix_text, status_text
from ..reports.cautions import cautions
from ..reports.summary import assumptions
from ..reports.table import Cell, Kind, Table, shown_number
from ..studies.catalogue import spreadsheet_chapters

_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "General",
    "count": "0",
    "number": "#,##0.0",
    "quantity": "#,##0.00",
    "factor": "0.0000",
    "length": "#,##0.00",
    "percent": "0.0",
}
_FORMULAS = {
    "Bill of materials": {
        "Amount": "=ROUND({Quantity}*{Price},2)",
        "Hours": "=ROUND({Quantity}*{Hours each},2)",
    },
    "Cash flow": {
        "Annual": "=IF({Year}>0,AnnualCost,0)",
        "Losses": "=IF({Year}>0,AnnualLosses,0)",
        "One-time": "=IF({Year}=0,UpFrontCost-Rebates,IF({Year}=OverhaulYear,AnnualCost*OverhaulFactor,0)"
        "+IF({Year}=Life,Dismantling,0))",
        "Net": "=SUM({Annual}:{One-time})",
        "Factor": "=((1+Escalation/100)/(1+DiscountRate/100))^{Year}",
        "Discounted": "={Net}*{Factor}",
    },
}
"""By table and heading. A heading in braces stands for its cell in the same row."""
_SummaryRow = tuple[str, Cell, Kind, str, str]
"""A label, its value and kind, its formula, and the name that formulas know it by."""


def workbook_bytes(project: Project, progress: Progress) -> bytes:
    assert project.plan
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        writer = _Writer(book, project)
        summary = book.add_worksheet("Summary")
        for chapter in spreadsheet_chapters(project, progress):
            progress(0.5, chapter.title)
            paragraphs = [part for part in chapter.parts if isinstance(part, str)]
            for table in chapter.tables:
                writer.add_table(table, paragraphs if table is chapter.tables[0] else [])
        writer.fill_summary(summary, project.plan)
    return data.getvalue()


class _Writer:
    def __init__(self, book: Any, project: Project) -> None:
        self._book = book
        self._project = project
        self._display = project.display
        self._totals: dict[tuple[str, str], str] = {}
        self._names = {"summary"}

    def add_table(self, table: Table, paragraphs: list[str]) -> None:
        name = self._free_name(table.title)
        sheet = self._book.add_worksheet(name)
        formulas = _FORMULAS.get(table.title, {})
        texts = table.texts(self._display)
        for column, heading in enumerate(table.headings):
            title = heading.text(self._display)
            self._put(
                sheet,
                0,
                column,
                title,
                heading.kind,
                bold=True,
                bottom=1,
                align="left" if heading.kind == "text" else "right",
            )
            sheet.set_column(
                column,
                column,
                min(max(len(text) for text in [title, *(row[column] for row in texts)]), 60) + 3,
            )
            for place, row in enumerate(table.rows, 1):
                formula = formulas.get(heading.title, "") if None not in row else ""
                formula = formula and formula.format_map(_cells_of_row(table, place + 1))
                own = table.formulas.get((place - 1, column), "")
                formula = formula or re.sub(
                    r"\[(.+?)\|(.+?)]", lambda at: self._totals[at[1], at[2]][1:], own
                )
                self._put(sheet, place, column, row[column], heading.kind, formula)
            if table.summed:
                letter = xl_col_to_name(column)
                last = len(table.rows) + 1
                formula = f"=SUM({letter}2:{letter}{last})" if column in table.summed else ""
                self._put(
                    sheet, last, column, table.totals()[column], heading.kind, formula, bold=True, top=1
                )
                self._totals[table.title, heading.title] = f"='{name}'!{letter}{last + 1}"
        for place, text in enumerate(filter(None, [table.note, *paragraphs]), len(texts) + 2):
            self._put(sheet, place, 0, text, "text", italic=True)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)

    def fill_summary(self, sheet: Any, plan: Plan) -> None:
        project = self._project
        costs = plan.costs
        settings = self._project.settings
        losses: list[_SummaryRow] = [("Transformer losses a year", costs.losses, "money", "", "AnnualLosses")]
        rows: list[_SummaryRow] = [
            ("Project", project.details.name, "text", "", ""),
            ("Address", project.details.address, "text", "", ""),
            ("Chargers", f"{mix_text(plan.mix)} ({status_text(plan, project)})", "text", "", ""),
            ("Ports", plan.ports, "count", "", "Ports"),
            (
                "Life-cycle cost (NPV)",
                plan.npv,
                "money",
                self._totals["Cash flow", "Discounted"],
                "LifeCycleCost",
            ),
            (
                "Up-front cost",
                round(costs.initial, 2),
                "money",
                self._totals.get(("Estimate", "Amount")) or self._totals["Bill of materials", "Amount"],
                "UpFrontCost",
            ),
            ("NPV per port", plan.npv / plan.ports, "money", "=LifeCycleCost/Ports", ""),
            ("Discount rate (%)", settings.discount_rate, "quantity", "", "DiscountRate"),
            ("Escalation (%)", settings.escalation, "quantity", "", "Escalation"),
            ("Rebates", round(costs.rebates, 2), "money", "", "Rebates"),
            ("O&M per year", costs.annual - costs.losses, "money", "", "AnnualCost"),
            *(losses if costs.losses else []),
            ("Overhaul year", settings.overhaul_year, "count", "", "OverhaulYear"),
            (
                "Overhaul, in years of O&M",
                settings.overhaul_factor,
                "quantity",
                "",
                "OverhaulFactor",
            ),
            ("Decommissioning", costs.dismantling, "money", "", "Dismantling"),
            ("Life (years)", settings.years, "count", f"=MAX('Cash flow'!A2:A{settings.years + 2})", "Life"),
        ]
        for place, (label, value, kind, formula, name) in enumerate(rows):
            self._put(sheet, place, 0, label, "text", bold=True)
            self._put(sheet, place, 1, value, kind, formula, align="left")
            if name:
                self._book.define_name(name, f"=Summary!$B${place + 1}")
        notes = [
            "Changing a figure here reprices this plan. It does not look for a better one.",
            *cautions(project, plan),
            *assumptions(project, plan),
        ]
        for place, text in enumerate(notes, len(rows) + 1):
            self._put(sheet, place, 0, text, "text", italic=True)
        sheet.set_column(0, 1, 38)

    def _put(
        self, sheet: Any, row: int, column: int, cell: Cell, kind: Kind, formula: str = "", **style: object
    ) -> None:
        look = self._format(kind, style)
        if cell is None or isinstance(cell, str):
            # Never `write`, which would take a name such as =1+1 for a formula.
            sheet.write_string(row, column, _literal(cell), look) if cell else sheet.write_blank(
                row, column, None, look
            )
        elif formula:
            sheet.write_formula(row, column, formula, look, shown_number(cell, kind, self._display))
        else:
            sheet.write_number(row, column, shown_number(cell, kind, self._display), look)

    def _format(self, kind: Kind, style: Mapping[str, object]) -> Any:
        symbol = (
            '"' + "".join(char for char in self._display.currency if char.isprintable() and char != '"') + '"'
        )
        digits = "#,##0.00##" if kind == "price" else "#,##0.00"
        money = f'{digits}" "{symbol}' if self._display.decimal == "," else symbol + digits
        return self._book.add_format({"num_format": _NUMBER_FORMATS.get(kind, money), **style})

    def _free_name(self, title: str) -> str:
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:31].strip() or "Table"
        names = (
            stem if number == 1 else f"{stem[:26]} {number}" for number in range(1, len(self._names) + 2)
        )
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        return name


def _cells_of_row(table: Table, row: int) -> dict[str, str]:
    return {heading.title: f"{xl_col_to_name(column)}{row}" for column, heading in enumerate(table.headings)}


def _literal(text: str) -> str:
    """XlsxWriter passes text that is wrapped in this tag on as markup."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
