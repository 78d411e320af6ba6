"""Runs work in the background. A worker gets plain values and returns one; it never touches the window."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from ..errors import CancelledError, EvcsError, Progress

_REPORT_EVERY = 0.05
_PAUSE = 0.005
_COLLECT_MS = 1000
_window_is_idle = threading.Event()
_window_is_idle.set()


@contextmanager
def window_first() -> Iterator[None]:
    """Workers wait at their next report, as Python would otherwise give them half of the window's time."""
    _window_is_idle.clear()
    try:
        yield
    finally:
        _window_is_idle.set()


class Job(NamedTuple):
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[EvcsError], None]


class _Worker(QThread):
    progressed = Signal(float, str)

    def __init__(self, job: Job, parent: QObject) -> None:
        super().__init__(parent)
        self.job = job
        self.result = None
        self.error: Exception | None = None
        self.stop_at = float("inf")
        self.is_paused = False
        self.started_at = self._reported = time.monotonic()

    def run(self) -> None:
        try:
            self.result = self.job.work(self._progress)
        except MemoryError:
            self.error = EvcsError("There is not enough memory for this.")
        except Exception as error:
            self.error = error

    def _progress(self, share: float, step: str) -> None:
        _window_is_idle.wait(1)
        while self.is_paused and time.monotonic() < self.stop_at:
            time.sleep(_PAUSE)
        now = time.monotonic()
        if now >= self.stop_at:
            raise CancelledError
        if now - self._reported > _REPORT_EVERY:
            self._reported = now
            self.progressed.emit(share, step)


class Runner(QObject):
    """One job at a time, and the newest wins."""

    progressed = Signal(float, str)
    busy_changed = Signal(bool)
    _running: ClassVar[int] = 0

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker: _Worker | None = None
        self._next: Job | None = None
        self._closed = False
        self._collecting = QTimer(self, interval=_COLLECT_MS)
        self._collecting.timeout.connect(lambda: gc.collect(1))

    @property
    def busy(self) -> bool:
        return self._worker is not None

    def start(self, job: Job, grace: float = 0.0) -> None:
        """A job that is running may go on until it is `grace` seconds old."""
        if self._closed:
            return
        if self._worker:
            self._worker.stop_at = min(self._worker.stop_at, self._worker.started_at + grace)
            self._next = job
        else:
            self._launch(job)
            self.busy_changed.emit(True)

    def pause(self, is_paused: bool) -> None:
        """The job that is running waits at its next report, until it may go on or is cancelled."""
        if self._worker:
            self._worker.is_paused = is_paused

    def cancel(self) -> None:
        """A job that returns its best so far, and does not raise, is still delivered."""
        self._next = None
        if self._worker:
            self._worker.stop_at = 0

    def stop(self) -> None:
        """Cancels, waits, and delivers nothing."""
        self.cancel()
        if self._worker:
            self._retire(self._worker)
            self.busy_changed.emit(False)

    def close(self) -> None:
        """Stops for good: a timer that fires as the window closes must not start another thread."""
        self._closed = True
        self.stop()

    def _launch(self, job: Job) -> None:
        # A collection that began in a worker could destroy widgets there, which Qt does not allow.
        # So while one runs, only this thread collects.
        Runner._running += 1
        gc.disable()
        self._collecting.start()
        self._worker = _Worker(job, self)
        self._worker.progressed.connect(self.progressed)
        self._worker.finished.connect(self._finish)
        self._worker.start()

    def _retire(self, worker: _Worker) -> None:
        worker.wait()
        self._collecting.stop()
        worker.deleteLater()
        self._worker = None
        Runner._running -= 1
        if not Runner._running:
            gc.enable()

    def _finish(self) -> None:
        worker = self._worker
        if worker is None or worker is not self.sender():
            return
        self._retire(worker)
        following = self._next
        self._next = None
        if following:
            self._launch(following)
        else:
            self.busy_changed.emit(False)
        if worker.error is None:
            worker.job.done(worker.result)
        elif not isinstance(worker.error, EvcsError):
            raise worker.error
        elif not isinstance(worker.error, CancelledError):
            worker.job.failed(worker.error)
