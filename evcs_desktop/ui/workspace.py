"""The window as its commands see it: the document, the canvas, and the docks' arrangement."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from ..errors import EvcsError
from .canvas.canvas import Canvas
from .document import Document
from .jobs import Job, Runner
from .planner import Planner
from .storage import Storage
from .theme import style_tabs
from .tools.toolbox import ToolOptions
from .widgets.messages import CANCEL, ask, tell
from .widgets.notice import Notice

Area = Qt.DockWidgetArea
_LAYOUT_VERSION = 1
_USUAL_SIZE = QSize(1500, 940)


class Workspace(QMainWindow):
    """Menus work on this, and `MainWindow` adds them to it."""

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.planner = Planner(self.document)
        self.files_runner = Runner(self)
        """For imports and exports."""
        self._exporting: Path | None = None
        self._quits_after_export = False
        self.files_runner.busy_changed.connect(lambda: QTimer.singleShot(0, self, self._notice_cancelled))
        self.canvas = Canvas(self.document, self.planner)
        self.tool_options = ToolOptions(self.canvas)
        self.notice = Notice()
        self.storage = Storage(self, self.document, self.notice)
        self.docks: dict[str, QDockWidget] = {}
        self._add_centre()

    def start_file_job(self, job: Job) -> None:
        if self.files_runner.busy:
            tell(
                self,
                "Another file is still being read or written. Wait for it, or cancel it in the status bar.",
            )
        else:
            self.files_runner.start(job)

    def start_export(self, path: Path, job: Job) -> None:
        """A file job that the window does not abandon in silence."""

        def done(result: object) -> None:
            self._exporting = None
            job.done(result)
            if self._quits_after_export:
                self.close()

        def failed(error: EvcsError) -> None:
            self._exporting = None
            job.failed(error)

        if not self.files_runner.busy:
            self._exporting = path
            self._quits_after_export = False
        self.start_file_job(Job(job.work, done, failed))

    def may_abandon_export(self) -> bool:
        """Asks, if one is running. Where the user would rather wait, the window closes when it is done."""
        if not (path := self._exporting):
            return True
        wait = "Finish, Then Quit"
        question = f"{path.name} is still being written. If you quit now, {_outcome(path)}."
        answer = ask(self, question, wait, "Quit Now", CANCEL)
        self._quits_after_export = answer == wait
        return answer == "Quit Now" or (answer == wait and not self._exporting)

    def _notice_cancelled(self) -> None:
        if self._exporting and not self.files_runner.busy:
            self.notice.say(f"The export was cancelled, so {_outcome(self._exporting)}.", ink="warning")
            self._exporting = None

    def show_dock(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Tab passes over the panes behind other tabs, which Qt only moves out of the window."""
        behind = [dock for dock in self.docks.values() if dock.geometry().right() < 0]
        passed = set()
        while super().focusNextPrevChild(forwards):
            focused = self.focusWidget()
            if focused in passed or not any(dock.isAncestorOf(focused) for dock in behind):
                return True
            passed.add(focused)
        return False

    def reset_layout(self) -> None:
        self.restoreState(self._default_layout, _LAYOUT_VERSION)
        self._size_docks()
        style_tabs(self)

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

    def _remember_layout(self) -> None:
        QSettings().setValue("geometry", self.saveGeometry())
        QSettings().setValue("layout", self.saveState(_LAYOUT_VERSION))


def _outcome(path: Path) -> str:
    return f"the old {path.name} stays as it was" if path.exists() else "no file is made"
