"""What is known of one panel, or of one piece of equipment upstream."""

import re
from dataclasses import dataclass
from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QLineEdit, QWidget

from ...electrical.upstream import Equipment, above, is_transformer
from ...errors import InputError
from ...model.edits.upstream import with_equipment
from ...model.existing import Existing, ExistingFeeder, MeasuredDemand, Upstream
from ...model.garage.items import Panel
from ...model.project import Display, Project
from ..document import Document
from ..widgets.actions import button
from ..widgets.codecs import Choice, Length, Money, Number, Optional, Text, Whole
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.labels import Label
from .meter import ask_measured_demand

_DAYS_A_MONTH = 365 / 12
_MOST_MONTHS = 120
_UNKNOWN = "not known"
_KILOAMPS = Optional(Number(0.1, 200, "kA"), _UNKNOWN)
_BASES = {
    "unknown": "Not known",
    "calculated": "Calculated",
    "bills": "Peaks on the bills",
    "file": "From an interval file",
}
_FIELDS_OF_BASIS = {"calculated": ("load_kva",), "bills": ("peak_kw", "months", "power_factor", "peak_at")}


@dataclass(frozen=True)
class _Peaks(Number):
    """Several figures may be typed or pasted, and the highest is kept."""

    def read(self, text: str, display: Display) -> float:
        return max(Number.read(self, figure, display) for figure in _figures(text))


def _figures(text: str) -> list[str]:
    return re.split(r",\s+|[;\s]+", text.replace("kW", "").strip())


def _fields(project: Project, equipment: Equipment) -> list[Field | str]:
    sizing = project.settings.sizing
    is_panel = isinstance(equipment, Panel)
    sources = {each.id: each.name for each in project.upstream if each != equipment}
    fields: list[Field | str] = [] if is_panel else [Field("name", "Name", Text(60, required=True))]
    if is_panel:
        states = {False: "Existing", True: "New, in this project"}
        fields.append(Field("is_new", "The panel is", Choice(states)))
    if sources:
        fields.append(
            Field("fed_from", "Fed from", Choice(sources if is_panel else {None: "The utility", **sources}))
        )
    if is_transformer(equipment):
        fields += [
            Field("rating", "Rating", Optional(Number(1, 1e5, "kVA"), _UNKNOWN)),
            Field("impedance", "Impedance", Optional(Number(0.5, 20, "%"), _UNKNOWN), "From its nameplate"),
        ]
    else:
        tip = "The least of its bus, its main breaker and its feeder"
        fields.append(Field("rating", "Rating", Optional(Number(1, 1e5, "A"), _UNKNOWN), tip))
    if not is_panel:
        label = "Secondary voltage" if is_transformer(equipment) else "Voltage"
        fields.append(
            Field("voltage", label, Optional(Number(100, 1000, "V"), "as its supply"), "Line-to-line")
        )
    fields += [
        Field("basis", "Existing load", Choice(_BASES)),
        Field("load_kva", "Load", Optional(Number(0, 1e6, "kVA"), ""), "As the code calculates it"),
        Field(
            "peak_kw",
            "Highest peak",
            Optional(_Peaks(0, 1e6, "kW"), ""),
            "Type or paste the peak of each bill, with spaces between. The highest is kept.",
        ),
        Field("months", "Months of bills", Whole(1, _MOST_MONTHS)),
        Field("power_factor", "Power factor", Number(0.5, 1), "0.85 is usual where it is not known"),
        Field("peak_at", "Month of the peak", Text(30)),
    ]
    if sizing != "table":
        conductors = {"": "Not known", **{name: name for name, _ in project.prices.sized(sizing).conductors}}
        fields += [
            "Faults",
            Field(
                "fault_ka",
                "Fault current",
                Optional(Number(0.1, 200, "kA"), "from upstream"),
                "The utility's figure, with any motors. Empty works it out from the equipment above.",
            ),
            Field("rated_ka", "Interrupting rating", _KILOAMPS),
            *[Field("loop_ohms", "Loop impedance Ze", Optional(Number(0, 1000, "Ω"), _UNKNOWN))]
            * (is_panel and sizing == "iec"),
        ]
        if sources:
            fields += [
                Field(
                    "conductor", "Its feeder", Choice(conductors), "A known feeder lowers the fault current"
                ),
                Field("length", "Feeder's length", Length(0, 1e4)),
                Field("sets", "Sets in parallel", Whole(1, 100)),
            ]
    return [
        *fields,
        "Upgrade",
        Field(
            "upgrade_price",
            "Price",
            Optional(Money(), _UNKNOWN),
            "Paid only for added capacity or a new panel",
        ),
        Field("upgrade_kva", "Capacity added", Number(0, 1e6, "kVA", 1)),
    ]


class ExistingDialog(FormDialog):
    """`project` may hold equipment that the document does not yet, and is committed on OK."""

    def __init__(self, parent: QWidget, document: Document, project: Project, equipment: Equipment) -> None:
        self._document = document
        self._project = project
        self._equipment = equipment
        measured = equipment.existing.measured
        self._from_file = measured if measured and measured.interval_minutes else None
        fields = _fields(project, equipment)
        self._start = _values(project, equipment)
        title = f"Panel {equipment.name}" if isinstance(equipment, Panel) else equipment.name
        super().__init__(parent, title, fields, self._start, project.display, self._commit)
        self.file_button = button(
            "From Interval File…", "Read the existing load from the utility's meter data", self._read_file
        )
        self.record = Label(ink="faint", wrap=True)
        self.form.add_under("basis", self.record)
        self.form.add_under("basis", self.file_button)
        self.body.addStretch()
        self.edited.connect(self._fold)
        self._fold()

    def _set(self, key: str, value: Any) -> None:
        super()._set(key, value)
        entry = self.form.editors[key]
        # Several peaks are one for each bill, so a short record is not taken for a year.
        if key == "peak_kw" and isinstance(entry, QLineEdit) and (bills := len(_figures(entry.text()))) > 1:
            self.values["months"] = min(bills, _MOST_MONTHS)
            self.form.show_values(self.values, self._project.display)

    def _fold(self) -> None:
        basis = self.values["basis"]
        for each, keys in _FIELDS_OF_BASIS.items():
            for key in keys:
                self.form.set_shown(key, each == basis)
        for key in ("length", "sets") if "conductor" in self.values else ():
            self.form.set_shown(key, bool(self.values["conductor"]))
        self.form.set_shown("upgrade_kva", not self.values.get("is_new"))
        record = self._from_file if basis == "file" else None
        self.record.setVisible(record is not None)
        if record:
            self.record.setText(
                f"A peak of {record.peak_kw:g} kW in {record.days:.0f} days, from {record.source}"
            )
        if layout := self.layout():
            layout.activate()
        self.resize(self.width(), self.sizeHint().height())

    def _read_file(self) -> None:
        if measured := ask_measured_demand(self, self._project.display):
            self._from_file = measured
            self.values["basis"] = "file"
            self.form.show_values(self.values, self._project.display)
            self._fold()

    def _commit(self, entered: dict[str, Any]) -> None:
        values = self._start | entered
        equipment = replace(self._equipment, existing=self._existing(values))
        if isinstance(equipment, Upstream):
            others = [each.name for each in self._project.upstream if each.id != equipment.id]
            if values["name"] in (*others, *(panel.name for panel in self._project.panels)):
                raise InputError(f"Other equipment is already named {values['name']}.")
            equipment = replace(equipment, **{key: values[key] for key in ("name", "voltage", "impedance")})
        else:
            equipment = replace(equipment, is_new=values["is_new"])
        self._document.commit("Existing Power", with_equipment(self._project, equipment))

    def _existing(self, values: dict[str, Any]) -> Existing:
        basis = values["basis"]
        needed = {"calculated": values["load_kva"], "bills": values["peak_kw"], "file": self._from_file}
        if needed.get(basis, True) is None:
            raise InputError("Choose the interval file." if basis == "file" else "Enter the existing load.")
        measured = self._from_file if basis == "file" else None
        if basis == "bills":
            days = values["months"] * _DAYS_A_MONTH
            measured = MeasuredDemand(
                values["peak_kw"], values["power_factor"], values["peak_at"], days, None, "bills"
            )
        feeder = ExistingFeeder(values["conductor"], values["length"], values["sets"])
        known = {key: values[key] for key in Existing.__struct_fields__}
        known["load_kva"] = values["load_kva"] if basis == "calculated" else None
        known["measured"] = measured
        known["upgrade_kva"] = 0.0 if values.get("is_new") else values["upgrade_kva"]
        known["feeder"] = feeder if feeder.conductor else None
        return Existing(**known)


def _values(project: Project, equipment: Equipment) -> dict[str, Any]:
    known = equipment.existing
    measured = known.measured
    source = above(project, equipment)
    sizes = dict(project.prices.sized(project.settings.sizing).conductors)
    feeder = known.feeder if known.feeder and known.feeder.conductor in sizes else ExistingFeeder("", 0.0)
    if measured:
        basis = "file" if measured.interval_minutes else "bills"
    else:
        basis = "unknown" if known.load_kva is None else "calculated"
    bills = measured if measured and basis == "bills" else MeasuredDemand(0.0)
    return {
        **asdict(equipment),
        **asdict(known),
        **asdict(feeder),
        "fed_from": source.id if source else None,
        "basis": basis,
        "peak_kw": bills.peak_kw if basis == "bills" else None,
        "months": max(round(bills.days / _DAYS_A_MONTH), 1),
        "power_factor": bills.power_factor,
        "peak_at": bills.peak_at,
    }
