import math

import pytest
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.model.edits.blocks import angle, stall_size
from evcs_desktop.model.garage.shapes import level_bounds

from ..helpers import garage, row, shapes
from .user import CTRL, SHIFT


@pytest.fixture(autouse=True)
def empty(user):
    user.start(evcs.Project())


def test_a_garage_is_drawn_optimized_undone_and_redone(user):
    user.tool("B")
    user.drag((1, 34), (29, 26))
    user.tool("A", aisle="5")
    user.drag((10, 28), (10, -1))
    user.tool("R", double="Single", angle="60°", gap_every="3")
    user.drag((40, 35), (80, 35))
    user.tool("W")
    user.click((35, 35), (35, 10), (80, 10))
    user.press("Return")
    user.tool("S", name="Stairs")
    user.drag((50, 0), (60, 5))
    user.tool("C")
    user.click((65, 20))
    user.tool("M", kind="Excluded")
    user.drag((1, 33), (4, 33))
    user.tool("D")
    user.drag((0, 37.5), (30, 37.5))
    user.tool("N")
    with user.answering(user.form_answer(text="<b>Ramp")):
        user.click((70, 0))
    user.tool("P")
    user.click((-5, 0))
    plan = user.optimize(12)

    level, drawn = user.level, user.project
    assert shapes(drawn) == [(12, 12), (12, 12), (12, 12), (13,)]
    assert [block.name for block in level.blocks] == list("ABCD")
    assert level.walls[0].points == ((35, 35), (35, 10), (80, 10))
    assert (level.solids[0].name, level.notes[0].text, len(level.columns)) == ("Stairs", "<b>Ramp", 5)
    assert sum(not stall.usable for stall in level.stalls) == 2
    assert plan.ports == 12
    assert evcs.check(drawn) == []
    user.press(*["Ctrl+Z"] * 10)
    assert user.project != evcs.Project()
    user.press("Ctrl+Z")
    assert user.project == evcs.Project()
    user.press(*["Ctrl+Y"] * 11)
    assert user.project == drawn


def test_blocks_keep_their_names_through_painting_and_erasing(user):
    user.tool("B")
    user.drag((1, 34), (29, 26))
    user.drag((1, 19), (29, 11))
    user.drag((31, 34), (39, 26))
    user.tool("E")
    user.drag((6, 34), (6.5, 26))
    assert {block.name: len(block.stalls) for block in user.project.blocks} == {"A": 26, "B": 24, "C": 4}


def test_painting_on_a_turned_grid_of_other_cells(user):
    user.tool("B", width="9'", height="18'", angle="30")
    user.click((20, 20))
    (block,) = user.project.blocks
    assert stall_size(block) == pytest.approx((2.7432, 5.4864))
    assert user.level.angle == 30


def test_a_row_shows_its_count_and_takes_a_typed_length(user):
    user.tool("R")
    user.click((0, 20))
    user.hover((50, 20))
    assert user.canvas.tool.readout() == "40 stalls, 50 m at 0°"
    user.type("41 ft 1 in")
    user.press("Return", "Return")
    assert shapes(user.project) == [(5, 5)]


def test_lines_snap_to_15_degrees_and_ctrl_frees_them(user):
    user.tool("W")
    user.drag((0.2, 0.2), (40, 22))
    user.drag((10.3, 30.4), (50, 31), CTRL)
    (start, (x, y)), free = (wall.points for wall in user.level.walls)
    assert (start, math.degrees(math.atan2(y, x))) == ((0, 0), pytest.approx(30))
    assert free[0] == pytest.approx((10.3, 30.4), abs=0.1)
    user.drag((x + 0.2, y + 0.2), (80, 0))
    assert user.level.walls[2].points[0] == (x, y)


def test_one_can_draw_with_the_keyboard_alone(user):
    user.tool("R")
    user.press("Left", "Return", *["Shift+Right"] * 4, "Return", "Return")
    assert shapes(user.project) == [(4, 4)]


def test_escape_drops_a_drag_and_then_returns_to_select(user):
    user.tool("B")
    user.hold((1, 1), (20, 8))
    user.press("Esc")
    user.release((20, 8))
    assert (user.project, user.canvas.tool.name) == (evcs.Project(), "Paint Stalls")
    user.press("Esc")
    assert user.canvas.tool.name == "Select"


def test_undo_with_the_button_down_drops_only_the_gesture(user):
    user.tool("P")
    user.click((10, 10))
    user.tool("V")
    user.hold((10, 10), (30, 10))
    user.press("Ctrl+Z")
    user.release((30, 10))
    assert [panel.position for panel in user.project.panels] == [(10, 10)]


@pytest.fixture
def block(user):
    user.start(garage(row((0, 20), (20, 20), double=False)))
    user.canvas.show_bounds((-10, -10, 60, 40))
    user.double_click((6, 17))
    assert len(user.document.selection) == 8


def test_select_by_box_and_shift(user, block):
    user.drag((-3, 10), (5, 25))
    assert len(user.document.selection) == 2
    user.click((11, 17), keys=SHIFT)
    assert len(user.document.selection) == 3
    user.press("Del")
    assert len(user.level.stalls) == 5


def test_move_nudge_and_mirror(user, block):
    user.drag((6, 17), (16, 7))
    user.press("Right", "Shift+Up", "Y")
    assert level_bounds(user.level) == (11.25, 10, 31.25, 15)
    assert {stall.head[1] for stall in user.level.stalls} == {10}
    user.press("H")
    assert {stall.head[1] for stall in user.level.stalls} == {15}


def test_handles_resize_and_turn(user, block):
    user.drag((20, 17.5), (25, 17.5))
    assert stall_size(user.project.blocks[0]) == pytest.approx((3.125, 5))
    user.drag((12.5, 20 + 22 / user.canvas.view.scale), (2.5, 27.9))
    assert angle(user.project.blocks[0]) % 180 == pytest.approx(45)


def test_copy_paste_and_duplicate(user, block):
    user.press("Ctrl+D")
    assert level_bounds(user.level) == (0, 5, 20, 20)
    user.press("Ctrl+C")
    user.hover((40, 32))
    user.press("Ctrl+V")
    assert level_bounds(user.level) == (0, 5, 50, 35)
    assert shapes(user.project) == [(8,)] * 3
    QApplication.clipboard().clear()


def test_renumbering_counts_on(user, block):
    with user.answering(user.form_answer(first="B-08")):
        user.menu("Renumber Stalls")
    assert [stall.label for stall in user.level.stalls][:3] == ["B-08", "B-09", "B-10"]


def test_a_double_click_edits_a_panel(user):
    user.tool("P")
    user.click((10, 10))
    user.tool("V")
    with user.answering(user.form_answer(name="Main", max_ports="12", x="1,5")):
        user.double_click((10, 10))
    (panel,) = user.project.panels
    assert (panel.name, panel.max_ports, panel.position) == ("Main", 12, (1.5, 10))
