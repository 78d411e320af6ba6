"""The editor of the charger catalogue."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from ...electrical.models import designed_for, misfits
from ...errors import InputError
from ...importing import charger_table
from ...importing.charger_table import FIELDS, ReadCatalogue, row_of, values_of
from ...model.pricing.charger_classes import charger_classes
from ...model.pricing.chargers import ChargerPrice, check_catalogue
from ...model.pricing.planning_prices import planning_prices
from ...model.project import Project
from ...model.wording import counted, listed
from ...records.questions import AmbiguityError, Answers
from ...reports.catalogue import model_remarks
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Codec, Flag, Length, Money, Number, Optional, Text
from ..widgets.form_dialog import ok_cancel
from ..widgets.labels import Label
from ..widgets.messages import ask, file_to_open, file_to_write, tell
from ..widgets.table_editor import Column, Entry, TableEditor

_AMPS = Optional(Number(6, 100, "A"))
_VOLTS = Optional(Number(100, 1000, "V"))
_COUNTS = {1: "1", 2: "2", 4: "4"}
_CELLS: dict[str, tuple[Codec, str]] = {
    "model": (Text(60), "What the plan and its schedules call it"),
    "allowed": (Flag(), "Whether the optimizer may choose it"),
    "ports": (Choice(_COUNTS), "One for each stall that it serves"),
    "mount": (Choice({"wall": "Wall", "pedestal": "Pedestal"}), "A model on both mounts takes two rows"),
    "unit": (Money(), "One charger"),
    "product": (Text(60), "The maker and the model number"),
    "is_outlet": (Choice({False: "Charger", True: "Outlet"}), "To an outlet, the driver brings the cord"),
    "least_amps": (_AMPS, "The lowest full current of a port to which it can be set. Empty is any"),
    "most_amps": (_AMPS, "The most that a port gives. Empty is any"),
    "lowest_volts": (_VOLTS, "Nominal. Empty is the range in the Electrical pane"),
    "highest_volts": (_VOLTS, "Nominal. Empty is the range in the Electrical pane"),
    "phases": (Choice({1: "1", 3: "3"}), "The most that it charges on"),
    "circuits": (Choice({None: "Any", **_COUNTS}), "The branch circuits that it needs"),
    "sharing": (
        Choice({"none": "None", "charger": "Own ports", "site": "Site"}),
        "It shares current with nothing, between its own ports, or also with other chargers",
    ),
    "terminal": (Text(60), "The largest conductor, such as 6 AWG or 10 mm². Empty is the Electrical pane's"),
    "cord": (
        Optional(Length(0.5, 30)),
        "It must reach halfway down both sides of each stall. Empty is not checked",
    ),
    "installation": (Money(), "Installing one"),
    "maintenance": (Money(suffix="/yr"), "Maintenance of one, a year"),
    "fee": (Money(suffix="/port/yr"), "Network and billing fees"),
    "dismantling": (Money(), "Decommissioning at the end of its life"),
}
_REMARK = 5
"""The column of remarks, which is in sight without scrolling."""
_KEYS = [*list(_CELLS)[:_REMARK], "", *list(_CELLS)[_REMARK:]]
_KIND = "Charger catalogue"


class CatalogueDialog(QDialog):
    """Works on a copy of the project, so that all of a visit is one step to undo."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent)
        self.setWindowTitle("Charger Catalogue")
        self.resize(1180, 600)
        self.project = project
        columns = [
            Column(FIELDS[key].heading, *_CELLS[key])
            if key
            else Column("In this project", Text(), "Where it is used, or why it is not", editable=False)
            for key in _KEYS
        ]
        self.table = TableEditor(_KIND, columns, self._set)
        self.table.selectionModel().selectionChanged.connect(self._follow)
        self.need = Label(wrap=True)
        self.note = Label(ink="faint", wrap=True)
        self._design = button(
            "Design for This Model",
            "Set the current, voltage and circuits to suit the selected row",
            self._adopt,
        )
        layout = QVBoxLayout(self)
        layout.addWidget(self.need)
        layout.addWidget(self.table, 1)
        layout.addLayout(
            side_by_side(
                button("Add Row", "Add a copy of the selected row", self._add_row),
                button("Remove Row", "Remove the selected rows", self._remove_rows),
                button(
                    "Add Generic Classes",
                    "Add typical chargers and outlets, at planning prices",
                    self._add_classes,
                ),
                button("Paste Table", "Take rows from a spreadsheet, with their headings", self._paste),
                button("Load…", "Take rows from a CSV or XLSX file", self._load),
                button("Save…", "Save the catalogue as CSV, to share or to use again", self._save),
                self._design,
            )
        )
        layout.addWidget(self.note)
        layout.addWidget(ok_cancel(self))
        self._refresh()
        self.table.setFocus()

    def run(self) -> Project | None:
        """The changed project, unless the user cancelled."""
        accepted = self.exec()
        self.deleteLater()
        return self.project if accepted else None

    @property
    def _rows(self) -> tuple[ChargerPrice, ...]:
        return self.project.prices.chargers

    def _refresh(self) -> None:
        design = self.project.electrical
        lowest, highest = design.charger_volts
        self.need.setText(
            f"The design gives a port {design.port_amps:g} A, at {lowest:g} to {highest:g} V. Each group "
            "of stalls "
            "gets the allowed model that suits it and costs least over its life."
        )
        remarked = zip(map(values_of, self._rows), model_remarks(self.project), strict=True)
        cells = [[values.get(key, remark) for key in _KEYS] for values, remark in remarked]
        self.table.show_values(cells, self.project.display)
        self._follow()

    def _follow(self) -> None:
        self._design.setEnabled(self._adopted() is not None)

    def _take(self, rows: Sequence[ChargerPrice]) -> None:
        """Raises InputError if they are no catalogue."""
        check_catalogue(rows)
        self.project = replace(self.project, prices=replace(self.project.prices, chargers=tuple(rows)))
        self._refresh()

    def _offer(self, rows: Sequence[ChargerPrice], note: str = "") -> None:
        try:
            self._take(rows)
        except InputError as error:
            tell(self, str(error))
        else:
            self.note.setText(note)

    def _set(self, entries: list[Entry]) -> None:
        values: list[dict[str, Any]] = [values_of(row) for row in self._rows]
        for row, column, value in entries:
            if value is None and _KEYS[column].endswith("volts"):
                values[row] |= {"lowest_volts": None, "highest_volts": None}
            values[row][_KEYS[column]] = value
        self._take([row_of(each) for each in values])

    def _add_row(self) -> None:
        like = self._rows[max(self.table.selected_rows(), default=-1)]
        taken = {row.model for row in self._rows}
        name = next(name for number in range(1, len(taken) + 2) if (name := f"Model {number}") not in taken)
        self._offer([*self._rows, replace(like, model=name, product="", allowed=True)])
        self.table.setCurrentIndex(self.table.content.index(len(self._rows) - 1, 0))
        self.table.setFocus()

    def _remove_rows(self) -> None:
        chosen = self.table.selected_rows()
        kept = [row for number, row in enumerate(self._rows) if number not in chosen]
        self._offer(kept, "" if chosen else "Select the rows to remove.")

    def _add_classes(self) -> None:
        sizing = self.project.settings.sizing
        # Where labour is by the hour, a row's price to install is its material alone.
        by_the_hour = self.project.prices.estimating.hours and sizing != "table"
        classes = planning_prices(sizing).chargers if by_the_hour else charger_classes(sizing)
        present = {row.title for row in self._rows}
        new = [row for row in classes if row.title not in present]
        money = "at planning prices" if by_the_hour else "at planning prices in US dollars"
        self._offer([*self._rows, *new], f"Added {counted(len(new), 'row')}, {money}. They are not quotes.")

    def _paste(self) -> None:
        self._read(partial(charger_table.pasted_catalogue, QGuiApplication.clipboard().text()))

    def _load(self) -> None:
        if path := file_to_open(self, "Load Charger Catalogue", {_KIND: ".csv .xlsx .tsv .txt"}):
            self._read(partial(charger_table.read_catalogue, path))

    def _read(self, reader: Callable[[Answers], ReadCatalogue]) -> None:
        if not (read := self._answered(reader)):
            return
        present = {row.title for row in self._rows}
        updated = sum(row.title in present for row in read.rows)
        question = (
            f"The table has {counted(len(read.rows), 'model')}, {updated} of them already in the catalogue. "
            "Add and update those, or replace the whole catalogue?"
        )
        choice = ask(self, " ".join([question, *read.notes]), "Add", "Replace", "Cancel")
        if choice != "Cancel":
            self._offer(read.added_to(self._rows) if choice == "Add" else read.rows, " ".join(read.notes))

    def _answered(self, reader: Callable[[Answers], ReadCatalogue]) -> ReadCatalogue | None:
        """Asks what the table leaves open. None if it is refused, or the user gives up."""
        answers: dict[str, str] = {}
        while True:
            try:
                return reader(answers)
            except AmbiguityError as error:
                keys = {words: key for key, words in error.choices.items()}
                choice = ask(self, f"{error.question} Which is it?", *keys, "Cancel")
                if choice not in keys:
                    return None
                answers[error.topic] = keys[choice]
            except InputError as error:
                tell(self, f"{error}\nNothing was changed.")
                return None

    def _save(self) -> None:
        if path := file_to_write(self, "Save Charger Catalogue", _KIND, ".csv", Path("chargers.csv")):
            try:
                charger_table.save_catalogue(path, self._rows)
            except InputError as error:
                tell(self, str(error))

    def _adopted(self) -> Project | None:
        """The design for the selected row, if that needs another and one exists."""
        chosen = [self._rows[number] for number in self.table.selected_rows() if number < len(self._rows)]
        return (
            designed_for(self.project, chosen[0])
            if len(chosen) == 1 and misfits(self.project, chosen[0])
            else None
        )

    def _adopt(self) -> None:
        if changed := self._adopted():
            chosen = self._rows[self.table.selected_rows()[0]]
            changes = listed([misfit.remedy for misfit in misfits(self.project, chosen)])
            self.project = changed
            rows = [replace(row, allowed=True) if row is chosen else row for row in self._rows]
            self._offer(rows, f"OK will also {changes}.")
