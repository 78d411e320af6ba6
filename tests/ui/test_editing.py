"""Changes the plan on the canvas, with mouse and keys."""

import math
from itertools import combinations, pairwise

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.bundled import bundled
from evcs_desktop.drawing import labels
from evcs_desktop.drawing.pens import text_width
from evcs_desktop.drawing.picking import drawn_circles
from evcs_desktop.drawing.scene import Look, draw_level
from evcs_desktop.drawing.spots import drawn_places, symbol_radius
from evcs_desktop.drawing.view import View
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.edits.stalls import renumber as renumber_stalls
from evcs_desktop.model.names import name_clashes
from evcs_desktop.model.project import stall_index
from evcs_desktop.model.results.parts import part_of, run_part
from evcs_desktop.planning.optimizer import best_plan, with_settings
from evcs_desktop.reports.cautions import cautions
from evcs_desktop.reports.constraints import constraint_marks
from evcs_desktop.reports.contents import chapters
from evcs_desktop.reports.inspection import details_of
from evcs_desktop.ui.tools.plan_drags import feed_grip
from tests.helpers import box, garage, ids, panel, row

from .user import CTRL, SHIFT

LAYOUTS = pytest.mark.parametrize("layout", ["rows", "network"])


def planned(user, layout="network", volts=None, **settings):
    """A double row, a wall beside it, a solid, and a panel at either end."""
    project = garage(
        row((20, 0), (40, 0)),
        evcs.Wall(0, ((14, -8), (14, 8))),
        evcs.Solid(0, box(20, 12, 26, 18)),
        panel(-10, -12),
        panel(90, -12),
        **{"ports": 6, "layout": layout, "sizing": "nec", "direct_ports": 0, "types": (2,)} | settings,
    )
    user.start(replace(project, electrical=evcs.Electrical(voltage=volts)))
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
    assert "inside an obstruction" in user.notice
    assert user.project is before

    user.drag(shown_at(user, plan.feeders[0]), (14.4, 7))
    moved = settled(user)
    assert moved.feeders[0].hub[0] == pytest.approx(14, abs=0.2)
    assert moved.feeders[0].hub != plan.feeders[0].hub
    assert user.document.parts == {part_of(moved.feeders[0])}
    user.click((14, -6), (14, -6))  # The feeder runs along the wall, and takes the first click.
    user.press("Del")
    assert f"({moved.feeders[0].tag} stands near" in user.notice
    assert "the wall of its board is gone" in user.notice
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
    user.click((-10, -15), (plan.feeders[0].hub[0] + 0.4, -15))
    user.press("Return")
    plan = settled(user)
    assert [y for _, y in plan.feeders[0].legs[0].route[1:3]] == pytest.approx([-15, -15], abs=0.7)
    assert plan.feeders[0].legs[0].route[2][0] == pytest.approx(plan.feeders[0].hub[0])
    assert user.canvas.tool is user.canvas.select_tool

    choose(bar.boxes["conductor"], "250 kcmil")
    plan = settled(user)
    assert plan.feeders[0].circuit.conductor == "250 kcmil"
    tag = plan.feeders[0].tag
    assert listed(user) == [f"The run to {tag} is drawn by hand", f"{tag} has at least 250 kcmil conductors"]

    view = user.canvas.view
    other = user.level.panels[1]
    user.drag(view.world(feed_grip(view, user.level.id, plan, plan.feeders[0])), other.position)
    assert other.id in [feeder.panel for feeder in settled(user).feeders]
    assert user.notice.startswith(f"Change Board gave up this constraint: The run to {tag} is drawn by hand.")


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

    user.click(shown_at(user, plan.boxes[0]))
    assert user.document.parts == {part_of(plan.boxes[0])}
    user.drag(shown_at(user, plan.boxes[0]), (0, 10))
    assert max(y for _, y in settled(user).chargers[0].route) == pytest.approx(10, abs=0.7)
    user.menu("Release All Pins and Constraints")
    assert settled(user).npv == pytest.approx(plan.npv)


def test_optimizing_brings_the_plan_into_sight(user):
    plan = planned(user)
    height = user.canvas.height()
    user.canvas.show_bounds((200, 200, 220, 220))
    user.optimize()
    user.qtbot.waitUntil(lambda: all(user.canvas.view.shows(each.position) for each in plan.chargers))
    assert user.canvas.height() == height


def test_a_branch_goes_to_another_board_and_a_larger_board_is_forced(user):
    plan = planned(user, sizing="table", direct_ports=2)
    charger = next(each for each in plan.chargers if each.panel is None)
    far_panel = user.level.panels[1]
    user.click(shown_at(user, charger))
    view = user.canvas.view
    user.drag(view.world(feed_grip(view, user.level.id, plan, charger)), far_panel.position)
    plan = settled(user)
    assert [each.stalls for each in plan.chargers if each.panel == far_panel.id] == [charger.stalls]
    assert listed(user)[0].endswith("is fed from panel P2")

    user.click(shown_at(user, plan.feeders[0]))
    choose(user.window.tool_options.part_bar.boxes["board"], "42 ports")
    assert settled(user).feeders[0].subpanel.size == 42


def test_a_transformer_takes_its_subpanel_along_and_a_broken_rule_is_printed(user):
    plan = planned(user, volts=480, ports=2)
    part, place, _ = drawn_circles(user.canvas.view, user.level, plan, plan.feeders[0])[1]
    user.click(place)
    assert user.document.parts == {part} and part.kind == "transformer"
    user.drag(place, (30, -3), CTRL)
    plan = settled(user)
    assert plan.feeders[0].hub == pytest.approx((30, -3), abs=0.2)
    assert plan.feeders[0].transformer
    assert "not clear of a stall" in user.notice
    assert any("not clear of a stall" in line for line in cautions(user.project, plan))


def test_a_better_plan_waits_until_the_drag_ends(user):
    best = planned(user, "rows")
    poorer = best_plan(with_settings(user.project, types=(1,)))
    poorer = replace(poorer, inputs=best.inputs, status="feasible")
    user.document.land(poorer)
    user.hold(on_feeder(poorer), (5, 15))
    user.window.planner.optimize()
    user.wait()
    assert user.document.current_plan == poorer
    user.press("Esc")
    assert user.document.current_plan.npv == pytest.approx(best.npv)


def test_boxes_are_drawn_clear_of_equipment_and_labels_grow_with_the_zoom(user, monkeypatch):
    plan = planned(user, "rows", conduit="shared", ports=14)
    level = user.level
    on_top = [replace(plan.boxes[0], tag=f"PB9{n}", position=plan.chargers[0].position) for n in range(3)]
    crowded = replace(plan, boxes=(*plan.boxes, *on_top))
    written = []

    def write(painter, spot, text, size, *_, bold, align):
        half = text_width(text, size, bold) / 2
        written.append((text, QRectF(spot.x() - half, spot.y() - size / 2, 2 * half, size)))

    monkeypatch.setattr(labels, "draw_text", write)
    texts = []
    for scale in (4, 10, 18, 30):
        view = View(QRectF(0, 0, 1200, 800), (25, 0), scale)
        written.clear()
        picture = QImage(1200, 800, QImage.Format.Format_RGB32)
        with QPainter(picture) as painter:
            draw_level(painter, view, user.project, level, crowded, Look(on_paper=False))
        assert not any(one.intersects(other) for (_, one), (_, other) in combinations(written, 2))
        texts.append(" | ".join(text for text, _ in written))
        for one, other in combinations(drawn_places(view, level, crowded).values(), 2):
            assert math.dist(one, other) * scale > 1.5 * symbol_radius(view)
    assert [("EV1" in text, "to HUB1" in text, "AWG" in text) for text in texts] == [
        (False, False, False),
        (True, False, False),
        (True, True, False),
        (True, True, True),
    ]


def test_a_panel_and_a_stall_never_share_a_name(user):
    for name in ("paper-case", "indoor-garage", "multi-level"):
        assert not list(name_clashes(evcs.load(bundled("sample_projects") / f"{name}.evcs")))
    many = garage(*(row((0, 20 * n), (5, 20 * n)) for n in range(17)), panel(-10, 0))
    assert "P" not in [block.name for block in many.blocks]
    lot = garage(row((20, 0), (40, 0)))
    lot = renumber_stalls(lot, 1, set(stall_index(lot)), "P1")
    assert add(lot, 1, [evcs.Panel(0, "", (0, 0))])[0].panels[0].name == "MDP1"

    user.start(garage(row((20, 0), (40, 0)), panel(0, 0)))
    user.click((21, 3))
    refusals = []

    def renumber(dialog):
        user.fill(dialog.form, first="P1")
        QTest.keyClick(dialog, Qt.Key.Key_Return)
        refusals.append(dialog.refusal.text())
        dialog.reject()

    with user.answering(renumber):
        user.menu("Renumber Stalls")
    assert refusals == ["A panel and a stall would both be called P1."]
