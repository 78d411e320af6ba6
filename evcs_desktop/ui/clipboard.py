"""Cut, copy, paste and duplicate on the canvas."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from ..errors import InputError
from ..model.edits.items import add, all_points, delete, items_of, moved
from ..model.garage.grid import from_cells, to_cells
from ..model.garage.items import points_of
from ..model.project import Project
from ..storage.clippings import MIME_TYPE, decode_items, encode_items
from .canvas.canvas import Canvas
from .document import Edited


class Clipboard:
    """`take_cells` gets text that is pasted, as from a spreadsheet."""

    def __init__(self, canvas: Canvas, take_cells: Callable[[str], None]) -> None:
        self._canvas = canvas
        self._document = canvas.document
        self._take_cells = take_cells

    def cut(self) -> None:
        self.copy()
        self._canvas.abort()
        self._document.edit(
            "Cut", lambda project, level: (delete(project, level, self._document.selection), set())
        )

    def copy(self) -> None:
        data = QMimeData()
        data.setData(MIME_TYPE, self._selected())
        QGuiApplication.clipboard().setMimeData(data)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        if data and data.hasFormat(MIME_TYPE):
            self._place("Paste", bytes(data.data(MIME_TYPE).data()), at_pointer=True)
        elif data and data.text().strip():
            self._take_cells(data.text())

    def duplicate(self) -> None:
        self._place("Duplicate", self._selected(), at_pointer=False)

    def _selected(self) -> bytes:
        return encode_items(
            items_of(self._document.project, self._document.level_id, self._document.selection)
        )

    def _place(self, name: str, clipping: bytes, at_pointer: bool) -> None:
        """At the pointer, or else across an aisle from the originals. By whole cells, to stay on the grid."""

        def place(project: Project, level_id: int) -> Edited:
            items = decode_items(clipping)
            level = project.level(level_id)
            pointer = self._canvas.pointer
            if not items:
                raise InputError("A riser cannot be copied. Place another with the Riser tool.")
            cells = to_cells(level.grid, all_points(items))
            if at_pointer and pointer:
                steps = (
                    to_cells(level.grid, pointer.point) - (cells.min(axis=0) + cells.max(axis=0)) / 2
                ).round()
            else:
                taken = not set(map(points_of, items)).isdisjoint(
                    map(points_of, [*level.stalls, *level.features])
                )
                steps = np.array([0, math.ceil(np.ptp(cells[:, 1]) - 1e-6) + 1]) * taken
            return add(
                project, level_id, moved(items, (from_cells(level.grid, steps) - level.grid.origin).__add__)
            )

        self._canvas.use(self._canvas.select_tool)
        self._document.edit(name, place)
        self._canvas.reveal(self._document.selection)
