"""The part of the Prices pane that makes an estimate: labour, markups, the user's lines and rebates."""

from typing import Any

from msgspec.structs import asdict, astuple, replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...errors import InputError
from ...model.pricing.estimating import MAX_LINES, OwnLine, Rebate
from ...model.pricing.items import Item, hours_by_item, items_of
from ...model.units import length_unit
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Money, Number, Optional, Text
from ..widgets.fold import Fold
from ..widgets.form import Field, Form
from ..widgets.labels import Label
from ..widgets.table_editor import Column, Entry, TableEditor

_FIELDS = (
    Field("labour_rate", "Labour", Money(suffix="/hour"), "With overhead"),
    Field("retrofit", "Retrofit factor", Number(0.1, 10), "On labour: 1.2 to 1.5 in an existing building"),
    Field("region", "Regional factor", Number(0.1, 10), "On labour"),
    Field("tax", "Tax", Number(0, 500, "%"), "On materials"),
    Field("markup", "Markup", Number(0, 500, "%"), "On materials, tax and labour"),
    Field("contingency", "Contingency", Number(0, 500, "%"), "On all of that, and on your own lines"),
    Field("basis", "Prices are from", Text(), "Their source and date, printed with the estimate"),
)
_BASES = {"fixed": "Once", "port": "Per port", "percent": "Percent"}


def _change(document: Document, **changes: Any) -> None:
    project = document.committed
    prices = replace(project.prices, estimating=replace(project.prices.estimating, **changes))
    document.commit("Prices", replace(project, prices=prices))


class _Lines(QWidget):
    """Edits the user's lines or the rebates."""

    def __init__(
        self, document: Document, key: str, title: str, columns: list[Column], new: OwnLine | Rebate
    ) -> None:
        super().__init__()
        self._document = document
        self._key = key
        self._new = new
        self.table = TableEditor(title, columns, self._enter)
        self.table.horizontalHeader().setStretchLastSection(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(Label(title, bold=True))
        column.addWidget(self.table)
        noun = type(new).__name__.removeprefix("Own")
        column.addLayout(
            side_by_side(
                button(f"Add {noun}", f"Add a {noun.lower()}", self._add),
                button(f"Remove {noun}", "Remove the selected rows", self._remove),
            )
        )

    def refresh(self) -> None:
        self.table.show_values(self._rows(), self._document.project.display)
        self.table.fit_height()
        self.table.setVisible(bool(self._rows()))

    def _metres(self, basis: str) -> float:
        """An amount by length is held for a metre, and shown for the project's unit."""
        return length_unit(self._document.project.display)[1] if basis == "metre" else 1

    def _rows(self) -> list[list[Any]]:
        lines = map(astuple, getattr(self._document.project.prices.estimating, self._key))
        return [[name, basis, amount * self._metres(basis), *rest] for name, basis, amount, *rest in lines]

    def _take(self, rows: list[list[Any]]) -> None:
        if any(basis == "percent" and amount > 100 for _, basis, amount, *_ in rows):
            raise InputError("A percentage cannot be over 100.")
        kind: Any = type(self._new)
        lines = tuple(
            kind(name, basis, amount / self._metres(basis), *rest) for name, basis, amount, *rest in rows
        )
        _change(self._document, **{self._key: lines})

    def _enter(self, entries: list[Entry]) -> None:
        rows = self._rows()
        for row, column, value in entries:
            if column == 1 and value == "percent" and rows[row][1] != value:
                rows[row][2] = 0.0
            rows[row][column] = value
        self._take(rows)

    def _add(self) -> None:
        self._take([*self._rows(), list(astuple(self._new))][:MAX_LINES])

    def _remove(self) -> None:
        chosen = self.table.selected_rows() or [len(self._rows()) - 1]
        self._take([row for place, row in enumerate(self._rows()) if place not in chosen])


class EstimatingBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.form = Form(_FIELDS, lambda key, value: _change(document, **{key: value}))
        name = Column("Name", Text(60, required=True))
        amount = Column("Amount", Number())
        self.lines = _Lines(
            document,
            "lines",
            "Your own lines",
            [name, Column("Paid", Choice(_BASES | {"metre": "By conduit length"})), amount],
            OwnLine("Other work", "fixed", 0.0),
        )
        self.rebates = _Lines(
            document,
            "rebates",
            "Rebates",
            [
                name,
                Column("Paid", Choice(_BASES | {"ready": "Per ready stall"})),
                amount,
                Column("Cap", Optional(Money(), "none")),
            ],
            Rebate("Rebate", "port", 0.0),
        )
        columns = [
            Column("Item", Text(), editable=False),
            Column("Hours", Number(0, 1000)),
            Column("Per", Text(), editable=False),
        ]
        self.hours = TableEditor("Hours of labour", columns, self._set_hours)
        self.hours.horizontalHeader().setStretchLastSection(True)
        self.hours_fold = Fold("Hours of each item", "To install it in new work", self.hours)
        self.hours_fold.header.toggled.connect(self.refresh)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.form, self.lines, self.rebates, self.hours_fold):
            column.addWidget(widget)

    def refresh(self) -> None:
        project = self._document.project
        self.form.show_values(asdict(project.prices.estimating), project.display)
        self.lines.refresh()
        self.rebates.refresh()
        if self.hours_fold.header.isChecked():
            unit, metres = length_unit(project.display)
            hours_of = hours_by_item(project.prices)
            rows = [
                [item.name, hours_of(item) * metres, unit]
                if item.by_length
                else [item.name, hours_of(item), "each"]
                for item in self._items()
            ]
            self.hours.show_values(rows, project.display)
            self.hours.fit_height()

    def _items(self) -> list[Item]:
        """A charger's own hours are those of installing it."""
        project = self._document.project
        return [
            item for item in items_of(project.prices, project.settings.sizing) if item.group != "chargers"
        ]

    def _set_hours(self, entries: list[Entry]) -> None:
        project = self._document.committed
        items = self._items()
        metres = length_unit(project.display)[1]
        # Every item gets its own entry, so that no row of a table goes on following another.
        hours_of = hours_by_item(project.prices)
        hours = dict(project.prices.estimating.hours) | {item.key: hours_of(item) for item in items}
        hours |= {
            items[row].key: value / (metres if items[row].by_length else 1) for row, _, value in entries
        }
        _change(self._document, hours=tuple(hours.items()))
