"""Asks what each layer of a drawing holds, beside a preview of the result."""

from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QAbstractItemView, QDialog, QHBoxLayout, QVBoxLayout, QWidget

from ...drawing.scene import Look, draw_level
from ...errors import EvcsError
from ...importing.imported import Imported, Role
from ...importing.review import Review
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

_UNITS = {
    "mm": "Millimetres",
    "cm": "Centimetres",
    "m": "Metres",
    "in": "Inches",
    "ft": "Feet",
    "us-ft": "US survey feet",
}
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
        review: Review,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {name}")
        self.resize(parent.size() * 0.9)
        self._project = project
        self.review = review
        source = review.source
        roles = review.roles()
        self._layers = sorted(roles, key=lambda layer: get_args(Role).index(roles[layer]))
        target, level = target_field(project, level_id)
        self._values: dict[str, Any] = {
            "unit": review.unit,
            "scale": round(review.scale or 1),
            "level": level,
        }
        self.runner = Runner(self)
        self.form = Form(
            [
                *[Field("unit", "Unit", Choice(_UNITS), "What one unit of the drawing is")]
                * (not source.is_map and not source.scale),
                *[Field("scale", "Scale, 1 to", Whole(1, 10_000), "200 for 1:200; 96 for 1/8\" = 1'")]
                * bool(source.scale),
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
        self._roles = roles
        self._show_roles()
        self._refresh()

    def _set(self, key: str, value: Any) -> None:
        self._values[key] = value
        if key == "unit":
            self.review = self.review.with_unit(value)
        elif key == "scale":
            self.review = self.review.with_scale(value)
        self._refresh()

    def _set_roles(self, entries: list[Entry]) -> None:
        self.review = self.review.with_roles({self._layers[row]: role for row, _, role in entries})
        self._show_roles()
        self._refresh()

    def _show_roles(self) -> None:
        roles = self._roles | dict(self.review.chosen)
        self.table.show_values(
            [(roles[layer], len(self.review.source.layers[layer]), layer) for layer in self._layers],
            self._project.display,
        )

    def _refresh(self) -> None:
        self._ok.setEnabled(False)
        self._asked = partial(self.review.imported, self._project, self._values["level"])
        self.runner.start(Job(self._asked, partial(self._show, self._asked), self._refuse))

    def _show(self, asked: object, imported: Imported) -> None:
        if asked is self._asked:
            self._roles = self.review.roles()
            self._show_roles()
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
