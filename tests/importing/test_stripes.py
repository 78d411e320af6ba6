"""The ways in which stalls are painted, and what only looks like one."""

import math

import numpy as np
import pytest

from evcs_desktop.model.edits.blocks import stall_size

from ..helpers import box, shapes
from .test_dxf import Draft

pytestmark = pytest.mark.usefixtures("qapp")
LAYER = "A-PKNG"
STATIONS = np.arange(7) * 2.5


@pytest.fixture
def draft(tmp_path):
    return Draft(tmp_path)


def stripes(draft, stations=STATIONS, start=0, end=5, layer=LAYER):
    for x in stations:
        draft.line(layer, (x, start), (x, end))


def hatch(draft, layer, points):
    entity = draft.space.add_hatch(dxfattribs={"layer": layer})
    entity.set_pattern_fill("ANSI31", scale=200)
    entity.paths.add_polyline_path(draft.at(*points))


def dashes(draft, y):
    for start in y + np.arange(7) * 0.75:
        stripes(draft, start=start, end=start + 0.5)


def split_in_three(draft, y):
    for start, end in ((0, 1), (3.2, 1), (3.2, 5)):
        stripes(draft, start=y + start, end=y + end)


def a_long_and_a_short_piece(draft, y):
    stripes(draft, start=y, end=y + 3.6)
    stripes(draft, start=y + 3.6, end=y + 5)


def t_marks(draft, y):
    for end, inward in ((y, 0.6), (y + 5, -0.6)):
        stripes(draft, start=end, end=end + inward)
        for x in STATIONS:
            draft.line(LAYER, (x - 0.3, end), (x + 0.3, end))


def l_marks(draft, y):
    for x, (end, inward) in ((x, end) for x in STATIONS for end in ((y, 0.5), (y + 5, -0.5))):
        points = draft.at((x, end + inward), (x, end), (x + 0.5, end))
        draft.space.add_lwpolyline(points, dxfattribs={"layer": LAYER})


def wide_polylines(draft, y):
    for x in STATIONS:
        draft.space.add_lwpolyline(
            draft.at((x, y), (x, y + 5)), dxfattribs={"layer": LAYER, "const_width": 100}
        )


def solids(draft, y):
    for x in STATIONS:
        a, b, c, d = draft.at(*box(x - 0.06, y, x + 0.06, y + 5))
        draft.space.add_solid([a, b, d, c], dxfattribs={"layer": LAYER})


def one_old_style_polyline(draft, y):
    comb = [(x, y + depth) for x in STATIONS for depth in (0, 5, 0)]
    draft.space.add_polyline2d(draft.at(*comb), dxfattribs={"layer": LAYER})


def outlines_with_a_diagonal(draft, y):
    for x in STATIONS[:-1]:
        draft.outline(LAYER, box(x, y, x + 2.5, y + 5))
        draft.line(LAYER, (x, y), (x + 2.5, y + 5))


def stripes_with_a_cross(draft, y):
    stripes(draft, start=y, end=y + 5)
    for x in STATIONS[:-1]:
        draft.line(LAYER, (x, y), (x + 2.5, y + 5))
        draft.line(LAYER, (x + 2.5, y), (x, y + 5))


def cars_as_outlines(draft, y):
    stripes(draft, start=y, end=y + 5)
    for x in STATIONS[:-1]:
        draft.outline(LAYER, box(x + 0.3, y + 0.2, x + 2.2, y + 4.7))


def cars_as_loose_lines(draft, y):
    stripes(draft, start=y, end=y + 5)
    for x in STATIONS[:-1]:
        corners = box(x + 0.35, y + 0.3, x + 2.15, y + 4.6)
        for place in range(4):
            draft.line(LAYER, corners[place - 1], corners[place])


def hatches_alone(draft, y):
    for x in STATIONS[:-1]:
        hatch(draft, LAYER, box(x, y, x + 2.5, y + 5))


@pytest.mark.parametrize(
    "draw",
    [
        dashes,
        split_in_three,
        a_long_and_a_short_piece,
        t_marks,
        l_marks,
        wide_polylines,
        solids,
        one_old_style_polyline,
        outlines_with_a_diagonal,
        stripes_with_a_cross,
        cars_as_outlines,
        cars_as_loose_lines,
        hatches_alone,
    ],
)
def test_two_rows_across_an_aisle(imported, draft, draw):
    draw(draft, 0)
    draw(draft, 11)
    project, _ = imported(draft.saved())
    assert shapes(project) == [(6,), (6,)]
    assert np.allclose([stall_size(block) for block in project.blocks], (2.5, 5), atol=0.01)


@pytest.mark.parametrize("draw", [dashes, split_in_three, t_marks, stripes_with_a_cross])
def test_two_rows_head_to_head(imported, draft, draw):
    draw(draft, 0)
    draw(draft, 5)
    project, _ = imported(draft.saved())
    assert shapes(project) == [(6, 6)]
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5), abs=0.01)


@pytest.mark.parametrize(("head", "depths"), [(None, {5.0}), (4.6, {4.6, 5.4})])
def test_stripes_through_two_rows_are_cut_at_the_heads(imported, draft, head, depths):
    stripes(draft, end=10)
    if head:
        draft.line(LAYER, (0, head), (15, head))
    stalls = imported(draft.saved())[0].levels[0].stalls
    assert len(stalls) == 12
    assert {
        round(max(math.dist(*stall.corners[:2]), math.dist(*stall.corners[1:3])), 2) for stall in stalls
    } == depths


@pytest.mark.parametrize(
    ("degrees", "length"), [(30, 5.5), (30, 9.3), (45, 5), (45, 7.5), (60, 6.4), (75, 5.6)]
)
@pytest.mark.parametrize("stagger", [0, 0.5])
def test_angled_rows_head_to_head(imported, draft, degrees, length, stagger):
    along = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    pitch = 2.5 / along[1]
    for x in np.arange(7) * pitch:
        draft.line(LAYER, (x, 0), (x, 0) + along * length)
        draft.line(LAYER, (x + stagger * pitch, 0), (x + stagger * pitch, 0) - along * length)
    stalls = imported(draft.saved())[0].levels[0].stalls
    assert len(stalls) == 12
    for stall in stalls:
        sides = sorted([math.dist(*stall.corners[:2]), math.dist(*stall.corners[1:3])])
        assert sides == pytest.approx(sorted([pitch, length]), abs=0.01)


def test_a_curved_row(imported, draft):
    for angle in np.arange(25) * 2.4 / 16:
        way = np.array([math.cos(angle), math.sin(angle)])
        draft.line(LAYER, 16 * way, 21 * way)
    assert len(imported(draft.saved())[0].levels[0].stalls) == 24


@pytest.mark.parametrize("layer", ["A-WALL", "C-CURB"])
@pytest.mark.parametrize(("gap", "stalls"), [(0.3, 6), (1.5, 6), (2.5, 8), (2.9, 8), (6, 6)])
def test_a_wall_is_a_stalls_side_if_it_leaves_room_for_one(imported, draft, layer, gap, stalls):
    stripes(draft)
    draft.outline(layer, box(-gap, 0, 15 + gap, 11))
    assert shapes(imported(draft.saved())[0]) == [(stalls,)]


@pytest.mark.parametrize(("column", "stalls"), [(7.5, 6), (None, 4), (6.2, 4)])
def test_a_column_stands_for_a_stripe(imported, draft, column, stalls):
    stripes(draft, (0, 2.5, 5, 10, 12.5, 15))
    if column:
        draft.outline("S-COLS", box(column - 0.2, 1, column + 0.2, 1.6))
    assert len(imported(draft.saved())[0].levels[0].stalls) == stalls


@pytest.mark.parametrize("draw", [dashes, t_marks])
def test_a_row_goes_on_in_another_pen(imported, tmp_path, draw):
    draft = Draft(tmp_path, turn=0)
    draw(draft, 0)
    for entity in draft.space.query("LINE"):
        entity.dxf.layer = "X" if draft.at((11, 0))[0][0] < entity.dxf.start.x else LAYER
    assert shapes(imported(draft.saved())[0]) == [(6,)]


@pytest.mark.parametrize(("options", "stalls"), [((), 6), (("--take-doubtful",), 7)])
def test_a_stalls_room_between_a_column_and_a_wall_is_doubtful(imported, draft, options, stalls):
    stripes(draft)
    draft.outline("S-COLS", box(15.1, 1, 15.6, 1.6))
    draft.outline("A-WALL", box(-7, 0, 18.2, 11))
    project, warnings = imported(draft.saved(), *options)
    assert len(project.levels[0].stalls) == stalls
    assert "1 with no stripes of its own" in warnings


def test_a_dimension_string_behind_a_row_is_doubtful(imported, draft):
    stripes(draft, np.arange(13) * 2.5, end=5.5)
    stripes(draft, STATIONS[:4], start=-4.3, end=-0.2)
    project, warnings = imported(draft.saved())
    assert shapes(project) == [(12,)]
    assert "3 unlike the others" in warnings


def test_the_samples_of_a_legend_alone_are_told(imported, draft):
    for y in (0, 4):
        draft.outline(LAYER, box(0, y, 5, y + 2.5))
    assert "samples of a legend" in imported(draft.saved())[1]


def test_stripes_on_two_layers_bound_stalls_together(imported, draft):
    stripes(draft)
    stripes(draft, [-3.6], layer="A-PKNG-HC")
    kinds = [stall.kind for stall in imported(draft.saved())[0].levels[0].stalls]
    assert sorted(kinds) == ["accessible"] + ["ordinary"] * 6


@pytest.mark.parametrize("layer", [LAYER, "A-PKNG-HATCH", "Layer 9"])
def test_a_hatched_access_aisle_is_no_stall(imported, draft, layer):
    stripes(draft)
    hatch(draft, layer, box(5, 0, 7.5, 5))
    hatch(draft, "FLOOR", box(-1, -1, 30, 30))
    project, warnings = imported(draft.saved())
    assert len(project.levels[0].stalls) == 5
    assert "1 hatched space" in warnings


def test_stall_blocks_with_a_car_and_a_number(imported, tmp_path):
    draft = Draft(tmp_path, turn=0)
    car = draft.document.blocks.new("SEDAN")
    car.add_lwpolyline([(400, 300), (400, 4500), (1250, 4750), (2100, 4500), (2100, 300), (400, 300)][:-1])
    car.add_ellipse((1250, 2500), (0, 900), 0.7)
    stall = draft.document.blocks.new("PS")
    stall.add_lwpolyline([(0, 5000), (0, 0), (2500, 0), (2500, 5000)])
    stall.add_blockref("SEDAN", (0, 0))
    stall.add_attdef("NO", (1200, 2000))
    for number in range(9):
        draft.space.add_blockref("PS", (2500 * number, 0)).add_auto_attribs({"NO": f"B{number}"})
    project, _ = imported(draft.saved())
    assert [stall.label for stall in project.levels[0].stalls] == [f"B{number}" for number in range(9)]
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5))


def test_an_array_of_symbols_is_no_row_of_corner_marks(imported, draft):
    for x, y in ((x, y) for x in np.arange(12) * 2.5 for y in (0, 4.5)):
        draft.line("FLAGS", (x, y), (x, y + 0.8))
        draft.line("FLAGS", (x, y + 0.8), (x + 0.5, y + 0.6))
    assert shapes(imported(draft.saved())[0]) == []


def test_floors_drawn_above_each_other_keep_their_own_stripes_and_walls(imported, draft):
    def line(layer, height, *points):
        draft.space.add_line(*((x, y, height * 1000) for x, y in draft.at(*points)), {"layer": layer})

    clutter = np.random.default_rng(1)
    for floor in range(4):
        for x in (np.arange(7 + floor) + 0.4 * floor) * 2.5:
            line(LAYER, 3 * floor, (x, 0), (x, 5))
        for ends in clutter.uniform(0, 25, (60, 2, 2)):
            line("M-PIPE", 3 * floor + 1, *ends)
    line("A-WALL", 0, (-2.5, 0), (-2.5, 11))
    project, _ = imported(draft.saved())
    assert [(level.elevation, len(level.stalls)) for level in project.levels] == [
        (0, 7),
        (3, 7),
        (6, 8),
        (9, 9),
    ]
