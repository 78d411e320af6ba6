"""The Results pane: the answer first, then its tables."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from ...model.project import Display, Project
from ...model.results.plan import Plan
from ...model.wording import counted, mix_text, status_text
from ...reports.boards import equipment_text
from ...reports.cautions import unsafe_voltages
from ...reports.figures import headline
from ...reports.life_cycle import cash_flow_table, life_cycle_charts
from ...reports.materials import bill_of_materials
from ...reports.power import has_electrical_design, load_schedule, panel_schedule
from ...reports.raceways import box_schedule, conduit_schedule
from ...reports.schedules import board_schedule, charger_schedule, cost_table, run_schedule
from ...reports.table import Table
from ..canvas.level_view import LevelView
from ..planner import Planner
from ..widgets.chart_view import ChartView
from ..widgets.labels import Label
from ..widgets.table_view import TableView
from .pane import Pane
from .remedy import transformer_button

TABLES: dict[str, Callable[[Project, Plan], Table]] = {
    "Chargers": charger_schedule,
    "Boards": board_schedule,
    "Runs": run_schedule,
    "Conduit": conduit_schedule,
    "Boxes": box_schedule,
    "Panels": panel_schedule,
    "Loads": load_schedule,
    "Costs": cost_table,
    "Materials": bill_of_materials,
    "Cash flow": cash_flow_table,
}
_MOST_FIGURES = 6


class ResultsPane(Pane):
    def __init__(self, view: LevelView, planner: Planner) -> None:
        super().__init__(view.document)
        self._view = view
        self._planner = planner
        self._tabled: tuple[Project, Plan] | None = None
        self._charted: tuple[Project, Plan] | None = None
        self._shown: tuple[object, Table] | None = None
        self._display = Display()
        self.status = Label(bold=True, wrap=True)
        self.mix = Label(wrap=True)
        self._figures = [
            (Label(), Label(bold=not row, size=1 if row else 1.45)) for row in range(_MOST_FIGURES)
        ]
        self.tables = {name: TableView(name) for name in TABLES}
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Tables of the plan")
        self.tabs.setDocumentMode(True)
        for name, table in self.tables.items():
            self.tabs.addTab(table, name)
            table.rows_picked.connect(self._pick)
        self.charts = ChartView()
        scroller = QScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setWidget(self.charts)
        self.tabs.addTab(scroller, "Charts")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(9, 2, 4, 2)
        layout.addWidget(self._answer())
        layout.addSpacing(8)
        layout.addWidget(self.tabs, 1)
        layout.addStretch()
        self.tabs.currentChanged.connect(self._fill_tab)
        planner.changed.connect(self.refresh_if_shown)
        view.visit_changed.connect(lambda: self.setEnabled(view.visit is None))
        self.document.selection_changed.connect(self._follow)
        self.document.replaced.connect(partial(setattr, self, "_tabled", None))

    def figures(self) -> dict[str, str]:
        return {name.text(): value.text() for name, value in self._figures if name.text()}

    def refresh(self) -> None:
        project = self.document.project
        current = self.document.current_plan
        failure = self._planner.failure
        if not project.blocks and self._planner.live:
            failure = ""
        plan = None if failure else self._planner.shown_plan
        fresh = current is not None or self._planner.catching_up
        danger = " ".join(unsafe_voltages(project, current)) if current else ""
        self.status.setText("Unsafe" if danger else self._status(plan, current is not None, failure))
        is_wrong = danger or failure or (plan and not fresh)
        self.status.set_ink("warning" if is_wrong else "charger" if current else "faint")
        self.mix.setText(failure or danger or (_contents(plan) if plan else ""))
        figures = headline(project, plan) if plan and not danger else []
        for row, labels in enumerate(self._figures):
            for label, text in zip(labels, figures[row] if row < len(figures) else ("", ""), strict=True):
                label.setText(text)
                label.setVisible(bool(text))
                label.setEnabled(fresh)
        if not self.document.drafting:
            self._tabled = (project, current) if current else self._tabled if plan else None
            self.tabs.setVisible(self._tabled is not None)
            self.tabs.setEnabled(fresh)
            electrical = has_electrical_design(project)
            for name, shown in {
                "Conduit": bool(plan and (plan.trunks or plan.conduits)),
                "Boxes": bool(plan and plan.boxes),
                "Panels": electrical,
                "Loads": electrical and bool(plan and plan.feeders),
            }.items():
                self.tabs.setTabVisible(list(TABLES).index(name), shown)
            self._fill_tab()

    def _status(self, plan: Plan | None, is_current: bool, failure: str) -> str:
        if plan and is_current:
            text = status_text(plan)
            if self._planner.runner.busy:
                text = text.replace("best found", "best so far")
            return text[0].upper() + text[1:]
        if self._planner.runner.busy:
            return "Optimizing…"
        if failure:
            return "There is no plan"
        return (
            "Outdated: the project has changed"
            if plan
            else "No plan yet. Set the ports, and press Optimize (F5)."
        )

    def _answer(self) -> QWidget:
        figures = QFormLayout()
        figures.setVerticalSpacing(2)
        for name, value in self._figures:
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            figures.addRow(name, value)
        answer = QWidget()
        answer.setFixedWidth(
            self.fontMetrics().horizontalAdvance("Saving over single ports $1,000,000 (22.0 %)") + 20
        )
        column = QVBoxLayout(answer)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(3)
        column.addWidget(self.status)
        column.addWidget(self.mix)
        column.addWidget(transformer_button(self.document, self._planner))
        column.addLayout(figures)
        column.addStretch()
        return answer

    def _fill_tab(self) -> None:
        name = self.tabs.tabText(self.tabs.currentIndex())
        if self._tabled and name not in TABLES:
            self._shown = None
            if self._charted != self._tabled:
                self._charted = self._tabled
                self.charts.show_charts(life_cycle_charts(*self._tabled), self._tabled[0].display)
        elif self._tabled and (self._shown is None or self._shown[0] != (name, self._tabled)):
            before = self._shown
            self._shown = (name, self._tabled), TABLES[name](*self._tabled)
            # A search that only raises its bound must not scroll the table back.
            if before and before[1] == self._shown[1] and self._display == self._tabled[0].display:
                return
            self._display = self._tabled[0].display
            self.tables[name].show_table(self._shown[1], self._tabled[0].display)
            self._follow()

    def _pick(self, rows: list[int]) -> None:
        if self._shown and (stalls := self._shown[1].stalls):
            self._view.reveal({stall for row in rows if row < len(stalls) for stall in stalls[row]})

    def _follow(self) -> None:
        if self._shown and (stalls := self._shown[1].stalls):
            table = self.tables[self.tabs.tabText(self.tabs.currentIndex())]
            selection = self.document.selection
            if {
                stall for row in table.selected_rows() if row < len(stalls) for stall in stalls[row]
            } != selection:
                table.follow([row for row, ids in enumerate(stalls) if not selection.isdisjoint(ids)])


def _contents(plan: Plan) -> str:
    text = f"{counted(plan.ports, 'port')}: {mix_text(plan.mix)}"
    is_network = any(run.subpanel for run in plan.runs) or not plan.feeders
    return f"{text}\n{equipment_text(plan)}" if is_network else text
