"""Reads a utility's interval file, and shows its peak, its chart and its faults before they are used."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from ...errors import Progress
from ...metering.demand import is_coarse, measured_demand
from ...metering.record import Record, read_record
from ...model.existing import MeasuredDemand
from ...model.project import Display
from ...model.units import format_number
from ...records.moments import moment_text
from ...records.questions import Answers
from ...reports.demand import demand_chart
from ..widgets.chart_view import ChartView
from ..widgets.codecs import Choice, Number
from ..widgets.form import Field, Form
from ..widgets.labels import Label
from ..widgets.messages import file_to_open
from .reading import ReadingDialog

_KINDS = {"Interval data": ".csv .xml .xlsx .zip .tsv .txt"}
_FIELDS = (
    Field("power_factor", "Power factor", Number(0.5, 1), "At the peak. Take 0.85 where it is not known."),
    Field(
        "correction",
        "For the long interval",
        Choice({"factor": "Add 30 %", "lbnl": "LBNL's formula for houses", "none": "Add nothing"}),
        "The 15-minute peak is higher than the highest average over a longer time",
    ),
)


def ask_measured_demand(parent: QWidget, display: Display) -> MeasuredDemand | None:
    """From a file that the user chooses. None if they cancel."""
    path = file_to_open(parent, "Open the Meter's Interval File", _KINDS)
    dialog = path and MeterDialog(parent, path, display)
    return dialog.demand if dialog and dialog.run() else None


class MeterDialog(ReadingDialog):
    demand: MeasuredDemand

    def __init__(self, parent: QWidget, path: Path, display: Display) -> None:
        super().__init__(parent, "Measured Demand", path, "Use This Peak")
        self._display = display
        self._values: dict[str, Any] = {"power_factor": 0.85, "correction": "factor"}
        self.peak = Label(bold=True, size=1.15)
        self.span = Label(ink="faint")
        self.chart = ChartView()
        self.chart.setMinimumHeight(210)
        self.notes = Label(ink="warning", wrap=True)
        self.form = Form(_FIELDS, self._set)
        self.form.show_values(self._values, display)
        for widget in (self.peak, self.span, self.chart, self.notes, self.form):
            self.body.addWidget(widget, widget is self.chart)

    def read(self, answers: Answers, progress: Progress) -> Record:
        return read_record(self.path, answers, progress)

    def show_result(self, result: Record) -> None:
        self._record = result
        self.span.setText(
            f"{format_number(result.days, self._display, 0)} days from {moment_text(result.starts[0])[:10]}, "
            f"every {result.interval_minutes:g} minutes"
        )
        self.notes.setText("\n".join(note.text for note in result.notes))
        self.notes.setVisible(bool(result.notes))
        self.form.set_shown("correction", is_coarse(result))
        self.form.set_shown("power_factor", all(note.code != "apparent" for note in result.notes))
        self._work_out()
        profile = self.demand.profile
        self.chart.show_charts([demand_chart(profile, "Measured demand")] if profile else [], self._display)
        self.chart.setVisible(bool(profile))

    def accept(self) -> None:
        if self.form.finish_typing():
            super().accept()

    def _set(self, key: str, value: Any) -> None:
        self._values[key] = value
        self._work_out()

    def _work_out(self) -> None:
        self.demand = demand = measured_demand(self._record, self.path.name, **self._values)
        kw, kva = (format_number(each, self._display, 1) for each in (demand.peak_kw, demand.peak_kva))
        self.peak.setText(f"Peak {kw} kW, or {kva} kVA, on {moment_text(self._record.peak_at)}")
