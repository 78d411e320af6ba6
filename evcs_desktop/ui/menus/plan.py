"""The Plan menu, and its part of the tool bar."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject

from ..dialogs.study_inputs import ask_demand
from ..plan_bar import PlanBar
from ..widgets.actions import command, switch
from ..widgets.form import finish_typing
from ..workspace import Workspace


class PlanMenu(QObject):
    def __init__(self, window: Workspace) -> None:
        super().__init__(window)
        self._window = window
        planner = window.planner
        document = window.document
        self.menu = menu = window.menuBar().addMenu("&Plan")
        self.optimize = command(
            menu, "&Optimize", self._optimize, "F5", tip="Finds the cheapest chargers and wiring"
        )
        self.live = switch(
            menu, "&Live", planner.set_live, False, "Ctrl+L", tip="The plan follows every edit"
        )
        command(
            menu,
            "Work Out &Demand…",
            partial(ask_demand, window, document),
            tip="The ports from today's chargers, or from a share of the stalls",
        )
        command(
            menu,
            "S&tudies",
            partial(window.show_dock, "Studies"),
            tip="Curve, comparison, sensitivity, risk and phases",
        )
        command(menu, "&Stop", planner.runner.cancel, "Shift+F5")
        menu.addSeparator()
        command(
            menu,
            "&Release All Pins",
            lambda: document.commit("Release Pins", replace(document.committed, pins=(), required_stalls=())),
        )
        command(menu, "&Clear Plan", self._clear)
        self.bar = PlanBar(document, self.optimize, self.live)

    def _optimize(self) -> None:
        finish_typing()
        if self.bar.form.finish_typing():
            self._window.notice.hide()
            self._window.canvas.abort()
            self._window.planner.optimize()

    def _clear(self) -> None:
        if self.live.isChecked():
            self.live.trigger()
        document = self._window.document
        document.commit("Clear Plan", replace(document.committed, plan=None))
