"""The choice of a template, which is remembered for the next project."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from ...model.project import Display, Project
from ...model.templates import TEMPLATES
from ..widgets.codecs import Choice
from ..widgets.form import Field, Form
from ..widgets.form_dialog import FormDialog

_FIELD = Field(
    "template",
    "Start from",
    Choice({name: name for name in TEMPLATES}),
    "The wiring code, the voltage of the existing panel, the units and the prices. All can be changed later.",
)
_INTRO = (
    "The code templates plan direct circuits, shared boards and transformers, and size every conductor. "
    "Choose the voltage of the existing panel. Simple prices follow the paper. All can be changed later."
)


def last_template() -> str:
    last = str(QSettings().value("template"))
    return last if last in TEMPLATES else list(TEMPLATES)[-1]


def ask_template(parent: QWidget, title: str) -> Project | None:
    dialog = FormDialog(parent, title, [_FIELD], {"template": last_template()}, Display(), dict, intro=_INTRO)
    if not dialog.run():
        return None
    QSettings().setValue("template", dialog.values["template"])
    return TEMPLATES[dialog.values["template"]]


def template_form() -> Form:
    """One line, for a dialog that starts a project. `last_template` then gives the choice."""
    form = Form([_FIELD], lambda key, name: QSettings().setValue(key, name), in_line=True)
    form.show_values({"template": last_template()}, Display())
    return form
