import random

import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop import Solid, Wall, Zone
from evcs_desktop.model.geometry import rotate
from evcs_desktop.planning.rows.problem import RowsProblem
from tests.helpers import box, checked_plan, garage, grid, panel, priced, row, settled

from .brute_force import DEPTH, WIDTH, distances

# One stall whose head runs from (20, 0) to (22.5, 0).
STALL = row((20, 0), (22.5, 0), double=False)


def feeder(*items, **settings):
    return checked_plan(garage(*items, **{"ports": 1} | settings)).feeders[0]


@pytest.mark.parametrize("seed", range(25))
def test_feeders_are_as_short_as_a_lattice_search_finds(seed):
    rng = random.Random(seed)
    cells = [["#" if rng.random() < 0.25 else "." for _ in range(14)] for _ in range(9)]
    for r, c in [(r, c) for r in range(8) for c in range(13)] * 3:
        # Solids that meet at a corner close the way, which the lattice cannot know.
        if cells[r][c] == cells[r + 1][c + 1] != cells[r][c + 1] == cells[r + 1][c]:
            cells[r][c] = cells[r][c + 1] = "."
    cells[0][8:12], cells[8][:2] = "PPPP", "S."
    lines = ["#" * 16, *("#" + "".join(line) + "#" for line in cells), "#" * 16]
    problem = RowsProblem(grid(" ".join(lines), ports=1))
    expected = distances(lines, 9, 1)
    [candidate] = problem.candidates
    for (x, y), found in zip(candidate.hubs, problem.routes.measures(candidate)[0, 0, :, 0], strict=True):
        place = (round(2 * x / WIDTH), round(2 * (len(lines) - y / DEPTH)))
        assert found == pytest.approx(expected.get(place, float("inf")), abs=1e-4)


def test_equal_routes_take_the_fewest_bends():
    clutter = [Solid(0, box(x, 3 + x / 2, x + 1, 4 + x / 2)) for x in (3, 7, 12)]
    assert len(feeder(STALL, panel(0, 20), *clutter).legs[0].route) == 3


def test_a_route_does_not_bend_to_follow_a_face_that_is_all_but_straight():
    assert len(feeder(STALL, panel(0, 20), Wall(0, ((10, 12), (10.000004, 6)))).legs[0].route) == 3


def test_solids_that_meet_at_a_corner_close_the_way():
    with pytest.raises(evcs.InfeasibleError, match="No panel can reach"):
        evcs.optimize(grid("###### #S.### ###.P# ######", ports=1))


def test_a_wall_is_drilled_only_where_that_is_cheaper():
    short, long = (feeder(STALL, panel(0, 0), Wall(0, ((10, -reach), (10, reach)))) for reach in (2, 20))
    assert (short.length, short.core_holes) == (pytest.approx(24), 0)
    assert (long.length, long.core_holes, long.legs[0].holes) == (pytest.approx(20), 1, ((10, 0),))
    assert feeder(
        STALL, panel(0, 0), Wall(0, ((10, -20), (10, 20)), drillable=False)
    ).length == pytest.approx(60)


def test_a_heavy_feeder_drills_where_a_light_one_goes_round():
    items = (row((20, 0), (52.5, 0)), panel(0, 0), Wall(0, ((10, -2), (10, 2))))
    assert feeder(*items, ports=1).core_holes == 0
    assert feeder(*items, ports=26).core_holes == 1


@pytest.mark.parametrize("overlap", [0, 0.04])
def test_a_hub_on_a_wall_is_on_its_own_stalls_side(overlap):
    wall = Wall(0, ((-100, -overlap), (100, -overlap)))
    assert feeder(STALL, wall, panel(0, -10)).core_holes == 0
    assert feeder(STALL, wall, panel(0, 10)).core_holes == 1


def test_heads_a_little_inside_a_solid_touch_it():
    plan = checked_plan(garage(STALL, Solid(0, box(0, -0.04, 50, 5)), panel(0, -10), ports=1))
    assert plan.chargers[0].mount == "wall"
    assert plan.feeders[0].length == pytest.approx(30, abs=0.05)


def test_cable_leaves_a_room_by_its_nearest_face():
    assert feeder(STALL, Solid(0, box(0, -5, 10, 5)), panel(1, 0)).length == pytest.approx(1 + 5 + 20 + 5)


def test_cable_follows_a_slanted_face():
    slope = Solid(0, ((0, -15), (20, 0), (0, 0)))
    assert feeder(STALL, slope, panel(4, -20)).length == pytest.approx(8 + 20)


def test_a_crack_between_walls_is_no_way_through():
    walls = [Wall(0, ((10, -50), (10, -0.01))), Wall(0, ((10, 0.01), (10, 50)))]
    assert feeder(STALL, panel(0, 0), *walls).core_holes == 1


def test_the_cheapest_panel_feeds():
    project = garage(STALL, panel(0, 0), panel(30, 0), ports=1)
    assert checked_plan(project).feeders[0].panel == project.panels[1].id


def test_routes_use_a_tray_and_avoid_a_trench():
    tray = Zone(0, ((-50, 2), (50, 2)), closed=False, price=0)
    assert feeder(STALL, panel(0, 0), tray).run_cost == pytest.approx(24 * 11 + 4 * 18, abs=0.01)
    for price in (400, None):
        assert feeder(STALL, panel(0, 0), Zone(0, box(5, -3, 10, 30), price=price)).length == pytest.approx(
            26, abs=1e-3
        )
    crossing = feeder(STALL, panel(0, 0), Zone(0, box(5, -30, 6, 30), price=400))
    assert crossing.run_cost == pytest.approx(20 * 11 + 19 * 18 + 400, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_plans_among_random_slanted_obstacles_pass_the_checker(seed):
    rng = random.Random(seed)

    def scattered(points):
        return tuple(
            map(
                tuple,
                np.add(
                    rotate(points, rng.uniform(0, 180)), (rng.uniform(0, 60), rng.uniform(12, 40))
                ).tolist(),
            )
        )

    things = [Solid(0, scattered(box(-4, -2, 4, 2))) for _ in range(4)]
    things += [Wall(0, scattered(((-9, 0), (3, 0), (6, 4))), rng.random() < 0.6) for _ in range(4)]
    things += [Zone(0, scattered(box(-8, -3, 8, 3)), price=rng.choice([None, 2, 90])) for _ in range(2)]
    things.append(Zone(0, scattered(((-20, 0), (20, 0))), closed=False, price=1))
    project = garage(
        row((5, 0), (55, 3), angle=rng.choice([45, 90])), panel(rng.uniform(0, 60), 65), *things, ports=9
    )
    project = priced(settled(project, hub=rng.choice(["spine", "corner"])), core_hole=rng.choice([0, 250]))
    plan = checked_plan(project)
    assert checked_plan(settled(project, method="enumerate")).npv == pytest.approx(plan.npv, abs=0.01)
    # What the search believed a feeder to cost is what the drawn one costs.
    problem = RowsProblem(project)
    believed = problem.cost_table(problem.candidates[0]).by_ports[9] + problem.cost_models[0].site()
    assert believed == pytest.approx(plan.npv, abs=0.02)


def test_a_feeder_climbs_a_riser():
    lower = garage(STALL, ports=1)
    upper = evcs.Level(100, "Ground", elevation=6, panels=(evcs.Panel(101, "P1", (0, 0)),))
    project = replace(lower, levels=(*lower.levels, evcs.Level(102, "Between", elevation=3), upper))
    with pytest.raises(evcs.InfeasibleError, match="riser"):
        evcs.optimize(project)
    [run] = checked_plan(replace(project, risers=(evcs.Riser(103, "R1", (5, 4), (1, 100)),))).feeders
    assert (run.length, run.core_holes) == (pytest.approx(9 + 6 + 19), 2)
    assert [leg.level for leg in run.legs] == [100, 1]
