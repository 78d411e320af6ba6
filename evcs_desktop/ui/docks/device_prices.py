"""The prices of the devices that a project can need."""

from msgspec.structs import replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...electrical.devices import NAMES, circuit_devices, needs_shutoffs, site_devices, subpanel_devices
from ...electrical.loads import supply_of
from ...electrical.upstream import capacities
from ...model.garage.items import Panel
from ...model.pricing.device_prices import DevicePrices
from ...model.project import Project
from ..document import Document
from ..widgets.codecs import Money, Text
from ..widgets.labels import Label
from ..widgets.table_editor import Column, Entry, TableEditor

_NAMES = {**{str(kind): name for kind, name in NAMES.items()}, "new_panel": "New panel, with its feeder"}


class DevicePricesBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._keys: list[str] = []
        self._heading = Label(bold=True)
        columns = [Column("Device", Text(), editable=False), Column("Price", Money(), "Installed")]
        self.table = TableEditor("Prices of devices", columns, self._set)
        self.table.horizontalHeader().setStretchLastSection(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._heading)
        column.addWidget(self.table)

    def refresh(self) -> None:
        project = self._document.project
        prices = project.prices.devices
        self._keys = _that_apply(project)
        self.setVisible(bool(self._keys))
        self._heading.setText("Devices" + " (placeholders: enter your own)" * (prices == DevicePrices()))
        self.table.show_values([[_NAMES[key], getattr(prices, key)] for key in self._keys], project.display)
        self.table.fit_height()

    def _set(self, entries: list[Entry]) -> None:
        project = self._document.committed
        devices = replace(project.prices.devices, **{self._keys[row]: value for row, _, value in entries})
        self._document.commit("Prices", replace(project, prices=replace(project.prices, devices=devices)))


def _that_apply(project: Project) -> list[str]:
    kinds: set[str] = {*site_devices(project)}
    for panel in project.panels or [Panel(0, "", (0.0, 0.0))]:
        supply = supply_of(project, panel)
        kinds.update(circuit_devices(supply, direct=True), subpanel_devices(supply, downstream=False))
    if needs_shutoffs(project):
        kinds.add("shutoff")
    if any(level.spare is not None for level in capacities(project)):
        kinds.update(("controller", "new_panel"))
    return [key for key in DevicePrices.__struct_fields__ if key in kinds]
