"""The Block editor pane."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QVBoxLayout

from ...errors import InputError
from ...model.edits import blocks as edits
from ...model.edits.items import delete
from ...model.garage.grid import grid_span
from ...model.garage.grouping import grouping_of
from ...model.garage.items import Block, Grid
from ...model.project import Project
from ...model.wording import counted
from ..canvas.level_view import LevelView
from ..document import Edited
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import ANGLE, STALL_SIDE, Choice, Flag, Length, Optional, Text, Whole
from ..widgets.labels import Label
from ..widgets.table_editor import NO_VALUE, Column, Entry, TableEditor
from .pane import Pane

_CELL = Whole(-100_000, 100_000)
_ON_GRID = "Only a block that lies on the grid has rows and columns"
COLUMNS = {
    "name": Column("Name", Text(30, required=True)),
    "stalls": Column("Stalls", Whole(), editable=False),
    "usable": Column("Usable", Whole(), "Stalls that can get a port", editable=False),
    "quads": Column("Quads\nfit", Flag(), "Whether four usable stalls form a square", editable=False),
    "rule": Column(
        "Use",
        Choice({"allowed": "Allowed", "required": "Required", "forbidden": "Forbidden"}),
        "Whether the block may, must or must not get a port",
    ),
    "max_ports": Column("Most\nports", Optional(Whole()), "Empty for no limit"),
    "top": Column("Start\nrow", _CELL, _ON_GRID),
    "bottom": Column("End\nrow", _CELL, _ON_GRID),
    "left": Column("Start\ncolumn", _CELL, _ON_GRID),
    "right": Column("End\ncolumn", _CELL, _ON_GRID),
    "x": Column("X", Length(), "Where the line of heads starts"),
    "y": Column("Y", Length(), "Where the line of heads starts"),
    "angle": Column("Angle", ANGLE),
    "width": Column("Stall\nwidth", STALL_SIDE),
    "depth": Column("Stall\ndepth", STALL_SIDE),
}
_SPAN = ("top", "bottom", "left", "right")


class BlocksPane(Pane):
    def __init__(self, view: LevelView) -> None:
        super().__init__(view.document)
        self._view = view
        self.table = TableEditor("Blocks", list(COLUMNS.values()), self._set)
        self._count = Label(ink="faint")
        buttons = [
            button("Add", "Add a double row on the grid", lambda: self._edit("Add Block", self._add)),
            button(
                "Split",
                "Make the selected stalls a block of their own, or halve the selected block",
                lambda: self._edit("Split Block", self._split),
            ),
            button(
                "Merge",
                "Join the selected blocks, so that they are planned as one",
                lambda: self._edit("Merge Blocks", edits.merge),
            ),
            button(
                "Detect",
                "Undo the splits and merges of the selected blocks",
                lambda: self._edit("Detect Blocks", edits.detect_again),
            ),
            button(
                "Delete",
                "Delete the selected blocks with their stalls",
                lambda: self._edit("Delete Blocks", self._delete),
            ),
        ]
        for each in buttons:
            each.setMinimumWidth(40)
        self._needing_blocks = buttons[1:]
        layout = QVBoxLayout(self)
        layout.addLayout(side_by_side(*buttons, stretch=False))
        layout.addWidget(self.table)
        layout.addWidget(self._count)
        self.table.rows_picked.connect(self._pick)
        self.document.selection_changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        level = self.document.level
        selection = self.document.selection
        self.table.show_values(
            [_row(block, level.grid) for block in level.blocks], self.document.project.display
        )
        rows = [
            row
            for row, block in enumerate(level.blocks)
            if selection and any(stall.id in selection for stall in block.stalls)
        ]
        self.table.follow(rows)
        for each in self._needing_blocks:
            each.setEnabled(bool(rows))
        self._count.setText(
            f"{counted(len(level.blocks), 'block')}, "
            f"{counted(sum(len(block.stalls) for block in level.blocks), 'stall')}"
        )

    def _pick(self, rows: list[int]) -> None:
        self._view.reveal(edits.stall_ids([self.document.level.blocks[row] for row in rows]))

    def _edit(self, name: str, change: Callable[[Project, int, list[Block]], Edited]) -> None:
        blocks = [self.document.level.blocks[row] for row in self.table.selected_rows()]
        self.document.edit(name, lambda project, level: change(project, level, blocks))
        self._view.reveal(self.document.selection)

    def _add(self, project: Project, level: int, _: list[Block]) -> Edited:
        added = edits.add_block(project, level)
        return added, edits.stall_ids(added.level(level).blocks) - edits.stall_ids(
            project.level(level).blocks
        )

    def _split(self, project: Project, level: int, blocks: list[Block]) -> Edited:
        for block in blocks:
            project = edits.split(project, level, block, self.document.selection)
        return project

    def _delete(self, project: Project, level: int, blocks: list[Block]) -> Edited:
        return delete(project, level, edits.stall_ids(blocks)), set()

    def _set(self, entries: list[Entry]) -> None:
        project = self.document.committed
        level = self.document.level
        changes: dict[int, dict[str, Any]] = {}
        for row, column, value in entries:
            changes.setdefault(level.blocks[row].id, {})[list(COLUMNS)[column]] = value
        for block_id, values in changes.items():
            project = _changed(project, level.id, block_id, values)
        selected = edits.stall_ids([block for block in project.level(level.id).blocks if block.id in changes])
        self.document.commit("Edit Block", (project, selected))


@lru_cache(maxsize=4096)
def _row(block: Block, grid: Grid) -> tuple[Any, ...]:
    counts = len(block.stalls), sum(stall.usable for stall in block.stalls), grouping_of(block).quads_fit
    span = grid_span(grid, block) or (NO_VALUE,) * 4
    return (
        block.name,
        *counts,
        block.rule,
        block.max_ports,
        *span,
        *edits.position(block),
        edits.angle(block),
        *edits.stall_size(block),
    )


def _changed(project: Project, level: int, block_id: int, changes: dict[str, Any]) -> Project:
    def block() -> Block:
        for each in project.level(level).blocks:
            if each.id == block_id:
                return each
        raise InputError("That joins the block to another. Change one value at a time.")

    now = dict(zip(COLUMNS, _row(block(), project.level(level).grid), strict=True)) | changes
    project = edits.with_block(
        project, level, replace(block(), name=now["name"], rule=now["rule"], max_ports=now["max_ports"])
    )
    if changes.keys() & _SPAN:
        project = edits.set_span(
            project, level, block(), (now["top"], now["bottom"], now["left"], now["right"])
        )
    if changes.keys() & {"width", "depth"}:
        project = edits.resize_stalls(project, level, block(), (now["width"], now["depth"]))
    if changes.keys() & {"x", "y"}:
        project = edits.move_to(project, level, block(), (now["x"], now["y"]))
    if "angle" in changes:
        project = edits.turn_to(project, level, block(), now["angle"])
    return project
