"""Keeps the document's plan up with its inputs: on request, or live.

A search reports each better plan from its own thread. The newest is landed in the document, at most a few
times a second. So the document always holds the best so far, and stopping, saving and printing need no more.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ..errors import EvcsError, Progress
from ..model.project import Project
from ..model.results.plan import Plan
from .document import Document
from .jobs import Job, Runner

_DRAG_GRACE = 0.4
"""While something is dragged, a short run is left to finish, or no plan would ever show."""
_LAND_EVERY_MS = 300
"""Each plan that lands is drawn and tabled, which takes time from the search."""


class Planner(QObject):
    changed = Signal()
    answered = Signal()
    """A run that the user asked for has its first plan, or has failed."""
    _improved = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.runner = Runner(self)
        self.live = False
        self._interim: Plan | None = None
        self._failure = ("", "")
        self._asked: tuple[str, bool] | None = None
        self._request: tuple[str, Callable[[], object]] | None = None
        self._unanswered = False
        self._waiting: Plan | None = None
        self._resting = QTimer(self, singleShot=True, interval=_LAND_EVERY_MS)
        self._resting.timeout.connect(self._land_waiting)
        self.runner.busy_changed.connect(self._resting.stop)
        self._improved.connect(self._take_improved, Qt.ConnectionType.QueuedConnection)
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
        self._unanswered = True
        self._start()

    def _forget(self) -> None:
        self.runner.cancel()
        self._interim = None
        self._asked = None
        self._request = None
        self._waiting = None

    def _follow(self) -> None:
        document = self._document
        if self.live and not document.current_plan:
            if self._asked != (document.fingerprint, document.drafting):
                self._start()
            return
        self._interim = None
        if self.runner.busy and self._asked and self._asked[0] != document.fingerprint:
            self.runner.cancel()
            self._asked = None
        elif not self.runner.busy:
            self._asked = None

    def _start(self) -> None:
        document = self._document
        self._asked = document.fingerprint, document.drafting
        self._resting.stop()
        work = partial(_plan, document.project, document.drafting, self._improved.emit)
        job = Job(work, partial(self._finish, document.drafting), partial(self._fail, document.fingerprint))
        self.runner.start(job, _DRAG_GRACE if document.drafting else 0)

    def _take_improved(self, plan: Plan) -> None:
        if plan.inputs == self._document.fingerprint and self.runner.busy:
            self._waiting = plan
            if not self._resting.isActive():
                self._land_waiting()

    def _land_waiting(self) -> None:
        plan = self._waiting
        self._waiting = None
        if plan and not self._document.drafting and self._land(plan):
            self._resting.start()
            self._announce()
            self.changed.emit()

    def _land(self, plan: Plan) -> bool:
        """False if it does not answer the project. A plan that is already there stays if it is the better."""
        current = self._document.current_plan
        if current and current.inputs == plan.inputs and _is_better(current, plan):
            return True
        if not self._document.land(plan):
            return False
        self._failure = ("", "")
        return True

    def _finish(self, is_draft: bool, plan: Plan) -> None:
        self._waiting = None
        # A draft's plan lacks the comparisons, so it must not become the project's.
        if is_draft == self._document.drafting and self._land(plan):
            self._answer()
        if self.live and is_draft and (self._document.drafting or self.runner.busy):
            self._interim = plan
        self.changed.emit()

    def _fail(self, inputs: str, error: EvcsError) -> None:
        self._failure = (inputs, str(error))
        self._interim = None
        self._answer()
        self.changed.emit()

    def _announce(self) -> None:
        if self._unanswered and self._request and self._request[0] == self._document.fingerprint:
            self._unanswered = False
            self.answered.emit()

    def _answer(self) -> None:
        self._announce()
        request = self._request
        self._request = None
        if request and request[0] == self._document.fingerprint and self._document.current_plan:
            QTimer.singleShot(0, self, request[1])


def _is_better(plan: Plan, other: Plan) -> bool:
    """Cheaper by a cent, or as cheap and with a proof or a comparison that the other lacks."""
    if abs(plan.npv - other.npv) >= 0.01:
        return plan.npv < other.npv
    return _knowledge(plan) > _knowledge(other)


def _knowledge(plan: Plan) -> tuple[bool, bool]:
    return plan.status == "optimal", plan.single_port_npv is not None


def _plan(project: Project, is_draft: bool, improved: Callable[[Plan], None], progress: Progress) -> Plan:
    from ..planning.optimizer import best_plan, compared_plan  # slow to load, so not on the window's thread

    if is_draft:
        return best_plan(project, progress, effort="quick")
    return compared_plan(project, progress, improved=improved)
