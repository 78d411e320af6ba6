"""Keeps a copy of unsaved work, and offers it back after a crash."""

import os
import secrets
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer
from PySide6.QtWidgets import QWidget

from ..errors import EvcsError, InputError, Progress
from ..model.project import Project
from ..storage import project_file
from ..storage.files import sweep_scratch, write_bytes
from .document import Document
from .jobs import Job, Runner
from .storage import Storage
from .widgets.messages import ask, tell
from .widgets.notice import Notice

DELAY_MS = 2000


def data_folder() -> Path:
    """For autosaves and the log."""
    standard = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(os.environ.get("EVCS_DATA") or standard)


class Autosave(QObject):
    """A copy whose lock is free belongs to a process that is gone."""

    def __init__(self, window: QWidget, document: Document, storage: Storage, notice: Notice) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._storage = storage
        self._notice = notice
        self._copy = data_folder() / "recovery" / f"{secrets.token_hex(8)}{project_file.SUFFIX}"
        with suppress(OSError):
            self._copy.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_of(self._copy)
        self._lock.tryLock(0)
        self._copied: Project | None = None
        self._warned = False
        self._runner = Runner(self)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._copy_in_background)
        document.changed.connect(self._follow)

    def copy_now(self) -> bool:
        """Whether all work is now on disk, in its own file or in the copy."""
        self._runner.stop()
        try:
            if self._storage.holds_work:
                self._copied = self._document.committed
                _write(self._copy, self._copied, self._storage.path)
        except EvcsError:
            return False
        return True

    def close(self) -> None:
        self._drop()
        self._lock.unlock()

    def offer_recovery(self) -> bool:
        """Whether work was recovered."""
        sweep_scratch(self._copy.parent)
        for copy in sorted(self._copy.parent.glob(f"*{project_file.SUFFIX}"), key=_modified, reverse=True):
            lock = _lock_of(copy)
            if copy != self._copy and lock.tryLock(0):
                recovered = self._offer(copy)
                lock.unlock()
                if recovered:
                    return True
        return False

    def _offer(self, copy: Path) -> bool:
        try:
            project = project_file.load(copy)
        except InputError:
            aside = copy.with_suffix(".damaged")
            with suppress(OSError):
                copy.replace(aside)
            tell(self._window, f"An autosaved project cannot be read. It was set aside as {aside}.")
            return False
        origin = None
        with suppress(OSError, ValueError):
            text = os.fsdecode(copy.with_suffix(".origin").read_bytes())
            origin = Path(text) if text else None
        name = origin.name if origin else project.details.name or "an untitled project"
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(_modified(copy)))
        answer = ask(
            self._window,
            f"The program did not close properly. Recover the unsaved work on {name}, from {when}?",
            "Recover",
            "Discard",
            "Later",
        )
        if answer == "Recover":
            # Where the file was saved again since, the recovered work must not quietly replace it.
            self._storage.start(
                project, origin if origin and _modified(origin) <= _modified(copy) else None, unsaved=True
            )
        if answer == "Discard" or (answer == "Recover" and self.copy_now()):
            _remove(copy)
        return answer == "Recover"

    def _follow(self) -> None:
        if not self._storage.holds_work:
            self._drop()
        elif not self._timer.isActive():
            self._timer.start()

    def _copy_in_background(self) -> None:
        if self._copied is not self._document.committed:
            self._copied = self._document.committed
            self._runner.start(
                Job(partial(_write, self._copy, self._copied, self._storage.path), lambda _: None, self._warn)
            )

    def _warn(self, error: EvcsError) -> None:
        if not self._warned:
            self._warned = True
            self._notice.say(f"Autosave does not work, so save often. {error}", ink="warning")

    def _drop(self) -> None:
        self._timer.stop()
        if self._copied is not None:
            self._runner.stop()
            self._copied = None
            _remove(self._copy)


def _write(copy: Path, project: Project, origin: Path | None, progress: Progress | None = None) -> None:
    write_bytes(copy.with_suffix(".origin"), os.fsencode(origin or ""))
    write_bytes(copy, project_file.encode(project))


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".origin")):
        with suppress(OSError):
            path.unlink()


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0
