"""Takes a list of stall numbers with their units or owners, pasted or from a file."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QPlainTextEdit, QWidget

from ...errors import InputError, Progress
from ...importing.stall_lists import (
    StallList,
    pasted_stall_list,
    read_stall_list,
    summary_of,
    with_stall_list,
)
from ...model.project import Project
from ...records.questions import Answers
from ..docks.tiers import commit_tiers
from ..document import Document
from ..widgets.actions import button
from ..widgets.codecs import Choice
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.labels import Label, describe
from .reading import ReadingDialog

_TITLE = "Stall List"
_TIERS = {"ready": "Ready", "installed": "Installed", "capable": "Capable", None: "Only note the owners"}


class StallListDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        project = document.committed
        fields = [Field("tier", "These stalls must be", Choice(_TIERS))]
        intro = "Paste or type stall numbers, one to a line, each followed by its unit or owner if you wish."
        super().__init__(
            parent, _TITLE, fields, {"tier": "ready"}, project.display, self._take, intro=intro, ok="Apply"
        )
        self._document = document
        self._found = pasted_stall_list(project, "")
        self.text = QPlainTextEdit()
        describe(self.text, "Stall numbers and owners")
        self.text.setTabChangesFocus(True)
        self.text.textChanged.connect(self._match)
        self.file_button = button("From a File…", "A CSV or XLSX file", self._read_file)
        self.file_button.setAutoDefault(False)
        self.matched = Label(wrap=True)
        self.remarks = Label(ink="warning", wrap=True)
        for place, widget in enumerate((self.text, self.file_button, self.matched, self.remarks), 1):
            self.body.insertWidget(place, widget)
        self.text.setFocus()

    def _match(self) -> None:
        try:
            self._show(pasted_stall_list(self._document.committed, self.text.toPlainText()))
        except InputError as error:
            self._show(pasted_stall_list(self._document.committed, ""))
            self.remarks.setText(str(error))

    def _read_file(self) -> None:
        name = QFileDialog.getOpenFileName(
            self, _TITLE, "", "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
        )[0]
        if name:
            reader = _Reader(self, Path(name), self._document.committed)
            if reader.run() and reader.found:
                self.text.clear()
                self.text.setPlaceholderText(f"Read from {Path(name).name}")
                self._show(reader.found)

    def _show(self, found: StallList) -> None:
        self._found = found
        self.matched.setText(summary_of(found))
        self.remarks.setText("\n".join(found.remarks))
        self.refusal.setText("")

    def _take(self, values: dict[str, Any]) -> None:
        commit_tiers(
            self._document, _TITLE, with_stall_list(self._document.committed, self._found, values["tier"])
        )


class _Reader(ReadingDialog):
    def __init__(self, parent: QWidget, path: Path, project: Project) -> None:
        super().__init__(parent, _TITLE, path, "Use")
        self._project = project
        self.found: StallList | None = None
        self._summary = Label(wrap=True)
        self.body.addWidget(self._summary)

    def read(self, answers: Answers, progress: Progress) -> StallList:
        return read_stall_list(self._project, self.path, answers, progress)

    def show_result(self, result: StallList) -> None:
        self.found = result
        self._summary.setText("\n".join([summary_of(result), *result.remarks]))
