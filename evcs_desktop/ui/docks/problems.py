"""The Problems pane."""

from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStyle, QVBoxLayout, QWidget

from ...electrical.distribution import wrong_voltage
from ...errors import Progress
from ...model.names import name_clashes
from ...model.project import Project
from ...model.results.finding import Finding
from ...reports.cautions import import_findings, plan_findings
from ..canvas.level_view import LevelView
from ..jobs import Job, Runner
from ..planner import Planner
from ..widgets.labels import Label, describe
from .catalogue import suit_chargers_button
from .remedy import PanelButtons, transformer_button, ways_out_button

_PAUSE_MS = 350


class ProblemsPane(QWidget):
    counted = Signal(int)

    def __init__(self, view: LevelView, planner: Planner) -> None:
        super().__init__()
        self._view = view
        self._planner = planner
        self._document = view.document
        self._found: list[Finding] = []
        self._listed: list[Finding] = []
        self._checked: Any = None
        self._runner = Runner(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._check)
        self.list = QListWidget()
        describe(self.list, "Problems", "Click a problem to go to its place")
        self.list.setWordWrap(True)
        self.list.hide()
        self._all_clear = Label("No problems found.", ink="faint")
        layout = QVBoxLayout(self)
        layout.addWidget(self._all_clear)
        self._panel_buttons = PanelButtons(self._document)
        beside = QHBoxLayout()
        beside.addWidget(self.list, 1)
        beside.addWidget(self._panel_buttons)
        layout.addLayout(beside, 1)
        layout.addWidget(suit_chargers_button(self._document, planner))
        layout.addWidget(transformer_button(self._document, planner))
        layout.addWidget(ways_out_button(self._document, planner))
        layout.addStretch()
        self.list.itemClicked.connect(self._go)
        self.list.itemActivated.connect(self._go)
        self._document.changed.connect(self._postpone)
        self._document.replaced.connect(self._forget)
        planner.changed.connect(self._list)

    def _postpone(self) -> None:
        if self._runner.busy and self._drawn() != self._checked:
            self._runner.cancel()
            self._checked = None
        self._pause.start()

    def _drawn(self) -> object:
        project = self._document.project
        settings = project.settings
        return project.levels, project.risers, settings.hub, settings.layout, settings.sites

    def _check(self) -> None:
        project = self._document.project
        drawn = self._drawn()
        if drawn != self._checked and not self._document.drafting:
            self._checked = drawn
            self._runner.start(
                Job(
                    partial(_findings, project),
                    self._take,
                    lambda error: self._take([Finding("no-plan", str(error))]),
                )
            )
        self._list()

    def _take(self, found: list[Finding]) -> None:
        self._found = found
        self._list()

    def _forget(self) -> None:
        self._runner.stop()
        self._checked = None
        self._take([])

    def _list(self) -> None:
        project = self._document.project
        failure = self._planner.failure
        plan = self._document.current_plan
        found = [Finding("no-plan", failure)] if failure and project.blocks and project.panels else []
        found += plan_findings(project, plan) if plan else _wrong_voltages(project) + import_findings(project)
        listed = _without_repeats([*found, *self._found])
        self._panel_buttons.follow({finding.code for finding in listed})
        if listed == self._listed:
            return
        self._listed = listed
        names = {level.id: f"{level.name}: " for level in project.levels} if len(project.levels) > 1 else {}
        self.list.clear()
        self.list.addItems([names.get(finding.level or -1, "") + finding.text for finding in listed])
        for row in range(len(listed)):
            self.list.item(row).setIcon(self.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning))
        self.list.setVisible(bool(listed))
        self._all_clear.setVisible(not listed)
        self.counted.emit(len(listed))

    def _go(self) -> None:
        finding = self._listed[self.list.currentRow()]
        if finding.level is not None:
            self._document.show_level(finding.level)
        self._view.reveal(finding.stalls, zoom=True)


def _wrong_voltages(project: Project) -> list[Finding]:
    """Known before any plan is asked for."""
    return [
        Finding("voltage", reason) for panel in project.panels if (reason := wrong_voltage(project, panel))
    ]


def _without_repeats(found: list[Finding]) -> list[Finding]:
    """Of two that say the same, the later one stays, as it may know the place."""
    return list({finding.text: finding for finding in found}.values())


def _findings(project: Project, progress: Progress) -> list[Finding]:
    from ...planning.findings import findings  # slow to load, so not on the window's thread

    return [*findings(project, progress), *name_clashes(project)]
