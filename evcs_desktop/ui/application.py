"""Starts the window."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ..bundled import bundled
from ..version import __version__
from .faults import FaultHandler
from .main_window import MainWindow
from .theme import apply_theme, chosen_theme
from .widgets.messages import APPLICATION

_SWITCH_INTERVAL = 0.0002
"""The window gives up Python's lock in many Qt calls, and must get it back from a worker at once."""


class FileOpener(QObject):
    """macOS hands over a double-clicked project as an event to the application, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent):
            return False
        self._window.file_menu.take_dropped(Path(event.file()))
        return True


def make_application() -> QApplication:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("evcs-desktop")
    application.setApplicationName("evcs-desktop")
    application.setApplicationDisplayName(APPLICATION)
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("evcs-desktop")
    application.setWindowIcon(QIcon(str(bundled("resources") / "evcs-desktop.svg")))
    apply_theme(chosen_theme())
    application.styleHints().colorSchemeChanged.connect(lambda: apply_theme(chosen_theme()))
    sys.setswitchinterval(_SWITCH_INTERVAL)
    return application


def settle() -> None:
    """What is loaded by now stays, so collections need not walk it."""
    gc.freeze()


def run_window(path: Path | None) -> int:
    application = make_application()
    window = MainWindow()
    sys.excepthook = FaultHandler(window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "darwin":
        application.installEventFilter(FileOpener(window))
    window.show()
    settle()
    QTimer.singleShot(0, lambda: window.begin(path))
    return application.exec()
