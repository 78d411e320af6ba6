"""The Electrical pane."""

from typing import Any

from msgspec.structs import asdict, replace

from ...electrical.loads import project_volts
from ...electrical.ports import MOST_PORT_AMPS, port_faults
from ...electrical.upstream import capacities
from ...errors import InputError
from ...model.settings import Settings
from ...reports.supplies import has_transformers
from ..document import Document
from ..widgets.codecs import Choice, Flag, Length, Number, Optional
from ..widgets.fold import Fold
from ..widgets.form import Field, Folded, Form
from .pane import Pane
from .settings import change_setting
from .upstream import UpstreamBox

_PHASES = Choice({1: "Single-phase", 3: "Three-phase"})
_VOLTS = Number(100, 1000, "V")
_FIELDS: list[Field | Folded | str] = [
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
    Field("nec_edition", "Edition", Choice({2023: "NEC 2023", 2026: "NEC 2026"})),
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
        Optional(_VOLTS),
        "Line-to-line. A panel can have its own.",
    ),
    Field("phases", "Supply phases", _PHASES),
    "Chargers",
    Field("port_amps", "Current per port", Number(6, MOST_PORT_AMPS, "A")),
    Field("lowest_volts", "Lowest voltage", _VOLTS, "The least nominal voltage that the chargers take"),
    Field(
        "highest_volts",
        "Highest voltage",
        _VOLTS,
        "The most that they take; on three phases, from line to neutral. No plan gives a charger more.",
    ),
    Field("charger_phases", "Charger phases", _PHASES, "Three-phase chargers need a three-phase panel"),
    Field(
        "sharing",
        "Load management",
        Choice({"none": "No", "charger": "Within a charger", "hub": "Within a board"}),
        "Ports share the current of one circuit, or of one board",
    ),
    Field(
        "least_amps", "Min. current per port", Number(6, 100, "A"), "What a port still gets while all charge"
    ),
    Field(
        "limit_kw",
        "Ceiling on all",
        Optional(Number(1, 1e6, "kW"), "none"),
        "A load controller holds all charging to this, and feeders and transformers are sized for it",
    ),
    Field(
        "follows_building",
        "Follow the building's load",
        Flag(),
        "The controller watches the equipment that has a meter's record, and gives cars what is left of it",
    ),
    Folded("Sizing", "Voltage drop, temperature and materials"),
    Field(
        "feeder_drop", "Voltage drop, feeder", Number(0.1, 20, "%"), "The most voltage that a feeder may lose"
    ),
    Field(
        "branch_drop", "Voltage drop, branch", Number(0.1, 20, "%"), "The most voltage that a branch may lose"
    ),
    Field("ambient", "Ambient", Number(-40, 60, "°C")),
    Field("power_factor", "Power factor", Number(0.5, 1)),
    Field("vertical", "Verticals", Length(0, 50), "What each run rises and drops, at its two ends together"),
    Field("slack", "Slack", Number(0, 100, "%"), "Cable beyond the conduit's length"),
    Field("spare_spaces", "Spare spaces", Number(0, 50, "%"), "Left free in each new board"),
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
_TERMINAL_TIP = "The largest conductor that a charger takes. A larger one ends in a splice."
_TERMINALS = {
    "terminal_awg": [f"{size} AWG" for size in (10, 8, 6, 4, 3, 2, 1, "1/0")],
    "terminal_mm2": [f"{size} mm²" for size in (4, 6, 10, 16, 25, 35, 50)],
}
_PROTECTION: list[Field | str] = [
    *(
        Field(
            key,
            "Largest terminal",
            Choice({"": "The usual", **{name: name for name in names}}),
            _TERMINAL_TIP,
        )
        for key, names in _TERMINALS.items()
    ),
    Field("charger_ka", "Chargers withstand", Number(1, 200, "kA"), "Their short-circuit current rating"),
    Field(
        "transformer_impedance",
        "Transformers' Z",
        Number(1, 10, "%"),
        "The least impedance that a new transformer may have. Less lets more fault current through.",
    ),
    Field("smallest_section", "Smallest conductor", Number(1.5, 16, "mm²")),
    Field(
        "most_unbalance",
        "Most unbalance",
        Optional(Number(1, 100, "kVA")),
        "What the network operator allows a single-phase charger",
    ),
    Field(
        "residual_current",
        "RCD",
        Choice(
            {"charger": "In each charger", "type-a": "Type A, at the board", "type-b": "Type B, at the board"}
        ),
        "With type A, each charger must detect 6 mA of DC",
    ),
    Field(
        "metering", "New meters", Choice({"none": "None", "all": "One for all", "circuit": "On each circuit"})
    ),
    Field("breaker_size_up", "Breakers one size above the load", Flag(), "As makers ask: 20 A for 16 A"),
    Field("local_disconnects", "A disconnect at every charger", Flag(), "Even where the code asks for none"),
]
_VOLTAGE_RANGE = ("lowest_volts", "highest_volts")
_SIZING = ("Sizing", "feeder_drop", "branch_drop", "ambient", "power_factor", "vertical", "slack")
_NORTH_AMERICAN = (*_SIZING, "raceway", "terminals", "aluminium_feeders")
_ONLY_FOR = {
    "nec": (*_NORTH_AMERICAN, "nec_edition"),
    "cec": _NORTH_AMERICAN,
    "iec": (*_SIZING, "insulation", "installation"),
}
_IEC_PROTECTION = (
    "terminal_mm2",
    "smallest_section",
    "most_unbalance",
    "residual_current",
    "breaker_size_up",
)


class ElectricalPane(Pane):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = Form(_FIELDS, self._set)
        self.protection = Form(_PROTECTION, self._set)
        self.upstream = UpstreamBox(document)
        self.upstream_fold = Fold(
            "Existing power", "The service and its panels: ratings, load and fault current", self.upstream
        )
        self.protection_fold = Fold(
            "Protection and meters", "Devices, terminals and ratings", self.protection
        )
        column = self.scrolling_column()
        for widget in (self.upstream_fold, self.form, self.protection_fold):
            column.addWidget(widget)
        column.addStretch()

    def refresh(self) -> None:
        project = self.document.project
        settings = project.settings
        design = project.electrical
        values = asdict(settings) | asdict(design)
        values |= zip(_VOLTAGE_RANGE, design.charger_volts, strict=True)
        values |= {
            key: design.largest_terminal * (design.largest_terminal in _TERMINALS[key]) for key in _TERMINALS
        }
        self.form.show_values(values, project.display)
        self.form.set_blank("voltage", f"{project_volts(project):g}")
        for key in {*_ONLY_FOR["nec"], *_ONLY_FOR["iec"]}:
            self.form.set_shown(key, key in _ONLY_FOR.get(settings.sizing, ()))
        is_network = settings.layout == "network"
        self.form.set_shown("time_limit", is_network or settings.conduit == "shared")
        self.form.set_shown("spare_spaces", is_network and settings.sizing != "table")
        self.form.set_shown("charging_hours", has_transformers(project))
        self.form.set_shown("least_amps", design.sharing != "none" or design.per_circuit > 1)
        records = [level.equipment.existing.measured for level in capacities(project)]
        self.form.set_shown("follows_building", any(each and each.profile for each in records))
        self.protection.show_values(values, project.display)
        self.protection_fold.setVisible(settings.sizing != "table")
        for key in _IEC_PROTECTION:
            self.protection.set_shown(key, settings.sizing == "iec")
        self.protection.set_shown("terminal_awg", settings.sizing != "iec")
        self.protection.set_shown("transformer_impedance", has_transformers(project))
        self.upstream.refresh()

    def _set(self, key: str, value: Any) -> None:
        if key in Settings.__struct_fields__:
            change_setting(self.document, key, value)
            return
        project = self.document.committed
        if key in _VOLTAGE_RANGE:
            lowest, highest = project.electrical.charger_volts
            value = (value, highest) if key == "lowest_volts" else (lowest, value)
            key = "charger_volts"
            if value[0] > value[1]:
                raise InputError("The lowest voltage cannot be more than the highest.")
        design = replace(project.electrical, **{"largest_terminal" if key in _TERMINALS else key: value})
        if key == "least_amps" and design.least_amps > design.port_amps:
            raise InputError("This cannot be more than the current per port.")
        if key == "sharing":
            # The least current was hidden until now, so it may be above the port's.
            design = replace(design, least_amps=min(design.least_amps, design.port_amps))
        project = replace(project, electrical=design)
        if key == "port_amps" and (faults := port_faults(project)):
            raise InputError(faults[0])
        self.document.commit("Electrical Setting", project)
