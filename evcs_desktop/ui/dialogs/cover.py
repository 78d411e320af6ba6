"""The general notes and the revisions on the cover of a permit set."""

from datetime import date

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget, QVBoxLayout, QWidget

from ...model.project import Project, Revision
from ...reports.cover import general_notes, usual_notes
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Text
from ..widgets.labels import describe
from ..widgets.table_editor import Column, Entry, TableEditor

_COLUMNS = (Column("No.", Text(20)), Column("Date", Text(20)), Column("Description", Text()))


class CoverTabs(QTabWidget):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self._usual = usual_notes(project.settings.sizing)
        self._rows = [[each.mark, each.date, each.text] for each in project.details.revisions]
        self.notes = QPlainTextEdit("\n\n".join(general_notes(project)))
        self.notes.setTabChangesFocus(True)
        describe(self.notes, "General notes", "One note to a paragraph. They are numbered on the cover.")
        self.table = TableEditor("Revisions", _COLUMNS, self._enter)
        self.table.horizontalHeader().setStretchLastSection(True)
        restore = button("Usual Notes", "Return to the notes for the project's code", self._restore)
        add = button("Add", "Add a revision, dated today", self._add)
        remove = button("Remove", "Remove the selected revisions", self._remove)
        for title, widget, buttons in (
            ("General notes", self.notes, [restore]),
            ("Revisions", self.table, [add, remove]),
        ):
            page = QWidget()
            column = QVBoxLayout(page)
            column.addWidget(widget)
            column.addLayout(side_by_side(*buttons))
            self.addTab(page, title)
        self._show()

    @property
    def general_notes(self) -> tuple[str, ...] | None:
        """None while they are the usual ones, so that they follow a change of code."""
        notes = tuple(filter(None, map(str.strip, self.notes.toPlainText().splitlines())))
        return None if notes == self._usual else notes

    @property
    def revisions(self) -> tuple[Revision, ...]:
        return tuple(Revision(*row) for row in self._rows)

    def _show(self) -> None:
        self.table.show_values([list(row) for row in self._rows], self._project.display)

    def _restore(self) -> None:
        self.notes.setPlainText("\n\n".join(self._usual))

    def _enter(self, entries: list[Entry]) -> None:
        for row, column, value in entries:
            self._rows[row][column] = value
        self._show()

    def _add(self) -> None:
        self._rows.append([str(len(self._rows) + 1), date.today().isoformat(), ""])
        self._show()

    def _remove(self) -> None:
        chosen = self.table.selected_rows() or [len(self._rows) - 1]
        self._rows = [row for place, row in enumerate(self._rows) if place not in chosen]
        self._show()
