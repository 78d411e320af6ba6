import math
import random

import ezdxf
import numpy as np
import pytest

import evcs_desktop as evcs
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.garage.grouping import grouping_of
from evcs_desktop.model.geometry import norm, rotate
from tests.helpers import (
    REAL_DATA,
    box,
    checked_plan,
    garage,
    grid,
    needs_real_data,
    panel,
    row,
    settled,
    shapes,
)


def outlines(items):
    return [item.corners for item in items if isinstance(item, evcs.Stall)]


def traced(items, rng, noise=0.0):
    """Outlines as a drawing would hold them: in any order, from any corner, either way round."""
    found = []
    for corners in outlines(items):
        corners = np.roll(corners, rng.randrange(4), axis=0)[:: rng.choice([1, -1])]
        found.append(corners + [(rng.uniform(-noise, noise), rng.uniform(-noise, noise)) for _ in range(4)])
    rng.shuffle(found)
    return found


def group_counts(block):
    sizes = [len(group) for group in grouping_of(block).groups]
    return sizes.count(2), sizes.count(4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("PPPP PPPP", [(4, 4)]),
        ("PPPPP P.P..", [(2, 5)]),
        ("PP.PP", [(2,), (2,)]),
        ("PP#PP", [(2,), (2,)]),
        ("P P P P", [(4,)]),
        ("PP PP PP PP P.", [(4, 5)]),
        ("PPPPP PPPPP PPPPP", [(5,), (5, 5)]),
        ("PPPPP PPPPP PPPPP PPPPP", [(5, 5), (5, 5)]),
        ("PPPPP P.... P.... P....", [(3,), (5,)]),
    ],
)
def test_patches_of_a_grid_become_single_and_double_rows(text, expected):
    assert shapes(grid(text)) == expected


@pytest.mark.parametrize(
    ("text", "head_y"), [("### PPP ...", 10), ("... PPP ###", 5), ("PPP ... PPP PPP", 20)]
)
def test_a_single_row_has_its_heads_at_the_wall_or_away_from_the_aisle(text, head_y):
    assert {stall.head[1] for stall in grid(text).blocks[0].stalls} == {head_y}


@pytest.mark.parametrize("angle", [90, 60, 45, 0])
@pytest.mark.parametrize("noise", [0, 0.04])
def test_turned_and_angled_double_rows(angle, noise):
    rng = random.Random(angle)
    items = row((0, 0), tuple(rotate((45, 0), 39)), angle=angle)
    [block] = evcs.add_stalls(evcs.Project(), traced(items, rng, noise)).blocks
    count = len(items) // 2
    assert list(map(len, block.rows)) == [count, count]
    assert group_counts(block) == (3 * count - 2, count - 1)
    assert abs(rotate(grouping_of(block).spine.points, -39)[:, 1]).max() < 0.1


def test_the_spine_runs_straight_past_the_teeth_of_angled_stalls():
    project = garage(evcs.Wall(0, ((-9, 0), (40, 0))), panel(0, -9), ports=4)
    project = evcs.add_stalls(project, traced(row((0, 0), (30, 0), angle=45, double=False), random.Random(1)))
    assert grouping_of(project.blocks[0]).spine.points[:, 1] == pytest.approx([0, 0], abs=1e-9)
    assert [(c.ports, c.mount) for c in checked_plan(project).chargers] == [(2, "wall")] * 2


@pytest.mark.parametrize("double", [False, True])
def test_a_curved_row_is_one_block_with_a_bent_spine(double):
    arc = [(40 * math.cos(turn), 40 * math.sin(turn)) for turn in np.linspace(0, 2, 40)]
    project = garage(row(*arc, double=double), panel(0, 0), ports=20)
    [block] = project.blocks
    assert norm(grouping_of(block).spine.points) == pytest.approx(40, abs=0.2)
    assert checked_plan(project).mix[1] == 0


@pytest.mark.parametrize(("gap", "blocks", "duals"), [(0.6, 1, 5), (1.6, 1, 5), (1.9, 1, 4), (2.1, 2, 2)])
def test_column_gaps(gap, blocks, duals):
    project = garage(row((0, 0), (15 + gap, 0), double=False, gap_every=3, gap=gap))
    assert len(project.blocks) == blocks
    assert group_counts(project.blocks[0])[0] == duals


def test_a_column_takes_a_wall_mount():
    plan = checked_plan(garage(row((0, 0), (16, 0), gap_every=3), panel(0, 8), ports=4))
    assert [(charger.ports, charger.mount) for charger in plan.chargers] == [(4, "wall")]


def test_walls_part_blocks():
    assert shapes(garage(row((0, 0), (10, 0)), evcs.Wall(0, ((-1, 0), (11, 0))))) == [(4,), (4,)]
    assert shapes(garage(row((0, 0), (10, 0)), evcs.Wall(0, ((5, -6), (5, 6))))) == [(2, 2), (2, 2)]


def test_stalls_offset_by_half_a_width_have_one_partner():
    stalls = [box(2.5 * k, 0, 2.5 * k + 2.5, 5) for k in range(4)]
    [block] = evcs.add_stalls(evcs.Project(), stalls + [np.add(stall, (1.25, 5)) for stall in stalls]).blocks
    facing = [group for group in grouping_of(block).groups if len(group) == 2 and group[0] < 4 <= group[1]]
    assert len({stall for pair in facing for stall in pair}) == 2 * len(facing) == 8


@pytest.mark.parametrize(
    "outline", [[(0, 0)] * 4, [(0, 0), (2, 5), (2, 0), (0, 5)], box(0, 0, math.nan, 5), [(0, 0)]]
)
def test_unsound_outlines_are_refused(outline):
    with pytest.raises(evcs.InputError):
        evcs.add_stalls(evcs.Project(), [outline])


@needs_real_data
def test_a_real_lot_through_the_api():
    drawn = (
        ezdxf.readfile(REAL_DATA / "lots" / "san-jose-lot.dxf").modelspace().query("*[layer=='A-PKNG-STALL']")
    )
    corners = np.array([line.get_points("xy") for line in drawn]) / 1000
    project = evcs.add_stalls(evcs.Project(), corners)
    project = add(project, 1, [panel(*corners.mean(axis=(0, 1)).tolist())])[0]
    assert len(project.levels[0].stalls) == 240
    assert 20 <= len(project.blocks) <= 35
    assert checked_plan(settled(project, ports=25)).mix[2] >= 11
