"""Keeps the document's plan up with its inputs: on request, or live.

A search reports each better plan from its own thread. The newest is landed in the document, at most a few
times a second. So the document always holds the best so far, and stopping, saving and printing need no more.

An act on the plan is first planned aside. Only with its plan does it become a step of the document, so one
that is impossible leaves no trace. The full search then goes on from there.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ..errors import EvcsError, PowerShortError, Progress
from ..model.project import Project
from ..model.results.choice import CENT, is_better, with_findings
from ..model.results.fingerprint import issued_plans
from ..model.results.parts import Part
from ..model.results.plan import Plan
from .document import Document
from .jobs import Job, Runner

_DRAG_GRACE = 0.4
"""While something is dragged, a short run is left to finish, or no plan would ever show."""
_LAND_EVERY_MS = 300
"""Each plan that lands is drawn and tabled, which takes time from the search."""


class Act(NamedTuple):
    """A change of the constraints, not yet in the document."""

    name: str
    project: Project
    loose: frozenset[str]
    """The tags of what cannot stay as it was."""
    parts: frozenset[Part]
    """What to select afterwards."""
    frees: bool = False
    """It only releases, and so is made even if no plan results."""
    notes: tuple[str, ...] = ()
    """What else it does, to be said once it is made."""


class Planner(QObject):
    changed = Signal()
    answered = Signal()
    """A run that the user asked for has its first plan, or has failed."""
    acted = Signal()
    """An act has its plan. The search for a better one starts next, and will slow the window."""
    _improved = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.runner = Runner(self)
        self._act_runner = Runner(self)
        self._act_runner.busy_changed.connect(self.changed)
        self.live = False
        self._interim: Plan | None = None
        self._failure = ("", "")
        self._shortage: PowerShortError | None = None
        self._asked: tuple[str, bool] | None = None
        self._request: tuple[str, Callable[[], object]] | None = None
        self._unanswered = False
        self._waiting: Plan | None = None
        self._held = False
        self._held_back: Callable[[], None] | None = None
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
    def acting(self) -> bool:
        return self._act_runner.busy

    @property
    def failure(self) -> str:
        """Why the project as it stands has no plan."""
        inputs, reason = self._failure
        return reason if reason and inputs == self._document.fingerprint else ""

    @property
    def shortage(self) -> PowerShortError | None:
        """The failure, if it is for lack of power."""
        return self._shortage if self.failure else None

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

    def act(self, act: Act) -> None:
        """Makes it an undo step with its new plan, or refuses it with the reason."""
        document = self._document
        if self.acting:
            document.refused.emit("The last change is still being planned. Try again in a moment.")
            return
        before = document.fingerprint
        old = document.current_plan
        was_searching = self.runner.busy
        self.runner.cancel()

        def done(plan: Plan | None) -> None:
            if document.fingerprint != before or document.drafting:
                document.refused.emit(f"{act.name} was not made, as the project changed meanwhile.")
                return
            # Only the constraints are taken: a name or a note may have been edited meanwhile.
            new = act.project
            changed = replace(
                document.committed,
                constraints=new.constraints,
                pins=new.pins,
                required_stalls=new.required_stalls,
                plan=plan or document.committed.plan,
            )
            self._held_back = None
            self._waiting = None
            document.commit(act.name, changed, act.parts)
            if notes := [*act.notes, *(_new_warnings(old, plan) if old and plan else ())]:
                document.noted.emit(" ".join(notes))
            self.acted.emit()
            self._search_on(document.fingerprint)

        def failed(error: EvcsError) -> None:
            if act.frees:
                done(None)
                return
            document.refused.emit(f"That cannot be done. {error}")
            self._catch_up()
            if was_searching:
                self._search_on(before)

        self._act_runner.start(Job(partial(_plan_after, act, old), done, failed))

    def hold(self, held: bool) -> None:
        """While the engineer has a part of the plan in hand, no better plan may take its place.

        The search rests meanwhile, as it would slow the drag, and most drags outdate it.
        """
        if held != self._held:
            self._held = held
            self.runner.pause(held)
            self._catch_up()

    def stop(self) -> None:
        """A search keeps its best so far, and an act that has no plan yet is dropped."""
        self.runner.cancel()
        self._act_runner.stop()
        self._catch_up()

    def _catch_up(self) -> None:
        """Lands what was held back."""
        if not (self._held or self.acting):
            finish = self._held_back or self._land_waiting
            self._held_back = None
            finish()

    def _search_on(self, inputs: str) -> None:
        if inputs == self._document.fingerprint and not self.acting and not self._document.drafting:
            self._start()

    def _forget(self) -> None:
        self._act_runner.stop()
        self.runner.cancel()
        self._interim = None
        self._asked = None
        self._request = None
        self._waiting = None
        self._held_back = None

    def _follow(self) -> None:
        document = self._document
        # A plan that is locked as issued only needs pricing again, which no one should have to ask for.
        if not document.current_plan and (
            self.live or (document.project.plan and issued_plans(document.project))
        ):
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
        if self._held or self.acting:
            return
        plan = self._waiting
        self._waiting = None
        if plan and not self._document.drafting and self._land(plan):
            self._resting.start()
            self._announce()
            self.changed.emit()

    def _land(self, plan: Plan) -> bool:
        """False if it does not answer the project. A plan that is already there stays if it is the better."""
        current = self._document.current_plan
        if current and current.inputs == plan.inputs:
            is_kept = bool(self._document.project.constraints) and plan.npv > current.npv - CENT
            # A search that ends on a dearer plan has still priced the comparison.
            if is_kept or (plan.single_port_npv is not None and plan.npv >= current.npv + CENT):
                plan = with_findings(current, plan)
            elif is_better(current, plan):
                return True
        if not self._document.land(plan):
            return False
        self._failure = ("", "")
        return True

    def _finish(self, is_draft: bool, plan: Plan) -> None:
        self._waiting = None
        if self._held or self.acting:
            self._held_back = partial(self._finish, is_draft, plan)
            return
        # A draft's plan lacks the comparisons, so it must not become the project's.
        if is_draft == self._document.drafting and self._land(plan):
            self._answer()
        if self.live and is_draft and (self._document.drafting or self.runner.busy):
            self._interim = plan
        self.changed.emit()

    def _fail(self, inputs: str, error: EvcsError) -> None:
        self._failure = (inputs, str(error))
        self._shortage = error if isinstance(error, PowerShortError) else None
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


def _new_warnings(old: Plan, new: Plan) -> list[str]:
    """Problems has them all, but may be out of sight."""
    return [text for text in new.warnings if text not in old.warnings][:2]


def _plan_after(act: Act, old: Plan | None, progress: Progress) -> Plan:
    from ..planning.replanning import next_plan  # slow to load, so not on the window's thread

    plan = next_plan(act.project, old, act.loose, progress)
    if act.frees and old:
        # What was released should spring back at once, if that is cheaper.
        free = next_plan(act.project, None, act.loose, progress)
        return free if free.npv <= plan.npv - CENT else plan
    return plan


def _plan(project: Project, is_draft: bool, improved: Callable[[Plan], None], progress: Progress) -> Plan:
    from ..planning.optimizer import best_plan, compared_plan  # slow to load, so not on the window's thread

    if is_draft:
        return best_plan(project, progress, effort="quick")
    return compared_plan(project, progress, improved=improved)
