"""The prices by size, for a project that is sized to a code."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...errors import InputError
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import SizePrices
from ..document import Document
from ..widgets.codecs import Money, MoneyALength, Text, Whole
from ..widgets.labels import Label
from ..widgets.table_editor import Column, Entry, TableEditor

_BY_NAME = [Column("Size", Text(), editable=False), Column("Price", MoneyALength())]
_BY_RATING = [Column("Up to (A)", Whole(1, 10_000)), Column("Price", Money())]
_TABLES = {"conductors": _BY_NAME, "conduits": _BY_NAME, "breakers": _BY_RATING, "hubs": _BY_RATING}
_NAMES = {"hubs": "subpanels"}


class SizePricesBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.tables = {
            key: TableEditor(f"Prices of {_NAMES.get(key, key)}", columns, partial(self._set, key))
            for key, columns in _TABLES.items()
        }
        self._headings = {key: Label(bold=True) for key in _TABLES}
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for key, table in self.tables.items():
            table.horizontalHeader().setStretchLastSection(True)
            column.addWidget(self._headings[key])
            column.addWidget(table)

    def refresh(self) -> None:
        project = self._document.project
        for key, table in self.tables.items():
            rows = getattr(self._sizes(), key)
            untouched = rows == getattr(Prices().sized(project.settings.sizing), key)
            self._headings[key].setText(
                _NAMES.get(key, key).capitalize() + " (placeholders: enter your own)" * untouched
            )
            table.show_values(rows, project.display)
            table.fit_height()

    def _sizes(self) -> SizePrices:
        return self._document.project.prices.sized(self._document.project.settings.sizing)

    def _set(self, key: str, entries: list[Entry]) -> None:
        project = self._document.committed
        rows = [list(row) for row in getattr(self._sizes(), key)]
        for row, column, value in entries:
            rows[row][column] = value
        if len({name for name, _ in rows}) < len(rows):
            raise InputError("Two rows cannot have the same rating.")
        sizes = replace(
            self._sizes(), **{key: tuple(map(tuple, sorted(rows) if _TABLES[key] is _BY_RATING else rows))}
        )
        self._document.commit(
            "Prices", replace(project, prices=replace(project.prices, **{project.settings.sizing: sizes}))
        )
