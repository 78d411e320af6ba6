"""The properties of one thing on the canvas."""

from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QWidget

from ...errors import InputError
from ...model.edits.items import Item, update
from ...model.edits.stalls import renumber, set_kind
from ...model.garage.items import Note, Panel, Riser, Site, Solid, Stall, Wall, Zone
from ...model.names import without_new_clash
from ...model.project import Project
from ...model.words import words_of
from ..document import Document
from ..widgets.codecs import ANGLE, Choice, Flag, Length, Number, Optional, Text, Whole
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.item_fields import DRILLABLE, KIND_NAMES, NOTE_TEXT, REQUIRED_SITE, ZONE_PRICE

_NAME = Field("name", "Name", Text(60, required=True))
_BURIED = Field(
    "buried",
    "Conduit here is buried",
    Flag(),
    "Shared conduit in a trench is PVC, with wire rated for wet places",
)
_PLACE = [Field("x", "X", Length()), Field("y", "Y", Length())]
_FIELDS: dict[type, list[Field]] = {
    Panel: [
        _NAME,
        Field(
            "spare_kva",
            "Spare capacity",
            Optional(Number(suffix="kVA"), "not known"),
            "What its chargers may draw together. Or have it worked out: Existing power, "
            "in the Electrical pane.",
        ),
        Field("max_ports", "Max. ports", Optional(Whole())),
        Field(
            "free_spaces",
            "Free breaker spaces",
            Optional(Whole(), "not known"),
            "What direct circuits and feeders may take. At 208 V a circuit takes two, and a feeder three.",
        ),
        Field(
            "lead",
            "Run before this point",
            Length(0, 5000),
            "For a panel that is off the plan. It is added to every run from it.",
        ),
        Field(
            "voltage",
            "Voltage",
            Optional(Number(100, 1000, "V"), "as the project"),
            "Line-to-line; for a single phase, across the load",
        ),
        Field("phases", "Phases", Choice({None: "As the project", 1: "Single-phase", 3: "Three-phase"})),
        *_PLACE,
    ],
    Riser: [_NAME, *_PLACE],
    Site: [
        *_PLACE,
        Field(
            "facing",
            "Faces",
            Optional(ANGLE, "where there is room"),
            "The direction of its working space: 0° is to the right, and 90° is up",
        ),
        REQUIRED_SITE,
    ],
    Note: [NOTE_TEXT],
    Solid: [Field("name", "Name", Text(60))],
    Wall: [DRILLABLE],
    Zone: [Field("name", "Name", Text(60)), ZONE_PRICE, _BURIED],
    Stall: [
        Field("label", "Label", Text(30), "Empty numbers the stall after its block"),
        Field("kind", "Kind", Choice(KIND_NAMES)),
    ],
}


def edit_properties(parent: QWidget, document: Document, item: Item) -> None:
    if type(item) not in _FIELDS:
        return
    project = document.project
    fields = _FIELDS[type(item)]
    values = asdict(item)
    values["x"], values["y"] = values.get("position", (0, 0))
    if isinstance(item, Riser):
        fields = fields + [
            Field(str(level.id), f"Reaches {level.name}".replace("&", "&&"), Flag())
            for level in project.levels
        ]
        values |= {str(level.id): level.id in item.levels for level in project.levels}

    def apply(entered: dict[str, Any]) -> None:
        changed = _changed(document.committed, document.level_id, item, dict(entered))
        document.commit("Properties", without_new_clash(document.committed, changed))

    titles = {Site: f"{words_of(project).subpanel.title()} Site", Solid: "Obstruction"}
    title = titles.get(type(item), type(item).__name__)
    FormDialog(parent, title, fields, values, project.display, apply).run()


def _changed(project: Project, level_id: int, item: Item, values: dict[str, Any]) -> Project:
    if isinstance(item, Stall):
        return set_kind(
            renumber(project, level_id, {item.id}, values["label"]), level_id, {item.id}, values["kind"]
        )
    if isinstance(item, Panel | Riser | Site):
        values["position"] = values.pop("x"), values.pop("y")
    if isinstance(item, Panel | Riser):
        others: list[Panel | Riser] = [*project.panels, *project.risers]
        if any(other.name == values["name"] and other.id != item.id for other in others):
            raise InputError(f"Another panel or riser is already named {values['name']}.")
    if isinstance(item, Riser):
        values["levels"] = tuple(level.id for level in project.levels if values.pop(str(level.id)))
        if len(values["levels"]) < 2:
            raise InputError("A riser joins at least two levels.")
    return update(project, level_id, [replace(item, **values)])
