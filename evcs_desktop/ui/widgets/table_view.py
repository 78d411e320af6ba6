"""A table of texts that copies to a spreadsheet."""

import csv
import io
from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from ...model.project import Display
from ...reports.table import Table
from ...storage.text import inert
from .key_claims import KeyClaims
from .labels import as_tip, describe

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_WIDEST = 420


class TextModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.titles: Sequence[str] = []
        self.tips: Sequence[str] = []
        self.texts: Sequence[Sequence[str]] = []
        self.numeric: Collection[int] = ()
        self.has_totals = False

    def fill(self, titles: Sequence[str], texts: Sequence[Sequence[str]]) -> None:
        """Where the shape stays, so do the selection and an open editor."""
        if (titles, len(texts)) != (self.titles, len(self.texts)):
            self.beginResetModel()
            self.titles = titles
            self.texts = texts
            self.endResetModel()
        elif changed := [row for row, old in enumerate(self.texts) if old != texts[row]]:
            self.texts = texts
            self.dataChanged.emit(self.index(changed[0], 0), self.index(changed[-1], len(titles) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.texts)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.titles):
            return None
        if role == Role.DisplayRole:
            return "\n".join(self._padded(line, section) for line in self.titles[section].split("\n"))
        if role == Role.ToolTipRole and self.tips:
            return as_tip(self.tips[section])
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        text = self.texts[index.row()][index.column()]
        if role in (Role.DisplayRole, Role.EditRole):
            return self._padded(text, index.column()) if role == Role.DisplayRole else text
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.ToolTipRole and len(text) > 25:
            return as_tip(text)
        if role == Role.FontRole and self.has_totals and index.row() == len(self.texts) - 1:
            font = QFont()
            font.setBold(True)
            return font
        return None

    def _padded(self, text: str, column: int) -> str:
        """Keeps a column of text clear of the figures to its left."""
        return f"  {text}" if column - 1 in self.numeric and column not in self.numeric else text

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        flags = Qt.AlignmentFlag
        return flags.AlignVCenter | (flags.AlignRight if column in self.numeric else flags.AlignLeft)


class TableView(QTableView):
    rows_picked = Signal(list)
    """The user changed the selection."""

    def __init__(self, name: str, model: type[TextModel] = TextModel) -> None:
        super().__init__()
        describe(self, name)
        self.setToolTip("")
        self.content = model(self)
        self.setModel(self.content)
        self._following = False
        self.installEventFilter(KeyClaims(self))
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.selectionModel().selectionChanged.connect(self._picked)

    def show_table(self, table: Table, display: Display) -> None:
        self.content.numeric = {at for at, heading in enumerate(table.headings) if heading.kind != "text"}
        self.content.has_totals = bool(table.summed)
        self.fill([heading.text(display) for heading in table.headings], table.texts(display))

    def fill(self, titles: Sequence[str], texts: Sequence[Sequence[str]]) -> None:
        self._following = True
        self.content.fill(titles, texts)
        self._following = False
        # Measuring the longest text alone is many times quicker than asking the model for every cell.
        advance = self.fontMetrics().horizontalAdvance
        for column, title in enumerate(titles):
            longest = max((row[column] for row in texts), key=len, default="")
            width = max(int(advance(longest) * 1.14), *map(advance, title.split("\n")))
            self.setColumnWidth(
                column,
                min(
                    width
                    + 14
                    + 8 * (column - 1 in self.content.numeric and column not in self.content.numeric),
                    _WIDEST,
                ),
            )

    def selected_rows(self) -> list[int]:
        return sorted({row for span in self._spans() for row in range(span.top(), span.bottom() + 1)})

    def follow(self, rows: Sequence[int]) -> None:
        """Selects rows without announcing it."""
        if list(rows) == self.selected_rows():
            return
        selection = QItemSelection()
        last = self.content.columnCount() - 1
        for row in rows:
            selection.select(self.content.index(row, 0), self.content.index(row, last))
        self._following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        if rows:
            self.scrollTo(self.content.index(rows[0], max(self.columnAt(1), 0)))

    def claims_key(self, event: QKeyEvent) -> bool | None:
        return self._takes(event) or None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        else:
            super().keyPressEvent(event)

    def _takes(self, event: QKeyEvent) -> bool:
        """Whether a key is the table's, though the window has a shortcut for it."""
        return event.matches(QKeySequence.StandardKey.Copy) or event.matches(
            QKeySequence.StandardKey.SelectAll
        )

    def _spans(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(place) for place in range(selection.count())]

    def _picked(self) -> None:
        if not self._following:
            self.rows_picked.emit(self.selected_rows())

    def _copy(self) -> None:
        columns = sorted({index.column() for index in self.selectedIndexes()})
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            [self._copied(row, column) for column in columns] for row in self.selected_rows()
        )
        QGuiApplication.clipboard().setText(text.getvalue())

    def _copied(self, row: int, column: int) -> str:
        text = self.content.texts[row][column]
        return text.replace("\u00a0", "").replace("−", "-") if column in self.content.numeric else inert(text)
