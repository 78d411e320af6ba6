"""The Edit menu, which is also the canvas's context menu for the garage."""

from collections.abc import Callable, Set
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolBar

from ...errors import InputError
from ...model.edits import pins, stalls
from ...model.edits.blocks import stall_ids
from ...model.edits.items import Item, all_points, delete, items_of, transform
from ...model.edits.marks import require_tier
from ...model.garage.items import Grid, Tier
from ...model.geometry import Floats, rotate
from ...model.picking import things_on
from ...model.project import Project
from ...model.results.plan import Charger
from ...model.settings import Pin
from ..clipboard import Clipboard
from ..dialogs.properties import edit_properties
from ..dialogs.stall_list import StallListDialog
from ..docks.tiers import commit_tiers
from ..document import Edited
from ..importing import Importing
from ..widgets.actions import Keys, command
from ..widgets.codecs import ANGLE, Length, Text
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.item_fields import KIND_NAMES
from ..workspace import Workspace
from .part import part_menu

Change = Callable[[Project, int, Set[int]], Edited]

_LATER: dict[Tier | None, str] = {"ready": "&Ready", "capable": "&Capable", None: "&Nothing"}


class EditMenu(QObject):
    def __init__(self, window: Workspace, bar: QToolBar, importing: Importing) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._canvas = window.canvas
        self._clipboard = Clipboard(window.canvas, importing.take_cells)
        menu = window.menuBar().addMenu("&Edit")
        self._undo = command(menu, "&Undo", partial(self._step, self._document.undo), Keys.Undo, icon="undo")
        self._redo = command(
            menu,
            "&Redo",
            partial(self._step, self._document.redo),
            Keys.Redo,
            "Ctrl+Y",
            "Ctrl+Shift+Z",
            icon="redo",
        )
        bar.addActions([self._undo, self._redo])
        bar.addSeparator()
        menu.addSeparator()
        self._needing_selection: list[QAction] = []
        self._taking_parts: list[QAction] = []
        self._add_clipboard(menu)
        menu.addSeparator()
        self._add_placing(menu)
        menu.addSeparator()
        self._add_stalls(menu)
        self._context = QMenu(window)
        self._context.addActions(menu.actions()[3:])
        self._canvas.menu_wanted.connect(self._pop_up)
        self._document.selection_changed.connect(self._refresh)
        self._refresh()

    def _add_clipboard(self, menu: QMenu) -> None:
        self._on_selection(menu, "Cu&t", self._clipboard.cut, Keys.Cut)
        self._on_selection(menu, "&Copy", self._clipboard.copy, Keys.Copy)
        command(
            menu,
            "&Paste",
            self._clipboard.paste,
            Keys.Paste,
            tip="Pastes at the pointer. Cells from a spreadsheet become stalls.",
        )
        self._on_selection(
            menu,
            "&Duplicate",
            self._clipboard.duplicate,
            "Ctrl+D",
        )
        self._on_any_selection(menu, "De&lete", self._delete, Keys.Delete, "Backspace")
        command(menu, "Select &All", self._select_all, Keys.SelectAll)

    def _add_placing(self, menu: QMenu) -> None:
        self._on_selection(menu, "M&ove or Rotate By…", self._move_by, "Ctrl+M")
        self._on_selection(
            menu,
            "Rotate 90°",
            lambda: self._about_middle("Rotate", lambda points: rotate(points, 90)),
            "Ctrl+R",
        )
        self._on_selection(
            menu,
            "Mirror Left to Right",
            lambda: self._about_middle("Mirror", lambda points: points * (-1, 1)),
            "X",
        )
        self._on_selection(
            menu,
            "Mirror Top to Bottom",
            lambda: self._about_middle("Mirror", lambda points: points * (1, -1)),
            "Y",
        )

    def _add_stalls(self, menu: QMenu) -> None:
        self._on_selection(menu, "Flip &Heads", partial(self._edit, "Flip Heads", stalls.flip_heads), "H")
        self._on_selection(menu, "Re&number Stalls…", self._renumber)
        marking = menu.addMenu("&Mark Stalls As")
        self._needing_selection.append(marking.menuAction())
        for kind, name in KIND_NAMES.items():
            command(marking, name, partial(self._edit, "Mark Stalls", partial(stalls.set_kind, kind=kind)))  # type: ignore[arg-type]
        self._on_any_selection(menu, "P&in Chargers", partial(self._edit, "Pin Chargers", self._pin), "K")
        self._on_selection(
            menu,
            "Re&quire Ports",
            partial(self._edit, "Require Ports", lambda project, _, ids: pins.require_ports(project, ids)),
            "Q",
        )
        tiers = menu.addMenu("Require for Later")
        self._needing_selection.append(tiers.menuAction())
        for tier, name in _LATER.items():
            command(tiers, name, partial(self._require_tier, tier))
        command(
            menu,
            "Stall List…",
            self._stall_list,
            tip="Paste or read stall numbers, with their units or owners",
        )
        self._on_any_selection(menu, "Loc&k", self._canvas.acts.lock, "L")
        self._on_any_selection(menu, "Release Pins and Constraints", self._canvas.acts.release, "Shift+K")
        menu.addSeparator()
        self._on_selection(menu, "Propertie&s…", self._properties, "Alt+Return")

    def _require_tier(self, tier: Tier | None) -> None:
        document = self._document
        commit_tiers(
            document, "Require for Later", require_tier(document.committed, document.selection, tier)
        )

    def _stall_list(self) -> None:
        StallListDialog(self._window, self._document).run()

    def _on_selection(self, menu: QMenu, text: str, run: Callable[[], object], *keys: Any) -> None:
        self._needing_selection.append(command(menu, text, run, *keys))

    def _on_any_selection(self, menu: QMenu, text: str, run: Callable[[], object], *keys: Any) -> None:
        """Of the garage or of the plan."""
        self._taking_parts.append(command(menu, text, run, *keys))

    def _delete(self) -> None:
        if self._document.parts:
            self._canvas.abort()
            self._canvas.acts.delete()
        else:
            self._edit("Delete", _delete)

    def _refresh(self) -> None:
        for action, verb, name in (
            (self._undo, "&Undo", self._document.undo_name),
            (self._redo, "&Redo", self._document.redo_name),
        ):
            action.setText(f"{verb} {name}".strip())
            action.setEnabled(bool(name))
        for action in self._needing_selection:
            action.setEnabled(bool(self._document.selection))
        for action in self._taking_parts:
            action.setEnabled(bool(self._document.selection or self._document.parts))

    def _pop_up(self, spot: QPoint) -> None:
        menu = (
            part_menu(self._canvas, self._window.tool_options.part_bar)
            if self._document.parts
            else self._context
        )
        menu.popup(spot)

    def _step(self, step: Callable[[], None]) -> None:
        """In the middle of a gesture, Undo takes back only that."""
        if not self._canvas.abort():
            step()

    def _items(self) -> list[Item]:
        return items_of(self._document.project, self._document.level_id, self._document.selection)

    def _edit(self, name: str, change: Change) -> None:
        self._canvas.abort()
        self._document.edit(name, lambda project, level: change(project, level, self._document.selection))

    def _select_all(self) -> None:
        project = self._document.project
        level = self._document.level
        self._canvas.use(self._canvas.select_tool)
        self._document.select(stall_ids(level.blocks) | {thing.id for thing in things_on(project, level)})

    def _about_middle(self, name: str, change: Callable[[Floats], Floats]) -> None:
        move = _about(self._document.level.grid, all_points(self._items()), change)
        self._edit(name, partial(transform, move=move))

    def _move_by(self) -> None:
        def apply(values: dict[str, Any]) -> None:
            turn = _about(
                self._document.level.grid,
                all_points(self._items()),
                lambda points: rotate(points, values["angle"]),
            )
            self._commit(
                "Move",
                partial(transform, move=lambda points: np.add(turn(points), (values["x"], values["y"]))),
            )

        fields = [
            Field("x", "Right", Length()),
            Field("y", "Up", Length()),
            Field("angle", "Turn anticlockwise", ANGLE),
        ]
        FormDialog(
            self._window,
            "Move or Rotate",
            fields,
            {"x": 0.0, "y": 0.0, "angle": 0.0},
            self._document.project.display,
            apply,
        ).run()

    def _renumber(self) -> None:
        def apply(values: dict[str, Any]) -> None:
            self._commit("Renumber", partial(stalls.renumber, first=values["first"]))

        intro = (
            "The selected stalls count on from the first label, such as 101 or B-01. "
            "Empty numbers them after their blocks."
        )
        FormDialog(
            self._window,
            "Renumber Stalls",
            [Field("first", "First label", Text(30))],
            {"first": "1"},
            self._document.project.display,
            apply,
            intro=intro,
        ).run()

    def _commit(self, name: str, change: Change) -> None:
        self._document.commit(
            name, change(self._document.committed, self._document.level_id, self._document.selection)
        )

    def _pin(self, project: Project, level: int, selection: Set[int]) -> Edited:
        """The selected chargers, or where the selected stalls have none, one charger for those stalls."""
        runs = self._canvas.acts.selected_runs()
        wanted = [Pin(run.stalls, run.mount, run.tier, run.model) for run in runs if isinstance(run, Charger)]
        chosen = tuple(stall.id for stall in stalls.stalls_of(project, level, selection))
        if not (wanted or chosen):
            raise InputError("Select a charger, or the stalls that one should serve.")
        return pins.pin(project, wanted or [Pin(chosen)])

    def _properties(self) -> None:
        if len(items := self._items()) == 1:
            edit_properties(self._window, self._document, items[0])
        else:
            self._document.refused.emit(
                "Select one thing to see its properties. Blocks are in the Block editor."
            )


def _delete(project: Project, level: int, selection: Set[int]) -> Edited:
    return delete(project, level, selection), set()


def _about(grid: Grid, points: Floats, change: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Makes a change along the grid's axes, about the middle of the points."""
    along = rotate(points, -grid.angle)
    middle = (along.min(axis=0) + along.max(axis=0)) / 2
    return lambda moving: rotate(change(rotate(moving, -grid.angle) - middle) + middle, grid.angle)
