"""The File menu."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QToolBar

from ...bundled import bundled
from ...exporting.formats import EXPORTS
from ...importing.kinds import IMPORTABLE
from ...storage import project_file
from ..dialogs.details import edit_details
from ..dialogs.templates import ask_template
from ..importing import Importing
from ..publishing import Publishing
from ..storage import KIND, recent_files
from ..widgets.actions import Keys, command
from ..widgets.messages import file_to_open
from ..workspace import Workspace

SAMPLES = {
    "paper-case": "&Shopping Centre (the paper's case, reconstructed)",
    "indoor-garage": "&Office Basement",
    "multi-level": "&Three-Level Car Park (480 V)",
    "residential": "&Condominium Garage (every stall ready)",
}


class FileMenu:
    def __init__(self, window: Workspace, bar: QToolBar, importing: Importing) -> None:
        self._window = window
        self._storage = window.storage
        self._importing = importing
        menu = window.menuBar().addMenu("&File")
        bar.addAction(command(menu, "&New…", self._new, Keys.New, icon="file-outline"))
        bar.addAction(command(menu, "&Open…", self._choose, Keys.Open, icon="folder-open-outline"))
        self._recent = menu.addMenu("Open &Recent")
        self._recent.aboutToShow.connect(self._list_recent)
        samples = menu.addMenu("Open Sa&mple")
        for name, text in SAMPLES.items():
            command(samples, text, partial(self._open_sample, name))
        bar.addAction(
            command(
                menu,
                "&Import…",
                self._import,
                "Ctrl+I",
                icon="import",
                tip="A PDF, DXF or DWG drawing or its revision, a scan, a map, or a grid",
            )
        )
        menu.addSeparator()
        bar.addAction(command(menu, "&Save", self._storage.save, Keys.Save, icon="content-save-outline"))
        command(menu, "Save &As…", self._storage.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        command(
            menu,
            "Project &Details…",
            lambda: edit_details(
                window, window.document.committed, partial(window.document.commit, "Project Details")
            ),
            tip="What the title block says",
        )
        publishing = Publishing(window)
        exports = menu.addMenu("&Export")
        for key, kind in EXPORTS.items():
            command(exports, f"{kind.name}…", partial(publishing.export, key))
        bar.addAction(
            command(
                menu,
                "&Print…",
                publishing.print,
                Keys.Print,
                icon="printer-outline",
                tip="Page setup, preview, printer or PDF",
            )
        )
        menu.addSeparator()
        command(menu, "&Quit", window.close, "Ctrl+Q")
        bar.addSeparator()

    def open(self, path: Path) -> None:
        """Any file but a project is imported into a new one."""
        if not self._storage.may_close(path):
            return
        if project_file.is_project(path):
            self._storage.open(path)
        else:
            self._importing.take(path, as_new=True)

    def take_dropped(self, path: Path) -> None:
        # Later, so that no dialog holds up the program that the file was dragged from.
        opens = project_file.is_project(path) or self._storage.shows_sample
        take = self.open if opens else self._importing.take
        QTimer.singleShot(0, self._window, partial(take, path))

    def welcome(self) -> None:
        self._open_sample(next(iter(SAMPLES)))
        self._window.notice.say(
            "This is a sample garage. Press Optimize to see its cheapest chargers and wiring.",
            "Start My Own…",
            self._new,
        )

    def _new(self) -> None:
        if (template := ask_template(self._window, "New Project")) and self._storage.may_close():
            self._storage.start(template)

    def _choose(self) -> None:
        kinds = {KIND: project_file.SUFFIX, **IMPORTABLE}
        if path := file_to_open(
            self._window, "Open", {"Projects, drawings and grids": " ".join(kinds.values()), **kinds}
        ):
            self.open(path)

    def _import(self) -> None:
        """Nobody wants their garage as one more level of a sample."""
        kinds = {"Anything that can be imported": " ".join(IMPORTABLE.values()), **IMPORTABLE}
        if path := file_to_open(self._window, "Import", kinds):
            self._importing.take(path, as_new=self._storage.shows_sample)

    def _open_sample(self, name: str) -> None:
        if self._storage.may_close():
            self._storage.start(
                project_file.load(bundled("sample_projects") / f"{name}{project_file.SUFFIX}")
            )

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in recent_files():
            command(self._recent, path.name.replace("&", "&&"), partial(self.open, path), tip=str(path))
        if self._recent.isEmpty():
            self._recent.addAction("No recent files").setEnabled(False)
