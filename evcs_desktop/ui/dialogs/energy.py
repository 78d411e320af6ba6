"""Dialogs for what the simulation is given: the drivers, the promise to them, and the tariff."""

from pathlib import Path
from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QVBoxLayout, QWidget

from ...energy.presets import preset
from ...energy.sessions import read_sessions, unpacked
from ...errors import Progress
from ...model.energy import Promise, SessionLog
from ...records.moments import moment_text
from ...records.questions import Answers
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Number, Optional, Whole
from ..widgets.form import Field, Form
from ..widgets.labels import Label
from ..widgets.messages import file_to_open
from .reading import ReadingDialog
from .tariff import TariffPage, change_energy

_PROMISES = {
    None: "None",
    "morning": "Charged by morning",
    "share": "A share of the energy asked for",
    "every-stall": "So many kWh at every stall at once",
}
_POLICIES = {"equal": "Equally", "first-come": "First come, first served", "off-peak": "Off-peak first"}
_FIELDS: list[Field | str] = [
    "Promise to drivers",
    Field("kind", "Promise", Choice(_PROMISES), "The printed set then states it, with its evidence"),
    Field("percent", "At least", Number(1, 100, "%"), "Of the cars that stay overnight, or of the energy"),
    Field("kwh", "Energy", Number(0.1, 500, "kWh")),
    Field("hours", "Within", Number(0.25, 48, "hours")),
    "Drivers",
    Field(
        "use", "Parking for", Choice({"home": "Homes", "workplace": "A workplace", "public": "The public"})
    ),
    Field(
        "cars", "Cars", Optional(Whole(1, 10_000), "by the ports"), "One for each port; in public, two a day"
    ),
    Field(
        "kwh_a_day", "Each uses a day", Optional(Number(0.1, 200, "kWh"), "as is usual"), "About 5 km a kWh"
    ),
    Field("car_kw", "A car takes at most", Number(1, 50, "kW")),
    Field("policy", "Cars share power", Choice(_POLICIES), "Off-peak first needs a tariff"),
]
_SESSION_KINDS = {"Charging sessions": ".csv .xlsx .tsv .txt .zip"}


class EnergyDialog(QDialog):
    """Its edits go straight to the project, each as an undo step."""

    title = "Drivers and Tariff"

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.title)
        self.resize(640, 560)
        self._document = document
        self.form = Form(_FIELDS, self._set)
        self._basis = Label(ink="faint", wrap=True)
        self._forget = button("Use the Preset", "Forget the sessions from the file", self._forget_sessions)
        load = button(
            "Load Sessions…", "Simulate your own record of arrivals, departures and kWh", self._load
        )
        drivers = QWidget()
        column = QVBoxLayout(drivers)
        column.addWidget(self.form)
        column.addWidget(self._basis)
        column.addLayout(side_by_side(load, self._forget))
        column.addStretch()
        self.tariff = TariffPage(document)
        self.tabs = QTabWidget()
        self.tabs.addTab(drivers, "Drivers")
        self.tabs.addTab(self.tariff, "Tariff")
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        close.buttons()[0].setProperty("autoDefault", False)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(close)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project = self._document.project
        energy = project.studies.energy
        kind = energy.promise and energy.promise.kind
        values = {**asdict(energy), **asdict(energy.promise or Promise()), "kind": kind}
        self.form.show_values(values, project.display)
        self.form.set_shown("percent", kind in ("morning", "share"))
        for key in ("kwh", "hours"):
            self.form.set_shown(key, kind == "every-stall")
        for key in ("use", "cars", "kwh_a_day"):
            self.form.set_shown(key, not energy.sessions)
        self._forget.setVisible(bool(energy.sessions))
        usual = preset(energy.use)
        self._basis.setText(
            f"The sessions are those of {energy.sessions.name}."
            if energy.sessions
            else f"A car usually uses {usual.kwh_a_day:g} kWh a day. {usual.basis}"
        )
        self.tariff.refresh()

    def _set(self, key: str, value: Any) -> None:
        if key in Promise.__struct_fields__:
            promise = self._document.committed.studies.energy.promise or Promise()
            change_energy(self._document, promise=value and replace(promise, **{key: value}))
        else:
            change_energy(self._document, **{key: value})

    def _forget_sessions(self) -> None:
        change_energy(self._document, sessions=None)

    def _load(self) -> None:
        if path := file_to_open(self, "Load Charging Sessions", _SESSION_KINDS):
            dialog = SessionsDialog(self, path)
            if dialog.run():
                change_energy(self._document, sessions=dialog.log)


class SessionsDialog(ReadingDialog):
    log: SessionLog

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Charging Sessions", path, "Use These Sessions")
        self.summary = Label(bold=True, wrap=True)
        self.notes = Label(ink="warning", wrap=True)
        self.body.addWidget(self.summary)
        self.body.addWidget(self.notes)

    def read(self, answers: Answers, progress: Progress) -> SessionLog:
        return read_sessions(self.path, answers, progress)

    def show_result(self, result: SessionLog) -> None:
        self.log = result
        arrivals, _, kwh = unpacked(result)
        first, last = (moment_text(arrivals[at])[:10] for at in (0, -1))
        self.summary.setText(f"{len(kwh):,} sessions from {first} to {last}, with {kwh.sum():,.0f} kWh.")
        self.notes.setText("\n".join(result.warnings))
