import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.model.results.parts import part_of
from evcs_desktop.planning import optimizer
from evcs_desktop.ui.storage import recent_files

from ..helpers import SAMPLES, garage, ids, panel, row


def small():
    return garage(row((0, 20), (20, 20)), row((40, 20), (60, 20)), panel(-5, 10), ports=4)


@pytest.fixture
def held_back(monkeypatch):
    """Makes the optimizer report progress until the event is set."""
    go, real = threading.Event(), optimizer.compared_plan

    def slow(project, progress, improved):
        while not go.wait(0.005):
            progress(0.5, "Waiting")
        return real(project)

    monkeypatch.setattr(optimizer, "compared_plan", slow)
    return go


def test_the_sample_is_optimized_saved_and_reopened(new_user, tmp_path):
    user = new_user()
    user.window.begin(None)
    assert len(user.level.stalls) == 236
    user.press("F5")
    user.wait()
    assert user.window.results.status.text() == "Proven optimal"
    assert user.window.results.figures()["Life-cycle cost (NPV)"] == "$82,082.79"
    user.save_as(tmp_path / "garage")
    assert not user.window.isWindowModified()
    user.window.close()

    later = new_user()
    assert recent_files() == [tmp_path / "garage.evcs"]
    later.open(tmp_path / "garage.evcs")
    assert later.project == user.project
    assert later.window.results.figures() == user.window.results.figures()
    assert evcs.check(later.project) == []


def test_no_plan_says_what_would_help(user):
    user.start(small())
    user.fill(user.pane("Plan settings").form, max_blocks="1")
    assert user.optimize(20) is None
    assert user.window.results.mix.text() == "1 block holds at most 16 ports; allow 2 blocks."


def test_an_edit_marks_the_plan_outdated_and_undo_restores_it(user):
    user.start(small())
    plan = user.optimize()
    user.drag((-5, 10), (65, 10))
    assert user.window.results.status.text().startswith("Outdated")
    user.press("Ctrl+Z")
    assert user.document.current_plan == plan


def test_cancel_stops_a_run(user, held_back):
    user.start(small())
    user.press("F5")
    user.qtbot.waitUntil(user.window.progress.isVisible)
    user.push(user.window.progress, "Stop")
    user.wait()
    assert user.project.plan is None


def test_a_late_result_does_not_land_on_changed_inputs(user, monkeypatch):
    go, real = threading.Event(), optimizer.compared_plan
    monkeypatch.setattr(optimizer, "compared_plan", lambda project, _, improved: go.wait() and real(project))
    user.start(small())
    user.press("F5")
    user.drag((-5, 10), (65, 10))
    go.set()
    user.wait()
    assert user.project.plan is None


def test_opening_or_closing_during_a_run_is_safe(user, held_back):
    user.start(small())
    user.press("F5")
    user.open(SAMPLES / "indoor-garage.evcs")
    assert user.project.plan is None
    user.press("F5")
    assert user.window.planner.runner.busy
    assert user.window.close()
    assert not user.window.planner.runner.busy


def test_live_follows_a_panel_while_it_is_dragged(user):
    user.start(small())
    user.press("Ctrl+L")
    user.wait()
    near, far = user.project.blocks
    assert user.document.current_plan.feeders[0].block == near.id
    user.hold((-5, 10), (65, 10))
    user.wait()
    assert user.document.current_plan.feeders[0].block == far.id
    user.release((65, 10))
    user.wait()
    assert user.document.current_plan == evcs.optimize(user.project).plan
    user.press("Ctrl+Z")
    assert user.document.current_plan.feeders[0].block == near.id


def test_results_and_canvas_select_each_other(user):
    user.start(small())
    plan = user.optimize(8)
    table = user.window.results.tables["Chargers"]
    user.click_cell(table, 1, 0)
    assert user.document.parts == {part_of(plan.chargers[1])}
    user.click(plan.chargers[0].position)
    assert table.selected_rows() == [0]


def test_pinned_chargers_are_kept_and_priced(user):
    user.start(small())
    free = user.optimize(6)
    user.tool("G", ports="2")
    user.click((59, 22))
    user.tool("V")
    user.click((1, 23.5))
    user.press("Q")
    plan = user.optimize()
    assert set(user.project.pins[0].stalls) in [set(charger.stalls) for charger in plan.chargers]
    assert any(ids(user.project, "A1")[0] in charger.stalls for charger in plan.chargers)
    assert user.window.results.figures()["Extra for what is fixed"] == f"${plan.npv - free.npv:,.2f}"
    user.menu("Release All Pins and Constraints")
    assert user.optimize().npv == free.npv
    user.click(free.chargers[0].position)
    user.press("K")
    assert [pin.stalls for pin in user.project.pins] == [free.chargers[0].stalls]


def test_the_wheel_zooms_at_the_pointer_and_the_middle_button_pans(user):
    user.start(small())
    canvas, spot = user.canvas, QPointF(200, 150)
    under, scale = canvas.view.world(spot), canvas.view.scale
    wheel = QWheelEvent(
        spot, spot, QPoint(), QPoint(0, 240), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(canvas, wheel)
    assert canvas.view.scale > scale
    assert canvas.view.world(spot) == pytest.approx(under)
    QTest.mousePress(canvas, Qt.MiddleButton, pos=QPoint(200, 150))
    QTest.mouseMove(canvas, QPoint(300, 200))
    QTest.mouseRelease(canvas, Qt.MiddleButton, pos=QPoint(300, 200))
    assert canvas.view.world(QPointF(300, 200)) == pytest.approx(under)
    user.press("F")
    assert all(canvas.view.shows(stall.centre) for stall in user.level.stalls)


def test_a_problem_zooms_to_its_place(user):
    user.start(
        garage(row((0, 20), (20, 20)), row((200, 20), (210, 20)), row((200, 26), (205, 26), double=False))
    )
    problems = user.pane("Problems").list
    user.qtbot.waitUntil(lambda: problems.count() > 1)
    assert "no panel" in problems.item(0).text()
    assert "overlap" in problems.item(1).text()
    QTest.mouseClick(
        problems.viewport(), Qt.LeftButton, pos=problems.visualItemRect(problems.item(1)).center()
    )
    assert user.canvas.view.shows((202, 23))
    assert not user.canvas.view.shows((10, 20))


def test_advice_outlasts_a_live_plan_and_goes_with_the_next_edit(user):
    user.start(small())
    user.press("Ctrl+L")
    user.wait()
    user.menu("Copy Level")
    user.wait()
    assert user.document.current_plan
    assert "needs a panel" in user.notice
    user.press("Ctrl+Z")
    assert not user.notice


def test_a_pinch_zooms(user):
    user.start(small())
    scale, spot = user.canvas.view.scale, QPointF(100, 100)
    zoom, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(
        user.canvas, QNativeGestureEvent(zoom, device, 2, spot, spot, spot, 0.5, QPointF())
    )
    assert user.canvas.view.scale == pytest.approx(1.5 * scale)
