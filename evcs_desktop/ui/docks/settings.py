"""The Plan settings pane."""

from typing import Any, get_args

from msgspec.structs import asdict, replace

from ...errors import InputError
from ...model.pricing.chargers import PORT_COUNTS
from ...model.project import Display
from ...model.settings import SiteKind
from ...model.tiers import tier_counts
from ...model.words import words_of
from ...reports.supplies import allows_direct_circuits
from ..document import Document
from ..widgets.codecs import Choice, Flag, Number, Optional, Text, Whole
from ..widgets.form import Field, Folded, Form
from .pane import Pane
from .tiers import TierSettings

PORTS = Field("ports", "Ports", Whole(), "How many new ports get a charger now")
_BOARDS = "Subpanels"
_FIELDS: list[Field | Folded | str] = [
    "Chargers",
    Field("1", "Single-port chargers", Flag()),
    Field("2", "Dual-port chargers", Flag(), "For two stalls side by side or head to head"),
    Field("4", "Quad-port chargers", Flag(), "For four stalls in a square"),
    "Accessible ports",
    Field("accessible_ports", "At least", Whole(), "Ports that must be on accessible stalls"),
    Field(
        "accessible_rule",
        "Or by rule",
        Choice({"none": "None", "california": "California (CBC 11B)", "percent": "A percentage"}),
        "Whichever asks for more holds",
    ),
    Field("accessible_percent", "Share", Number(0, 100, "%"), "Of the new ports, rounded up"),
    Folded("Limits", "How the ports are spread over blocks and panels"),
    Field("min_blocks", "Min. blocks", Whole(1), "The ports are spread over at least this many blocks"),
    Field(
        "max_blocks", "Max. blocks", Optional(Whole(1)), "The ports are spread over at most this many blocks"
    ),
    Field(
        "max_ports_per_panel",
        "Max. ports per panel",
        Optional(Whole()),
        "For every panel. Double-click one to give it its own limit.",
    ),
    Folded(_BOARDS, "Where new boards may stand, and what needs none"),
    Field(
        "hub",
        "Place",
        Choice({"spine": "Along the heads", "corner": "At a corner"}),
        "Where the board of a block stands: its feeder ends there, and its branches start",
    ),
    Field(
        "method",
        "Method",
        Choice({"exact": "Fast exact", "enumerate": "Paper's enumeration"}),
        "Both prove the optimum. The paper's suits small garages only.",
    ),
    Field("walls", "On walls and columns", Flag(), "Where the working space is clear of every stall"),
    Field("row-ends", "On a rack at a row's end", Flag(), "Costs the rack and its bollards"),
    Field("drawn", "At drawn sites", Flag(), "Draw them with the site tool (U)"),
    Field(
        "direct_ports",
        "Max. direct ports",
        Optional(Whole()),
        "What each panel may feed with no new board. Double-click a panel to give its free breaker spaces.",
    ),
    Folded("Life-cycle cost", "The discount rate, the life and the overhaul"),
    Field("discount_rate", "Discount rate", Number(0, 100, "%"), "A year"),
    Field("escalation", "Price escalation", Number(0, 50, "%"), "A year, on all later costs"),
    Field("years", "Life", Whole(1, 100, "years"), "The chargers are decommissioned at its end"),
    Field("overhaul_year", "Overhaul in year", Whole(1, 100), "There is none if the life is shorter"),
    Field("overhaul_factor", "Overhaul cost", Number(0, 100, "× annual"), "In years of O&M"),
    Folded("Units", "Lengths, numbers and the currency"),
    Field("units", "Lengths", Choice({"metric": "Metres", "imperial": "Feet and inches"})),
    Field("decimal", "Numbers", Choice({".": "1,234.50", ",": "1 234,50"}), "Either mark can be typed"),
    Field("currency", "Currency", Text(8), "Only the symbol; prices are not converted"),
]
_SITE_KINDS: tuple[SiteKind, ...] = get_args(SiteKind)
_ONLY_FOR: dict[str, tuple[str, ...]] = {"rows": ("hub", "method"), "network": _SITE_KINDS}


class SettingsPane(Pane):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = Form(_FIELDS, self._set)
        self._was_limited = False
        document.replaced.connect(self._fold_limits)
        column = self.scrolling_column()
        self.tiers = TierSettings(document)
        for form in (self.tiers.stalls, self.tiers.sharing, self.form):
            form.align_labels("Max. ports per panel")
        column.addWidget(self.tiers)
        column.addWidget(self.form)
        column.addStretch()

    def refresh(self) -> None:
        project = self.document.project
        types = {str(ports): ports in project.settings.types for ports in PORT_COUNTS}
        sites = {str(kind): kind in project.settings.sites for kind in _SITE_KINDS}
        values = asdict(project.settings) | asdict(project.display) | types | sites
        self.tiers.refresh()
        self.form.show_values(values, project.display)
        self.form.set_heading(_BOARDS, f"{words_of(project).subpanel_title}s")
        for layout, keys in _ONLY_FOR.items():
            for key in keys:
                self.form.set_shown(key, layout == project.settings.layout)
        self.form.set_shown("direct_ports", allows_direct_circuits(project))
        self.form.set_shown("accessible_percent", project.settings.accessible_rule == "percent")
        # A limit that is in force may be why there is no plan, so it does not start hidden.
        settings = project.settings
        is_limited = settings.min_blocks > 1 or (settings.max_blocks, settings.max_ports_per_panel) != (
            None,
            None,
        )
        if is_limited and not self._was_limited:
            self.form.unfold("min_blocks")
        self._was_limited = is_limited

    def _fold_limits(self) -> None:
        self._was_limited = False
        self.form.folds["Limits"].setChecked(False)
        self.refresh_if_shown()

    def _set(self, key: str, value: Any) -> None:
        project = self.document.committed
        if key in Display.__struct_fields__:
            self.document.commit("Units", replace(project, display=replace(project.display, **{key: value})))
            return
        if key.isdigit():
            key, value = (
                "types",
                tuple(
                    ports
                    for ports in PORT_COUNTS
                    if (value if ports == int(key) else ports in project.settings.types)
                ),
            )
            if not value:
                raise InputError("At least one kind of charger must be allowed.")
        elif key in _SITE_KINDS:
            chosen = {*project.settings.sites, key} if value else set(project.settings.sites) - {key}
            key = "sites"
            value = tuple(kind for kind in _SITE_KINDS if kind in chosen)
        change_setting(self.document, key, value)


def change_setting(document: Document, key: str, value: Any) -> None:
    settings = replace(document.committed.settings, **{key: value})
    if key == "ports" and not sum(tier_counts(replace(document.committed, settings=settings))):
        raise InputError("Enter 1 or more, unless some stalls are to be ready or capable.")
    if settings.min_blocks > (settings.max_blocks or settings.min_blocks):
        raise InputError("The fewest blocks cannot be more than the most.")
    document.commit("Plan Setting", replace(document.committed, settings=settings))
