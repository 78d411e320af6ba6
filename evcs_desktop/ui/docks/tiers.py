"""The settings for ready and capable stalls, shared circuits and trunks."""

from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...model.garage.items import TIERS
from ...model.project import Project
from ...model.readiness_rules import PRESETS, preset_of, source_text
from ...model.settings import Readiness
from ...model.tiers import NETWORK_NOTE, TierCounts, in_a_layout_that_suits, tier_counts, uses_tiers
from ..document import Document
from ..widgets.codecs import Choice, Flag, Number, Whole
from ..widgets.form import Field, Form
from ..widgets.labels import Label

_OWN = "Percentages"
_USUAL_BUSWAY_AMPS = 100
_RULES = {"none": "None", "counts": "Counts", "own": _OWN} | {key: rule.name for key, rule in PRESETS.items()}
_STALLS: list[Field | str] = [
    "For later cars",
    Field("rule", "Stalls to prepare", Choice(_RULES), "Stalls to prepare now, for chargers that come later"),
    Field("ready", "Ready", Whole(), "Further stalls that get a whole circuit, which ends in a box"),
    Field("capable", "Capable", Whole(), "Further stalls that get conduit, with room kept for a circuit"),
    *(
        Field(
            f"{tier} share",
            tier.capitalize(),
            Number(0, 100, "%"),
            "Of all but the excluded stalls, rounded up",
        )
        for tier in TIERS
    ),
]
_SHARING: list[Field | str] = [
    Field(
        "per_circuit",
        "Ports per circuit",
        Whole(1, 16),
        "The most that share one branch, box to box along a row",
    ),
    Field(
        "busway",
        "Trunks: busway or flat cable",
        Flag(),
        "Allows busway or flat cable along a row, with a tap at each stall",
    ),
    Field("busway_amps", "Largest trunk", Whole(20, 400, "A"), "Its breaker"),
]


class TierSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shows_counts = False
        """Counts were chosen, and none is typed yet."""
        self.stalls = Form(_STALLS, self._set)
        self.remark = Label(ink="faint", wrap=True)
        self.sharing = Form(_SHARING, self._set)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        for widget in (self.stalls, self.remark, self.sharing):
            column.addWidget(widget)

    def refresh(self) -> None:
        project = self._document.project
        settings = project.settings
        design = project.electrical
        rule = settings.readiness
        has_counts = bool(settings.ready or settings.capable or self._shows_counts)
        chosen = preset_of(rule) or ("own" if rule != Readiness() else "counts" if has_counts else "none")
        shares = {f"{tier} share": getattr(rule, tier) for tier in TIERS}
        self.stalls.show_values(asdict(settings) | shares | {"rule": chosen}, project.display)
        for key in shares:
            self.stalls.set_shown(key, chosen == "own" or bool(rule.citation))
        for key in TIERS[1:]:
            self.stalls.set_shown(key, has_counts)
        busway = {"busway": bool(design.busway_amps), "busway_amps": design.busway_amps or _USUAL_BUSWAY_AMPS}
        self.sharing.show_values(asdict(design) | busway, project.display)
        self.sharing.set_shown("busway_amps", bool(design.busway_amps))
        self.remark.setText(f"{counts_text(project)} {source_text(rule)}".strip())
        self.remark.setVisible(bool(self.remark.text()))

    def _set(self, key: str, value: Any) -> None:
        project = self._document.committed
        settings = project.settings
        design = project.electrical
        if key == "rule":
            self._shows_counts = value == "counts"
            rule = (
                replace(settings.readiness, name=_OWN, citation="", is_checked=True)
                if value == "own"
                else PRESETS.get(value, Readiness())
            )
            settings = replace(settings, readiness=rule)
            settings = settings if self._shows_counts else replace(settings, ready=0, capable=0)
        elif key.endswith(" share"):
            settings = replace(settings, readiness=replace(settings.readiness, **{key.split()[0]: value}))
        elif key in TIERS:
            settings = replace(settings, **{key: value})
        elif key == "busway":
            design = replace(design, busway_amps=_USUAL_BUSWAY_AMPS if value else None)
        else:
            design = replace(design, **{key: value})
        commit_tiers(self._document, "Plan Setting", replace(project, settings=settings, electrical=design))
        self.refresh()


def counts_text(project: Project) -> str:
    """What the plan will have, where that is more than the ports that were typed."""
    counts = tier_counts(project) if uses_tiers(project) else None
    if counts is None or counts == TierCounts(project.settings.ports, 0, 0):
        return ""
    return (
        "In all: "
        + ", ".join(f"{count:,} {tier}" for count, tier in zip(counts, TIERS, strict=True) if count)
        + "."
    )


def commit_tiers(document: Document, name: str, project: Project) -> None:
    """One undo step, with the change of layout that it may need."""
    before = document.committed.settings.layout
    document.commit(name, in_a_layout_that_suits(project))
    if document.committed.settings.layout != before:
        document.noted.emit(f"{NETWORK_NOTE}, so the project is now in that.")
