"""The bar of tools, and the strip with the active tool's options."""

from functools import partial
from typing import Any

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QToolBar, QWidget

from ..canvas.canvas import Canvas
from ..part_bar import PartBar
from ..widgets.actions import command
from ..widgets.form import Form
from ..widgets.labels import Label
from .brushes import EraseTool, MarkTool, PaintTool
from .paths import DimensionTool, RowTool, SolidTool, WallTool, ZoneTool
from .repeat import RepeatTool
from .runs import RunTool
from .sites import ShutOutTool, SiteTool
from .stamps import ChargerTool, ColumnTool, NoteTool, PanelTool, RiserTool
from .tool import Tool

GROUPS: tuple[tuple[type[Tool], ...], ...] = (
    (PaintTool, RowTool, RepeatTool, MarkTool, EraseTool),
    (WallTool, SolidTool, ColumnTool),
    (PanelTool, ChargerTool, SiteTool, ShutOutTool, ZoneTool, RiserTool, RunTool),
    (NoteTool, DimensionTool),
)


def add_tools(canvas: Canvas, menu: QMenu, bar: QToolBar) -> None:
    choice = QActionGroup(menu)
    actions = {}
    groups: list[list[Tool]] = [[canvas.select_tool], *([kind(canvas) for kind in kinds] for kinds in GROUPS)]
    for group in groups:
        for tool in group:
            action = actions[tool] = command(
                menu, tool.name, partial(canvas.use, tool), tool.key, icon=tool.icon, tip=tool.hint
            )
            action.setCheckable(True)
            choice.addAction(action)
            bar.addAction(action)
        menu.addSeparator()
        bar.addSeparator()
    bar.removeAction(bar.actions()[-1])
    actions[canvas.tool].setChecked(True)
    by_name = {tool.name: action for tool, action in actions.items()}
    canvas.tool_changed.connect(
        lambda: by_name.get(canvas.tool.name, actions[canvas.select_tool]).setChecked(True)
    )

    def follow_layout() -> None:
        is_network = canvas.document.project.settings.layout == "network"
        for tool, action in actions.items():
            action.setVisible(is_network or not tool.network_only)
            if action.text() != tool.title:
                action.setToolTip(action.toolTip().replace(action.text(), tool.title))
                action.setText(tool.title)
        if canvas.tool.network_only and not is_network:
            canvas.use(canvas.select_tool)

    canvas.document.changed.connect(follow_layout)
    follow_layout()


class ToolOptions(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._name = Label(bold=True)
        self.form = Form((), self._set, in_line=True)
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(8, 0, 8, 0)
        self._layout.addWidget(self._name)
        self._layout.addSpacing(10)
        self._layout.addWidget(self.form)
        self.part_bar = PartBar(canvas)
        self.part_bar.draw_wanted.connect(lambda: canvas.use(RunTool(canvas)))
        self._layout.addWidget(self.part_bar)
        self._layout.addStretch()
        # The canvas must not jump or shrink when the tool changes.
        self.setFixedHeight(self.fontMetrics().height() + 18)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        canvas.tool_changed.connect(self._rebuild)
        canvas.document.changed.connect(self._refresh)
        self._rebuild()

    def _rebuild(self) -> None:
        old = self.form
        self.form = Form(self._canvas.tool.fields, self._set, in_line=True)
        self._layout.replaceWidget(old, self.form)
        old.hide()
        old.deleteLater()
        self.part_bar.setVisible(self._canvas.tool is self._canvas.select_tool)
        self._name.setText(self._canvas.tool.title)
        self._refresh()

    def _refresh(self) -> None:
        self.form.show_values(self._canvas.tool.options, self._canvas.document.project.display)

    def _set(self, key: str, value: Any) -> None:
        self._canvas.tool.set_option(key, value)
        # After Enter or a choice, letters should pick tools again. After Tab, the next field has the focus.
        if self.form.editors[key].hasFocus():
            self._canvas.setFocus()
