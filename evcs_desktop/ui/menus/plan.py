"""The Plan menu, and its part of the tool bar."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction

from ...model.settings import Layout
from ...model.templates import with_template
from ..dialogs.study_inputs import ask_demand
from ..dialogs.templates import APPLYING, ask_template
from ..plan_bar import PlanBar
from ..tools.stamps import PanelTool
from ..widgets.actions import command, switch
from ..widgets.form import finish_typing
from ..workspace import Workspace

_LAYOUTS: dict[Layout, tuple[str, str]] = {
    "rows": ("Ro&ws", "Each block in use gets a board and a feeder of its own, as in the paper"),
    "network": (
        "&Network",
        "Direct circuits, shared boards and transformers, as a crew would build",
    ),
}


class PlanMenu(QObject):
    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        planner = window.planner
        document = window.document
        self.menu = menu = window.menuBar().addMenu("&Plan")
        command(menu, "Number of &Ports", self._go_to_ports, "Ctrl+E", tip="Moves the keyboard to the ports")
        self.optimize = command(
            menu, "&Optimize", self._optimize, "F5", tip="Finds the cheapest chargers and wiring"
        )
        self.live = switch(
            menu, "&Live", planner.set_live, False, "Ctrl+L", tip="The plan follows every edit"
        )
        menu.addSeparator()
        self._layouts = {layout: self._layout_command(layout) for layout in _LAYOUTS}
        command(
            menu,
            "Apply Te&mplate…",
            self._apply_template,
            tip="Takes a template's wiring code, layout, supply, units and prices, and keeps the garage",
        )
        menu.addSeparator()
        command(
            menu,
            "Ports Nee&ded…",
            partial(ask_demand, window, document),
            tip="The ports from today's chargers, or from a share of the stalls",
        )
        command(
            menu,
            "S&tudies",
            partial(window.show_dock, "Studies"),
            tip="Curve, comparison, sensitivity, risk, phasing and energy",
        )
        command(menu, "&Stop", planner.stop, "Shift+F5", tip="Keeps the best plan so far")
        menu.addSeparator()
        command(
            menu,
            "Lock W&hole Plan",
            partial(window.canvas.acts.lock, whole=True),
            "Shift+L",
            tip="Keeps the plan as issued. New prices only price it again.",
        )
        command(menu, "&Release All Pins and Constraints", window.canvas.acts.release_all)
        command(menu, "&Clear Plan", self._clear)
        self.bar = PlanBar(document, self.optimize, self.live, list(self._layouts.values()))
        document.changed.connect(self._show_layout)
        self._show_layout()

    def _layout_command(self, layout: Layout) -> QAction:
        text, tip = _LAYOUTS[layout]
        action = command(self.menu, f"{text} Layout", partial(self._choose_layout, layout), tip=tip)
        action.setCheckable(True)
        action.setIconText(text.replace("&", ""))
        action.setToolTip(tip)
        return action

    def _choose_layout(self, layout: Layout) -> None:
        """A project that has been optimized is so again, since the two plans are what one wants to see."""
        finish_typing()
        self._window.canvas.abort()
        planner = self._window.planner
        project = self._window.document.committed
        if layout != project.settings.layout:
            changed = replace(project, settings=replace(project.settings, layout=layout))
            was_optimized = bool(self._window.document.current_plan or planner.failure)
            self._window.document.commit("Layout", changed)
            if was_optimized and not planner.live:
                planner.optimize()
        self._show_layout()

    def _show_layout(self) -> None:
        for layout, action in self._layouts.items():
            action.setChecked(layout == self._window.document.project.settings.layout)

    def _apply_template(self) -> None:
        document = self._window.document
        if template := ask_template(self._window, "Apply Template", APPLYING):
            document.commit("Apply Template", with_template(document.committed, template))

    def _optimize(self) -> None:
        finish_typing()
        if self.bar.form.finish_typing():
            self._window.notice.hide()
            canvas = self._window.canvas
            canvas.abort()
            project = self._window.document.committed
            if project.blocks and not project.panels:
                canvas.use(PanelTool(canvas))
                self._window.notice.advise(
                    "There is no panel yet. Click where power comes from, and optimize again."
                )
                return
            if isinstance(canvas.tool, PanelTool):
                # The next click is meant for the plan, and would place a second panel.
                canvas.use(canvas.select_tool)
            self._window.planner.optimize()

    def _go_to_ports(self) -> None:
        self.bar.form.editors["ports"].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _clear(self) -> None:
        if self.live.isChecked():
            self.live.trigger()
        self._window.planner.runner.stop()
        document = self._window.document
        document.commit("Clear Plan", replace(document.committed, plan=None))
