"""Printing and exporting from the window."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from ..exporting.formats import EXPORTS, export
from ..model.project import Project
from ..studies.catalogue import printed_names, printed_studies
from .jobs import Job
from .widgets.form import finish_typing
from .widgets.messages import CANCEL, ask, file_to_write, tell
from .workspace import Workspace


class Publishing(QObject):
    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document

    def print(self) -> None:
        self._with_plan(self._prepare_preview, needs_plan=False)

    def export(self, key: str) -> None:
        self._with_plan(lambda: self._save(key, self._named()), EXPORTS[key].needs_plan)

    def _with_plan(self, go_on: Callable[[], object], needs_plan: bool) -> None:
        finish_typing()
        self._window.canvas.abort()
        if self._document.current_plan:
            # What is printed should be what the window goes on to show.
            self._window.planner.runner.stop()
            go_on()
            return
        state = "The plan is outdated" if self._document.project.plan else "There is no plan yet"
        answer = ask(
            self._window, f"{state}. Optimize first?", "Optimize", *["Garage Only"] * (not needs_plan), CANCEL
        )
        if answer == "Optimize":
            self._window.planner.optimize(then=go_on)
        elif answer != CANCEL:
            go_on()

    def _prepare_preview(self) -> None:
        """Studies that join the set are run first, in the background, and the preview then finds their
        answers.
        """
        project = self._document.committed
        window = self._window
        if printed_names(project) and self._document.current_plan:
            window.start_file_job(
                Job(
                    partial(printed_studies, project),
                    lambda _: self._show_preview() if project is self._document.committed else None,
                    lambda error: tell(window, str(error)),
                )
            )
        else:
            self._show_preview()

    def _show_preview(self) -> None:
        from .dialogs.printing import PrintDialog  # loads the sheets and Qt's printing

        shown = self._named()
        dialog = PrintDialog(self._window, shown, partial(self._save, ".pdf"))
        dialog.exec()
        dialog.deleteLater()
        if dialog.project != shown:
            project = self._document.committed
            details = dialog.project.details
            if details.name == shown.details.name:  # The file's name may only have stood in for it.
                details = replace(details, name=project.details.name)
            self._document.commit(
                "Page Setup", replace(project, printing=dialog.project.printing, details=details)
            )

    def _named(self) -> Project:
        project = self._document.committed
        return replace(
            project, details=replace(project.details, name=project.details.name or self._window.storage.name)
        )

    def _save(self, key: str, project: Project) -> bool:
        window = self._window
        suffix = key[key.index(".") :]
        # A project is named after the file that it was imported from, which an export must not replace.
        proposed = window.storage.proposal(f".plan{key}" if key == suffix else f".{key}")
        path = file_to_write(window, "Export", EXPORTS[key].name, suffix, proposed)
        if path:
            show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(path)))
            window.start_export(
                path,
                Job(
                    partial(export, project, path, key=key),
                    lambda _: window.notice.say(f"Exported {path}", "Open", show),
                    lambda error: tell(window, str(error)),
                ),
            )
        return path is not None
