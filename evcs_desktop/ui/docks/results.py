"""The Results pane: the answer first, then its tables."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ...model.project import Display, Project
from ...model.results.plan import Plan
from ...model.wording import ports_text, status_text
from ...reports.boards import equipment_text
from ...reports.cautions import unsafe_voltages
from ...reports.constraints import UNPRICED, constraint_table
from ...reports.estimate import estimate, shares
from ...reports.figures import headline
from ...reports.life_cycle import cash_flow_table, life_cycle_charts
from ...reports.materials import bill_of_materials
from ...reports.power import has_electrical_design, load_schedule, panel_schedule
from ...reports.protection import (
    device_schedule,
    earth_fault_table,
    existing_load_table,
    fault_table,
    has_upstream,
)
from ...reports.raceways import box_schedule, conduit_schedule
from ...reports.schedules import board_schedule, charger_schedule, cost_table, run_schedule
from ...reports.table import Table
from ..canvas.level_view import LevelView
from ..planner import Planner
from ..widgets.actions import button, side_by_side
from ..widgets.chart_view import ChartView
from ..widgets.labels import Label
from ..widgets.listed_tabs import ListedTabs
from ..widgets.table_view import TableView
from .catalogue import suit_chargers_button
from .pane import Pane
from .remedy import transformer_button, ways_out_button

TABLES: dict[str, Callable[[Project, Plan], Table]] = {
    "Chargers": charger_schedule,
    "Constraints": constraint_table,
    "Boards": board_schedule,
    "Runs": run_schedule,
    "Conduit": conduit_schedule,
    "Boxes": box_schedule,
    "Panels": panel_schedule,
    "Loads": load_schedule,
    "Costs": cost_table,
    "Materials": bill_of_materials,
    "Estimate": estimate,
    "Shares": shares,
    "Service": existing_load_table,
    "Faults": fault_table,
    "Earth faults": earth_fault_table,
    "Devices": device_schedule,
    "Cash flow": cash_flow_table,
}
_TABLE_OF = {
    "charger": "Chargers",
    "subpanel": "Boards",
    "transformer": "Boards",
    "run": "Runs",
    "box": "Boxes",
    "conduit": "Conduit",
    "constraint": "Constraints",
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
        self._constraints = 0
        self._picking = False
        self.status = Label(bold=True, wrap=True)
        self.mix = Label(wrap=True)
        self._figures = [
            (Label(), Label(bold=not row, size=1 if row else 1.45)) for row in range(_MOST_FIGURES)
        ]
        self.tables = {name: TableView(name) for name in TABLES}
        self.tabs = ListedTabs("Tables of the plan")
        for name, table in self.tables.items():
            self.tabs.addTab(self._constraints_page() if name == "Constraints" else table, name)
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
        self.document.selection_changed.connect(self._follow_selection)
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
        self.mix.setText(failure or danger or (_contents(project, plan) if plan else ""))
        figures = headline(project, plan) if plan and not danger else []
        for row, labels in enumerate(self._figures):
            for label, text in zip(labels, figures[row] if row < len(figures) else ("", ""), strict=True):
                label.setText(text)
                label.setVisible(bool(text))
                label.setEnabled(fresh)
        if not self.document.drafting:
            self._tabled = (project, current) if current else self._tabled if plan else None
            # Constraints stay within reach without a plan, as releasing one may be the way to get it.
            self.tabs.setVisible(self._tabled is not None or bool(project.constraints))
            self.tabs.setEnabled(fresh or bool(project.constraints))
            for name, table in self.tables.items():
                table.setEnabled(fresh or name == "Constraints")
            electrical = has_electrical_design(project)
            for name, shown in {
                "Constraints": bool(project.constraints),
                "Conduit": bool(plan and (plan.trunks or plan.conduits)),
                "Boxes": bool(plan and plan.boxes),
                "Panels": electrical,
                "Service": has_upstream(project),
                "Faults": bool(plan and plan.ratings),
                "Earth faults": project.settings.sizing == "iec",
                "Devices": bool(plan and plan.devices),
                "Loads": electrical and bool(plan and plan.feeders),
            }.items():
                self.tabs.setTabVisible(list(TABLES).index(name), shown)
            if project.constraints and (not self._tabled or len(project.constraints) > self._constraints):
                self.tabs.setCurrentIndex(list(TABLES).index("Constraints"))
            self._constraints = len(project.constraints)
            self._fill_tab()

    def _status(self, plan: Plan | None, is_current: bool, failure: str) -> str:
        if plan and is_current:
            text = status_text(plan, self.document.project)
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
        column = QVBoxLayout(answer)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(3)
        column.addWidget(self.status)
        column.addWidget(self.mix)
        column.addWidget(suit_chargers_button(self.document, self._planner))
        column.addWidget(transformer_button(self.document, self._planner))
        column.addWidget(ways_out_button(self.document, self._planner))
        column.addLayout(figures)
        column.addStretch()
        # It scrolls, or a longer answer would push the pane up over the plan.
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QScrollArea.Shape.NoFrame)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(answer)
        area.setFixedWidth(
            self.fontMetrics().horizontalAdvance("Saving over single ports $1,000,000 (22.0 %)") + 30
        )
        return area

    def _constraints_page(self) -> QWidget:
        acts = self._view.acts
        self._release = button("Release", "Release the selected constraints (Delete)", acts.release)
        self._release.setEnabled(False)
        lock = button("Lock All", "Keep the whole plan as issued", partial(acts.lock, whole=True))
        free = button("Release All", "Release every pin and constraint", acts.release_all)
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 2)
        column.setSpacing(2)
        column.addWidget(self.tables["Constraints"], 1)
        column.addLayout(side_by_side(self._release, free, lock))
        return page

    def _fill_tab(self) -> None:
        name = self.tabs.tabText(self.tabs.currentIndex())
        if name == "Constraints":
            project = self.document.project
            table = constraint_table(project, self.document.current_plan)
            if self._shown != ((name, project.display, self._planner.runner.busy), table):
                self._shown = (name, project.display, self._planner.runner.busy), table
                self.tables[name].show_table(
                    _while_pricing(table) if self._planner.runner.busy else table, project.display
                )
                self._follow()
        elif self._tabled and name not in TABLES:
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
        if not self._shown:
            return
        table = self._shown[1]
        parts = {part for row in rows if row < len(table.parts) and (part := table.parts[row])}
        self._picking = True
        if parts:
            self._view.reveal_parts(parts, zoom=table.title == "Constraints")
        elif table.stalls or table.parts:
            self._view.reveal(
                {stall for row in rows if row < len(table.stalls) for stall in table.stalls[row]}
            )
        self._picking = False

    def _follow_selection(self) -> None:
        """A part that the table in view does not list brings up the one that does."""
        parts = self.document.parts
        listed = self._shown and (self._shown[1].title == "Constraints" or self._rows_of(self._shown[1]))
        if len(parts) == 1 and not listed and not self._picking and self._tabled:
            self.tabs.setCurrentIndex(list(TABLES).index(_TABLE_OF[next(iter(parts)).kind]))
        self._follow()

    def _follow(self) -> None:
        self._release.setEnabled(bool(self._view.acts.selected_constraints()))
        name = self.tabs.tabText(self.tabs.currentIndex())
        if (
            self._shown
            and name in TABLES
            and (self._shown[1].stalls or self._shown[1].parts)
            and not self._picking
        ):
            self.tables[name].follow(self._rows_of(self._shown[1]))

    def _rows_of(self, table: Table) -> list[int]:
        """Those about what is selected. A charger, its branch and so on count as one."""
        document = self.document
        keys = {part.key for part in document.parts}
        if table.title == "Constraints":
            keys = set(self._view.acts.selected_constraints())
        rows = {row for row, part in enumerate(table.parts) if part and part.key in keys}
        return sorted(
            rows | {row for row, ids in enumerate(table.stalls) if not document.selection.isdisjoint(ids)}
        )


def _while_pricing(table: Table) -> Table:
    return table._replace(
        rows=[["Working it out…" if cell == UNPRICED else cell for cell in row] for row in table.rows]
    )


def _contents(project: Project, plan: Plan) -> str:
    text = ports_text(plan)
    is_network = any(run.subpanel for run in plan.runs) or not plan.feeders
    return f"{text}\n{equipment_text(project, plan)}" if is_network else text
