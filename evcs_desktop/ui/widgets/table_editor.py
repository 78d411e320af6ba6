"""A table that is typed or pasted into, and refuses a bad entry in its cell."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractItemModel, QRect, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from ...drawing.palette import faded
from ...errors import InputError
from ...model.project import Display
from ..theme import colours
from .codecs import Choice, Codec
from .labels import Label
from .table_view import Index, Role, TableView, TextModel

_WIDEST_FROZEN = 90
NO_VALUE: Any = object()
"""A cell that does not apply to its row."""
Entry = tuple[int, int, Any]
"""Row, column and value."""


class Column(NamedTuple):
    title: str
    codec: Codec
    tip: str = ""
    editable: bool = True


class _EditableModel(TextModel):
    editor: "TableEditor"

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return (
            flags | Qt.ItemFlag.ItemIsEditable
            if self.editor.is_editable(index.row(), index.column())
            else flags
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.BackgroundRole and self.editor.refused_cell == (index.row(), index.column()):
            return faded(colours().warning, 0.3)
        if (
            role == Role.ForegroundRole
            and index.column()
            and not self.editor.is_editable(index.row(), index.column())
        ):
            return QColor(colours().faint)
        if (
            role == Role.DisplayRole
            and self.editor.is_editable(index.row(), index.column())
            and isinstance(self.editor.codec(index.row(), index.column()), Choice)
        ):
            return f"{super().data(index, role)} ▾"
        return super().data(index, role)


class _Delegate(QStyledItemDelegate):
    def __init__(self, table: "TableEditor") -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        codec = self._table.codec(index.row(), index.column())
        if not isinstance(codec, Choice):
            return QLineEdit(parent)
        choices = QComboBox(parent)
        choices.addItems(list(codec.names.values()))
        choices.activated.connect(lambda: self.commitData.emit(choices))
        return choices

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        self._table.enter(
            index.row(),
            index.column(),
            [[editor.currentText() if isinstance(editor, QComboBox) else editor.text()]],
        )


class TableEditor(TableView):
    """`apply` gets all the entries of one edit or paste, and may raise InputError.

    `grows` lets a paste add rows.
    """

    def __init__(
        self,
        name: str,
        columns: Sequence[Column],
        apply: Callable[[list[Entry]], None],
        *,
        grows: bool = False,
    ) -> None:
        super().__init__(name, _EditableModel)
        assert isinstance(self.content, _EditableModel)
        self.content.editor = self
        self.columns = columns
        self._apply = apply
        self._grows = grows
        self.row_codecs: Sequence[Codec] = ()
        """For a list of unlike values: the codec of each row's editable cell."""
        self._values: Sequence[Sequence[Any]] = []
        self._display = Display()
        self.refused_cell: tuple[int, int] | None = None
        self.refusal = Label(wrap=True)
        self.refusal.setStyleSheet("background: #b3261e; color: white; padding: 4px 6px; border-radius: 3px;")
        self.refusal.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.refusal.setParent(self)
        self.refusal.hide()
        self._frozen_title = Label(f" {columns[0].title}")
        self._frozen_title.setAutoFillBackground(True)
        self._frozen_title.setParent(self.horizontalHeader())
        self._frozen_title.hide()
        self.setShowGrid(True)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectItems)
        self.setItemDelegate(_Delegate(self))
        self.pressed.connect(self._forgive)

    def codec(self, row: int, column: int) -> Codec:
        own = self.columns[column]
        return self.row_codecs[row] if self.row_codecs and own.editable else own.codec

    def is_editable(self, row: int, column: int) -> bool:
        return self.columns[column].editable and (
            row >= len(self._values) or self._values[row][column] is not NO_VALUE
        )

    def show_values(self, values: Sequence[Sequence[Any]], display: Display) -> None:
        known = (
            dict(zip(map(id, self._values), self.content.texts, strict=True))
            if display == self._display
            else {}
        )
        if values != self._values:
            self._forgive()
        self._values = values
        self._display = display
        texts = [known.get(id(cells)) or self._texts(row, cells) for row, cells in enumerate(values)]
        self.content.tips = [column.tip for column in self.columns]
        self.content.numeric = {at for at, column in enumerate(self.columns) if column.codec.is_number}
        units = [column.codec.unit(display) for column in self.columns]
        self.fill(
            [
                f"{column.title} ({unit})" if unit else column.title
                for column, unit in zip(self.columns, units, strict=True)
            ],
            texts,
        )

    def fit_height(self) -> None:
        """For a table in a pane that scrolls as a whole."""
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rows = self.verticalHeader().defaultSectionSize() * max(len(self._values), 3)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth())

    def enter(self, top: int, left: int, texts: Sequence[Sequence[str]]) -> None:
        """Takes all of the texts, or none."""
        entries: list[Entry] = []
        cell = top, left
        try:
            for row, line in enumerate(texts, top):
                for column, text in enumerate(line, left):
                    if column >= len(self.columns) or (row >= len(self._values) and not self._grows):
                        raise InputError(
                            f"{len(texts)} × {len(line)} cells do not fit in the table from here."
                        )
                    untouched = row < len(self._values) and text == self.content.texts[row][column]
                    if self.is_editable(row, column) and not untouched:
                        cell = (row, column) if row < len(self._values) else cell
                        entries.append((row, column, self.codec(row, column).read(text, self._display)))
            self._forgive()
            if entries:
                self._apply(entries)
        except InputError as error:
            self._refuse(cell, str(error))

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self._frozen_title.setGeometry(
            0, 0, min(self.columnWidth(0), _WIDEST_FROZEN), self.horizontalHeader().height() - 1
        )
        self._frozen_title.setVisible(self.horizontalScrollBar().value() > 0)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """The first column names the rows, so it stays in sight."""
        super().paintEvent(event)
        if self.horizontalScrollBar().value() and self.content.texts:
            with QPainter(self.viewport()) as painter:
                last = self.rowAt(self.viewport().height())
                for row in range(max(self.rowAt(0), 0), len(self.content.texts) if last < 0 else last + 1):
                    box = QRect(
                        0,
                        self.rowViewportPosition(row),
                        min(self.columnWidth(0), _WIDEST_FROZEN),
                        self.rowHeight(row) - 1,
                    )
                    painter.fillRect(box, self.palette().button())
                    painter.drawText(
                        box.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.content.texts[row][0]
                    )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        entering = (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and self.state() != QTableView.State.EditingState
        )
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.key() == Qt.Key.Key_Escape:
            self._forgive()
        elif entering:
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _takes(self, event: QKeyEvent) -> bool:
        typed = (
            event.text().isprintable()
            and bool(event.text())
            and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        )
        return (
            typed
            or event.key() == Qt.Key.Key_Delete
            or event.matches(QKeySequence.StandardKey.Paste)
            or super()._takes(event)
        )

    def _texts(self, row: int, cells: Sequence[Any]) -> list[str]:
        return [
            "–" if value is NO_VALUE else self.codec(row, at).show(value, self._display)
            for at, value in enumerate(cells)
        ]

    def _paste(self) -> None:
        cells = [(index.row(), index.column()) for index in self.selectedIndexes()]
        top, left = min(cells, default=(0, 0))
        try:
            texts = list(
                csv.reader(io.StringIO(QGuiApplication.clipboard().text().rstrip("\r\n")), delimiter="\t")
            )
        except csv.Error:
            self._refuse((top, left), "The clipboard does not hold cells.")
            return
        if cells and [len(line) for line in texts] == [1]:
            bottom, right = max(cells)
            texts = [texts[0] * (right - left + 1)] * (bottom - top + 1)
        self.enter(top, left, texts)

    def _refuse(self, cell: tuple[int, int], reason: str) -> None:
        self.refused_cell = cell
        box = self.visualRect(self.content.index(*cell)).translated(self.viewport().pos())
        self.refusal.setText(f"{reason} Nothing was changed.")
        width = min(self.width() - 8, 330)
        self.refusal.resize(width, self.refusal.heightForWidth(width))
        fits_below = box.bottom() + self.refusal.height() < self.height()
        top = box.bottom() + 1 if fits_below else max(box.top() - self.refusal.height(), 0)
        self.refusal.move(max(min(box.left(), self.width() - width - 4), 0), top)
        self.refusal.show()
        self.viewport().update()

    def _forgive(self) -> None:
        self.refused_cell = None
        self.refusal.hide()
        self.viewport().update()
