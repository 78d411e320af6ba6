"""A table of prices by a rising size, to which rows can be added."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...errors import InputError
from ...model.pricing.prices import Prices
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Number
from ..widgets.labels import Label
from ..widgets.table_editor import Column, Entry, TableEditor


class PriceRows(QWidget):
    """Edits the field `key` of the prices. `price_at` gives what the table now charges for a size."""

    def __init__(
        self,
        document: Document,
        key: str,
        name: str,
        columns: list[Column],
        price_at: Callable[[Prices, float], float],
        note: str,
        size_name: str = "number of ports",
    ) -> None:
        super().__init__()
        self._document = document
        self._key = key
        self._name = name
        self._price_at = price_at
        self._size_name = size_name
        assert isinstance(columns[0].codec, Number)
        self._largest = columns[0].codec.high
        self.table = TableEditor(f"{name.capitalize()} prices", columns, self._set, grows=True)
        self.table.horizontalHeader().setStretchLastSection(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(Label(key.capitalize(), bold=True))
        column.addWidget(self.table)
        column.addLayout(
            side_by_side(
                button("Add Row", f"Add a row to the {name} table", self._add_row),
                button("Remove Row", f"Remove the selected rows of the {name} table", self._remove_rows),
            )
        )
        column.addWidget(Label(note, ink="faint", wrap=True))

    def refresh(self, shown: bool) -> None:
        """Folds the table away where it does not apply."""
        project = self._document.project
        self.setVisible(shown)
        self.table.show_values(getattr(project.prices, self._key), project.display)
        self.table.fit_height()

    def _rows(self) -> list[tuple]:
        return list(getattr(self._document.committed.prices, self._key))

    def _commit(self, rows: list[tuple]) -> None:
        project = self._document.committed
        prices = replace(project.prices, **{self._key: tuple(sorted(rows))})
        self._document.commit("Prices", replace(project, prices=prices))

    def _set(self, entries: list[Entry]) -> None:
        rows: dict[int, list[Any]] = {place: list(row) for place, row in enumerate(self._rows())}
        for row, column, value in entries:
            rows.setdefault(row, [None, None])[column] = value
        if any(None in row for row in rows.values()):
            raise InputError(f"A new row needs both its {self._size_name} and its price.")
        if len({size for size, _ in rows.values()}) < len(rows):
            raise InputError(f"Two rows cannot have the same {self._size_name}.")
        self._commit([tuple(row) for row in rows.values()])

    def _add_row(self) -> None:
        """After the selected row, at the price that the table already gives there."""
        rows = self._rows()
        sizes = [size for size, _ in rows]
        size = sizes[max(self.table.selected_rows(), default=-1)]
        while size in sizes:
            size += 1
        if size <= self._largest:
            price = self._price_at(self._document.committed.prices, size)
            self._commit([*rows, (size, min(round(price, 4), Number.high))])

    def _remove_rows(self) -> None:
        rows = self._rows()
        chosen = self.table.selected_rows() or [len(rows) - 1]
        if kept := [row for place, row in enumerate(rows) if place not in chosen]:
            self._commit(kept)
        else:
            self._document.refused.emit(f"The {self._name} table needs at least one row.")
