"""Shows what was found in a drawing of any format, and lets the user correct it with clicks."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QSizePolicy,
    QTabBar,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from ...importing.floor_plan import DROPPED
from ...importing.imported import Imported
from ...importing.review import Review
from ...model.edits.levels import outdoors
from ...model.project import Project
from ...model.values import Point
from ..dialogs.templates import template_form
from ..plan_bar import ProgressStrip
from ..theme import style_tabs
from ..widgets.actions import Keys, button, command
from ..widgets.codecs import Length
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog, ok_cancel
from ..widgets.labels import Label
from .clicks import CROP, MODES, STALLS, Mode, clicked, doubt_at
from .findings import Findings
from .preview import ReviewPreview
from .session import Session, State

PICTURE_ONLY = 2
"""What `exec` returns when a scan is to be a plain underlay."""


class ReviewDialog(QDialog):
    """Once it is accepted, `outcome` gives the result."""

    def __init__(self, parent: QWidget, name: str, project: Project, level_id: int, review: Review) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {name}")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.resize(parent.size() * 0.96)
        start = State(review, "new level" if project.level(level_id).blocks else "level")
        self.session = Session(self, project, level_id, start)
        self.preview = ReviewPreview()
        self.findings = Findings(self.session)
        self.hint = Label()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.floors = QTabBar()
        self.template = template_form()
        """Shown for a drawing that starts a new project."""
        self._shown: State | None = None
        self._framing: object = None
        self._modes: dict[Mode, QAction] = {}
        self._again = button("Read A&gain", "Go on with the work that was stopped", self._read)
        buttons = ok_cancel(self, "Import")
        self._ok = next(each for each in buttons.buttons() if each.text() == "Import")
        if review.source.picture:
            tip = "Take no stalls or walls, and lay the picture under the plan to trace it"
            picture = button("&Picture Only", tip, partial(self.done, PICTURE_ONLY))
            buttons.addButton(picture, QDialogButtonBox.ButtonRole.ActionRole)
        self._lay_out(buttons)
        self.template.hide()
        self.floors.currentChanged.connect(lambda: self._show_floor(refit=True))
        self.preview.clicked.connect(self._click)
        self.preview.spanned.connect(self._span)
        self.preview.hovered.connect(self._hover)
        self.session.changed.connect(self._refresh)
        self.session.missed.connect(lambda: self._say(self.preview.mode.miss, "warning"))
        self.finished.connect(self.session.runner.close)
        self._use(STALLS)
        self._read()
        self.preview.setFocus()

    def outcome(self) -> Imported:
        imported = self.session.state.imported
        assert imported
        if not self.findings.outdoors:
            return imported
        return imported._replace(
            project=outdoors(imported.project, imported.level),
            taken=[*imported.taken, "The level is outdoors, so conduit is shared and lies in trenches"],
        )

    def accept(self) -> None:
        if self.findings.form.finish_typing() and self._ok.isEnabled():
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Esc leaves a mode before it closes the dialog, and Enter in a field only applies that field."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if event.key() == Qt.Key.Key_Escape and self.preview.mode is not STALLS:
            self._use(STALLS)
        elif is_enter and isinstance(self.focusWidget(), QLineEdit):
            self.preview.setFocus()
        else:
            super().keyPressEvent(event)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        left = QVBoxLayout()
        left.setSpacing(4)
        for widget in (self._tool_bar(), self.hint, self.floors):
            left.addWidget(widget)
        left.addWidget(self.preview, 1)
        body = QHBoxLayout()
        body.addLayout(left, 1)
        body.addWidget(self.findings)
        foot = QHBoxLayout()
        foot.addWidget(Label("The wheel zooms, and a drag pans.", ink="faint"))
        foot.addStretch()
        foot.addWidget(self.template)
        # The template is easily missed unless it stands right beside Import.
        buttons.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        for each in (ProgressStrip(self.session.runner, stop="Stop"), self._again, buttons):
            foot.addWidget(each)
        layout = QVBoxLayout(self)
        layout.addLayout(body, 1)
        layout.addLayout(foot)
        style_tabs(self)

    def _tool_bar(self) -> QToolBar:
        bar = QToolBar()
        bar.setIconSize(QSize(20, 20))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        menu = QMenu(self)
        group = QActionGroup(self)
        for mode in MODES:
            key = mode.name.partition("&")[2][0].upper()
            action = self._modes[mode] = command(
                menu, mode.name, partial(self._use, mode), key, icon=mode.icon
            )
            action.setCheckable(True)
            bar.addAction(group.addAction(action))
        bar.addSeparator()
        self._undo = command(menu, "Undo", partial(self.session.go, -1), Keys.Undo, icon="undo")
        self._redo = command(menu, "Redo", partial(self.session.go, 1), Keys.Redo, "Ctrl+Y", icon="redo")
        self._uncrop = command(menu, "Uncrop", self._take_whole, icon="crop-free")
        fit = command(menu, "Fit", self.preview.fit, "F", icon="fit-to-screen-outline")
        bar.addActions([self._undo, self._redo, fit, self._uncrop])
        self.addAction(command(menu, "Zoom In", partial(self.preview.zoom, 1.5), "+", Keys.ZoomIn))
        self.addAction(command(menu, "Zoom Out", partial(self.preview.zoom, 1 / 1.5), "-", Keys.ZoomOut))
        return bar

    def _read(self) -> None:
        self.session.take(lambda state: state)

    def _use(self, mode: Mode) -> None:
        self._modes[mode].setChecked(True)
        self.preview.mode = mode
        self.preview.start = None
        self.preview.update()
        self._say(mode.hint)

    def _say(self, text: str, ink: str = "ink") -> None:
        self.hint.setText(text)
        self.hint.set_ink(ink)

    def _choose(self, choice: Callable[[Review, Imported, int], Review | None]) -> None:
        """Makes a choice about the floor in view, as it is shown now."""
        last = self.session.state.imported
        level = self.preview.level
        if not last or not level:
            return

        def step(state: State) -> State | None:
            review = choice(state.review, last, level.id)
            return state._replace(review=review) if review else None

        self.session.take(step)

    def _click(self, point: Point, all_alike: bool) -> None:
        if role := self.preview.mode.role:
            self._say(self.preview.mode.hint)
            self._choose(
                partial(clicked, point=point, role=role, reach=self.preview.reach, all_alike=all_alike)
            )

    def _hover(self, point: Point) -> None:
        last = self.session.state.imported
        level = self.preview.level
        doubt = last and level and self.preview.mode is STALLS and doubt_at(last, level.id, point)
        if not doubt:
            self._say(self.preview.mode.hint)
        elif doubt.reason == DROPPED:
            self._say("You dropped this stall. Click to take it again.")
        else:
            self._say(f"Doubtful, and left out: a stall {doubt.reason}. Click to take it.", "feeder")

    def _span(self, start: Point, end: Point) -> None:
        def stretch(values: dict[str, Any]) -> None:
            factor = values["length"] / measured
            self._choose(lambda review, last, level: review.stretched(factor))

        measured = math.dist(start, end)
        if self.preview.mode is CROP:
            self._choose(lambda review, last, level: review.cropped(last, level, [start, end]))
        else:
            fields = [Field("length", "True length", Length(0.1, 1e4))]
            FormDialog(
                self, "Set Scale", fields, {"length": measured}, self.session.project.display, stretch
            ).run()
        self._use(STALLS)

    def _take_whole(self) -> None:
        self.session.take(lambda state: state._replace(review=replace(state.review, crop=None)))

    def _refresh(self) -> None:
        session = self.session
        state = session.state
        imported = state.imported
        self._ok.setEnabled(bool(imported) and not session.runner.busy)
        self._again.setVisible(not (imported or state.refusal or session.runner.busy))
        self._undo.setEnabled(session.can_go(-1))
        self._redo.setEnabled(session.can_go(1))
        self._uncrop.setVisible(bool(state.review.crop))
        if state is self._shown:
            return
        self._shown = state
        frames = imported.frames if imported else ()
        current = self.floors.currentIndex()
        self.floors.blockSignals(True)
        while self.floors.count():
            self.floors.removeTab(0)
        for level in (imported.project.level(frame.level) for frame in frames if imported):
            self.floors.addTab(f"{level.name.replace('&', '&&')} ({len(level.stalls):,})")
        self.floors.setCurrentIndex(min(max(current, 0), len(frames) - 1))
        self.floors.blockSignals(False)
        self.floors.setVisible(len(frames) > 1)
        # The view stays as the user left it, unless the drawing has moved under it.
        framing = (frames, state.review.crop)
        self._show_floor(refit=framing != self._framing)
        self._framing = framing

    def _show_floor(self, refit: bool) -> None:
        state = self.session.state
        imported = state.imported
        level = (
            imported.project.level(imported.frames[self.floors.currentIndex()].level) if imported else None
        )
        self.preview.show_level(state, level, refit)
