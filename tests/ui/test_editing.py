"""Changes the plan on the canvas, with mouse and keys."""

import math
from itertools import pairwise

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.drawing.picking import drawn_circles
from evcs_desktop.model.project import stall_index
from evcs_desktop.model.results.parts import part_of, run_part
from evcs_desktop.reports.constraints import constraint_marks
from evcs_desktop.reports.contents import chapters
from evcs_desktop.reports.inspection import details_of
from evcs_desktop.ui.tools.plan_drags import feed_grip
from tests.helpers import box, garage, ids, panel, row

from .user import SHIFT

LAYOUTS = pytest.mark.parametrize("layout", ["rows", "network"])


def planned(user, layout="network", **settings):
    """A double row, a wall beside it, a solid, and a panel at either end."""
    project = garage(
        row((20, 0), (40, 0)),
        evcs.Wall(0, ((14, -8), (14, 8))),
        evcs.Solid(0, box(20, 12, 26, 18)),
        panel(-10, -12),
        panel(90, -12),
        **{"ports": 6, "layout": layout, "sizing": "nec", "direct_ports": 0, "types": (2,)} | settings,
    )
    user.start(project)
    user.canvas.show_bounds((-12, -16, 92, 20))
    return user.optimize()


def settled(user):
    user.wait()
    assert evcs.check(user.project) == []
    return user.document.current_plan


def shown_at(user, thing):
    return drawn_circles(user.canvas.view, user.level, user.document.current_plan, thing)[0][1]


def on_feeder(plan):
    """The middle of its longest stretch."""
    route = plan.feeders[0].legs[0].route
    a, b = max(pairwise(route), key=lambda ends: math.dist(*ends))
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def listed(user):
    return [cells[1] for cells in user.pane("Results").tables["Constraints"].content.texts]


def choose(box, text):
    box.setFocus()
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


def test_the_plan_is_inspected_and_results_follow(user):
    plan = planned(user)
    charger = plan.chargers[-1]
    user.hover(charger.position)
    assert user.canvas.tool.readout().startswith(f"{charger.tag}: 2-port")
    assert user.canvas.cursor().shape() == Qt.CursorShape.OpenHandCursor
    user.click(charger.position)
    assert (user.document.parts, user.document.selection) == ({part_of(charger)}, set())
    feeder, branch, total = details_of(user.project, plan, part_of(charger))
    assert feeder.startswith("P1 to SP1") and charger.circuit.conductor in branch and "drop" in total
    results = user.pane("Results")
    assert results.tables["Chargers"].selected_rows() == [2]
    user.click(plan.chargers[0].position, keys=SHIFT)
    assert results.tables["Chargers"].selected_rows() == [0, 2]
    user.click(on_feeder(plan))
    assert user.document.parts == {run_part(plan.feeders[0])}
    assert results.tables["Runs"].selected_rows() == [0]
    user.click_cell(results.tables["Runs"], 1, 0)
    assert user.document.parts == {run_part(plan.chargers[0])}
    user.click(user.level.panels[0].position)
    assert (user.document.parts, user.document.selection) == (set(), {user.level.panels[0].id})


@LAYOUTS
def test_a_dragged_charger_is_one_step_that_is_priced_saved_printed_and_released(user, layout, tmp_path):
    plan = planned(user, layout)
    before = user.project
    target = ids(before, "A7 A8")
    x, y = stall_index(before)[target[1]].stall.centre
    user.hold(shown_at(user, plan.chargers[-1]), (x, y))
    assert user.canvas.tool.readout()
    user.press("Esc")
    user.release((x, y))
    assert user.project is before

    user.drag(shown_at(user, plan.chargers[-1]), (x - 1, y))
    moved = settled(user)
    assert set(target) in [set(charger.stalls) for charger in moved.chargers]
    assert user.project.levels == before.levels
    assert "serves A7 and A8, not" in listed(user)[0]
    assert moved.constraint_costs[0].amount == pytest.approx(moved.npv - plan.npv, abs=0.02)
    assert {mark.kind for mark in constraint_marks(user.project, moved)} == {"number", "forbidden"}
    assert "Constraints" in [table.title for table in chapters(user.project, moved)["schedules"].tables]
    user.press("Ctrl+Z")
    assert user.project == before
    user.press("Ctrl+Y")
    user.save_as(tmp_path / "edited.evcs")
    user.open(tmp_path / "edited.evcs")
    assert user.document.current_plan == moved

    results = user.pane("Results")
    user.click_cell(results.tables["Constraints"], 0, 1)
    user.push(results, "Release")
    assert settled(user).npv == pytest.approx(plan.npv)
    assert user.project.constraints == ()


def test_a_subpanel_snaps_to_a_wall_is_refused_in_a_solid_and_goes_with_its_wall(user):
    plan = planned(user)
    before = user.project
    user.drag(shown_at(user, plan.feeders[0]), (23, 15))
    user.wait()
    assert "inside a solid" in user.notice
    assert user.project is before

    user.drag(shown_at(user, plan.feeders[0]), (14.4, 7))
    moved = settled(user)
    assert moved.feeders[0].hub[0] == pytest.approx(14, abs=0.2)
    assert moved.feeders[0].hub != plan.feeders[0].hub
    assert user.document.parts == {part_of(moved.feeders[0])}
    user.click((14, -6), (14, -6))  # The feeder runs along the wall, and takes the first click.
    user.press("Del")
    assert "the wall of its subpanel is gone" in user.notice
    assert user.project.constraints == ()
    user.press("Ctrl+Z")
    assert user.document.current_plan == moved


@LAYOUTS
def test_a_feeder_is_dragged_drawn_enlarged_and_fed_from_another_panel(user, layout):
    plan = planned(user, layout)
    user.drag(on_feeder(plan), (5, 15))
    plan = settled(user)
    assert max(y for _, y in plan.feeders[0].legs[0].route) == pytest.approx(15, abs=0.7)

    bar = user.window.tool_options.part_bar
    user.push(bar, "Draw Run")
    user.click((-10, -15), (17.5, -15))
    user.press("Return")
    plan = settled(user)
    assert [y for _, y in plan.feeders[0].legs[0].route[1:3]] == pytest.approx([-15, -15], abs=0.7)
    assert user.canvas.tool is user.canvas.select_tool

    choose(bar.boxes["conductor"], "250 kcmil")
    plan = settled(user)
    assert plan.feeders[0].circuit.conductor == "250 kcmil"
    tag = plan.feeders[0].tag
    assert listed(user) == [f"The run to {tag} is drawn by hand", f"{tag} has at least 250 kcmil conductors"]

    view = user.canvas.view
    other = user.level.panels[1]
    user.drag(view.world(feed_grip(view, user.level.id, plan.feeders[0])), other.position)
    assert other.id in [feeder.panel for feeder in settled(user).feeders]


def test_delete_forbids_and_an_impossible_act_leaves_no_trace(user):
    plan = planned(user, "rows", ports=14)
    gone = plan.chargers[0]
    spot = user.spot(gone.position)
    QApplication.sendEvent(user.canvas, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, spot))
    menu = QApplication.activePopupWidget()
    (delete,) = [action for action in menu.actions() if action.text().startswith("Delete")]
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(delete).center())
    plan = settled(user)
    assert not any(set(gone.stalls) & set(charger.stalls) for charger in plan.chargers)

    user.activate()
    before = user.project
    user.click(shown_at(user, plan.chargers[-1]))
    user.press("Del")
    user.wait()
    assert user.notice.startswith("That cannot be done.")
    assert user.project is before
    assert (user.document.undo_name, user.document.redo_name) == ("Delete from Plan", "")

    user.click(stall_index(before)[gone.stalls[0]].stall.centre)
    user.press("Del")
    settled(user)
    assert (user.project.constraints, user.project.levels) == ((), before.levels)


def test_a_locked_plan_is_priced_again_unasked(user):
    plan = planned(user)
    user.click(plan.chargers[0].position)
    user.press("L")
    settled(user)
    assert listed(user) == ["Locked as drawn: SP1 and EV1"]
    user.press("Shift+L")
    settled(user)
    prices = replace(user.project.prices, breaker_space=500.0)
    user.document.commit("Prices", replace(user.project, prices=prices))
    repriced = settled(user)
    assert [run.legs for run in repriced.runs] == [run.legs for run in plan.runs]
    assert repriced.npv > plan.npv
    assert user.pane("Results").status.text() == "Locked as issued"
    user.menu("Release All Pins and Constraints")
    settled(user)
    assert user.project.constraints == ()


def test_a_box_takes_its_runs_along_and_a_second_click_finds_the_conduit(user):
    plan = planned(user, conduit="shared", direct_ports=6, sites=(), ports=4)
    a, b = plan.conduits[0].legs[0].route[:2]
    middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
    for _ in plan.conduits[0].runs:
        user.click(middle)
        assert [part.kind for part in user.document.parts] == ["run"]
    user.click(middle)
    assert user.document.parts == {part_of(plan.conduits[0])}
    user.drag(middle, (0, 10))
    for charger in settled(user).chargers:
        assert max(y for _, y in charger.route) == pytest.approx(10, abs=0.7)
    user.press("Ctrl+Z")
    assert user.document.current_plan == plan


def test_optimizing_brings_the_plan_into_sight(user):
    plan = planned(user)
    height = user.canvas.height()
    user.canvas.show_bounds((200, 200, 220, 220))
    user.optimize()
    user.qtbot.waitUntil(lambda: all(user.canvas.view.shows(each.position) for each in plan.chargers))
    assert user.canvas.height() == height
