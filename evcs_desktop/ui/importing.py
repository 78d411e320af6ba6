"""Importing from the window. Reading runs in the background, and the result is one undo step."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace
from PySide6.QtCore import QObject

from ..errors import EvcsError, Progress
from ..importing.grid_codes import MEANINGS, UnknownCodeError
from ..importing.grids import Sheets, place_sheets, read_sheets
from ..importing.imported import Imported
from ..importing.kinds import is_drawn, is_picture, read_source
from ..model.garage.shapes import level_bounds
from ..model.garage.underlay import Picture
from ..model.project import Project
from ..model.templates import TEMPLATES, with_template
from ..storage.files import naming, title_of
from ..storage.text import split_rows
from .dialogs.templates import last_template
from .jobs import Job
from .tools.underlay import ScaleUnderlayTool
from .widgets.codecs import STALL_SIDE, Choice
from .widgets.form import Field
from .widgets.form_dialog import FormDialog
from .widgets.messages import inform, tell
from .workspace import Workspace

if TYPE_CHECKING:
    from ..importing.review import Review


class Importing(QObject):
    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._opened = 0
        self._to_close: Project | None = None
        """While a file is opened as a new project, the one that the user agreed to close for it."""
        self._document.replaced.connect(self._count_opening)

    def take(self, path: Path, *, as_new: bool = False) -> None:
        """With `as_new`, the open project makes way for a new one, but only once the import has succeeded."""
        self._begin(as_new)
        if is_drawn(path):
            self._run(path, partial(_reviewed, path), partial(self._ask_about_drawing, path))
        elif is_picture(path):
            self._run(path, partial(_page_count, path), partial(self._ask_for_page, path))
        else:
            self._run(path, partial(read_sheets, path), partial(self._ask_about_grid, path))

    def take_cells(self, text: str) -> None:
        name = Path("Clipboard")
        self._begin(as_new=False)
        self._run(name, lambda _: {"": split_rows(text)}, partial(self._ask_about_grid, name))

    def _begin(self, as_new: bool) -> None:
        if not self._window.files_runner.busy:
            self._to_close = self._document.committed if as_new else None

    def _destination(self) -> tuple[Project, int]:
        """The project to import into, and its level in view."""
        if self._to_close is None:
            return self._document.committed, self._document.level_id
        project = Project()
        return project, project.levels[0].id

    def _make_way(self) -> bool:
        storage = self._window.storage
        if self._to_close is not None:
            if not (_same_inputs(self._document.committed, self._to_close) or storage.may_close()):
                return False
            self._to_close = None
            storage.start(Project())
        return True

    def _count_opening(self) -> None:
        self._opened += 1

    def _run(
        self,
        path: Path,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[EvcsError], None] | None = None,
    ) -> None:
        opened = self._opened

        def named(progress: Progress) -> Any:
            with naming(path):
                return work(progress)

        def if_still_open(result: Any) -> None:
            if opened == self._opened:
                done(result)

        self._window.start_file_job(Job(named, if_still_open, failed or self._tell))

    def _tell(self, error: EvcsError) -> None:
        tell(self._window, str(error))

    def _ask_about_drawing(self, path: Path, review: "Review") -> None:
        from .review.dialog import PICTURE_ONLY, ReviewDialog

        before, level_id = self._destination()
        dialog = ReviewDialog(self._window, path.name, before, level_id, review)
        is_new = self._to_close is not None
        dialog.template.setVisible(is_new)
        answer = dialog.exec()
        state = dialog.session.state
        if answer == PICTURE_ONLY and (picture := review.source.picture):
            width, height = (side * state.review.metres for side in picture.size)
            self._lay_picture(replace(picture, size=(width, height)))
        elif answer:
            imported = dialog.outcome()
            if is_new:
                imported = imported._replace(
                    project=with_template(imported.project, TEMPLATES[last_template()])
                )
            self._land(path, before, imported, state.changes)
        dialog.deleteLater()

    def _ask_about_grid(self, path: Path, sheets: Sheets) -> None:
        project, level_id = self._destination()
        shown = project.level(level_id)
        width, height = shown.grid.cell
        target = Field("level", "Put on", Choice({level_id: shown.name, None: "A new level"}))
        level = None if shown.blocks else level_id
        fields = [
            Field("width", "Cell width", STALL_SIDE),
            Field("height", "Cell height", STALL_SIDE),
            *[target] * bool(project.blocks),
        ]
        dialog = FormDialog(
            self._window,
            f"Import {path.name}",
            fields,
            {"width": width, "height": height, "level": level},
            project.display,
            dict,
            intro="One cell is one stall, and the first row is north.",
            ok="Import",
        )
        if dialog.run():
            self._place_grid(path, sheets, {"level": level} | dialog.values, {})

    def _place_grid(
        self, path: Path, sheets: Sheets, values: dict[str, Any], meanings: dict[str, str]
    ) -> None:
        def ask_meaning(error: EvcsError) -> None:
            if not isinstance(error, UnknownCodeError):
                self._tell(error)
                return
            field = Field(
                "meaning",
                "It means",
                Choice({code: meaning.capitalize() for code, meaning in MEANINGS.items()}),
            )
            dialog = FormDialog(
                self._window,
                "Unknown Code",
                [field],
                {"meaning": "."},
                before.display,
                dict,
                intro=str(error),
            )
            if dialog.run():
                self._place_grid(path, sheets, values, meanings | {error.code: dialog.values["meaning"]})

        before = self._destination()[0]
        work = partial(
            place_sheets, before, values["level"], sheets, (values["width"], values["height"]), meanings
        )
        self._run(path, work, partial(self._land, path, before), ask_meaning)

    def _ask_for_page(self, path: Path, pages: int) -> None:
        from .dialogs.import_page import choose_page

        if page := choose_page(self._window, path, pages) if pages > 1 else 1:
            self._run(path, partial(_sheet, path, page), partial(self._take_sheet, path))

    def _take_sheet(self, path: Path, sheet: "Review | Picture") -> None:
        if isinstance(sheet, Picture):
            self._lay_picture(sheet)
        else:
            self._ask_about_drawing(path, sheet)

    def _lay_picture(self, picture: Picture) -> None:
        if not self._make_way():
            return
        level = self._document.level
        canvas = self._window.canvas
        picture = replace(picture, origin=(level_bounds(level) or (0.0, 0.0))[:2])
        self._document.commit("Import", self._document.committed.with_level(replace(level, picture=picture)))
        canvas.use(ScaleUnderlayTool(canvas))
        self._window.notice.advise(
            "Now set its scale: zoom in, and click the two ends of a length that you know."
        )
        canvas.fit()

    def _land(self, path: Path, before: Project, imported: Imported, changes: Sequence[str] = ()) -> None:
        document = self._document
        if not self._make_way():
            return
        if not _same_inputs(document.committed, before):
            tell(self._window, f"The project was edited while {path.name} was being read. Import it again.")
            return
        details = replace(before.details, name=before.details.name or title_of(path))
        document.commit("Import", (replace(imported.project, details=details), set()))
        document.show_level(imported.level)
        report = "\n".join(
            [
                *["What changed"] * bool(changes),
                *(f"• {line}" for line in changes),
                "\nTaken" if changes else "Taken",
                *(f"• {line}" for line in imported.taken),
                *["\nGuessed or skipped"] * bool(imported.warnings),
                *(f"• {line}" for line in imported.warnings),
            ]
        )
        advice = " Next, place a panel (P)." * (bool(document.project.blocks) and not document.project.panels)
        summary = imported.taken[0] if imported.taken else "nothing"
        summary = " ".join(changes[:2]).removesuffix(".") or summary
        self._window.canvas.setFocus()
        self._window.notice.advise(
            f"Imported {path.name}: {summary}.{advice}", "Report…", partial(inform, self._window, report)
        )
        self._window.canvas.fit()


def _same_inputs(one: Project, other: Project) -> bool:
    return replace(one, plan=None) == replace(other, plan=None)


def _reviewed(path: Path, progress: Progress) -> "Review":
    from ..importing.review import review_of

    review = review_of(read_source(path, progress), progress)
    progress(1, "Sorting the layers")
    review.roles()
    return review


def _page_count(path: Path, progress: Progress) -> int:
    from ..importing.pictures import page_count

    return page_count(path, progress)


def _sheet(path: Path, number: int, progress: Progress) -> "Review | Picture":
    """A page in which no drawing can be found becomes an underlay."""
    from ..importing.review import review_of
    from ..importing.sheets import read_sheet

    content = read_sheet(path, number, progress).content
    if isinstance(content, Picture):
        return content
    review = review_of(content)
    review.roles()
    return review
