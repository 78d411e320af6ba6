"""Puts the panes, menus and tools round the workspace, and connects their signals.

Parts do not call each other to stay up to date. They change the `Document`, and follow its signals:

    a tool, pane or menu --commit--> Document --changed--> canvas, panes, title, autosave, Planner
    Planner --land(plan)--> Document --changed--> the same

`Document.changed` fires for every change, also for a drag's draft and for a plan that lands. `moved_on`
fires only for the user's own steps, and `replaced` only when another project is opened. `Planner.changed` is
for what the document does not hold: whether a run is under way, why the last one failed, and a plan that is
only shown. Each part connects to those itself. `_connect_parts` joins the few that do not know of each other.
"""

from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QSizePolicy,
    QToolBar,
)

from .autosave import Autosave
from .docks.blocks import BlocksPane
from .docks.electrical import ElectricalPane
from .docks.prices import PricesPane
from .docks.problems import ProblemsPane
from .docks.results import ResultsPane
from .docks.settings import SettingsPane
from .docks.studies import StudiesPane
from .importing import Importing
from .jobs import Runner
from .menus.edit import EditMenu
from .menus.file import FileMenu
from .menus.help import add_help_menu
from .menus.level import LevelMenu
from .menus.plan import PlanMenu
from .menus.view import add_view_menu
from .plan_bar import ProgressStrip
from .theme import follow_theme
from .tools.toolbox import add_tools
from .widgets.labels import Label
from .workspace import Area, Workspace


class MainWindow(Workspace):
    def __init__(self) -> None:
        super().__init__()
        self.autosave = Autosave(self, self.document, self.storage, self.notice)
        self.settings_pane = SettingsPane(self.document)
        self.prices = PricesPane(self.document)
        self.blocks = BlocksPane(self.canvas)
        self.results = ResultsPane(self.canvas, self.planner)
        self.problems = ProblemsPane(self.canvas, self.planner)
        self._add_docks(
            Area.RightDockWidgetArea,
            {
                "Plan settings": self.settings_pane,
                "Electrical": ElectricalPane(self.document),
                "Prices": self.prices,
                "Block editor": self.blocks,
                "Studies": StudiesPane(self.canvas),
            },
        )
        self._add_docks(Area.BottomDockWidgetArea, {"Results": self.results, "Problems": self.problems})
        self._add_commands()
        self._add_status_bar()
        self._arrange()
        self.setAcceptDrops(True)
        self._connect_parts()
        self._show_title()
        self.canvas.setFocus()

    def begin(self, path: Path | None) -> None:
        """What is open at the start: recovered work, the file asked for, or on a first start the sample."""
        recovered = self.autosave.offer_recovery()
        if path and not (recovered and path.resolve() == self.storage.path):
            self.file_menu.open(path)
        elif not recovered and not QSettings().contains("recent"):
            self.file_menu.welcome()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.canvas.abort()
        if not (self.may_abandon_export() and self.storage.may_close()):
            event.ignore()
            return
        self.planner.set_live(False)
        for runner in self.findChildren(Runner):
            runner.close()
        self.autosave.close()
        self.storage.release()
        self._remember_layout()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            follow_theme(self)
        super().changeEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.canvas.end_visit()
            self.canvas.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.file_menu.take_dropped(
            Path(next(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()))
        )

    def _connect_parts(self) -> None:
        # The title names the file, and marks unsaved work.
        self.document.changed.connect(self._show_title)
        self.storage.path_changed.connect(self._show_title)
        # A refusal or a hint stays under the canvas until the user's next step.
        self.document.refused.connect(self.notice.refuse)
        self.document.noted.connect(self.notice.advise)
        self.canvas.advised.connect(self.notice.advise)
        self.document.moved_on.connect(self.notice.move_on)
        # In a project just opened, letters should pick tools at once.
        self.document.replaced.connect(self.canvas.setFocus)
        # Only a run that the user asked for raises Results; a live one would take the pane in use away.
        self.planner.answered.connect(self._show_answer)
        self.problems.counted.connect(self._show_problem_count)

    def _show_answer(self) -> None:
        self.show_dock("Results")
        # By then the panes have their new sizes.
        QTimer.singleShot(0, self, self.canvas.show_plan)

    def _add_commands(self) -> None:
        top = self._tool_bar("Commands", Qt.ToolBarArea.TopToolBarArea)
        tools = self._tool_bar("Tools", Qt.ToolBarArea.LeftToolBarArea)
        self.importing = Importing(self)
        self.file_menu = FileMenu(self, top, self.importing)
        EditMenu(self, top, self.importing)
        add_view_menu(self, top)
        LevelMenu(self, top)
        add_tools(self.canvas, self.menuBar().addMenu("&Tools"), tools)
        self.plan_bar = PlanMenu(self).bar
        add_help_menu(self)
        self.plan_bar.entered.connect(self.canvas.setFocus)
        top.addWidget(self.plan_bar)

    def _tool_bar(self, name: str, area: Qt.ToolBarArea) -> QToolBar:
        bar = QToolBar(name, self)
        bar.setObjectName(name)
        bar.setMovable(False)
        bar.setIconSize(QSize(22, 22))
        bar.toggleViewAction().setVisible(False)
        self.addToolBar(area, bar)
        return bar

    def _add_status_bar(self) -> None:
        self.hint = Label()
        self._place = Label()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setMinimumHeight(self.fontMetrics().height() + 6)
        self.progress = ProgressStrip(self.planner.runner, stop="Stop")
        self.statusBar().addWidget(self.hint, 1)
        for widget in (self.progress, ProgressStrip(self.files_runner), self._place):
            self.statusBar().addPermanentWidget(widget)
        self.canvas.status_changed.connect(self._show_status)
        self.document.selection_changed.connect(self._show_status)
        self.planner.changed.connect(self._show_status)
        self._show_status()

    def _show_title(self) -> None:
        self.setWindowTitle(self.storage.name.replace("[*]", "[*][*]") + "[*]")
        self.setWindowModified(self.document.modified)

    def _show_problem_count(self, count: int) -> None:
        self.docks["Problems"].setWindowTitle(f"Problems ({count})" if count else "Problems")

    def _show_status(self) -> None:
        self.hint.setText(self.canvas.tool.next_step())
        self._place.setText(
            "    ".join(filter(None, (self.canvas.tool.readout(), self.canvas.coordinates())))
        )
