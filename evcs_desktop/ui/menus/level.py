"""The Level menu, and the list of levels on the tool bar."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from msgspec.structs import asdict, replace
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QMenu, QToolBar

from ...errors import InputError
from ...model.edits import levels
from ...model.edits.levels import outdoors
from ...model.edits.underlays import with_picture
from ...model.garage.items import Level
from ...model.garage.underlay import Picture
from ...model.geometry import as_point, rotate
from ...model.project import Project
from ..tools.underlay import MoveUnderlayTool, ScaleUnderlayTool
from ..widgets.actions import command
from ..widgets.codecs import ANGLE, Flag, Length, Number, Text
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.labels import describe
from ..workspace import Workspace

_LEVEL_FIELDS = [
    Field("name", "Name", Text(60, required=True)),
    Field(
        "elevation",
        "Floor height",
        Length(-1000, 1000),
        "Above any one datum. A feeder pays for the height that it climbs.",
    ),
    Field("angle", "Feeder axes", ANGLE, "Feeders run along this direction, and square to it"),
    Field(
        "buried",
        "Outdoors: conduit is buried",
        Flag(),
        "Runs share trenches, in PVC with wet-rated wire. This turns shared conduit on.",
    ),
]
_PICTURE_FIELDS = [
    Field("visible", "Show the picture", Flag()),
    Field("opacity", "Opacity", Number(5, 100, "%", 0)),
    Field("angle", "Turn", ANGLE),
    Field("locked", "Lock it in place", Flag()),
]


class LevelMenu(QObject):
    def __init__(self, window: Workspace, bar: QToolBar) -> None:
        super().__init__(window)
        self._window = window
        self._document = window.document
        self._canvas = window.canvas
        menu = window.menuBar().addMenu("&Level")
        command(
            menu,
            "&Add Level",
            partial(self._create, "Add Level", lambda project, _: levels.add_level(project)),
        )
        command(
            menu,
            "&Copy Level",
            partial(self._create, "Copy Level", levels.copy_level),
            tip="Copies all but the panels",
        )
        command(menu, "&Name and Height…", self._edit)
        command(
            menu, "&Square Axes to the Rows", partial(self._change, "Square Axes", levels.squared_to_rows)
        )
        for text, step in (("Move &Up", 1), ("Move &Down", -1)):
            command(
                menu, text, partial(self._document.edit, "Move Level", partial(levels.move_level, step=step))
            )
        command(menu, "De&lete Level", partial(self._document.edit, "Delete Level", levels.delete_level))
        menu.addSeparator()
        command(menu, "Go to Level A&bove", partial(self._go, -1), "PgUp")
        command(menu, "Go to Level Belo&w", partial(self._go, 1), "PgDown")
        menu.addSeparator()
        self._add_underlay_commands(menu)
        command(
            menu,
            "Clear Import Warnin&gs",
            partial(self._change, "Clear Import Warnings", partial(replace, import_warnings=())),
            tip="Once you have checked them, so that they are no longer printed",
        )
        self.list = QComboBox()
        describe(self.list, "Level", "The level in view (Page Up, Page Down)")
        self.list.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.list.setMaximumWidth(220)
        self.list.activated.connect(lambda place: self._document.show_level(self._stack()[place].id))
        bar.addWidget(self.list)
        self._document.changed.connect(self._refresh)
        self._refresh()

    def _add_underlay_commands(self, menu: QMenu) -> None:
        self._settings = command(
            menu, "Und&erlay…", self._edit_underlay, tip="Show, fade, turn or lock what lies under the plan"
        )
        self._placing = [
            command(menu, tool.name, partial(self._canvas.use, tool(self._canvas)), tip=tool.hint)
            for tool in (ScaleUnderlayTool, MoveUnderlayTool)
        ]
        self._removing = command(
            menu,
            "&Remove Underlay",
            partial(
                self._change, "Remove Underlay", lambda level: replace(level, picture=None, tracing=None)
            ),
        )

    def _stack(self) -> list[Level]:
        """The highest first."""
        return sorted(self._document.project.levels, key=lambda level: level.elevation)[::-1]

    def _refresh(self) -> None:
        stack = self._stack()
        level = self._document.level
        if (names := [each.name for each in stack]) != [
            self.list.itemText(place) for place in range(self.list.count())
        ]:
            self.list.clear()
            self.list.addItems(names)
        self.list.setCurrentIndex([each.id for each in stack].index(level.id))
        for action in (self._settings, self._removing):
            action.setEnabled(bool(level.picture or level.tracing))
        for action in self._placing:
            action.setEnabled(bool(level.picture and not level.picture.locked))

    def _go(self, step: int) -> None:
        if 0 <= (place := self.list.currentIndex() + step) < self.list.count():
            self._document.show_level(self._stack()[place].id)

    def _create(self, name: str, make: Callable[[Project, int], tuple[Project, int]]) -> None:
        count = len(self._document.project.levels)
        self._document.edit(name, lambda project, level: make(project, level)[0])
        if len(self._document.project.levels) > count:
            self._document.show_level(self._document.project.levels[-1].id)
            if not self._document.project.risers:
                self._canvas.advised.emit(
                    "A level needs a panel of its own, or a riser (I) from a level that has one."
                )

    def _change(self, name: str, change: Callable[[Level], Level]) -> None:
        self._document.edit(name, lambda project, level: project.with_level(change(project.level(level))))

    def _edit(self) -> None:
        def apply(values: dict[str, Any]) -> None:
            for other in (other for other in project.levels if other.id != level.id):
                if other.name == values["name"] or other.elevation == values["elevation"]:
                    raise InputError(
                        f"{other.name} already has that "
                        f"{'name' if other.name == values['name'] else 'height'}."
                    )
            self._document.edit("Edit Level", lambda project, level: _edited(project, level, values))

        project = self._document.project
        level = self._document.level
        FormDialog(self._window, "Level", _LEVEL_FIELDS, asdict(level), project.display, apply).run()

    def _edit_underlay(self) -> None:
        def apply(values: dict[str, Any]) -> None:
            tracing = level.tracing and replace(level.tracing, visible=values["lines"])
            project = self._document.committed.with_level(replace(level, tracing=tracing))
            self._document.commit(
                "Underlay",
                with_picture(project, level.id, _restyled(level.picture, values))
                if level.picture
                else project,
            )

        level = self._document.level
        fields = list[Field]()
        values = dict[str, Any]()
        if level.picture:
            fields = list(_PICTURE_FIELDS)
            values = asdict(level.picture) | {"opacity": 100 * level.picture.opacity}
        if level.tracing:
            fields = [*fields, Field("lines", "Show the drawing's other lines", Flag())]
            values = values | {"lines": level.tracing.visible}
        FormDialog(self._window, "Underlay", fields, values, self._document.project.display, apply).run()


def _restyled(picture: Picture, values: dict[str, Any]) -> Picture:
    """A picture turns about its middle."""
    if picture.locked and values["locked"] and values["angle"] != picture.angle:
        raise InputError("Unlock the picture to turn it.")
    half = np.divide(picture.size, 2)
    origin = as_point(rotate(half, picture.angle) - rotate(half, values["angle"]) + picture.origin)
    return replace(
        picture,
        origin=origin,
        angle=values["angle"],
        opacity=values["opacity"] / 100,
        locked=values["locked"],
        visible=values["visible"],
    )


def _edited(project: Project, level_id: int, values: dict[str, Any]) -> Project:
    level = project.level(level_id)
    if values["buried"] and not level.buried:
        project = outdoors(project, level_id)
    return project.with_level(replace(level, **values))
