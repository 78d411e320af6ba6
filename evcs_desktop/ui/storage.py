"""The document's file: opening, saving, and noticing others who use it."""

from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QLockFile, QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QWidget

from ..errors import InputError
from ..model.project import Project
from ..storage import project_file
from ..storage.files import sweep_scratch, title_of
from .document import Document
from .widgets.form import finish_typing
from .widgets.messages import CANCEL, ask, file_to_write, tell
from .widgets.notice import Notice

KIND = "EVCS project"
_MOST_RECENT = 10
_MOST_WINDOWS = 12
_SETTLE_MS = 400


class Storage(QObject):
    path_changed = Signal()

    def __init__(self, window: QWidget, document: Document, notice: Notice) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._notice = notice
        self.path: Path | None = None
        self._stamp: tuple[int, int] | None = None
        self._lock: QLockFile | None = None
        self._trial: Project | None = None
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._look_at_disk)
        self._watcher = QFileSystemWatcher(self)
        self._watcher.fileChanged.connect(lambda: self._settle.start())

    @property
    def name(self) -> str:
        return title_of(self.path) if self.path else self._document.project.details.name or "Untitled"

    @property
    def holds_work(self) -> bool:
        """Whether closing would lose something. A sample that was only optimized is no work."""
        return self._document.modified and not (self._trial and not self._document.undo_name)

    @property
    def shows_sample(self) -> bool:
        """A garage that came with the program, and has not been edited."""
        return bool(self._trial and self._trial.blocks and not self._document.undo_name)

    def start(self, project: Project, path: Path | None = None, *, unsaved: bool = False) -> None:
        self._notice.hide()
        self._trial = None if path or unsaved else project
        self._document.reset(project, unsaved=unsaved)
        self._bind(path)

    def open(self, path: Path) -> None:
        """The caller has asked `may_close`."""
        try:
            self.start(project_file.load(path), path)
        except InputError as error:
            tell(self._window, str(error))

    def may_close(self, waiting: Path | None = None) -> bool:
        """`waiting` is the file that is to open next."""
        finish_typing()
        if not self.holds_work:
            return True
        before = f" before {waiting.name} is opened" if waiting else ""
        answer = ask(self._window, f"Save the changes to {self.name}{before}?", "Save", "Discard", CANCEL)
        return answer == "Discard" or (answer == "Save" and self.save())

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if _stamp(self.path) not in (self._stamp, None):
            answer = ask(
                self._window,
                f"{self.path.name} has changed on disk since it was opened here. "
                "Saving over it loses those changes.",
                "Save As…",
                "Overwrite",
                CANCEL,
            )
            if answer != "Overwrite":
                return answer != CANCEL and self.save_as()
        return self._write(self.path)

    def save_as(self) -> bool:
        path = file_to_write(
            self._window, "Save Project", KIND, project_file.SUFFIX, self.proposal(project_file.SUFFIX)
        )
        return path is not None and self._write(path)

    def proposal(self, suffix: str) -> Path:
        """A name for a file that is made from the project."""
        safe = "".join(
            char if char.isprintable() and char not in '<>:"/\\|?*' else "_" for char in self.name[:100]
        )
        return self.path.with_suffix(suffix) if self.path else Path(safe + suffix)

    def release(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._lock = None
        if self._watcher.files():
            self._watcher.removePaths(self._watcher.files())

    def _write(self, path: Path) -> bool:
        finish_typing()
        project = self._document.committed
        try:
            project_file.save(project, path)
        except InputError as error:
            return (
                ask(self._window, f"{error}\n\nYour work is still open here.", "Save As…", CANCEL) != CANCEL
                and self.save_as()
            )
        self._trial = None
        self._notice.hide()
        self._bind(path)
        self._document.mark_saved(project)
        return True

    def _bind(self, path: Path | None) -> None:
        self.release()
        self.path = path and path.resolve()
        if self.path:
            self._stamp = _stamp(self.path)
            self._watcher.addPath(str(self.path))
            QSettings().setValue(
                "recent",
                [str(self.path), *(str(old) for old in recent_files() if old != self.path)][:_MOST_RECENT],
            )
            sweep_scratch(self.path.parent, self.path.stem)
            self._lock, is_shared = _claim(self.path)
            if is_shared:
                self._notice.say(
                    f"{self.path.name} is open elsewhere too. Whoever saves last replaces the other's work.",
                    "Save As…",
                    self.save_as,
                    ink="warning",
                )
        self.path_changed.emit()

    def _look_at_disk(self) -> None:
        if self.path is None:
            return
        stamp = _stamp(self.path)
        if stamp is None:
            self._document.mark_saved(None)
            self._notice.say(
                f"{self.path.name} was moved or deleted on disk.", "Save", self.save, ink="warning"
            )
            return
        # A file that was replaced is a new one to the watcher.
        self._watcher.addPath(str(self.path))
        if stamp != self._stamp:
            self._notice.say(f"{self.path.name} has changed on disk.", "Reload", self._reload, ink="warning")

    def _reload(self) -> None:
        if self.path and (
            not self.holds_work
            or ask(self._window, "Reloading loses the changes made here.", "Reload", CANCEL) != CANCEL
        ):
            self.open(self.path)


def recent_files() -> list[Path]:
    stored = QSettings().value("recent") or []
    names = stored if isinstance(stored, list) else [stored]
    return [Path(name) for name in names if isinstance(name, str)]


def _claim(path: Path) -> tuple[QLockFile | None, bool]:
    """A lock for this window, and whether another holds one.

    Each window has its own, so that the file is known to be in use for as long as any has it open.
    """
    present = {each.name for each in path.parent.glob(".*.lock")}
    own = None
    is_shared = False
    for number in ("", *(f".{each}" for each in range(2, _MOST_WINDOWS + 1))):
        name = path.with_name(f".{path.name}{number}.lock")
        if own and name.name not in present:
            continue
        lock = QLockFile(str(name))
        lock.setStaleLockTime(0)
        if not lock.tryLock(0):
            is_shared |= lock.error() == QLockFile.LockError.LockFailedError
        elif own:
            lock.unlock()
        else:
            own = lock
    return own, is_shared


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
