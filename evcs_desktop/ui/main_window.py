"""Puts the parts of the window together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QMainWindow,
    QSizePolicy,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from .autosave import Autosave
from .canvas.canvas import Canvas
from .docks.blocks import BlocksPane
from .docks.electrical import ElectricalPane
from .docks.prices import PricesPane
from .docks.problems import ProblemsPane
from .docks.results import ResultsPane
from .docks.settings import SettingsPane
from .docks.studies import StudiesPane
from .document import Document
from .importing import Importing
from .jobs import Job, Runner
from .menus.edit import EditMenu
from .menus.file import FileMenu
from .menus.help import add_help_menu
from .menus.level import LevelMenu
from .menus.plan import PlanMenu
from .menus.view import add_view_menu
from .plan_bar import PlanBar, ProgressStrip
from .planner import Planner
from .storage import Storage
from .theme import follow_theme, style_tabs
from .tools.toolbox import ToolOptions, add_tools
from .widgets.labels import Label
from .widgets.messages import tell
from .widgets.notice import Notice

Area = Qt.DockWidgetArea
_LAYOUT_VERSION = 1
_USUAL_SIZE = QSize(1500, 940)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.planner = Planner(self.document)
        self.files_runner = Runner(self)
        """For imports and exports."""
        self.canvas = Canvas(self.document, self.planner)
        self.tool_options = ToolOptions(self.canvas)
        self.notice = Notice()
        self.storage = Storage(self, self.document, self.notice)
        self.autosave = Autosave(self, self.document, self.storage, self.notice)
        self.settings_pane = SettingsPane(self.document)
        self.prices = PricesPane(self.document)
        self.blocks = BlocksPane(self.canvas)
        self.results = ResultsPane(self.canvas, self.planner)
        self.problems = ProblemsPane(self.canvas, self.planner)
        self.docks: dict[str, QDockWidget] = {}
        self._add_centre()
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
        self.document.changed.connect(self._show_title)
        self.document.moved_on.connect(self.notice.move_on)
        self.document.replaced.connect(self.canvas.setFocus)
        self.document.refused.connect(self.notice.refuse)
        self.canvas.advised.connect(self.notice.advise)
        self.storage.path_changed.connect(self._show_title)
        self.planner.answered.connect(lambda: self.show_dock("Results"))
        self.problems.counted.connect(
            lambda count: self.docks["Problems"].setWindowTitle(
                f"Problems ({count})" if count else "Problems"
            )
        )
        self._show_title()
        self.canvas.setFocus()

    def begin(self, path: Path | None) -> None:
        """What is open at the start: recovered work, the file asked for, or on a first start the sample."""
        if self.autosave.offer_recovery():
            return
        if path:
            self.file_menu.open(path)
        elif not QSettings().contains("recent"):
            self.file_menu.welcome()

    def start_file_job(self, job: Job) -> None:
        if self.files_runner.busy:
            tell(
                self,
                "Another file is still being read or written. Wait for it, or cancel it in the status bar.",
            )
        else:
            self.files_runner.start(job)

    def show_dock(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    def reset_layout(self) -> None:
        self.restoreState(self._default_layout, _LAYOUT_VERSION)
        self._size_docks()
        style_tabs(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.canvas.abort()
        if not self.storage.may_close():
            event.ignore()
            return
        self.planner.set_live(False)
        for runner in self.findChildren(Runner):
            runner.close()
        self.autosave.close()
        self.storage.release()
        QSettings().setValue("geometry", self.saveGeometry())
        QSettings().setValue("layout", self.saveState(_LAYOUT_VERSION))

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

    def _add_centre(self) -> None:
        self.setCentralWidget(centre := QWidget())
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.tool_options)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.notice)

    def _add_docks(self, area: Area, panes: dict[str, QWidget]) -> None:
        first = next(iter(panes))
        self.setTabPosition(area, QTabWidget.TabPosition.North)
        for name, pane in panes.items():
            dock = self.docks[name] = QDockWidget(name, self)
            dock.setObjectName(name)
            dock.setWidget(pane)
            dock.setTitleBarWidget(QWidget())  # Its tab names it.
            if hasattr(pane, "refresh_if_shown"):
                dock.visibilityChanged.connect(pane.refresh_if_shown)
            self.addDockWidget(area, dock)
            if name != first:
                self.tabifyDockWidget(self.docks[first], dock)
        self.docks[first].raise_()

    def _add_commands(self) -> None:
        top = self._tool_bar("Commands", Qt.ToolBarArea.TopToolBarArea)
        tools = self._tool_bar("Tools", Qt.ToolBarArea.LeftToolBarArea)
        self.importing = Importing(self)
        self.file_menu = FileMenu(self, top)
        EditMenu(self, top)
        add_view_menu(self, top)
        LevelMenu(self, top)
        add_tools(self.canvas, self.menuBar().addMenu("&Tools"), tools)
        plan = PlanMenu(self)
        add_help_menu(self)
        self.plan_bar = PlanBar(self.document, plan.optimize, plan.live)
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
        self.progress = ProgressStrip(self.planner.runner)
        self.statusBar().addWidget(self.hint, 1)
        for widget in (self.progress, ProgressStrip(self.files_runner), self._place):
            self.statusBar().addPermanentWidget(widget)
        self.canvas.status_changed.connect(self._show_status)
        self.document.selection_changed.connect(self._show_status)
        self._show_status()

    def _arrange(self) -> None:
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.resize(_USUAL_SIZE.boundedTo(self.screen().availableSize() - QSize(20, 60)))
        self._size_docks()
        self._default_layout = self.saveState(_LAYOUT_VERSION)
        geometry = QSettings().value("geometry")
        layout = QSettings().value("layout")
        if isinstance(geometry, QByteArray) and isinstance(layout, QByteArray):
            self.restoreGeometry(geometry)
            self.restoreState(layout, _LAYOUT_VERSION)
            for dock in self.docks.values():
                dock.show()
        elif self.size() != _USUAL_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        style_tabs(self)
        for dock in self.docks.values():
            # Qt makes a new tab bar when panes are rearranged.
            dock.dockLocationChanged.connect(lambda: QTimer.singleShot(0, self, lambda: style_tabs(self)))

    def _size_docks(self) -> None:
        line = self.fontMetrics().height()
        self.resizeDocks(
            [self.docks["Plan settings"]],
            [self.fontMetrics().horizontalAdvance("0") * 48],
            Qt.Orientation.Horizontal,
        )
        self.resizeDocks(
            [self.docks["Results"]], [max(11 * line, self.height() // 4)], Qt.Orientation.Vertical
        )

    def _show_title(self) -> None:
        self.setWindowTitle(self.storage.name.replace("[*]", "[*][*]") + "[*]")
        self.setWindowModified(self.document.modified)

    def _show_status(self) -> None:
        self.hint.setText(self.canvas.tool.next_step())
        self._place.setText(
            "    ".join(filter(None, (self.canvas.tool.readout(), self.canvas.coordinates())))
        )
