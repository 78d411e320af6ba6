"""The strip above the canvas while a part of the plan is selected: its board, its sizes, and its commands."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QWidget

from ..electrical.codes import code_for
from ..model.project import Project
from ..model.results.parts import chosen_runs, things_of
from ..model.results.plan import Charger, Conduit, Feeder, Plan
from ..model.results.rules import rule_of
from .canvas.level_view import LevelView
from .widgets.actions import button
from .widgets.labels import Label, describe

_CHOICES = {
    "source": ("From", "The board that feeds it"),
    "model": ("Model", "Pin it here, as another model of the catalogue"),
    "conductor": ("Wire", "Force larger conductors"),
    "conduit": ("Conduit", "Force a larger conduit"),
    "board": ("Board", "Force a larger board"),
}


class PartBar(QWidget):
    draw_wanted = Signal()

    def __init__(self, canvas: LevelView) -> None:
        super().__init__()
        self._canvas = canvas
        self._document = canvas.document
        acts = canvas.acts
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        self.boxes: dict[str, QComboBox] = {}
        self._labels: dict[str, Label] = {}
        for key, (name, tip) in _CHOICES.items():
            self._labels[key] = Label(name)
            self.boxes[key] = box = QComboBox()
            describe(box, name, tip)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.activated.connect(partial(self._choose, key))
            row.addWidget(self._labels[key])
            row.addWidget(box)
        self._draw = self._button("Draw Run", "Draw its run by hand (T)", self.draw_wanted.emit)
        self._lock = self._button("Lock", "Keep it as it is, with its runs back to the panel (L)", acts.lock)
        self._delete = self._button("Delete", "Forbid it here (Delete)", acts.delete)
        self._release = self._button("Release", "Leave it to the optimizer again (Shift+K)", acts.release)
        self.buttons = (self._draw, self._lock, self._delete, self._release)
        for each in self.buttons:
            row.addWidget(each)
        self._document.changed.connect(self.refresh)
        self._document.selection_changed.connect(self.refresh)
        canvas.planner.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        document = self._document
        plan = document.current_plan if document.parts else None
        runs = chosen_runs(plan, document.parts) if plan else []
        things = things_of(plan, document.parts) if plan else []
        offers: dict[str, tuple[Sequence[tuple[str, Any]], Any]] = {}
        if plan and len(things) == 1 and isinstance(run := things[0], Charger | Feeder):
            upstream = plan.upstream_of(run)
            offers = _size_offers(document.project, run)
            offers["source"] = self._canvas.acts.boards_for(run), upstream.tag if upstream else run.panel
            if isinstance(run, Charger) and run.tier == "installed":
                offers["model"] = _model_offer(document.project, run), run.model
        elif len(things) == 1 and isinstance(conduit := things[0], Conduit) and conduit.size:
            offers["conduit"] = _from(_conduits(document.project), conduit.size), conduit.size
        if plan and "conduit" in offers and plan.conduits and not isinstance(things[0], Conduit):
            offers["conduit"] = _shared_offer(document.project, plan, runs[0])
        for key, box in self.boxes.items():
            choices, current = offers.get(key, ((), None))
            self._labels[key].setVisible(len(choices) > 1)
            box.setVisible(len(choices) > 1)
            # A plan that lands must not close a list that is open.
            if [(box.itemText(at), box.itemData(at)) for at in range(box.count())] != list(choices):
                box.clear()
                for text, value in choices:
                    box.addItem(text, value)
            if not box.view().isVisible():
                box.setCurrentIndex(box.findData(current))
        self._draw.setVisible(len(runs) == 1)
        self._lock.setVisible(bool(runs))
        self._delete.setVisible(
            bool(runs) and any(part.kind in ("charger", "subpanel", "transformer") for part in document.parts)
        )
        self._release.setVisible(bool(document.parts and self._canvas.acts.selected_constraints()))

    def _button(self, text: str, tip: str, run: Callable[[], object]) -> QPushButton:
        result = button(text, tip, run)
        result.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # Keys go on reaching the canvas.
        return result

    def _choose(self, key: str, place: int) -> None:
        acts = self._canvas.acts
        value = self.boxes[key].itemData(place)
        # A conduit is as large as any run in it asks. The shortest enlarges the fewest others.
        runs = sorted(acts.selected_runs(), key=lambda run: run.length)[:1]
        if key == "source":
            acts.feed(runs, value)
        elif key == "model":
            acts.choose_model(runs, value)
        else:
            acts.force_size(runs, **{key: value})
        self._canvas.setFocus()
        self.refresh()


def _size_offers(project: Project, run: Charger | Feeder) -> dict[str, tuple[Sequence[tuple[str, Any]], Any]]:
    """For each size that it has, the choices and the present one. A forced size can also be lowered."""
    offers: dict[str, tuple[Sequence[tuple[str, Any]], Any]] = {}
    rule = rule_of(project.fixed, run)
    if circuit := run.circuit:
        names = [name for name, _ in project.prices.sized(project.settings.sizing).conductors]
        wires = [(name, name) for name in names if name.endswith("Al") == circuit.conductor.endswith("Al")]
        least = None if rule and rule.run.conductor else circuit.conductor
        offers["conductor"] = _from(wires, least), circuit.conductor
        least = None if rule and rule.run.conduit else circuit.conduit
        offers["conduit"] = _from(_conduits(project), least), circuit.conduit
    if isinstance(run, Feeder) and run.subpanel:
        if run.circuit:
            boards = [
                (f"{amps} A", amps) for amps in code_for(project.settings.sizing, project.electrical).buses
            ]
        else:
            boards = [(f"{ports} ports", ports) for ports, _ in project.prices.subpanels]
        size = run.subpanel.size
        offers["board"] = _from(boards, None if getattr(rule, "size", 0) else size), size
    return offers


def _model_offer(project: Project, charger: Charger) -> list[tuple[str, str]]:
    from ..planning.chargers.models import models_at  # The window starts without the planner.

    return [
        (name or "Cheapest", name) for name in dict.fromkeys([*models_at(project, charger), charger.model])
    ]


def _shared_offer(
    project: Project, plan: Plan, run: Charger | Feeder
) -> tuple[Sequence[tuple[str, Any]], Any]:
    """Under shared conduit a run has several sizes. A forced size raises the smallest first."""
    sizes = _conduits(project)
    used = {conduit.size for conduit in plan.conduits_of(run)}
    smallest = next((size for size, _ in sizes if size in used), None)
    return (_from(sizes, smallest) if smallest else ()), smallest


def _conduits(project: Project) -> list[tuple[str, Any]]:
    return [(name, name) for name, _ in project.prices.sized(project.settings.sizing).conduits]


def _from(choices: Sequence[tuple[str, Any]], least: object) -> Sequence[tuple[str, Any]]:
    values = [value for _, value in choices]
    return choices[values.index(least) :] if least in values else choices
