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
    "Template",
    Choice({name: name for name in TEMPLATES}),
    "The wiring code, the voltage of the existing panel, the units and the prices. All can be changed later.",
)
_STARTING = (
    "Choose your wiring code and the voltage of the existing panel. Simple prices size no conductors. "
    "All can be changed later."
)
APPLYING = (
    "This replaces the wiring code, the supply, the units, the chargers and all prices. The garage, the "
    "ports "
    "and load management stay. Undo takes it back."
)


def last_template() -> str:
    last = str(QSettings().value("template"))
    return last if last in TEMPLATES else list(TEMPLATES)[-1]


def ask_template(parent: QWidget, title: str, intro: str = _STARTING) -> Project | None:
    dialog = FormDialog(parent, title, [_FIELD], {"template": last_template()}, Display(), dict, intro=intro)
    if not dialog.run():
        return None
    QSettings().setValue("template", dialog.values["template"])
    return TEMPLATES[dialog.values["template"]]


def template_form() -> Form:
    """One line, for a dialog that starts a project. `last_template` then gives the choice."""
    form = Form([_FIELD], lambda key, name: QSettings().setValue(key, name), in_line=True)
    form.show_values({"template": last_template()}, Display())
    return form
