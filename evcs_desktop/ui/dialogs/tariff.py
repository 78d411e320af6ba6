"""The editor of a utility's tariff."""

import re
from calendar import month_abbr
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import asdict, astuple, replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...energy.urdb import read_tariff
from ...errors import InputError, Progress
from ...model.energy import MAX_RATES, Rate, Tariff
from ...model.project import Display
from ...model.wording import counted, listed
from ...records.moments import HOUR, clock_of
from ...records.questions import Answers
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Codec, Flag, Money, Optional, Text
from ..widgets.form import Field, Form
from ..widgets.labels import Label
from ..widgets.messages import file_to_open
from ..widgets.table_editor import Column, Entry, TableEditor
from .reading import ReadingDialog


@dataclass(frozen=True)
class _TimeOfDay(Codec):
    def show(self, value: float, display: Display) -> str:
        return f"{round(value * 60) // 60:02}:{round(value * 60) % 60:02}"

    def read(self, text: str, display: Display) -> float:
        seconds = clock_of(re.sub(r"^(\d\d?)$", r"\1:00", text.strip()))
        if seconds is None or seconds > 24 * HOUR:
            raise InputError(f"“{text.strip()}” is not a time of day, such as 16:30 or 4 pm.")
        return seconds / HOUR


_MONTH = Choice({month: month_abbr[month] for month in range(1, 13)})
_COLUMNS = (
    Column("Charge", Choice({"energy": "Per kWh", "demand": "Per kW"}), "For energy, or for a month's peak"),
    Column("Price", Money(-1e6, 1e6, places=5)),
    Column("From", _MONTH),
    Column("To", _MONTH),
    Column("Days", Choice({"all": "All", "weekdays": "Weekdays", "weekends": "Weekends"})),
    Column("Start", _TimeOfDay()),
    Column("End", _TimeOfDay()),
    Column("Name", Text(60), "Demand charges of one name share one peak"),
)
_FIELDS = (
    Field("fixed", "Fixed charge", Money(suffix=" a month")),
    Field(
        "own_meter",
        "Charging has a meter of its own",
        Flag(),
        "Otherwise it pays for what it adds to the peak",
    ),
    Field("in_life_cycle", "Count the bill and the losses in the life-cycle cost", Flag()),
    Field(
        "driver_price", "Drivers pay", Optional(Money(suffix=" a kWh"), "nothing"), "For revenue and payback"
    ),
)
_FIRST_PRICE = 0.15


def change_energy(document: Document, **changes: Any) -> None:
    project = document.committed
    studies = replace(project.studies, energy=replace(project.studies.energy, **changes))
    document.commit("Drivers and Tariff", replace(project, studies=studies))


class TariffPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._about = Label(wrap=True)
        self.table = TableEditor("Rates", _COLUMNS, self._enter)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.form = Form(_FIELDS, self._set)
        layout = QVBoxLayout(self)
        layout.addWidget(self._about)
        layout.addWidget(self.table, 1)
        layout.addLayout(
            side_by_side(
                button("Add Rate", "Add a price for energy or demand", self._add),
                button("Remove", "Remove the selected rates", self._remove),
                button("Load URDB File…", "A rate as JSON from OpenEI's Utility Rate Database", self._load),
            )
        )
        layout.addWidget(self.form)

    @property
    def _tariff(self) -> Tariff:
        return self._document.project.studies.energy.tariff or Tariff()

    def refresh(self) -> None:
        project = self._document.project
        tariff = self._tariff
        self.table.show_values(self._rows(), project.display)
        self.form.show_values({**asdict(project.studies.energy), "fixed": tariff.fixed}, project.display)
        about = "Start with a price for all hours. Where prices per kWh overlap, the lower row holds."
        self._about.setText(_described(tariff) if tariff.name else about)

    def _rows(self) -> list[list[Any]]:
        tariff = self._tariff
        return [[kind, *astuple(rate)] for kind in ("energy", "demand") for rate in getattr(tariff, kind)]

    def _take(self, rows: list[list[Any]]) -> None:
        rates: Any = {
            kind: tuple(Rate(*row[1:]) for row in rows if row[0] == kind) for kind in ("energy", "demand")
        }
        change_energy(self._document, tariff=replace(self._tariff, **rates) if rows else None)

    def _enter(self, entries: list[Entry]) -> None:
        rows = self._rows()
        for row, column, value in entries:
            rows[row][column] = value
        self._take(rows)

    def _add(self) -> None:
        rows = self._rows()
        if len(rows) < MAX_RATES:
            self._take(
                [
                    *rows,
                    [
                        "energy",
                        *astuple(self._tariff.energy[-1] if self._tariff.energy else Rate(_FIRST_PRICE)),
                    ],
                ]
            )

    def _remove(self) -> None:
        chosen = self.table.selected_rows() or [len(self._rows()) - 1]
        self._take([row for place, row in enumerate(self._rows()) if place not in chosen])

    def _set(self, key: str, value: Any) -> None:
        change_energy(
            self._document,
            **({"tariff": replace(self._tariff, fixed=value)} if key == "fixed" else {key: value}),
        )

    def _load(self) -> None:
        if path := file_to_open(self, "Load a Tariff", {"OpenEI URDB": ".json"}):
            dialog = TariffDialog(self, path)
            if dialog.run():
                change_energy(self._document, tariff=dialog.tariff)


class TariffDialog(ReadingDialog):
    tariff: Tariff

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Tariff", path, "Use This Tariff")
        self.summary = Label(wrap=True)
        self.body.addWidget(self.summary)

    def read(self, answers: Answers, progress: Progress) -> Tariff:
        return read_tariff(self.path, answers)

    def show_result(self, result: Tariff) -> None:
        self.tariff = result
        self.summary.setText(_described(result))


def _described(tariff: Tariff) -> str:
    prices = counted(len(tariff.energy), "price")
    text = f"{tariff.name}: {prices} for energy, and {len(tariff.demand)} for demand."
    return text + f" Not modelled: {listed(tariff.left_out, most=20)}." * bool(tariff.left_out)
