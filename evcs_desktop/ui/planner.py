"""Keeps the document's plan up with its inputs: on request, or live."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from ..errors import EvcsError, Progress
from ..model.project import Project
from ..model.results.plan import Plan
from .document import Document
from .jobs import Job, Runner

_DRAG_GRACE = 0.4
"""While something is dragged, a short run is left to finish, or no plan would ever show."""


class Planner(QObject):
    changed = Signal()
    answered = Signal()
    """A run that the user asked for has ended."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.runner = Runner(self)
        self.live = False
        self._interim: Plan | None = None
        self._failure = ("", "")
        self._asked: tuple[str, bool] | None = None
        self._request: tuple[str, Callable[[], object]] | None = None
        document.changed.connect(self._follow)
        document.replaced.connect(self._forget)
        self.runner.busy_changed.connect(self.changed)

    @property
    def shown_plan(self) -> Plan | None:
        """While a drag is followed live, the plan may be that of a moment ago. That one is never stored."""
        return self._document.current_plan or self._interim or self._document.project.plan

    @property
    def catching_up(self) -> bool:
        return self.live and self.runner.busy

    @property
    def failure(self) -> str:
        """Why the project as it stands has no plan."""
        inputs, reason = self._failure
        return reason if reason and inputs == self._document.fingerprint else ""

    def set_live(self, live: bool) -> None:
        self.live = live
        self._asked = None
        self._follow()
        self.changed.emit()

    def optimize(self, then: Callable[[], object] = lambda: None) -> None:
        """`then` is called if this run ends with a plan."""
        self._request = self._document.fingerprint, then
        self._start()

    def _forget(self) -> None:
        self.runner.cancel()
        self._interim = None
        self._asked = None
        self._request = None

    def _follow(self) -> None:
        document = self._document
        if not self.live:
            self._interim = None
            if self.runner.busy and self._asked and self._asked[0] != document.fingerprint:
                self.runner.cancel()
        elif document.current_plan:
            self._interim = None
            self._asked = self._asked if self.runner.busy else None
        elif self._asked != (document.fingerprint, document.drafting):
            self._start()

    def _start(self) -> None:
        document = self._document
        self._asked = document.fingerprint, document.drafting
        work = partial(_plan, document.project, document.drafting)
        job = Job(work, partial(self._land, document.drafting), partial(self._fail, document.fingerprint))
        self.runner.start(job, _DRAG_GRACE if document.drafting else 0)

    def _land(self, is_draft: bool, plan: Plan) -> None:
        # A draft's plan lacks the comparisons, so it must not become the project's.
        if is_draft == self._document.drafting and self._document.land(plan):
            self._failure = ("", "")
            self._answer()
        if self.live and is_draft and (self._document.drafting or self.runner.busy):
            self._interim = plan
        self.changed.emit()

    def _fail(self, inputs: str, error: EvcsError) -> None:
        self._failure = (inputs, str(error))
        self._interim = None
        self._answer()
        self.changed.emit()

    def _answer(self) -> None:
        request = self._request
        self._request = None
        if request and request[0] == self._document.fingerprint:
            self.answered.emit()
            if self._document.current_plan:
                QTimer.singleShot(0, self, request[1])


def _plan(project: Project, is_draft: bool, progress: Progress) -> Plan:
    from ..planning.optimizer import best_plan, compared_plan  # slow to load, so not on the window's thread

    return best_plan(project, progress, effort="quick") if is_draft else compared_plan(project, progress)
