"""The ways into the charger catalogue, and out of a design that suits none of it."""

from msgspec.structs import replace
from PySide6.QtWidgets import QPushButton, QWidget

from ...electrical.models import designed_for_catalogue
from ..document import Document
from ..planner import Planner
from ..widgets.actions import hidden_button


def edit_catalogue(parent: QWidget, document: Document) -> None:
    from ..dialogs.catalogue import CatalogueDialog  # It loads the planner and the readers of tables.

    if edited := CatalogueDialog(parent.window(), document.committed).run():
        # A plan may have landed while the dialog was open.
        document.commit("Charger Catalogue", replace(edited, plan=document.committed.plan))


def suit_chargers_button(document: Document, planner: Planner) -> QPushButton:
    """Shows only while no allowed model suits the design, and a change of the design would help."""

    def apply() -> None:
        if changed := designed_for_catalogue(document.committed):
            document.commit("Design for the Chargers", changed)
            planner.optimize()

    def follow() -> None:
        changed = designed_for_catalogue(document.project)
        result.setVisible(changed is not None)
        if changed:
            design = changed.electrical
            lowest, highest = design.charger_volts
            is_same = design.charger_volts == document.project.electrical.charger_volts
            volts = "" if is_same else f", {lowest:g} to {highest:g} V"
            result.setText(f"Design for Chargers of {design.port_amps:g} A{volts}")

    result = hidden_button(
        "Design for the Chargers", "Set the current, voltage and circuits to suit them, and optimize", apply
    )
    document.changed.connect(follow)
    return result
