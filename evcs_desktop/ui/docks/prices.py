"""The Prices pane."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...errors import InputError
from ...model.pricing.prices import Prices
from ...model.values import MAX_STALLS
from ...model.wording import CHARGER_NAMES
from ...storage import price_list
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Money, MoneyALength, Number, Text, Whole
from ..widgets.labels import Label
from ..widgets.messages import file_to_open, file_to_write, tell
from ..widgets.table_editor import Column, Entry, TableEditor
from .pane import Pane
from .size_prices import SizePricesBox

_CHARGER_COLUMNS = {
    "unit": Column("Unit\n", Money(), "One charger"),
    "installation": Column("Install\n", Money(), "Installing one charger"),
    "maintenance": Column("Upkeep\n", Money(suffix="/yr"), "Maintenance a year"),
    "dismantling": Column("Remove\n", Money(), "Dismantling at the end of its life"),
}
_ITEMS: dict[str, tuple[str, Number]] = {
    "breaker": ("Breaker", Money(suffix="/charger")),
    "fuse": ("Fuse", Money(suffix="/charger")),
    "junction_box": ("Junction box", Money(suffix="/charger")),
    "conduit": ("Conduit", MoneyALength()),
    "conduit_labour": ("Conduit labour", MoneyALength()),
    "cable_labour": ("Cable labour", MoneyALength()),
    "core_hole": ("Core hole", Money(suffix="/hole")),
    "communication": ("Communication", Money(suffix=" once")),
    "software": ("Software", Money(suffix=" once")),
    "security": ("Security", Money(suffix=" once")),
    "site_annual": ("Site running cost", Money(suffix="/year")),
    "port_annual": ("Port running cost", Money(suffix="/port/year")),
}
_KIND = "EVCS price list"


class PricesPane(Pane):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.chargers = TableEditor(
            "Charger prices",
            [Column("Charger", Text(), editable=False), *_CHARGER_COLUMNS.values()],
            self._set_chargers,
        )
        self.items = TableEditor(
            "Other prices",
            [
                Column("Item", Text(), editable=False),
                Column("Price", Number()),
                Column("Unit", Text(), editable=False),
            ],
            self._set_items,
        )
        self.cable = TableEditor(
            "Cable prices",
            [Column("Ports carried", Whole(1)), Column("Cable", MoneyALength())],
            self._set_cable,
            grows=True,
        )
        column = self.scrolling_column()
        column.addLayout(
            side_by_side(
                button("Load…", "Take the prices of a saved price list", self._load),
                button("Save…", "Save these prices, to use in other projects", self._save),
                button("Reset", "Return to the default prices", lambda: self._commit(Prices())),
            )
        )
        self.sizes = SizePricesBox(document)
        self._cable_box = QWidget()
        cable_column = QVBoxLayout(self._cable_box)
        cable_column.setContentsMargins(0, 0, 0, 0)
        for layout, heading, table in (
            (column, "Chargers", self.chargers),
            (column, "Wiring and site", self.items),
            (cable_column, "Cable", self.cable),
        ):
            layout.addWidget(Label(heading, bold=True))
            layout.addWidget(table)
            table.horizontalHeader().setStretchLastSection(True)
        cable_column.addLayout(
            side_by_side(
                button("Add Row", "Add a row to the cable table", self._add_row),
                button("Remove Row", "Remove the selected rows of the cable table", self._remove_rows),
            )
        )
        cable_column.addWidget(
            Label(
                "Between rows, and past the last, the price follows a straight line.", ink="faint", wrap=True
            )
        )
        for widget in (
            self._cable_box,
            self.sizes,
            Label("Tables copy and paste with a spreadsheet.", ink="faint"),
        ):
            column.addWidget(widget)
        column.addStretch()

    def refresh(self) -> None:
        prices = self.document.project.prices
        display = self.document.project.display
        self.chargers.show_values(
            [
                [
                    f"{row.mount.capitalize()} {CHARGER_NAMES[row.ports]}",
                    *(getattr(row, key) for key in _CHARGER_COLUMNS),
                ]
                for row in prices.chargers
            ],
            display,
        )
        sized = self.document.project.settings.sizing != "table"
        self._cable_box.setVisible(not sized)
        self.sizes.setVisible(sized)
        if sized:
            self.sizes.refresh()
        self.items.row_codecs = [codec for _, codec in self._items().values()]
        self.items.show_values(
            [
                [name, getattr(prices, key), codec.unit(display)]
                for key, (name, codec) in self._items().items()
            ],
            display,
        )
        self.cable.show_values(prices.cable, display)
        for table in (self.chargers, self.items, self.cable):
            table.fit_height()

    def _items(self) -> dict[str, tuple[str, Number]]:
        by_size = ("breaker", "conduit") if self.document.project.settings.sizing != "table" else ()
        return {key: item for key, item in _ITEMS.items() if key not in by_size}

    def _commit(self, prices: Prices) -> None:
        self.document.commit("Prices", replace(self.document.committed, prices=prices))

    def _change(self, **changes: Any) -> None:
        self._commit(replace(self.document.committed.prices, **changes))

    def _set_chargers(self, entries: list[Entry]) -> None:
        rows = list(self.document.committed.prices.chargers)
        for row, column, value in entries:
            rows[row] = replace(rows[row], **{list(_CHARGER_COLUMNS)[column - 1]: value})
        self._change(chargers=tuple(rows))

    def _set_items(self, entries: list[Entry]) -> None:
        self._change(**{list(self._items())[row]: value for row, _, value in entries})

    def _set_cable(self, entries: list[Entry]) -> None:
        rows: dict[int, list[Any]] = {
            place: list(row) for place, row in enumerate(self.document.committed.prices.cable)
        }
        for row, column, value in entries:
            rows.setdefault(row, [None, None])[column] = value
        if any(None in row for row in rows.values()):
            raise InputError("A new row needs both its ports and its price.")
        if len({ports for ports, _ in rows.values()}) < len(rows):
            raise InputError("Two rows cannot have the same number of ports.")
        self._change(cable=tuple(sorted(map(tuple, rows.values()))))

    def _add_row(self) -> None:
        """After the selected row, at the price that the table already gives there."""
        from ...planning.costs.table_costs import cable_price

        prices = self.document.committed.prices
        counts = [ports for ports, _ in prices.cable]
        after = counts[max(self.cable.selected_rows(), default=-1)]
        ports = next(count for count in range(after + 1, after + len(counts) + 2) if count not in counts)
        if ports <= MAX_STALLS:
            self._change(
                cable=tuple(
                    sorted(
                        [
                            *prices.cable,
                            (ports, min(round(float(cable_price(prices, ports)), 4), Number.high)),
                        ]
                    )
                )
            )

    def _remove_rows(self) -> None:
        cable = self.document.committed.prices.cable
        chosen = self.cable.selected_rows()
        kept = tuple(row for place, row in enumerate(cable) if place not in (chosen or [len(cable) - 1]))
        if kept:
            self._change(cable=kept)
        else:
            self.document.refused.emit("The cable table needs at least one row.")

    def _load(self) -> None:
        if path := file_to_open(self, "Load Price List", {_KIND: price_list.SUFFIX}):
            try:
                prices, currency = price_list.load_prices(path)
            except InputError as error:
                tell(self, str(error))
                return
            project = self.document.committed
            self.document.commit(
                "Load Prices",
                replace(project, prices=prices, display=replace(project.display, currency=currency)),
            )

    def _save(self) -> None:
        project = self.document.committed
        if path := file_to_write(
            self, "Save Price List", _KIND, price_list.SUFFIX, Path("prices" + price_list.SUFFIX)
        ):
            try:
                price_list.save_prices(path, project.prices, project.display.currency)
            except InputError as error:
                tell(self, str(error))
