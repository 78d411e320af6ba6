"""The Studies pane."""

from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QVBoxLayout

from ...errors import EvcsError
from ...model.edits.management import with_management_of
from ...model.studies import STUDY_NAMES, StudyName
from ...studies.catalogue import question, run_study
from ...studies.study import Case, Exhibit, Study
from ..canvas.level_view import LevelView, Visit
from ..dialogs.energy import EnergyDialog
from ..dialogs.study_inputs import PhasesDialog, RangesDialog, ScenariosDialog, ask_demand
from ..jobs import Job, Runner
from ..plan_bar import ProgressStrip
from ..widgets.actions import button, side_by_side
from ..widgets.chart_view import ChartView
from ..widgets.codecs import Choice, Flag
from ..widgets.form import Field, Form, finish_typing
from ..widgets.labels import Label, describe
from ..widgets.table_view import TableView
from .pane import Pane

_QUESTIONS: dict[StudyName, tuple[str, str]] = {
    "curve": ("Curve", "What does each port cost, from one up to the project's number?"),
    "compare": ("Compare", "What would one kind of charger, other blocks or a saved scenario cost?"),
    "sensitivity": ("Sensitivity", "Which assumptions move the cost, and which change the best mix?"),
    "risk": ("Risk", "If prices come out otherwise, what may the plan cost, and is it still the best?"),
    "phases": ("Phasing", "What does it cost to build the ports over several years?"),
    "energy": ("Energy", "Will the cars be charged, and what will the power cost?"),
    "service": (
        "Design from a promise",
        "Which ceiling and sharing cost least, and still have the cars charged by morning?",
    ),
}
_INPUTS: dict[StudyName, Any] = {
    "compare": ScenariosDialog,
    "risk": RangesDialog,
    "phases": PhasesDialog,
    "energy": EnergyDialog,
    "service": EnergyDialog,
}


class StudiesPane(Pane):
    def __init__(self, view: LevelView) -> None:
        super().__init__(view.document)
        self._view = view
        self._name: StudyName = "curve"
        self._answers: dict[StudyName, tuple[object, Study | str]] = {}
        self._study: Study | None = None
        self.runner = Runner(self)
        self._showing = Runner(self)
        fields = [
            Field("name", "Study", Choice({name: title for name, (title, _) in _QUESTIONS.items()})),
            Field("printed", "Add to the printed set and the workbook", Flag()),
        ]
        self.form = Form(fields, self._set)
        self.finding = Label(wrap=True)
        self.cautions = Label(ink="warning", wrap=True)
        self._inputs = button("Inputs…", "Set what this study is asked", self._edit_inputs)
        self.exhibits = QComboBox()
        self.chart = ChartView()
        self.table = TableView("The study's figures")
        describe(self.exhibits, "Part of the study")
        self.exhibits.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chart.setMinimumHeight(150)
        self._note = Label(ink="faint", wrap=True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.form)
        self._demand = button(
            "Ports Needed…", "Work out the number of ports", partial(ask_demand, self, self.document)
        )
        layout.addLayout(side_by_side(button("Run", "Run this study", self.run), self._inputs, self._demand))
        for widget, stretch in (
            (ProgressStrip(self.runner, compact=True), 0),
            (self.finding, 0),
            (self.cautions, 0),
            (self.exhibits, 0),
            (self.chart, 10),
            (self.table, 11),
            (self._note, 0),
        ):
            layout.addWidget(widget, stretch)
        layout.addStretch()
        self.exhibits.currentIndexChanged.connect(self._show_exhibit)
        self.chart.place_picked.connect(lambda _, place: self.table.selectRow(place))
        self.table.rows_picked.connect(self._pick)
        self.document.changed.connect(self._showing.cancel)
        self.document.replaced.connect(self._forget)

    def run(self) -> None:
        finish_typing()
        name = self._name
        project = self.document.committed
        land = partial(self._land, name, question(name, project))
        self.runner.start(Job(partial(run_study, name, project), land, lambda error: land(str(error))))

    def refresh(self) -> None:
        project = self.document.project
        name = self._name
        self.form.show_values({"name": name, "printed": name in project.studies.printed}, project.display)
        self._inputs.setVisible(name in _INPUTS)
        self._inputs.setText(f"{_INPUTS[name].title}…" if name in _INPUTS else "")
        asked, answer = self._answers.get(name, (None, ""))
        is_current = asked == question(name, project)
        study = answer if isinstance(answer, Study) else None
        if is_current:
            self.finding.setText(study.finding if study else str(answer))
        else:
            self.finding.setText(
                "The project has changed. Run the study again." if study else _QUESTIONS[name][1]
            )
        self.finding.set_ink("ink" if study and is_current else "warning" if study or is_current else "faint")
        self.cautions.setText(" ".join(study.cautions) if study and is_current else "")
        self.cautions.setVisible(bool(self.cautions.text()))
        self._demand.setVisible(name not in ("energy", "service"))
        for widget in (self.exhibits, self.chart, self.table):
            widget.setEnabled(is_current)
        if study is not self._study or study is None:
            self._study = study
            self.exhibits.clear()
            self.exhibits.addItems(
                [each.chart.title if each.chart else each.table.title for each in study.exhibits]
                if study
                else []
            )
            self._show_exhibit()

    def _exhibit(self) -> Exhibit | None:
        return (
            self._study.exhibits[self.exhibits.currentIndex()]
            if self._study and self.exhibits.count()
            else None
        )

    def _show_exhibit(self) -> None:
        exhibit = self._exhibit()
        display = self.document.project.display
        for widget, shown in (
            (self.exhibits, exhibit),
            (self.table, exhibit),
            (self.chart, exhibit and exhibit.chart),
            (self._note, exhibit and exhibit.table.note),
        ):
            widget.setVisible(bool(shown))
        if exhibit:
            self.chart.show_charts([exhibit.chart] if exhibit.chart else [], display)
            self.table.follow([])
            self.table.show_table(exhibit.table, display)
            self.chart.setToolTip("Click a point to see its plan" * bool(exhibit.cases))
            applies = any(case and case.applies for case in exhibit.cases)
            how = "Click a point or a row to apply that design. The ring marks the best. " * applies
            self._note.setText(how + exhibit.table.note)
            self._note.setVisible(bool(self._note.text()))

    def _set(self, key: str, value: Any) -> None:
        if key == "name":
            self._name = value
            self._view.end_visit()
            self.refresh()
            return
        project = self.document.committed
        printed = tuple(
            name for name in STUDY_NAMES if (value if name == self._name else name in project.studies.printed)
        )
        self.document.commit(
            "Printed Studies", replace(project, studies=replace(project.studies, printed=printed))
        )

    def _edit_inputs(self) -> None:
        dialog = _INPUTS[self._name](self, self.document)
        dialog.exec()
        dialog.deleteLater()

    def _land(self, name: StudyName, asked: object, answer: Study | str) -> None:
        self._answers[name] = asked, answer
        self.refresh()

    def _forget(self) -> None:
        self.runner.stop()
        self._answers.clear()

    def _pick(self, rows: list[int]) -> None:
        def visit(plan: Any) -> None:
            if case and project is self.document.project:
                self._view.begin_visit(Visit(case.caption, case.project, plan, dict(case.tag_suffixes)))

        def refuse(error: EvcsError) -> None:
            self.document.refused.emit(str(error))

        exhibit = self._exhibit()
        project = self.document.project
        case = exhibit.cases[rows[0]] if exhibit and rows and rows[0] < len(exhibit.cases) else None
        self.chart.point_at(rows[0] if rows else None)
        if case and case.applies:
            self._apply(case)
        elif case:
            self._showing.start(Job(lambda _: case.plan(), visit, refuse))
        else:
            self._view.end_visit()

    def _apply(self, case: Case) -> None:
        project = with_management_of(self.document.committed, case.project)
        energy = replace(project.studies.energy, promise=case.project.studies.energy.promise)
        studies = replace(project.studies, energy=energy)
        self.document.commit("Apply Design", replace(project, studies=studies, plan=case.plan()))
        self.document.noted.emit(f"The design now has {case.caption}.")
