"""The Electrical pane."""

from typing import Any

from msgspec.structs import asdict, replace

from ...errors import InputError
from ...model.settings import Settings
from ...reports.supplies import has_transformers
from ..document import Document
from ..widgets.codecs import Choice, Flag, Length, Number, Optional
from ..widgets.form import Field, Form
from ..widgets.labels import Label
from .pane import Pane
from .settings import change_setting

_PHASES = Choice({1: "Single-phase", 3: "Three-phase"})
_VOLTS = Number(100, 1000, "V")
_FIELDS: list[Field | str] = [
    "Wiring",
    Field(
        "sizing",
        "Conductors",
        Choice(
            {
                "table": "Priced from the table",
                "nec": "Sized to the NEC",
                "cec": "Sized to the Canadian code",
                "iec": "Sized to IEC 60364",
            }
        ),
    ),
    Field(
        "conduit",
        "Conduit",
        Choice({"separate": "One for each run", "shared": "Shared where runs meet"}),
        "Shared conduit is planned from box to box. Its best plan is seldom proven.",
    ),
    Field(
        "time_limit",
        "Search at most",
        Number(0.1, 86_400, "s"),
        "For the network layout and shared conduit. The search then stops with its best plan.",
    ),
    "Supply",
    Field(
        "voltage",
        "Voltage",
        Optional(_VOLTS, "208, or 400 for IEC"),
        "Between lines. A panel can have its own.",
    ),
    Field("phases", "Panels", _PHASES),
    "Chargers",
    Field("port_amps", "Current a port", Number(6, 100, "A")),
    Field("lowest_volts", "Lowest voltage", _VOLTS, "The least nominal voltage that the chargers take"),
    Field(
        "highest_volts",
        "Highest voltage",
        _VOLTS,
        "The most that they take; on three phases, from line to neutral. No plan gives a charger more.",
    ),
    Field("charger_phases", "Chargers", _PHASES, "Three-phase chargers need a three-phase panel"),
    Field(
        "sharing",
        "Share current",
        Choice({"none": "No", "charger": "Within a charger", "hub": "Within a subpanel"}),
        "Load management",
    ),
    Field("least_amps", "Least a port", Number(6, 100, "A"), "What a port still gets while all charge"),
    "Sizing",
    Field("feeder_drop", "Feeder drop", Number(0.1, 20, "%"), "The most voltage that a feeder may lose"),
    Field("branch_drop", "Branch drop", Number(0.1, 20, "%"), "The most voltage that a branch may lose"),
    Field("ambient", "Ambient", Number(-40, 60, "°C")),
    Field("power_factor", "Power factor", Number(0.5, 1)),
    Field(
        "vertical", "Vertical drops", Length(0, 50), "What each run rises and drops, at its two ends together"
    ),
    Field("slack", "Slack", Number(0, 100, "%"), "Cable beyond the conduit's length"),
    Field("spare_spaces", "Spare spaces", Number(0, 50, "%"), "Left free in each new subpanel"),
    Field(
        "charging_hours",
        "Full load a day",
        Number(0, 24, "h"),
        "Sets the energy that is lost in the windings of transformers",
    ),
    Field("raceway", "Raceway", Choice({"emt": "Steel EMT", "pvc": "PVC Schedule 40"})),
    Field("terminals", "Terminals to 100 A", Choice({75: "75 °C", 60: "60 °C"})),
    Field("aluminium_feeders", "Aluminium feeders", Flag()),
    Field("insulation", "Insulation", Choice({"pvc": "PVC, 70 °C", "xlpe": "XLPE, 90 °C"})),
    Field(
        "installation",
        "Method",
        Choice(
            {
                "B1": "B1: cores in conduit",
                "B2": "B2: cable in conduit",
                "C": "C: clipped direct",
                "E": "E: on a tray",
            }
        ),
    ),
]
_VOLTAGE_RANGE = ("lowest_volts", "highest_volts")
_SIZING = ("Sizing", "feeder_drop", "branch_drop", "ambient", "power_factor", "vertical", "slack")
_ONLY_FOR = {
    "nec": (*_SIZING, "raceway", "terminals", "aluminium_feeders"),
    "cec": (*_SIZING, "raceway", "terminals", "aluminium_feeders"),
    "iec": (*_SIZING, "insulation", "installation"),
}


class ElectricalPane(Pane):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = Form(_FIELDS, self._set)
        column = self.scrolling_column()
        column.addWidget(self.form)
        column.addWidget(
            Label("Double-click a panel on the plan to give it a spare capacity.", ink="faint", wrap=True)
        )
        column.addStretch()

    def refresh(self) -> None:
        project = self.document.project
        settings = project.settings
        volts = dict(zip(_VOLTAGE_RANGE, project.electrical.charger_volts, strict=True))
        self.form.show_values(asdict(settings) | asdict(project.electrical) | volts, project.display)
        for key in {*_ONLY_FOR["nec"], *_ONLY_FOR["iec"]}:
            self.form.set_shown(key, key in _ONLY_FOR.get(project.settings.sizing, ()))
        is_network = settings.layout == "network"
        self.form.set_shown("time_limit", is_network or settings.conduit == "shared")
        self.form.set_shown("spare_spaces", is_network and settings.sizing != "table")
        self.form.set_shown("charging_hours", has_transformers(project))
        self.form.set_shown("least_amps", project.electrical.sharing != "none")

    def _set(self, key: str, value: Any) -> None:
        if key in Settings.__struct_fields__:
            change_setting(self.document, key, value)
            return
        if key in _VOLTAGE_RANGE:
            lowest, highest = self.document.committed.electrical.charger_volts
            value = (value, highest) if key == "lowest_volts" else (lowest, value)
            key = "charger_volts"
            if value[0] > value[1]:
                raise InputError("The lowest voltage cannot be more than the highest.")
        design = replace(self.document.committed.electrical, **{key: value})
        if key == "least_amps" and design.least_amps > design.port_amps:
            raise InputError("This cannot be more than the current a port.")
        self.document.commit("Electrical Setting", replace(self.document.committed, electrical=design))
