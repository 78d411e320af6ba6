"""Asks what each layer of a drawing holds, beside a preview of the result."""

from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QAbstractItemView, QDialog, QHBoxLayout, QVBoxLayout, QWidget

from ...drawing.scene import Look, draw_level
from ...errors import EvcsError, Progress
from ...importing.guessing import Role, guess_notes
from ...importing.imported import Imported
from ...importing.placing import cast_by_layer, place
from ...importing.source import Source, Unit
from ...model.garage.shapes import drawn_bounds
from ...model.project import Project
from ..canvas.stage import Stage
from ..jobs import Job, Runner
from ..plan_bar import ProgressStrip
from ..theme import colours
from ..widgets.codecs import Choice, Text, Whole
from ..widgets.form import Field, Form
from ..widgets.form_dialog import ok_cancel
from ..widgets.labels import Label, describe
from ..widgets.table_editor import Column, Entry, TableEditor

_UNITS = {"mm": "Millimetres", "cm": "Centimetres", "m": "Metres", "in": "Inches", "ft": "Feet"}
_ROLE = Column(
    "Holds",
    Choice({role: role.capitalize() for role in get_args(Role)}),
    "Kerbs are an underlay that also shows where the stalls' heads are",
)


class ImportPreview(Stage):
    def __init__(self) -> None:
        super().__init__()
        describe(self, "Preview", "The wheel zooms, and a drag pans")
        self.imported: Imported | None = None

    def show_import(self, imported: Imported | None) -> None:
        self.imported = imported
        if imported and (bounds := drawn_bounds(imported.project.level(imported.level))):
            self.keep_fitted(lambda: bounds)
        self.update()

    def scene(self) -> Any:
        return self.imported

    def draw_scene(self, painter: QPainter) -> None:
        if self.imported:
            project = self.imported.project
            draw_level(
                painter,
                self.view,
                project,
                project.level(self.imported.level),
                None,
                Look(colours(), on_paper=False),
            )


def target_field(project: Project, level_id: int) -> tuple[Field, int | None]:
    """Where an import goes, and the likely answer: not on top of stalls."""
    level = project.level(level_id)
    return Field(
        "level", "Put on", Choice({level_id: level.name, None: "A new level"})
    ), None if level.blocks else level_id


class DrawingDialog(QDialog):
    """Once accepted, `preview.imported` is the result."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        project: Project,
        level_id: int,
        source: Source,
        unit: Unit,
        roles: dict[str, Role],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {name}")
        self.resize(parent.size() * 0.9)
        self._project = project
        self._source = source
        self._roles = roles
        self._guessed_unit = unit
        self._layers = sorted(roles, key=lambda layer: get_args(Role).index(roles[layer]))
        target, level = target_field(project, level_id)
        self._values: dict[str, Any] = {"unit": unit, "level": level}
        self.runner = Runner(self)
        self.form = Form(
            [
                *[Field("unit", "Unit", Choice(_UNITS), "What one unit of the drawing is")]
                * (not source.is_map),
                target,
            ],
            self._set,
        )
        self.form.show_values(self._values, project.display)
        self.table = TableEditor(
            "Layers",
            [_ROLE, Column("Shapes", Whole(), editable=False), Column("Layer", Text(), editable=False)],
            self._set_roles,
        )
        self.table.setEditTriggers(self.table.editTriggers() | QAbstractItemView.EditTrigger.CurrentChanged)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.preview = ImportPreview()
        self.report = Label(wrap=True)
        self.report.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons = ok_cancel(self, "Import")
        self._ok = next(each for each in buttons.buttons() if each.text() == "Import")
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 52)
        column = QVBoxLayout(side)
        right = QVBoxLayout()
        layout = QHBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.form)
        column.addWidget(self.table, 1)
        right.addWidget(self.preview, 1)
        for widget in (self.report, ProgressStrip(self.runner), buttons):
            right.addWidget(widget)
        layout.addWidget(side)
        layout.addLayout(right, 1)
        self.finished.connect(self.runner.close)
        self._refresh()

    def _set(self, key: str, value: Any) -> None:
        self._values[key] = value
        self._refresh()

    def _set_roles(self, entries: list[Entry]) -> None:
        self._roles = self._roles | {self._layers[row]: role for row, _, role in entries}
        self._refresh()

    def _refresh(self) -> None:
        self.table.show_values(
            [(self._roles[layer], len(self._source.layers[layer]), layer) for layer in self._layers],
            self._project.display,
        )
        self._ok.setEnabled(False)
        self._asked = dict(self._values), self._roles
        self.runner.start(
            Job(partial(self._place, *self._asked), partial(self._show, self._asked), self._refuse)
        )

    def _place(self, values: dict[str, Any], roles: dict[str, Role], progress: Progress) -> Imported:
        imported = place(
            self._project,
            values["level"],
            self._source,
            cast_by_layer(self._source, roles),
            values["unit"],
            progress,
        )
        notes = guess_notes(
            self._source, self._guessed_unit if values["unit"] == self._guessed_unit else None, {}
        )
        return imported._replace(warnings=notes + imported.warnings)

    def _show(self, asked: object, imported: Imported) -> None:
        if asked is self._asked:
            self.preview.show_import(imported)
            warnings = [line if len(line) < 200 else line[:200] + "…" for line in imported.warnings[:5]]
            self.report.setText(
                "\n".join([f"Takes: {'; '.join(imported.taken[:12]) or 'nothing'}.", *warnings])
            )
            self.report.set_ink("ink")
            self._ok.setEnabled(True)

    def _refuse(self, error: EvcsError) -> None:
        self.preview.show_import(None)
        self.report.setText(str(error)[:1].upper() + str(error)[1:])
        self.report.set_ink("warning")
