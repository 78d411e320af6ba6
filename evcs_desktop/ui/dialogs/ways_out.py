"""Where power is short: the ways out with their costs, any of which can be taken."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QAbstractItemView, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ...errors import PowerShortError, Progress
from ...model.project import Project
from ...reports.table import Table
from ..jobs import Job, Runner
from ..widgets.form_dialog import ok_cancel
from ..widgets.labels import Label
from ..widgets.table_view import TableView

if TYPE_CHECKING:
    from ...planning.ways_out import WayOut


class WaysOutDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, shortage: PowerShortError) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ways Out")
        self.resize(680, 300)
        self._display = project.display
        self.ways: list[WayOut] = []
        self.table = TableView("Ways out")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.rows_picked.connect(self._follow)
        self.remark = Label("Planning and pricing each way out…", wrap=True)
        buttons = ok_cancel(self, "Take This Way")
        (self._take,) = (
            each
            for each in buttons.buttons()
            if buttons.buttonRole(each) == QDialogButtonBox.ButtonRole.AcceptRole
        )
        self._take.setEnabled(False)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(str(shortage), wrap=True))
        layout.addWidget(self.table, 1)
        layout.addWidget(self.remark)
        layout.addWidget(buttons)
        self._runner = Runner(self)
        work = partial(_ways_out, project, shortage)
        self._runner.start(Job(work, self._show, lambda error: self.remark.setText(str(error))))

    def run(self) -> "WayOut | None":
        """The way that was taken."""
        way = self._chosen() if self.exec() else None
        self._runner.close()
        self.deleteLater()
        return way

    def _show(self, found: "tuple[list[WayOut], Table]") -> None:
        self.ways, table = found
        self.table.show_table(table, self._display)
        self.remark.setText("None of the usual ways gives a plan.")
        if self.ways:
            self.table.selectRow(0)
            self.table.setFocus()
            self._follow()

    def _chosen(self) -> "WayOut | None":
        return next((self.ways[row] for row in self.table.selected_rows()), None)

    def _follow(self) -> None:
        way = self._chosen()
        self._take.setEnabled(way is not None)
        if way:
            self.remark.setText(f"Each cost is that of a whole plan. {way.remark}")


def _ways_out(
    project: Project, shortage: PowerShortError, progress: Progress
) -> "tuple[list[WayOut], Table]":
    from ...planning.ways_out import ways_out  # slow to load, so not on the window's thread
    from ...reports.ways_out import ways_out_table

    ways = ways_out(project, shortage, progress)
    return ways, ways_out_table(ways)
