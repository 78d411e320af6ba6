"""The open project, its history, and what is selected in it. Everything else in the window watches this."""

from collections.abc import Callable, Set
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from ..errors import InputError
from ..model.edits.constraints import pruned
from ..model.garage.items import Level
from ..model.project import Project
from ..model.results.fingerprint import fingerprint
from ..model.results.parts import Part
from ..model.results.plan import Plan
from ..reports.constraints import constraint_text
from .jobs import window_first

Edited = Project | tuple[Project, Set[int]]
"""What an edit returns: the new project, and perhaps what to select in it."""


class _Step(NamedTuple):
    name: str
    project: Project
    level: int
    """The one that it changed."""
    selection: frozenset[int]
    selected_on: int


class Document(QObject):
    changed = Signal()
    """The project or the level in view."""
    moved_on = Signal()
    """The user's own change of either, as against a plan that landed."""
    selection_changed = Signal()
    replaced = Signal()
    """Another project was opened."""
    interrupted = Signal()
    """A gesture in progress must be dropped."""
    refused = Signal(str)
    noted = Signal(str)
    """An edit was made, and had a side effect."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._fingerprinted: tuple[Project | None, str] = (None, "")
        self.reset(Project())

    def reset(self, project: Project, *, unsaved: bool = False) -> None:
        self.interrupted.emit()
        self.level_id = project.levels[0].id
        self.selection: frozenset[int] = frozenset()
        self.parts: frozenset[Part] = frozenset()
        """What is selected in the plan. Either this or `selection`, which is of the garage, is empty."""
        self._steps = [_Step("", project, self.level_id, self.selection, self.level_id)]
        self._place = 0
        self._draft: Project | None = None
        self.saved = None if unsaved else project
        self.replaced.emit()
        self._announce()

    @property
    def project(self) -> Project:
        """As it is shown, which during a gesture is a draft."""
        return self._draft or self.committed

    @property
    def committed(self) -> Project:
        return self._steps[self._place].project

    @property
    def level(self) -> Level:
        return self.project.level(self.level_id)

    @property
    def drafting(self) -> bool:
        return self._draft is not None

    @property
    def modified(self) -> bool:
        return self.committed != self.saved

    @property
    def fingerprint(self) -> str:
        if self._fingerprinted[0] is not self.project:
            self._fingerprinted = self.project, fingerprint(self.project)
        return self._fingerprinted[1]

    @property
    def current_plan(self) -> Plan | None:
        plan = self.project.plan
        return plan if plan and plan.inputs == self.fingerprint else None

    def commit(self, name: str, edited: Edited, parts: Set[Part] | None = None) -> None:
        """One undo step. Constraints on what it removes go with it."""
        project, selection = edited if isinstance(edited, tuple) else (edited, self.selection)
        project, notes = pruned(project, partial(constraint_text, self.committed, self.committed.plan))
        before = self.selection
        self._draft = None
        self.selection = frozenset(() if parts else selection)
        self.parts = frozenset(() if self.selection else self.parts if parts is None else parts)
        if project != self.committed:
            self._steps[self._place] = self._steps[self._place]._replace(
                selection=before, selected_on=self.level_id
            )
            if all(level.id != self.level_id for level in project.levels):
                self.level_id = project.levels[0].id
                self.selection = frozenset()
            self._place += 1
            self._steps[self._place :] = [_Step(name, project, self.level_id, self.selection, self.level_id)]
        self._announce()
        if notes:
            self.noted.emit(" ".join(dict.fromkeys(notes)))

    def edit(self, name: str, change: Callable[[Project, int], Edited]) -> None:
        """Commits a change of the project and the level in view, or says why it cannot be made."""
        self.drop_draft()
        try:
            with window_first():
                self.commit(name, change(self.committed, self.level_id))
        except InputError as error:
            self.refused.emit(str(error))

    def draft(self, project: Project) -> None:
        self._draft = project
        self.changed.emit()

    def drop_draft(self) -> None:
        if self._draft is not None:
            self._draft = None
            self.changed.emit()

    def land(self, plan: Plan) -> bool:
        """Stores a plan if it answers the project. That is no undo step: a plan goes with its inputs."""
        if plan.inputs != self.fingerprint:
            return False
        if self._draft is not None:
            self._draft = replace(self._draft, plan=plan)
        else:
            self._steps[self._place] = self._steps[self._place]._replace(
                project=replace(self.committed, plan=plan)
            )
        self.changed.emit()
        return True

    def mark_saved(self, project: Project | None) -> None:
        self.saved = project
        self.changed.emit()

    def select(self, selection: Set[int]) -> None:
        self._select(frozenset(selection), frozenset())

    def select_parts(self, parts: Set[Part]) -> None:
        self._select(frozenset(), frozenset(parts))

    def _select(self, selection: frozenset[int], parts: frozenset[Part]) -> None:
        if (selection, parts) != (self.selection, self.parts):
            self.selection = selection
            self.parts = parts
            self.selection_changed.emit()

    def show_level(self, level_id: int) -> None:
        if level_id != self.level_id:
            self.interrupted.emit()
            self.level_id = level_id
            self.selection = frozenset()
            self._announce()

    @property
    def undo_name(self) -> str:
        return self._steps[self._place].name

    @property
    def redo_name(self) -> str:
        return self._steps[self._place + 1].name if self._place + 1 < len(self._steps) else ""

    def undo(self) -> None:
        if self.undo_name:
            self._go_to(self._place - 1, self._steps[self._place].level)

    def redo(self) -> None:
        if self.redo_name:
            self._go_to(self._place + 1, self._steps[self._place + 1].level)

    def _go_to(self, place: int, level_id: int) -> None:
        """Shows the level that the step changed."""
        self.interrupted.emit()
        self._place = place
        self._draft = None
        step = self._steps[place]
        self.level_id = level_id if any(level.id == level_id for level in step.project.levels) else step.level
        self.selection = step.selection if self.level_id == step.selected_on else frozenset()
        self.parts = frozenset()
        self._announce()

    def _announce(self) -> None:
        self.moved_on.emit()
        self.changed.emit()
        self.selection_changed.emit()
