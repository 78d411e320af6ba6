"""The Prices pane."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ...electrical.faults import equipment_source
from ...errors import InputError
from ...model.pricing.chargers import ChargerPrice
from ...model.pricing.installed import ACCESSORIES
from ...model.pricing.planning_prices import planning_prices
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ...model.wording import CHARGER_NAMES
from ...reports.supplies import has_transformers
from ...storage import price_list
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Money, MoneyALength, Number, Text, Whole
from ..widgets.fold import Fold
from ..widgets.labels import Label
from ..widgets.messages import file_to_open, file_to_write, tell
from ..widgets.table_editor import Column, Entry, TableEditor
from .catalogue import edit_catalogue
from .device_prices import DevicePricesBox
from .estimating import EstimatingBox
from .pane import Pane
from .price_rows import PriceRows
from .size_prices import SizePricesBox

_CHARGER_COLUMNS = {
    "unit": Column("Unit\n", Money(), "One charger"),
    "installation": Column("Install\n", Money(), "Installing one charger"),
    "maintenance": Column("O&M\n", Money(suffix="/yr"), "Operation and maintenance, a year"),
    "dismantling": Column("Decom.\n", Money(), "Decommissioning at the end of its life"),
}
_ITEMS: dict[str, tuple[str, Number]] = {
    "breaker": ("Breaker", Money(suffix="/charger")),
    "fuse": ("Fuse", Money(suffix="/charger")),
    "junction_box": ("Junction box", Money(suffix="/charger")),
    "conduit": ("Conduit", MoneyALength()),
    "conduit_labour": ("Conduit labour", MoneyALength()),
    "cable_labour": ("Cable labour", MoneyALength()),
    "core_hole": ("Core hole", Money(suffix="/hole")),
    "trench": ("Trench", MoneyALength()),
    "box": ("Junction or pull box", Money(suffix="/box")),
    "handhole": ("Extra for a handhole", Money(suffix="/box")),
    "breaker_space": ("Board space", Money(suffix="/space")),
    "rack": ("Rack and bollards", Money(suffix="/rack")),
    "supports": ("Supports and fittings", MoneyALength()),
    "network_cable": ("Network cable", MoneyALength()),
    "scan": ("Scan before coring", Money(suffix="/hole")),
    "fire_stop": ("Fire stop", Money(suffix="/hole")),
    "bollard": ("Bollard, two a pedestal", Money(suffix="/bollard")),
    "sign": ("Sign and paint", Money(suffix="/port")),
    "energy": ("Lost energy", Money(suffix="/kWh")),
    "communication": ("Communication", Money(suffix=" once")),
    "software": ("Software", Money(suffix=" once")),
    "security": ("Security", Money(suffix=" once")),
    "site_annual": ("O&M of the site", Money(suffix="/year")),
    "port_annual": ("O&M per port", Money(suffix="/port/year")),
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
        self._cable = PriceRows(
            document,
            "cable",
            "cable",
            [Column("Ports carried", Whole(1)), Column("Cable", MoneyALength())],
            _cable_price,
            "Between rows, and past the last, the price follows a straight line.",
        )
        self.cable = self._cable.table
        self.subpanels = PriceRows(
            document,
            "subpanels",
            "subpanel",
            [Column("Up to (ports)", Whole(1)), Column("Price", Money())],
            lambda prices, ports: rated_price(prices.subpanels, ports),
            "No board is larger than the last row.",
        )
        self.transformers = PriceRows(
            document,
            "transformers",
            "transformer",
            [Column("Up to (kVA)", Number(1, 1e5)), Column("Price", Money())],
            lambda prices, kva: rated_price(prices.transformers, kva),
            "Installed, with pad and grounding. The defaults are placeholders: enter your own.",
            "rating",
        )
        self.boxes = PriceRows(
            document,
            "boxes",
            "box",
            [Column("Side up to (mm)", Whole(1)), Column("Price", Money())],
            lambda prices, side: rated_price(prices.boxes, side),
            "Junction and pull boxes, installed. An inch counts as 25 mm. The defaults are placeholders.",
            "size",
        )
        self.devices = DevicePricesBox(document)
        self.interrupting = PriceRows(
            document,
            "interrupting",
            "interrupting rating",
            [Column("Up to (kA)", Whole(1, 1000)), Column("Adds (%)", Number(0, 10_000))],
            lambda prices, ka: rated_price(prices.interrupting, ka),
            "What a rating adds to the price of a breaker. The defaults are placeholders.",
            "rating",
        )
        column = self.scrolling_column()
        column.addLayout(
            side_by_side(
                button("Load…", "Take the prices of a saved price list", self._load),
                button("Save…", "Save these prices, to use in other projects", self._save),
                button(
                    "Supplier…", "Take prices from a supplier's list, as CSV or XLSX", self._load_supplier
                ),
                button(
                    "Reset", "Return to the planning prices of the code, or else to the paper's", self._reset
                ),
            )
        )
        self._basis = Label(ink="faint", wrap=True)
        self.estimating = EstimatingBox(document)
        self.estimate_fold = Fold(
            "Labour, markups and rebates", "What makes an estimate of the prices", self.estimating
        )
        column.addWidget(self._basis)
        column.addWidget(self.estimate_fold)
        self.sizes = SizePricesBox(document)
        for heading, table in (("Chargers", self.chargers), ("Wiring and site", self.items)):
            column.addWidget(Label(heading, bold=True))
            column.addWidget(table)
            if table is self.chargers:
                tip = "Models, their limits and fees, and why any is passed over"
                column.addLayout(side_by_side(button("Catalogue…", tip, self._edit_catalogue)))
            table.horizontalHeader().setStretchLastSection(True)
        for widget in (
            self._cable,
            self.subpanels,
            self.transformers,
            self.boxes,
            self.devices,
            self.interrupting,
            self.sizes,
            Label("Tables copy and paste with a spreadsheet.", ink="faint"),
        ):
            column.addWidget(widget)
        column.addStretch()

    def refresh(self) -> None:
        prices = self.document.project.prices
        display = self.document.project.display
        terms = prices.estimating
        basis = [f"{terms.basis}."] * bool(terms.basis)
        basis += ["The prices below are for materials; labour is added by the hour."] * bool(terms.hours)
        self._basis.setText(" ".join(basis))
        self._basis.setVisible(bool(basis))
        self.estimating.refresh()
        self.chargers.show_values(
            [
                [_short_name(row), *(getattr(row, key) for key in _CHARGER_COLUMNS)]
                for row in prices.chargers
                if row.allowed
            ],
            display,
        )
        # Names need the room. The catalogue has every column.
        for column in (3, 4):
            self.chargers.setColumnHidden(column, any(row.model for row in prices.chargers))
        sized = self.document.project.settings.sizing != "table"
        self._cable.refresh(not sized)
        self.subpanels.refresh(not sized and self.document.project.settings.layout == "network")
        self.transformers.refresh(has_transformers(self.document.project))
        self.boxes.refresh(sized and self.document.project.settings.conduit == "shared")
        self.devices.refresh()
        project = self.document.project
        self.interrupting.refresh(sized and any(equipment_source(project, each) for each in project.panels))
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
        for table in (self.chargers, self.items):
            table.fit_height()

    def _items(self) -> dict[str, tuple[str, Number]]:
        project = self.document.project
        sized = project.settings.sizing != "table"
        is_network = project.settings.layout == "network"
        is_shared = project.settings.conduit == "shared"
        has_trench = any(level.buried for level in project.levels)
        is_buried = has_trench or any(zone.buried for level in project.levels for zone in level.zones)
        applies = {
            "trench": is_shared and has_trench,
            "box": is_shared and not sized,
            "handhole": is_shared and sized and is_buried,
            "breaker": not sized,
            "conduit": not sized,
            "breaker_space": is_network and sized,
            "rack": is_network and "row-ends" in project.settings.sites,
            "energy": has_transformers(project),
            **{key: sized or bool(getattr(project.prices, key)) for key in ACCESSORIES},
        }
        return {key: item for key, item in _ITEMS.items() if applies.get(key, True)}

    def _commit(self, prices: Prices) -> None:
        self.document.commit("Prices", replace(self.document.committed, prices=prices))

    def _change(self, **changes: Any) -> None:
        self._commit(replace(self.document.committed.prices, **changes))

    def _set_chargers(self, entries: list[Entry]) -> None:
        rows = list(self.document.committed.prices.chargers)
        shown = [number for number, row in enumerate(rows) if row.allowed]
        for place, column, value in entries:
            row = shown[place]
            rows[row] = replace(rows[row], **{list(_CHARGER_COLUMNS)[column - 1]: value})
        self._change(chargers=tuple(rows))

    def _edit_catalogue(self) -> None:
        edit_catalogue(self, self.document)

    def _set_items(self, entries: list[Entry]) -> None:
        self._change(**{list(self._items())[row]: value for row, _, value in entries})

    def _reset(self) -> None:
        sizing = self.document.committed.settings.sizing
        self._commit(Prices() if sizing == "table" else planning_prices(sizing))

    def _load_supplier(self) -> None:
        from ...records.supplier import applied
        from ..dialogs.supplier import SupplierDialog

        project = self.document.committed
        if path := file_to_open(self, "Supplier's Price List", {"Price lists": ".csv .xlsx .tsv .txt"}):
            dialog = SupplierDialog(self, path, project)
            if dialog.run():
                self._commit(applied(project.prices, project.settings.sizing, dialog.listed))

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


def _short_name(row: ChargerPrice) -> str:
    return (
        f"{row.model}, {row.mount}" if row.model else f"{row.mount.capitalize()} {CHARGER_NAMES[row.ports]}"
    )


def _cable_price(prices: Prices, ports: float) -> float:
    from ...planning.costs.table_costs import cable_price

    return float(cable_price(prices, ports))
