"""What the title block and the cover say."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QWidget

from ...drawing.backgrounds import decoded
from ...errors import InputError
from ...model.project import Project
from ...storage.files import read_bytes
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import ANGLE, Text
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.labels import Label
from ..widgets.messages import file_to_open
from .cover import CoverTabs

_FIELDS = [
    Field("name", "Project", Text()),
    Field("address", "Address", Text()),
    Field("author", "Author", Text()),
    Field("parcel", "Parcel", Text()),
    Field("owner", "Owner", Text()),
    Field("contractor", "Contractor", Text(), "With their licence number"),
    Field("revision", "Revision", Text(20)),
    Field("description", "Description", Text(1000), "Printed on the summary sheet"),
    Field("north", "North", ANGLE, "How far north is turned anticlockwise from the top of the screen"),
]
_LARGEST_LOGO = 5 * 2**20


def edit_details(parent: QWidget, project: Project, take: Callable[[Project], None]) -> None:
    def apply(values: dict[str, Any]) -> None:
        values = values | {"general_notes": cover.general_notes, "revisions": cover.revisions}
        if cover.revisions[-1:] != project.details.revisions[-1:] and cover.revisions:
            values["revision"] = cover.revisions[-1].mark
        take(replace(project, details=replace(project.details, **values)))

    def set_logo(data: bytes | None) -> None:
        dialog.values["logo"] = data
        state.setText(
            f"Logo: {decoded(data).width()} × {decoded(data).height()} pixels" if data else "No logo"
        )

    def choose_logo() -> None:
        if path := file_to_open(dialog, "Logo", {"Pictures": ".png .jpg .jpeg"}):
            try:
                data = read_bytes(path, _LARGEST_LOGO)
                if decoded(data).isNull():
                    raise InputError(f"{path}: this is no PNG or JPEG picture.")
                set_logo(data)
            except InputError as error:
                dialog.refusal.setText(str(error))

    details = project.details
    state = Label()
    dialog = FormDialog(parent, "Project Details", _FIELDS, asdict(details), project.display, apply)
    dialog.body.addLayout(
        side_by_side(
            button("Logo…", "Choose a picture for the title block", choose_logo),
            button("Remove", "Remove the logo", lambda: set_logo(None)),
            state,
        )
    )
    # Only a set that is sized to a code has a cover.
    has_cover = project.settings.sizing != "table"
    cover = CoverTabs(project)
    dialog.body.addWidget(cover, 1)
    cover.setVisible(has_cover)
    for key in ("parcel", "owner", "contractor"):
        dialog.form.set_shown(key, has_cover)
    dialog.setMinimumWidth(560 if has_cover else 400)
    set_logo(details.logo)
    dialog.run()
