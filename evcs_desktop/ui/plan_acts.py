"""What the engineer can do to the plan. Drags, the bar above the canvas and the menus all come here."""

from collections.abc import Callable, Sequence, Set
from functools import partial, reduce
from typing import Any

from msgspec.structs import replace

from ..errors import InputError
from ..model.constraints import Constraint, Place
from ..model.edits import pins, wiring
from ..model.edits.items import without_pins
from ..model.project import Project
from ..model.results.parts import Part, chosen_runs
from ..model.results.plan import Charger, Feeder, Plan
from ..model.settings import SiteKind
from ..model.values import Point
from ..reports.constraints import constraint_text, run_of, subjects_of
from .document import Document
from .planner import Act, Planner

Run = Charger | Feeder


class PlanActs:
    """Each act is one undo step, or is refused with its reason."""

    def __init__(self, document: Document, planner: Planner) -> None:
        self._document = document
        self._planner = planner

    def selected_runs(self) -> list[Run]:
        """Those through the selected parts, or to chargers at the selected stalls."""
        document = self._document
        plan = document.current_plan
        if not plan:
            return []
        at_stalls = [each for each in plan.chargers if not document.selection.isdisjoint(each.stalls)]
        return [*chosen_runs(plan, document.parts), *at_stalls]

    def selected_constraints(self) -> set[int]:
        """Those that are selected, and those that were set on what is selected."""
        document = self._document
        plan = document.current_plan
        tags = {run.tag for run in self.selected_runs()}
        found = set()
        for constraint in document.project.constraints:
            runs = [run_of(plan, rule) for rule in subjects_of(constraint)] if plan and tags else []
            stalls = [*constraint.forbidden_stalls, *(s for rule in constraint.chargers for s in rule.stalls)]
            if (
                Part("constraint", constraint.id) in document.parts
                or any(run and run.tag in tags for run in runs)
                or not document.selection.isdisjoint(stalls)
            ):
                found.add(constraint.id)
        return found

    def boards_for(self, run: Run) -> list[tuple[str, int | str]]:
        """Where a run might start: each board's name, and a panel's id or a subpanel's tag."""
        project = self._document.project
        plan = self._document.current_plan
        panels: list[tuple[str, int | str]] = [(panel.name, panel.id) for panel in project.panels]
        if not plan or project.settings.layout == "rows":
            return panels if isinstance(run, Feeder) else []
        return panels + [
            (feeder.tag, feeder.tag)
            for feeder in plan.feeders
            if isinstance(run, Charger) or (feeder.transformer and feeder is not run)
        ]

    def move_subpanel(self, feeder: Feeder, to: Place, site: SiteKind) -> None:
        moved = Part("subpanel", (to.level, to.position, feeder.block))
        self._act(
            "Move Board",
            [feeder],
            partial(wiring.move_subpanel, to=to, site=site),
            parts={moved},
            loosens=True,
        )

    def move_charger(self, charger: Charger, stalls: Sequence[int]) -> None:
        moved = Part("charger", frozenset(stalls))
        self._act(
            "Move Charger",
            [charger],
            partial(wiring.move_charger, stalls=stalls),
            parts={moved},
            loosens=True,
        )

    def feed(self, runs: Sequence[Run], board: int | str) -> None:
        self._act("Change Board", runs, partial(wiring.feed_from, board=board), loosens=True)

    def route(self, runs: Sequence[Run], taken: Place, to: Point) -> None:
        self._act("Move Run", runs, partial(wiring.route_through, taken=taken, to=to))

    def draw(self, run: Run, points: Sequence[Point]) -> None:
        level = self._document.level_id
        self._act("Draw Run", [run], partial(wiring.draw_run, level=level, points=points))

    def choose_model(self, runs: Sequence[Run], model: str) -> None:
        self._act("Choose Model", runs, partial(pins.pin_model, model=model))

    def force_size(self, runs: Sequence[Run], **sizes: Any) -> None:
        self._act("Force Size", runs, partial(wiring.force_size, **sizes))

    def delete(self) -> None:
        """Forbids the selected chargers and subpanels where they are, or releases selected constraints."""
        plan = self._document.current_plan
        parts = self._document.parts
        equipment = [part for part in parts if part.kind in ("charger", "subpanel", "transformer")]
        if plan and equipment:
            runs = chosen_runs(plan, equipment)
            self._act("Delete from Plan", runs, wiring.forbid, parts=set(), loosens=True)
        elif any(part.kind == "constraint" for part in parts):
            self.release()
        else:
            self._document.refused.emit(
                "Runs and boxes follow from what they feed. Drag one to take it another way, "
                "or delete its charger or board."
            )

    def lock(self, *, whole: bool = False) -> None:
        tags = None if whole else {run.tag for run in self.selected_runs()}
        self._change("Lock", lambda project, plan: wiring.lock(project, plan, tags), set(), None)

    def release(self) -> None:
        """Frees what is selected of its pins and constraints."""
        document = self._document
        stalls = {stall for run in self.selected_runs() if isinstance(run, Charger) for stall in run.stalls}
        unpinned = without_pins(document.committed, stalls | document.selection)
        self._release(wiring.release(unpinned, self.selected_constraints()))

    def release_all(self) -> None:
        self._release(replace(self._document.committed, pins=(), required_stalls=(), constraints=()))

    def _release(self, freed: Project) -> None:
        """It is never refused, since it may be the way out of a project that has no plan."""
        document = self._document
        if freed == document.committed:
            document.refused.emit("There is no pin or constraint to release.")
        elif freed.constraints != document.committed.constraints and freed.plan:
            parts = {part for part in document.parts if part.kind != "constraint"}
            gone = [each for each in document.committed.constraints if each not in freed.constraints]
            rules = [rule for each in gone if each.act == "route" for rule in subjects_of(each)]
            loose = {run.tag for rule in rules if (run := run_of(freed.plan, rule))}
            self._planner.act(Act("Release", freed, frozenset(loose), frozenset(parts), frees=True))
        else:
            document.commit("Release", freed)

    def _act(
        self,
        name: str,
        runs: Sequence[Run],
        change: Callable[[Project, Plan, str], Project],
        *,
        parts: Set[Part] | None = None,
        loosens: bool = False,
    ) -> None:
        """`parts` are selected afterwards. With `loosens`, the runs cannot stay where they were."""

        def change_each(project: Project, plan: Plan) -> Project:
            return reduce(lambda changed, run: change(changed, plan, run.tag), runs, project)

        loose = {run.tag for run in runs} if loosens else set()
        self._change(name, change_each, loose, parts)

    def _change(
        self, name: str, change: Callable[[Project, Plan], Project], loose: Set[str], parts: Set[Part] | None
    ) -> None:
        document = self._document
        try:
            if not (plan := document.current_plan):
                raise InputError("There is no up-to-date plan to change. Optimize (F5) first.")
            changed = change(document.committed, plan)
        except InputError as error:
            document.refused.emit(str(error))
            return
        if parts is None:
            # A box or conduit that was moved is another one afterwards.
            parts = {part for part in document.parts if part.kind not in ("box", "conduit")}
        notes = tuple(
            f"{name} gave up this constraint: {constraint_text(document.committed, plan, each)}."
            for each in _given_up(document.committed, changed)
        )
        self._planner.act(Act(name, changed, frozenset(loose), frozenset(parts), notes=notes))


def _given_up(before: Project, after: Project) -> list[Constraint]:
    """Those that an act removed, other than the earlier ones of its own kind that it replaces."""
    kept = {(each.id, each.act) for each in after.constraints}
    act = after.constraints[-1].act if after.constraints else None
    return [each for each in before.constraints if (each.id, each.act) not in kept and each.act != act]
