"""The ways out where there is no plan: for a voltage that is too high, and for too little power."""

from msgspec.structs import replace
from PySide6.QtWidgets import QPushButton, QSizePolicy

from ...reports.supplies import with_transformers
from ..dialogs.ways_out import WaysOutDialog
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

    result = button(
        "Plan with Transformers", "Choose the network layout and sizing to a code, and optimize", apply
    )
    result.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    result.hide()
    document.changed.connect(follow)
    return result


def ways_out_button(document: Document, planner: Planner) -> QPushButton:
    """Shows only while power is short."""

    def choose() -> None:
        project = document.committed
        shortage = planner.shortage
        if shortage and (way := WaysOutDialog(result.window(), project, shortage).run()):
            settings = replace(way.project.settings, method=project.settings.method)
            document.commit("Way Out", replace(way.project, settings=settings, plan=project.plan))
            planner.optimize()

    def follow() -> None:
        result.setVisible(planner.shortage is not None)

    result = button("Ways Out…", "Price a ceiling, fewer ports, another panel and an upgrade", choose)
    result.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    result.hide()
    document.changed.connect(follow)
    planner.changed.connect(follow)
    return result
