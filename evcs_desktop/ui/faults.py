"""What happens on an exception that nothing expected: the work is kept, logged and the user told."""

import platform
import time
import traceback
from functools import partial
from types import TracebackType

from PySide6.QtCore import QTimer

from ..version import __version__
from .autosave import data_folder
from .main_window import MainWindow
from .widgets.messages import tell

_LONGEST_LOG = 2**20


class FaultHandler:
    """For `sys.excepthook`."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._last: tuple[str, float] = ("", 0.0)
        self._telling = False

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        report = "".join(traceback.format_exception(kind, error, trace))
        # A fault in drawing comes back with every frame, the message's own included.
        if self._telling or (report == self._last[0] and time.monotonic() < self._last[1] + 1):
            return
        self._telling = True
        # Not at once: a dialog that opens inside a paint or a model's call would enter Qt's half-done work.
        QTimer.singleShot(0, self._window, partial(self._tell, kind, report))

    def _tell(self, kind: type[BaseException], report: str) -> None:
        try:
            logged = _log(report)
            kept = self._window.autosave.copy_now()
            self._window.canvas.abort()
            advice = (
                "Your work is still open, and autosaved." if kept else "Your work is still open; save it now."
            )
            tell(
                self._window,
                f"Something went wrong in the program ({kind.__name__}). {advice} {logged}",
                report,
            )
        finally:
            self._telling = False
            self._last = (report, time.monotonic())


def _log(report: str) -> str:
    log = data_folder() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        mode = "w" if log.exists() and log.stat().st_size > _LONGEST_LOG else "a"
        with log.open(mode, encoding="utf-8", errors="replace") as file:
            file.write(
                f"{time.strftime('%Y-%m-%d %H:%M:%S')} version {__version__} "
                f"on {platform.platform()}\n{report}\n"
            )
    except OSError:
        return ""
    return f"The details are in {log}."
