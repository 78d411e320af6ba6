import ezdxf
import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.edits.blocks import stall_size
from evcs_desktop.model.geometry import rotate
from evcs_desktop.model.project import stall_index

from ..helpers import SAMPLES, box, first_plan, settled, shapes

pytestmark = pytest.mark.usefixtures("qapp")


class Draft:
    """A drawing made in metres, and written turned, far away and in another unit."""

    def __init__(self, path, scale=1000, units=4, version="R2018", turn=23):
        self.path, self.scale, self.turn = path / "plan.dxf", scale, turn
        self.document = ezdxf.new(version)
        self.document.header["$INSUNITS"] = units
        self.space = self.document.modelspace()

    def at(self, *points):
        return ((rotate(points, self.turn) + np.array((5000, 9000))) * self.scale).tolist()

    def line(self, layer, *points):
        self.space.add_line(*self.at(*points), dxfattribs={"layer": layer})

    def outline(self, layer, points):
        self.space.add_polyline2d(self.at(*points), close=True, dxfattribs={"layer": layer})

    def text(self, layer, point, text):
        self.space.add_text(text, dxfattribs={"layer": layer, "insert": self.at(point)[0]})

    def double_row(self, layer, y=0, count=8):
        for x in np.arange(count) * 2.5:
            self.outline(layer, box(x, y, x + 2.5, y + 5))
            self.outline(layer, box(x, y, x + 2.5, y - 5))

    def saved(self, **how):
        self.document.saveas(self.path, **how)
        return self.path


@pytest.fixture
def draft(tmp_path):
    return Draft(tmp_path)


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R2000", "bin"), ("R2018", "asc")])
def test_outlines_become_a_block_on_turned_axes(imported, tmp_path, version, form):
    draft = Draft(tmp_path, version=version)
    draft.double_row("Layer 7")
    project, _ = imported(draft.saved(fmt=form))
    assert shapes(project) == [(8, 8)]
    assert project.levels[0].angle == pytest.approx(23)
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5))
    assert max(project.levels[0].stalls[0].centre) < 50


@pytest.mark.parametrize(
    ("scale", "says", "reads"), [(1 / 0.0254, 4, "in"), (1, 4, "m"), (100, 0, "cm"), (1 / 0.3048, 6, "ft")]
)
def test_a_wrong_unit_is_corrected_by_the_stalls_size(imported, tmp_path, scale, says, reads):
    draft = Draft(tmp_path, scale, says)
    draft.double_row("PARKING")
    project, warnings = imported(draft.saved())
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5))
    assert f"read in {reads}." in warnings


def test_a_cluttered_drawing(imported, draft):
    draft.double_row("A-PKNG-STD")
    draft.double_row("A-PKNG-STD")
    draft.outline("A-PKNG-STD", box(-1, -6, 30, 30))
    draft.outline("A-PKNG-STD", box(0.3, 0.3, 2.2, 4.8))
    draft.outline("A-PKNG-ADA", box(20, 0, 23.6, 5))
    draft.double_row("TYPE-C", y=16, count=3)
    for x in (1, 7, 13, 19):
        draft.outline("FRAMES", box(x, 23, x + 2.4, 28))
        draft.outline("E-LITE", box(x, 2, x + 2.4, 7))
        draft.text("A-PKNG-STD", (x + 0.2, -3), "2500")
    draft.text("A-PKNG-STD", (1.2, 3), "=101")
    draft.outline("S-COLS", box(26, 0, 26.5, 0.5))
    draft.outline("STAIRS", box(40, 0, 45, 6))
    project, warnings = imported(draft.saved())
    level = project.levels[0]
    assert shapes(project) == [(3, 3), (8, 9)]
    assert [
        (stall.kind, stall.label) for stall in level.stalls if stall.label or stall.kind != "ordinary"
    ] == [("ordinary", "=101"), ("accessible", "")]
    assert (len(level.columns), len(level.solids)) == (1, 1)
    assert "17 repeated" in warnings
    assert len(level.tracing.lines) >= 8


def stripes_through_two_rows(draft):
    for y in (0, 16):
        draft.line("L", (0, y), (20, y))
        for x in np.arange(9) * 2.5:
            draft.line("L", (x, y - 5), (x, y + 5))
    return [(8, 8), (8, 8)]


def stripes_that_are_painted_shapes(draft):
    for x in np.arange(11) * 2.5:
        draft.outline("L", box(x - 0.05, 0, x + 0.05, 5))
    return [(10,)]


def hairpins(draft):
    for x in np.arange(11) * 2.75:
        for side in (-0.2, 0.2):
            draft.line("L", (x + side, 0), (x + side, 5.2))
    return [(10,)]


def herringbone(draft):
    for x in np.arange(9) * 3.54:
        draft.line("L", (x, 0), (x + 4.6, 4.6))
        draft.line("L", (x, 0), (x + 4.6, -4.6))
    return [(8, 8)]


def a_hatched_walkway_and_a_column_gap(draft):
    for x in (0, 2.5, 5, 7.5, 8.1, 10.6, 13.1, 15.6, 18.1, 20.6, 23.1):
        draft.line("L", (x, 0), (x, 5))
    for y in np.arange(0, 3.6, 0.5):
        draft.line("L", (13.1, y), (15.6, y + 1.5))
    return [(3,), (5,)]


def four_loose_lines_a_stall(draft):
    for x, y in ((x, y) for x in np.arange(6) * 2.5 for y in (0, 11)):
        corners = box(x, y, x + 2.5, y + 5)
        for place in range(4):
            draft.line("L", corners[place - 1], corners[place])
    return [(6,), (6,)]


def parallel_parking(draft):
    for x in np.arange(10) * 6.5:
        draft.line("L", (x, 0), (x, 2.3))
    return [(9,)]


@pytest.mark.parametrize(
    "draw",
    [
        stripes_through_two_rows,
        stripes_that_are_painted_shapes,
        hairpins,
        herringbone,
        a_hatched_walkway_and_a_column_gap,
        four_loose_lines_a_stall,
        parallel_parking,
    ],
)
def test_stalls_between_bare_lines(imported, draft, draw):
    expected = draw(draft)
    assert shapes(imported(draft.saved())[0]) == expected


def test_nested_mirrored_and_arrayed_inserts(imported, tmp_path):
    draft = Draft(tmp_path, turn=0)
    draft.document.blocks.new("STALL").add_lwpolyline([(0, 5000), (0, 0), (2500, 0), (2500, 5000)])
    pair = draft.document.blocks.new("PAIR")
    pair.add_blockref("STALL", (0, 0))
    pair.add_blockref("STALL", (0, 0), {"yscale": -1})
    draft.space.add_blockref("PAIR", (0, 0), {"rotation": 15}).grid(size=(2, 6), spacing=(16000, 2500))
    assert shapes(imported(draft.saved())[0]) == [(6, 6), (6, 6)]


def test_a_wall_drawn_as_two_faces_costs_one_hole_and_has_no_leak(imported, tmp_path):
    draft = Draft(tmp_path, turn=0)
    draft.double_row("PARKING")
    draft.outline("A-WALL", box(-20, -20, 40, 20))
    draft.outline("A-WALL", box(-19.7, -19.7, 39.7, 19.7))
    draft.outline("A-WALL", box(-5, -19.7, -4.7, 19.7))
    project = imported(draft.saved(), "--panel", "-10,10")[0]
    assert [feeder.core_holes for feeder in evcs.optimize(settled(project, ports=4)).plan.feeders] == [1]


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.evcs")), ids=lambda path: path.stem)
def test_our_own_export_comes_back(cli, imported, tmp_path, sample):
    def stalls(project):
        return sorted(
            (
                project.level(placed.level).elevation,
                placed.label,
                placed.stall.kind,
                np.add(placed.stall.corners, project.offset).round(4).tolist(),
            )
            for placed in stall_index(project).values()
        )

    original = first_plan(replace(evcs.load(sample), offset=(250000.0, -4000.0), drawing_unit="in"))
    evcs.save(original, tmp_path / "original.evcs")
    cli("report", tmp_path / "original.evcs", "-o", tmp_path / "ours.dxf")
    project, _ = imported(tmp_path / "ours.dxf")
    assert stalls(project) == stalls(original)
    assert (shapes(project), len(project.panels), project.drawing_unit) == (shapes(original), 1, "in")


def test_patterns_choose_the_layers(imported, refusal, draft):
    draft.double_row("A-PKNG-1")
    draft.double_row("OLD-PARKING", y=16)
    assert shapes(imported(draft.saved(), "--stalls", "a-pkng-*")[0]) == [(8, 8)]
    assert "A-PKNG-1 and OLD-PARKING" in refusal(draft.path, "--stalls", "NONE")


def test_a_missing_external_reference_is_named(imported, draft):
    draft.document.add_xref_def("floor 2.dwg", "FLOOR")
    draft.space.add_blockref("FLOOR", (0, 0))
    assert "“floor 2.dwg” is not in this file" in imported(draft.saved())[1]


@pytest.mark.parametrize(
    ("depth", "copies", "reason"),
    [(40, 1, "32 deep"), (8, 10, "500,000 entities"), (0, 1, "contains itself")],
)
def test_limits_are_checked_before_expanding(refusal, draft, depth, copies, reason):
    draft.document.blocks.new("B0").add_blockref("B0", (0, 0)) if not depth else draft.document.blocks.new(
        "B0"
    ).add_point((0, 0))
    for level in range(1, depth + 1):
        draft.document.blocks.new(f"B{level}").add_blockref(f"B{level - 1}", (0, 0)).grid((1, copies), (1, 1))
    draft.space.add_blockref(f"B{depth}", (0, 0))
    assert reason in refusal(draft.saved())


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [("a.dwg", b"AC1032", "Save As"), ("a.dxf", b"AC1032", "Save As"), ("a.dxf", b"hello", "not a DXF")],
)
def test_what_is_no_dxf(refusal, tmp_path, name, data, reason):
    (tmp_path / name).write_bytes(data)
    assert reason in refusal(tmp_path / name)
