"""Shows what a supplier's price list would change, before it is applied."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from ...errors import Progress
from ...model.project import Project
from ...model.units import length_unit
from ...model.wording import counted
from ...records.questions import Answers
from ...records.supplier import SupplierList, read_supplier_list
from ...reports.table import Cell, Heading, Table
from ..widgets.labels import Label
from ..widgets.table_view import TableView
from .reading import ReadingDialog

_MOST_FAULTS = 6
_MOST_UNMATCHED = 2000


class SupplierDialog(ReadingDialog):
    listed: SupplierList

    def __init__(self, parent: QWidget, path: Path, project: Project) -> None:
        super().__init__(parent, "Supplier's Prices", path, "Take These Prices")
        self._project = project
        self.summary = Label(bold=True, wrap=True)
        self.faults = Label(ink="warning", wrap=True)
        self.table = TableView("What matched")
        self.table.setMinimumSize(760, 320)
        for widget in (self.summary, self.faults, self.table):
            self.body.addWidget(widget, widget is self.table)

    def read(self, answers: Answers, progress: Progress) -> SupplierList:
        return read_supplier_list(
            self.path, self._project.prices, self._project.settings.sizing, answers, progress
        )

    def can_take(self) -> bool:
        return bool(self.listed.matches) and not self.listed.faults

    def show_result(self, result: SupplierList) -> None:
        self.listed = result
        unit, metres = length_unit(self._project.display)
        rows: list[list[Cell]] = []
        for match in result.matches:
            item = match.item
            scale = metres if item.by_length else 1
            prices = (round(each * scale, 4) for each in (item.price, match.price))
            rows.append([match.line, match.text, item.name, unit if item.by_length else "each", *prices])
        rows += [
            [line, text, "No match", "", None, None] for line, text in result.unmatched[:_MOST_UNMATCHED]
        ]
        headings = [Heading("Line", "count"), *map(Heading, ("In the file", "Is taken as", "Per"))]
        self.table.show_table(
            Table("", [*headings, Heading("Now", "price"), Heading("New", "price")], rows),
            self._project.display,
        )
        repeats = f" Of {counted(result.repeats, 'further row')} for the same items, the dearest was taken."
        self.summary.setText(
            f"{counted(len(result.matches), 'price')} matched, and {counted(len(result.unmatched), 'row')} "
            "did not." + repeats * bool(result.repeats)
        )
        faults = result.faults[:_MOST_FAULTS] + [f"… and {len(result.faults) - _MOST_FAULTS} more."] * (
            len(result.faults) > _MOST_FAULTS
        )
        self.faults.setText("\n".join([*faults, "Correct the file, and load it again."]))
        self.faults.setVisible(bool(faults))
