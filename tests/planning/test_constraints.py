import math
import random

import pytest
import shapely
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.constraints import Place
from evcs_desktop.model.edits import wiring
from evcs_desktop.model.edits.constraints import pruned
from evcs_desktop.model.edits.items import add, delete, transform
from evcs_desktop.model.project import stall_index
from evcs_desktop.planning.optimizer import best_plan, compared_plan
from evcs_desktop.planning.replanning import next_plan
from evcs_desktop.reports.constraints import constraint_table
from evcs_desktop.studies.scaling import scaled
from tests.helpers import box, checked_plan, garage, ids, panel, row, settled

LAYOUTS = pytest.mark.parametrize("layout", ["rows", "network"])


def lot(layout="network", volts=None, **settings):
    """Two double rows, a wall behind the panel and one across the way, a solid and a second panel."""
    project = garage(
        row((10, 0), (25, 0)),
        row((10, 18), (25, 18)),
        evcs.Wall(0, ((-2, -10), (-2, 30))),
        evcs.Wall(0, ((3, -20), (3, -8))),
        evcs.Solid(0, box(30, 6, 34, 12)),
        panel(0, -12),
        panel(45, 30),
        **{"ports": 8, "layout": layout, "sizing": "nec", "direct_ports": 2} | settings,
    )
    return replace(project, electrical=evcs.Electrical(voltage=volts))


def at_stalls(plan, stalls):
    return next(charger for charger in plan.chargers if set(charger.stalls) == set(stalls))


def middle(run):
    point = shapely.LineString((*run.legs[-1].route, run.legs[-1].route[-1])).interpolate(
        0.5, normalized=True
    )
    return Place(run.legs[-1].level, (point.x, point.y))


def test_a_moved_subpanel_keeps_its_chargers_and_a_second_move_replaces_the_first():
    project = lot()
    plan = checked_plan(project)
    feeder = plan.feeders[0]
    stalls = {charger.stalls for charger in plan.chargers_of(feeder)}
    left = feeder.hub
    for to in ((-2, 9), (7, 9)):
        project = wiring.move_subpanel(project, plan, feeder.tag, Place(1, to))
        plan = checked_plan(project)
        [feeder] = [each for each in plan.feeders if each.hub == to]
        assert stalls <= {charger.stalls for charger in plan.chargers_of(feeder)}
        assert len(project.constraints) == 1
        assert [place.position for place in project.fixed.forbidden_places] == [left]
        assert any("no rack is priced" in warning for warning in plan.warnings) == (to == (7, 9))


@pytest.mark.parametrize(("there", "back"), [(0, 1), (1, 0)])
def test_a_charger_that_is_moved_beside_another_board_is_fed_from_it_at_once(there, back):
    project = garage(
        row((20, 0), (50, 0)),
        row((-50, 0), (-20, 0)),
        panel(0, -3),
        ports=24,
        types=(2,),
        layout="network",
        sizing="nec",
        direct_ports=0,
    )
    level = project.levels[0]
    sites = (evcs.Site(900, (19, 0), True), evcs.Site(901, (-19, 0), True))
    project = project.with_level(replace(level, sites=sites))
    plan = checked_plan(project)
    used = {stall for charger in plan.chargers for stall in charger.stalls}
    free = [stall.id for stall in level.blocks[there].rows[0] if stall.id not in used][:2]
    old = next(charger for charger in plan.chargers if charger.block == level.blocks[back].id)
    moved = next_plan(wiring.move_charger(project, plan, old.tag, free), plan, {old.tag})
    boards = {charger.subpanel for charger in moved.chargers if charger.block == level.blocks[there].id}
    assert at_stalls(moved, free)
    assert len(boards) == 1


def test_a_subpanel_of_the_rows_layout_moves_along_its_block():
    project = lot("rows")
    plan = checked_plan(project)
    moved = checked_plan(wiring.move_subpanel(project, plan, plan.feeders[0].tag, Place(1, (22.4, 1))))
    [feeder] = [feeder for feeder in moved.feeders if feeder.hub == (22.5, 0)]
    stalls = {charger.stalls for charger in plan.chargers_of(plan.feeders[0])}
    assert stalls <= {charger.stalls for charger in moved.chargers_of(feeder)}


@LAYOUTS
def test_a_moved_charger_leaves_its_stalls_empty_and_says_what_it_costs(layout):
    project = lot(layout)
    plan = checked_plan(project)
    old = plan.chargers[0]
    target = ids(project, "A5 A6")
    project = wiring.move_charger(project, plan, old.tag, target)
    moved = compared_plan(project)
    assert evcs.check(replace(project, plan=moved)) == []
    assert at_stalls(moved, target)
    assert not set(old.stalls) & {stall for charger in moved.chargers for stall in charger.stalls}
    [cost] = moved.constraint_costs
    assert cost.amount == pytest.approx(moved.npv - plan.npv, abs=0.005 * plan.npv)
    assert cost.amount > 0
    assert checked_plan(wiring.release(project, {cost.constraint})) == plan


@LAYOUTS
def test_a_run_passes_through_a_point_without_doubling_back(layout):
    site = evcs.Site(0, (28, 0))
    project = garage(row((30, 0), (45, 0)), panel(0, 0), site, ports=8, layout=layout, direct_ports=0)
    plan = checked_plan(project)
    feeder = plan.feeders[0]
    project = wiring.route_through(project, plan, feeder.tag, middle(feeder), (6, -25))
    [routed] = [each for each in checked_plan(project).feeders if each.hub == feeder.hub]
    line = shapely.LineString(routed.legs[0].route)
    assert line.distance(shapely.Point(6, -25)) < 1e-6
    assert line.is_simple


@LAYOUTS
def test_a_run_drawn_through_a_solid_is_kept_with_a_warning_and_pays_for_its_holes(layout):
    project = add(lot(layout, sites=("drawn",)), 1, [evcs.Site(0, (8, 0))])[0]
    plan = checked_plan(project)
    feeder = plan.feeders[0]
    points = [(6, -12), (40, 9), (28, 8), (8, 9)]
    drawn = checked_plan(wiring.draw_run(project, plan, feeder.tag, 1, points[::-1]))
    [run] = [each for each in drawn.feeders if each.hub == feeder.hub]
    assert (run.legs[0].route[1:5], run.legs[0].holes[0]) == (tuple(points), (3, -12))
    assert f"The feeder of {run.tag}, as the engineer set it, crosses an obstruction." in drawn.warnings


def test_a_run_drawn_along_a_solid_and_out_through_a_firm_wall_is_warned_of():
    project = garage(
        row((10, 0), (25, 0)),
        evcs.Wall(0, ((-10, 10), (30, 10)), drillable=False),
        evcs.Solid(0, box(-6, 4, 0, 10)),
        panel(0, 5),
        ports=2,
        layout="network",
    )
    plan = checked_plan(project)
    drawn = best_plan(wiring.draw_run(project, plan, "EV1", 1, [(0, 14), (35, 14), (35, 0)]))
    assert "crosses a wall that may not be drilled" in " ".join(drawn.warnings)


def test_moving_a_charger_of_a_locked_plan_says_that_it_is_no_longer_as_issued():
    project = lot()
    plan = checked_plan(project)
    locked = wiring.lock(project, plan)
    moved = checked_plan(wiring.move_charger(locked, plan, plan.chargers[0].tag, ids(project, "A5 A6")))
    assert "Lock it again to issue it" in " ".join(moved.warnings)


@LAYOUTS
def test_forced_sizes_add_up_and_enlarge_the_ground(layout):
    project = lot(layout)
    plan = checked_plan(project)
    charger = plan.chargers[0]
    project = wiring.force_size(project, plan, charger.tag, conductor="2 AWG")
    project = wiring.force_size(project, plan, charger.tag, conduit='3"')
    circuit = at_stalls(checked_plan(project), charger.stalls).circuit
    assert (circuit.conductor, circuit.conduit, circuit.rule) == ("2 AWG", '3"', "Set by the engineer")
    assert circuit.ground != charger.circuit.ground
    assert len(project.constraints) == 1
    assert "another way of sizing" in " ".join(checked_plan(settled(project, sizing="iec")).warnings)


@pytest.mark.parametrize(("sizing", "size"), [("nec", 800), ("table", 42)])
def test_a_larger_board(sizing, size):
    project = lot(sizing=sizing)
    plan = checked_plan(project)
    forced = checked_plan(wiring.force_size(project, plan, plan.feeders[0].tag, board=size))
    assert [each.subpanel.size for each in forced.feeders if each.hub == plan.feeders[0].hub] == [size]


def test_a_size_that_a_lock_also_holds_is_not_said_to_be_free():
    project = lot()
    plan = checked_plan(project)
    project = wiring.force_size(project, plan, "SP1", board=600)
    plan = checked_plan(project)
    [feeder] = [each for each in plan.feeders if each.subpanel.size == 600]
    project = wiring.lock(project, plan, {feeder.tag})
    assert constraint_table(project, compared_plan(project)).rows[0][-1] == "Also held by 2"


def test_a_branch_moves_to_another_board():
    project = lot(direct_ports=4, ports=16)
    plan = checked_plan(project)
    charger = plan.chargers_of(plan.feeders[0])[0]
    far = project.panels[1]
    assert (
        at_stalls(checked_plan(wiring.feed_from(project, plan, charger.tag, far.id)), charger.stalls).panel
        == far.id
    )


@LAYOUTS
def test_what_is_deleted_does_not_come_back(layout):
    project = lot(layout)
    plan = checked_plan(project)
    project = wiring.forbid(wiring.forbid(project, plan, plan.chargers[0].tag), plan, plan.feeders[0].tag)
    after = checked_plan(project)
    assert all(set(charger.stalls).isdisjoint(plan.chargers[0].stalls) for charger in after.chargers)
    assert all(math.dist(feeder.hub, plan.feeders[0].hub) >= 1.5 for feeder in after.feeders)
    assert evcs.check(replace(project, plan=plan))


@pytest.mark.parametrize("conduit", ["separate", "shared"])
@pytest.mark.parametrize(("layout", "volts"), [("rows", None), ("network", None), ("network", 480)])
def test_a_locked_plan_stays_as_issued_and_is_priced_again(layout, volts, conduit, tmp_path):
    project = lot(layout, volts, conduit=conduit)
    plan = checked_plan(project)
    evcs.save(wiring.lock(project, plan), tmp_path / "locked.evcs")
    locked = evcs.load(tmp_path / "locked.evcs")
    assert checked_plan(locked).npv == pytest.approx(plan.npv)

    def design(plan):
        return [(run.tag, run.legs, run.circuit) for run in plan.runs]

    dearer = replace(locked, prices=scaled(locked.prices, {"cable": 9, "quads": 3, "duals": 0.2}))
    assert design(checked_plan(dearer)) == design(plan)
    assert checked_plan(dearer).status == "feasible"
    assert checked_plan(dearer).npv > checked_plan(replace(dearer, constraints=())).npv

    grown = checked_plan(settled(locked, ports=10))
    assert {run.legs for run in plan.runs} < {run.legs for run in grown.runs}


def test_impossible_acts_are_refused_with_the_reason():
    project = lot()
    plan = checked_plan(project)
    feeder = plan.feeders[0]
    quad = next(charger for charger in plan.chargers if charger.ports == 4)
    rows = lot("rows", sizing="table")
    rows_plan = checked_plan(rows)
    for act, reason in (
        (lambda: wiring.move_subpanel(project, plan, feeder.tag, Place(1, (32, 9))), "inside an obstruction"),
        (
            lambda: wiring.route_through(project, plan, feeder.tag, middle(feeder), (32, 9)),
            "through an obstruction",
        ),
        (lambda: wiring.move_charger(project, plan, quad.tag, ids(project, "A1 A3")), "two that adjoin"),
        (lambda: wiring.force_size(project, plan, quad.tag, conductor="7 AWG"), "not a size"),
        (
            lambda: best_plan(wiring.force_size(project, plan, quad.tag, conductor="500 kcmil")),
            "No conduit holds that run's conductors in 500 kcmil",
        ),
        (lambda: wiring.force_size(rows, rows_plan, "EV1", conduit='1"'), "runs have no sizes"),
        (lambda: wiring.feed_from(rows, rows_plan, "EV1", rows.panels[0].id), "Choose the network layout"),
        (
            lambda: best_plan(wiring.feed_from(project, plan, quad.tag, project.panels[0].id)),
            "P1 may feed 2 ports directly",
        ),
        (lambda: best_plan(settled(wiring.lock(project, plan), ports=4)), "at least 8 ports"),
    ):
        with pytest.raises(evcs.EvcsError, match=reason):
            act()


def test_a_constraint_whose_stall_or_wall_is_deleted_is_dropped_with_a_note():
    project = lot()
    plan = checked_plan(project)
    moved = wiring.move_subpanel(project, plan, plan.feeders[0].tag, Place(1, (-2, 9)))
    assert pruned(moved) == (moved, [])
    left, notes = pruned(delete(moved, 1, {project.levels[0].walls[0].id}))
    assert (left.constraints, notes) == (
        (),
        ["A move in the plan was dropped, as the wall of its board is gone."],
    )

    charger = plan.chargers[0]
    stalls_gone = delete(
        wiring.force_size(project, plan, charger.tag, conductor="4 AWG"), 1, {charger.stalls[0]}
    )
    assert pruned(stalls_gone)[0].constraints == ()
    assert "a stall of its charger is gone" in " ".join(checked_plan(stalls_gone).warnings)

    shifted = transform(wiring.lock(project, plan), 1, {project.panels[0].id}, lambda points: points + 1)
    assert "an end of its route has moved" in pruned(shifted)[1][0]
    assert checked_plan(shifted).ports == 8


@pytest.mark.parametrize("seed", range(9))
def test_any_run_of_acts_gives_a_sound_plan_or_a_reason(seed, tmp_path):
    rng = random.Random(seed)
    layout, volts = [("network", None), ("rows", None), ("network", 480)][seed % 3]
    project = lot(
        layout,
        volts,
        sizing="nec" if volts else rng.choice(["nec", "table", "iec"]),
        ports=rng.choice([5, 14]),
    )
    project = settled(project, conduit=rng.choice(["separate", "shared"]))
    plan = best_plan(project, effort="quick")

    def point():
        return round(rng.uniform(-5, 40), 1), round(rng.uniform(-15, 28), 1)

    done = 0
    for _ in range(10):
        run = rng.choice(plan.runs)
        stall = rng.choice(list(stall_index(project)))
        boards = [each.id for each in project.panels] + [each.tag for each in plan.feeders]
        sizes = project.prices.sized(project.settings.sizing)
        act, *arguments = rng.choice(
            [
                (wiring.move_subpanel, run.tag, Place(1, point())),
                (wiring.move_charger, run.tag, (stall, stall + 1)[: rng.randint(1, 2)]),
                (wiring.feed_from, run.tag, rng.choice(boards)),
                (wiring.route_through, run.tag, middle(run), point()),
                (wiring.draw_run, run.tag, 1, [point(), point()]),
                (
                    lambda *given: wiring.force_size(*given[:3], conductor=given[3]),
                    run.tag,
                    sizes.conductors[8][0],
                ),
                (wiring.forbid, run.tag),
                (wiring.lock, rng.choice([None, {run.tag}])),
            ]
        )
        try:
            changed = act(project, plan, *arguments)
            plan = best_plan(changed, effort=rng.choice(["quick", "good"]))
        except (evcs.InputError, evcs.InfeasibleError):
            continue
        done += 1
        project = replace(changed, plan=plan)
        assert evcs.check(project) == []
        assert pruned(project)[1] == []
    evcs.save(project, tmp_path / "edited.evcs")
    assert evcs.load(tmp_path / "edited.evcs") == project
    assert done >= 3
