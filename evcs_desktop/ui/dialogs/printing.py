"""Page setup beside a preview of every sheet."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from ...drawing.view import MM, View
from ...errors import InputError
from ...model.printing import PAPER_SIZES, SECTIONS
from ...model.project import Project
from ...reports.power import has_electrical_design
from ...sheets.output import page_layout
from ...sheets.plan_set import PlanSet, page_of, plan_set
from ...sheets.scales import scale_text, standard_scales
from ...sheets.sheet import Page
from ..canvas.stage import Stage
from ..print_job import send
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Flag
from ..widgets.form import Field, Form
from ..widgets.labels import Label, describe
from .details import edit_details

_SECTION_NAMES = {
    "cover": "Cover",
    "summary": "Summary",
    "plans": "Allocation plans",
    "details": "Work areas and details",
    "schedules": "Schedules",
    "electrical": "Electrical design",
    "materials": "Bill of materials",
    "life-cycle": "Life-cycle cost",
}


class _Preview(Stage):
    """A sheet lies with its top left corner at the origin, one metre to the millimetre."""

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Preview", "The wheel zooms, and a drag pans")
        self._shown: tuple[PlanSet, int] | None = None

    def show_sheet(self, shown: tuple[PlanSet, int] | None) -> None:
        self._shown = shown
        page = shown[0].sheets[shown[1]].page if shown else Page(1, 1)
        self.keep_fitted(lambda: (0, -page.height, page.width, 0))

    def scene(self) -> Any:
        return self._shown

    def draw_scene(self, painter: QPainter, view: View) -> None:
        painter.fillRect(self.rect(), QColor("#7b8086"))
        if self._shown:
            sheets, place = self._shown
            painter.translate(view.point((0, 0)))
            painter.scale(view.scale / MM, view.scale / MM)
            painter.fillRect(QRectF(QPointF(), sheets.sheets[place].page.size), Qt.GlobalColor.white)
            sheets.draw(painter, place)


class PrintDialog(QDialog):
    """`project` holds the page setup and the title block as the user leaves them."""

    def __init__(self, parent: QWidget, project: Project, save_pdf: Callable[[Project], bool]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print")
        self.resize(parent.size() * 0.92)
        self.project = project
        self._sheets: PlanSet | None = None
        self.form = Form(self._fields(), self._set)
        self.list = QListWidget()
        self._preview = _Preview()
        self.refusal = Label(ink="warning", wrap=True)
        describe(self.list, "Sheets")
        self._actions = [
            button("&Print…", "Choose a printer. Print at 100 % to keep the scale.", self._print),
            button(
                "Save P&DF…", "Save these sheets as a PDF", lambda: save_pdf(self.project) and self.close()
            ),
        ]
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 38)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (
            self.form,
            button("&Title Block…", "The project's name, address, author and logo", self._edit_details),
            self.refusal,
            self.list,
        ):
            column.addWidget(widget)
        column.addLayout(
            side_by_side(
                *self._actions, button("Close", "Keep this page setup, and close", self.close), stretch=False
            )
        )
        layout = QHBoxLayout(self)
        layout.addWidget(side)
        layout.addWidget(self._preview, 1)
        self.list.currentRowChanged.connect(self._turn_to)
        self._rebuild()
        # The arrows turn the sheets, and Enter saves them.
        self._actions[1].setDefault(True)
        self.list.setFocus()

    def _fields(self) -> list[Field | str]:
        display = self.project.display
        chosen = self.project.printing.scale
        scales = sorted({*standard_scales(display)[:14], *([chosen] if chosen else [])})
        return [
            "Page",
            Field("paper", "Paper", Choice({name: name for name in PAPER_SIZES})),
            Field("landscape", "Orientation", Choice({True: "Landscape", False: "Portrait"})),
            Field(
                "scale",
                "Scale",
                Choice({None: "Largest that fits"} | {scale: scale_text(scale, display) for scale in scales}),
                "A plan that does not fit is tiled",
            ),
            Field("underlays", "Underlays beneath the plan", Flag()),
            "Sheets",
            *(Field(section, name, Flag()) for section, name in _SECTION_NAMES.items()),
        ]

    def _set(self, key: str, value: Any) -> None:
        setup = self.project.printing
        if key in _SECTION_NAMES:
            key, value = (
                "sections",
                tuple(each for each in SECTIONS if (value if each == key else each in setup.sections)),
            )
        self.project = replace(self.project, printing=replace(setup, **{key: value}))
        self._rebuild()

    def _rebuild(self) -> None:
        setup = self.project.printing
        display = self.project.display
        row = self.list.currentRow()
        values = (
            asdict(setup)
            | {"paper": setup.paper_for(display.units)}
            | {each: each in setup.sections for each in SECTIONS}
        )
        self.form.show_values(values, display)
        for key in ("cover", "details"):
            self.form.set_shown(key, self.project.settings.sizing != "table")
        self.form.set_shown("electrical", has_electrical_design(self.project))
        self.form.set_shown("underlays", any(level.picture or level.tracing for level in self.project.levels))
        self.list.clear()
        try:
            self._sheets = plan_set(self.project)
            self.refusal.clear()
            self.list.addItems(
                [f"{number}  {sheet.title}" for number, sheet in enumerate(self._sheets.sheets, 1)]
            )
            self.list.setCurrentRow(min(max(row, 0), self.list.count() - 1))
        except InputError as error:
            self._sheets = None
            self.refusal.setText(str(error))
        self.refusal.setVisible(self._sheets is None)
        for each in self._actions:
            each.setEnabled(self._sheets is not None)

    def _edit_details(self) -> None:
        edit_details(self, self.project, partial(setattr, self, "project"))
        self._rebuild()

    def _turn_to(self, row: int) -> None:
        self._preview.show_sheet((self._sheets, row) if self._sheets and row >= 0 else None)

    def _print(self) -> None:
        # A new printer each time: a kept one remembers a file that it wrote, and would overwrite it.
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        layout = page_layout(page_of(self.project))
        printer.setPageSize(layout.pageSize())
        printer.setPageOrientation(layout.orientation())
        printer.setDocName(self.project.details.name or "EV charging plan")
        dialog = QPrintDialog(printer, self)
        dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintSelection, False)
        dialog.setMinMax(1, self.list.count())
        if not dialog.exec():
            return
        printer.setFullPage(True)
        paper = printer.paperRect(QPrinter.Unit.Millimeter)
        try:
            # The printer may lack the paper that was previewed, and the stated scale must stay true.
            sheets = plan_set(self.project, Page(paper.width(), paper.height()))
            send(sheets, printer)
        except InputError as error:
            self.refusal.setText(str(error))
            self.refusal.show()
        else:
            self.accept()
