"""The states of a review, and the background work that leads from one to the next."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from ...errors import EvcsError, InputError, Progress
from ...importing.imported import Imported, Role
from ...importing.outdoors import looks_open
from ...importing.review import Review
from ...importing.revision import Mark, revised
from ...model.project import Project
from ..jobs import Job, Runner

Target = Literal["level", "new level", "revision"]


class State(NamedTuple):
    review: Review
    target: Target
    imported: Imported | None = None
    """None if there is a refusal, or the work was stopped."""
    refusal: str = ""
    roles: Mapping[str, Role] = {}
    is_open_lot: bool = False
    changes: tuple[str, ...] = ()
    marks: tuple[Mark, ...] = ()
    """These two are of a revision."""


Step = Callable[[State], State | None]
"""Changes the review or the target, in the background. It returns None if a click met nothing."""


class Session(QObject):
    """Each state holds its result, so Undo is instant, and Cancel leaves the last one as it was."""

    changed = Signal()
    missed = Signal()

    def __init__(self, parent: QObject, project: Project, level_id: int, start: State) -> None:
        super().__init__(parent)
        self.project = project
        self.level_id = level_id
        self.runner = Runner(self)
        self._states = [start]
        self._place = 0
        self._pending: list[Step] = []
        self.runner.busy_changed.connect(self._follow)

    @property
    def state(self) -> State:
        return self._states[self._place]

    def can_go(self, by: int) -> bool:
        return 0 <= self._place + by < len(self._states) or (by < 0 and self.runner.busy)

    def go(self, by: int) -> None:
        """Back or forward in the history. A step that is still being worked out is the first to be undone."""
        if self.runner.busy:
            self._pending = []
            self.runner.cancel()
        elif self.can_go(by):
            self._place += by
            self.changed.emit()

    def take(self, step: Step) -> None:
        """Steps that come faster than their results are worked out together."""
        steps = self._pending = [*self._pending, step] if self.runner.busy else [step]
        work = partial(_worked_out, self.project, self.level_id, self.state, steps)
        self.runner.start(Job(work, partial(self._arrive, steps), partial(self._fail, steps)))

    def _follow(self) -> None:
        self.changed.emit()

    def _fail(self, steps: list[Step], error: EvcsError) -> None:
        self._arrive(steps, State(self.state.review, self.state.target, refusal=str(error)))

    def _arrive(self, steps: list[Step], state: State | None) -> None:
        if steps is not self._pending:
            return
        if state is None:
            self.missed.emit()
            return
        if self.state.imported or self.state.refusal:
            self._place += 1
        self._states[self._place :] = [state]
        self.changed.emit()


def _worked_out(
    project: Project, level_id: int, start: State, steps: list[Step], progress: Progress
) -> State | None:
    state = start
    has_hit = False
    for step in steps:
        if following := step(state):
            state = following
            has_hit = True
    if not has_hit:
        return None
    review = state.review
    state = State(review, state.target, roles={**start.roles, **review.chosen})
    try:
        if state.target == "revision":
            fresh = review.imported(Project(), 1, progress)
            state = state._replace(roles=review.roles())
            imported, changes, marks = revised(project, level_id, fresh, progress)
            return state._replace(imported=imported, changes=tuple(changes), marks=tuple(marks))
        imported = review.imported(project, level_id if state.target == "level" else None, progress)
    except InputError as error:
        return state._replace(refusal=str(error))
    return state._replace(imported=imported, roles=review.roles(), is_open_lot=looks_open(imported))
