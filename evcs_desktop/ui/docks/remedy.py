"""The way out for a panel whose voltage is too high for the chargers."""

from PySide6.QtWidgets import QPushButton, QSizePolicy

from ...reports.supplies import with_transformers
from ..document import Document
from ..planner import Planner
from ..widgets.actions import button


def transformer_button(document: Document, planner: Planner) -> QPushButton:
    """Shows only while it would help."""

    def apply() -> None:
        if changed := with_transformers(document.committed):
            document.commit("Plan with Transformers", changed)
            planner.optimize()

    def follow() -> None:
        result.setVisible(with_transformers(document.project) is not None)

    result = button("Plan with Transformers", "Choose the network layout and NEC sizing, and optimize", apply)
    result.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    result.hide()
    document.changed.connect(follow)
    return result
