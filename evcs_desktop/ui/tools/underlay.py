"""Tools that fit a picture under the plan."""

import math
from collections.abc import Sequence, Set
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ...model.edits.items import Item
from ...model.edits.underlays import calibrated, free_picture, with_picture
from ...model.garage.items import Dimension
from ...model.geometry import as_point
from ...model.project import Project
from ...model.values import Point
from ..widgets.codecs import Flag, Length
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from .paths import PathTool
from .tool import Pointer


class _TwoPoints(PathTool):
    """Its first point is on the picture, where there is nothing to snap to."""

    most_points = 2

    def snapped(
        self, pointer: Pointer, anchor: Point | None = None, ignored: Set[int] = frozenset()
    ) -> Point:
        return pointer.point

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [Dimension(0, (points[0], points[-1]))]

    def add(self, items: Sequence[Item]) -> None:
        assert isinstance(items[0], Dimension)
        try:
            self.fit(*items[0].points)
        except InputError as error:
            self.document.refused.emit(str(error))
        self.canvas.tool_done.emit()

    def next_step(self) -> str:
        return self.hint

    def fit(self, start: Point, end: Point) -> None:
        raise NotImplementedError


class ScaleUnderlayTool(_TwoPoints):
    name = "Scale Picture"
    hint = "Click the two ends of a length that you know. The longer it is, the truer the scale."

    def fit(self, start: Point, end: Point) -> None:
        def apply(values: dict[str, Any]) -> None:
            scaled = calibrated(picture, start, end, values["length"], values["square_up"])
            document.commit(self.name, with_picture(document.committed, document.level_id, scaled))
            self.canvas.fit()
            self.canvas.advised.emit(
                "The picture is to scale. Trace its rows with the Row tool (R). "
                "Level > Underlay fades or locks it."
            )

        document = self.document
        picture = free_picture(document.committed, document.level_id)
        fields = [
            Field("length", "True length", Length(0.1, 1e4)),
            Field("square_up", "Turn the picture so that this line is level or upright", Flag()),
        ]
        FormDialog(
            self.canvas,
            self.name,
            fields,
            {"length": math.dist(start, end), "square_up": False},
            document.project.display,
            apply,
        ).run()


class MoveUnderlayTool(_TwoPoints):
    name = "Move Picture"
    hint = "Click a point of the picture, then where it belongs."

    def snapped(
        self, pointer: Pointer, anchor: Point | None = None, ignored: Set[int] = frozenset()
    ) -> Point:
        return PathTool.snapped(self, pointer) if self.busy else pointer.point

    def fit(self, start: Point, end: Point) -> None:
        def move(project: Project, level: int) -> Project:
            picture = free_picture(project, level)
            return with_picture(
                project, level, replace(picture, origin=as_point(np.add(picture.origin, end) - start))
            )

        self.document.edit(self.name, move)
