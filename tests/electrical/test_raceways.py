"""Conduits, boxes and trenches: that they can be built, and that all outputs and the checker agree."""

import json
import random
from collections import Counter

import ezdxf
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.cli.main import main
from evcs_desktop.electrical.boxes import box_size
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.exporting.formats import export
from evcs_desktop.model.edits import wiring
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.electrical import Circuit
from evcs_desktop.planning.costs.takeoff import site_lines, takeoff
from evcs_desktop.planning.network import best as network_best
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.planning.problem import Problem
from evcs_desktop.planning.raceways.rerouting import rerouted
from evcs_desktop.planning.rows.shared_search import SharedSearch
from evcs_desktop.reports.cautions import cautions
from evcs_desktop.reports.raceways import box_schedule, conduit_schedule
from evcs_desktop.reports.single_line import diagram, diagram_table

from ..helpers import FIXTURES, SAMPLES, box, checked_plan, garage, panel, priced, row, settled
from .exact_steiner import TRENCH, lot, scattered, shortest_tree

DIRECT = {"layout": "network", "conduit": "shared", "sizing": "nec", "sites": ()}


def buried(project):
    return replace(project, levels=tuple(replace(level, buried=True) for level in project.levels))


def in_line(distance, ports, *others, **settings):
    """A single row of as many stalls as ports, in line with the panel."""
    stalls = row((distance, 0), (distance + 2.5 * ports, 0), double=False)
    return garage(stalls, panel(0, 0), *others, ports=ports, **(DIRECT | settings))


def bill(project, plan):
    quantities = Counter()
    for line in takeoff(project, plan):
        quantities[line.name] += line.quantity
    return quantities


def random_site(seed):
    """Rows at any angle among walls and zones, on one level or two."""
    chance = random.Random(seed)
    turn = chance.choice([0, 0, 0, 3, 12])
    rows = [
        row((x := chance.randrange(20), 22 * bay), (x + 12.5, 22 * bay + turn), double=chance.random() < 0.6)
        for bay in range(chance.randint(1, 3))
    ]
    wall = -chance.randint(3, 8)
    things = [
        evcs.Wall(0, ((wall, -chance.randint(5, 60)), (wall, chance.randint(5, 80)))),
        evcs.Solid(0, box(-20, 20, -14, 30)),
        evcs.Zone(
            0, box(-12, 6, 40, 11), price=chance.choice([0.0, 8.0, 120.0]), buried=chance.random() < 0.5
        ),
        panel(50, chance.randrange(50), max_ports=4),
    ]
    project = garage(
        *rows,
        panel(-chance.randint(22, 45), chance.randint(-10, 15), lead=chance.choice([0.0, 0.0, 45.0])),
        *(thing for thing in things if chance.random() < 0.5),
        ports=chance.randint(1, 5 * len(rows)),
        conduit="shared",
        layout=chance.choice(["rows", "network"]),
        sizing=chance.choice(["table", "nec", "iec"]),
        hub=chance.choice(["spine", "spine", "corner"]),
        types=chance.choice([(1, 2, 4), (1, 2), (1,)]),
        direct_ports=chance.choice([None, 0, 2]),
    )
    project = replace(project, electrical=evcs.Electrical(sharing=chance.choice(["none", "charger", "hub"])))
    if chance.random() < 0.3:
        upper = evcs.Level(900, "Upper", elevation=3.0)
        riser = evcs.Riser(901, "R1", (-10.0, -4.0), (1, 900))
        project = replace(project, levels=(*project.levels, upper), risers=(riser,))
        project = add(project, 900, row((-5, 0), (7.5, 0)))[0]
    if chance.random() < 0.3:
        project = project.with_level(replace(project.levels[0], buried=True))
    return priced(project, box=chance.choice([0.0, 80.0]))


@pytest.fixture
def raw_bounds(monkeypatch):
    """The bounds as the searches found them, before any was lowered to its plan's cost."""
    found = []
    for owner in (SharedSearch, network_best.BestSoFar):

        def rated(self, original=owner._rated):
            found.append(self._bound)
            return original(self)

        monkeypatch.setattr(owner, "_rated", rated)
    return found


@pytest.mark.parametrize("seed", range(8))
def test_random_sites_can_be_built_and_are_billed_and_bounded_truly(seed, raw_bounds):
    project = random_site(seed)
    plan = best_plan(project, effort="good")
    assert evcs.check(replace(project, plan=plan)) == []
    lines = [*takeoff(project, plan), *site_lines(project)]
    assert sum(line.quantity * line.price for line in lines) == pytest.approx(plan.costs.initial)
    billed = sum(
        metres for name, metres in bill(project, plan).items() if "onduit" in name and "labour" not in name
    )
    assert billed == pytest.approx(
        sum((each.length + each.vertical) * each.sets for each in plan.conduits), abs=0.01
    )
    assert max(raw_bounds) <= plan.npv + 0.01


def test_a_trunk_drops_its_circuits_one_by_one_at_the_chargers():
    plan = checked_plan(in_line(10, 3, types=(1,)))
    assert [(each.start, each.end, each.runs, each.size) for each in plan.conduits] == [
        ("", "EV1", ("EV1", "EV2", "EV3"), '1"'),
        ("EV1", "EV2", ("EV2", "EV3"), '3/4"'),
        ("EV2", "EV3", ("EV3",), '1/2"'),
    ]
    assert plan.boxes == ()


def test_conductors_are_enlarged_to_share_only_where_that_is_cheaper():
    project = in_line(10, 6, types=(1,))
    assert {charger.circuit.conductor for charger in checked_plan(project).chargers} == {"8 AWG"}
    plan = checked_plan(priced(project, conduit_labour=60.0))
    assert len(plan.conduits[0].runs) == 6
    assert {(each.circuit.conductor, each.circuit.rule) for each in plan.chargers} == {
        ("6 AWG", "Shared conduit")
    }


def test_a_long_run_gets_evenly_spread_pull_boxes_and_is_still_proven():
    plan = checked_plan(in_line(60, 1))
    assert [each.kind for each in plan.boxes] == ["pull", "pull"]
    assert [each.length + each.vertical for each in plan.conduits] == pytest.approx([64.25 / 3] * 3, abs=1e-3)
    assert plan.status == "optimal"


def test_a_winding_run_gets_a_box_after_four_right_angles():
    baffles = [evcs.Wall(0, ((x, -side), (x, 50 * side)), False) for x, side in ((2, 1), (4, -1), (6, 1))]
    plan = checked_plan(in_line(8, 1, *baffles))
    assert plan.chargers[0].length < 25
    assert [each.kind for each in plan.boxes] == ["pull"]


@pytest.mark.parametrize(
    ("conductor", "wires", "conduits", "straight", "side"),
    [
        ("8 AWG", 8, ['1"', '1"'], True, 100),  # 8 × 3 + 2.5 = 26.5 in³, of 30.3
        ("8 AWG", 12, ['1"', '1"'], True, 120),  # 38.5 in³, of 42
        ("6 AWG", 12, ['1-1/4"', '1-1/4"'], True, 150),  # 62.5 in³
        ("2 AWG", 3, ['2"', '2"'], True, 450),  # 8 × 2 = 16 in
        ("2 AWG", 3, ['2"', '2"'], False, 300),  # 6 × 2 = 12 in
        ("2 AWG", 3, ['2"', '2"', '1"'], False, 450),  # 6 × 2 + 1 = 13 in
    ],
)
def test_box_sizes(conductor, wires, conduits, straight, side):
    circuit = Circuit(1, 32, 40, 1, wires, conductor, "10 AWG", "", "", 40)
    code = code_for("nec", evcs.Electrical())
    assert box_size(code, [circuit], conduits, straight=straight, turning=not straight) == side


def test_a_buried_level_pays_for_one_trench_and_gets_pvc_and_wet_wire():
    project = buried(in_line(10, 8, types=(2,)))
    plan = checked_plan(project)
    quantities = bill(project, plan)
    assert quantities["Trench"] == pytest.approx(27.5)
    assert max(len(trunk.conduits) for trunk in plan.trunks) > 1
    assert all(conduit.buried for conduit in plan.conduits)
    assert all(name.endswith("THWN-2") for name in quantities if name.startswith("Conductor"))
    apart = settled(project, conduit="separate")
    assert "only with shared conduit" in " ".join(cautions(apart, best_plan(apart)))


@pytest.mark.parametrize(("jog", "boxes"), [(0.001, 0), (0.5, 1)])
def test_a_jog_narrower_than_the_conduit_is_no_bend(jog, boxes):
    project = in_line(10, 1)
    plan = checked_plan(project)
    run = plan.runs[0]
    (x, y), end = run.legs[0].route[0], run.legs[0].route[-1]
    corners = [(x + 2, y), (x + 2, y + jog), (x + 4, y + jog), (x + 4, y), (end[0], y)]
    assert len(checked_plan(wiring.draw_run(project, plan, run.tag, 1, corners)).boxes) == boxes


def test_a_handhole_is_no_smaller_than_those_that_are_made():
    project = buried(in_line(70, 1))
    plan = checked_plan(project)
    assert bill(project, plan)["Handhole, 12 × 12 in"] == len(plan.boxes) > 0


def test_only_a_buried_zone_makes_conduit_pvc():
    for is_buried in (False, True):
        plan = checked_plan(in_line(10, 1, evcs.Zone(0, box(2, -50, 6, 50), price=40.0, buried=is_buried)))
        assert (plan.conduits[0].buried, plan.chargers[0].circuit.wet) == (is_buried, is_buried)


@pytest.mark.parametrize("seed", [1])
def test_trees_are_within_a_percent_of_the_exact_steiner_optimum(seed):
    points, boxes = scattered(seed, 7, rectangles=5, size=1000)
    plan = checked_plan(lot(points, boxes))
    length = sum(trunk.length for trunk in plan.trunks)
    exact = shortest_tree(points, boxes)
    assert length == pytest.approx(exact, rel=0.01)
    assert 0.9 * exact < length - (plan.npv - plan.lower_bound) / TRENCH < exact


@pytest.mark.parametrize("layout", ["rows", "network"])
@pytest.mark.parametrize("sizing", ["table", "nec"])
def test_two_ports_are_proven(layout, sizing):
    project = evcs.load(SAMPLES / "indoor-garage.evcs")
    assert (
        checked_plan(settled(project, ports=2, layout=layout, sizing=sizing, conduit="shared")).status
        == "optimal"
    )


def test_a_fixed_run_keeps_its_route_and_others_follow_it():
    project = lot([(0, 0), (100, 60), (60, 100), (100, 100)], [])
    first = best_plan(project, effort="quick")

    class Fixed(Problem):
        def fixed_runs(self, plan):
            return frozenset(["HUB1", "HUB2"])

    start = replace(first, costs=replace(first.costs, npv=1e9))
    *_, plan = rerouted(Fixed(project), start)
    assert plan.feeders[:2] == first.feeders[:2]
    assert plan.npv <= first.npv
    assert sum(trunk.length for trunk in plan.trunks) < sum(feeder.length for feeder in plan.feeders) - 150


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_better_plans_are_reported_and_the_same_input_gives_the_same_plan(layout):
    project = settled(evcs.load(SAMPLES / "indoor-garage.evcs"), layout=layout, conduit="shared", ports=14)
    seen = []
    plan = best_plan(project, effort="good", improved=seen.append)
    costs = [round(each.npv, 2) for each in seen]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == round(plan.npv, 2)
    assert best_plan(project, effort="good") == plan


@pytest.fixture(scope="module")
def built():
    """It has feeders, junction boxes, pull boxes and a trench."""
    rows = [row((45, y), (50, y), double=False) for y in (-12, 12)]
    project = buried(garage(*rows, panel(0, 0), ports=4, types=(1,), sizing="nec", conduit="shared"))
    project = priced(project, conduit_labour=40.0)
    project = replace(project, plan=checked_plan(project))
    assert {each.kind for each in project.plan.boxes} == {"junction", "pull"}
    return project


def _each(plan, field, **changes):
    return replace(plan, **{field: tuple(replace(part, **changes) for part in getattr(plan, field))})


def _without_pull_box(plan):
    before = next(each for each in plan.conduits if each.end == "PB1")
    after = next(each for each in plan.conduits if each.start == "PB1")
    leg = replace(before.legs[0], route=before.legs[0].route + after.legs[0].route[1:])
    joined = replace(before, end=after.end, legs=(leg,), length=before.length + after.length)
    conduits = tuple(joined if each is before else each for each in plan.conduits if each is not after)
    return replace(plan, conduits=conduits, boxes=tuple(each for each in plan.boxes if each.tag != "PB1"))


def _mixed(plan):
    first, *others = plan.conduits
    return replace(plan, conduits=(replace(first, runs=(*first.runs, "EV1")), *others))


def _dry(plan):
    chargers = tuple(replace(each, circuit=replace(each.circuit, wet=False)) for each in plan.chargers)
    return replace(plan, chargers=chargers)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda plan: _each(plan, "conduits", size='1/2"'), "is overfilled"),
        (lambda plan: _each(plan, "conduits", size='4"'), "not priced as it is listed"),
        (lambda plan: _each(plan, "conduits", buried=False), "lies in a trench"),
        (lambda plan: _each(plan, "conduits", vertical=0.0), "misstates its rise"),
        (lambda plan: _each(plan, "conduits", tag="CD1"), "used more than once"),
        (lambda plan: _each(plan, "boxes", size=50), "is too small"),
        (lambda plan: _each(plan, "boxes", position=(1.0, 1.0)), "does not reach"),
        (lambda plan: _each(plan, "boxes", buried=False), "what it draws costs"),
        (lambda plan: replace(plan, conduits=plan.conduits[:-1]), "has no conduit"),
        (lambda plan: replace(plan, boxes=()), "do not match"),
        (_without_pull_box, "longer than 30 m"),
        (_mixed, "both a feeder and a branch"),
        (_dry, "not rated for wet places"),
    ],
)
def test_the_checker_finds(built, spoil, fault):
    assert fault in " ".join(evcs.check(replace(built, plan=spoil(built.plan))))


def test_schedules_diagram_json_and_dxf_name_the_same_conduits_and_boxes(built, qapp, tmp_path, capsys):
    plan = built.plan
    tags = [conduit.tag for conduit in plan.conduits]
    boxes = [each.tag for each in plan.boxes]
    assert [line[0] for line in conduit_schedule(built, plan).rows] == tags
    assert [line[0] for line in box_schedule(built, plan).rows] == boxes
    assert sum(count for name, count in bill(built, plan).items() if name.startswith("Handhole")) == len(
        boxes
    )
    wiring = {row[3]: row[2] for row in diagram_table(diagram(built, plan)).rows}
    for feeder in plan.feeders:
        assert all(f"{conduit.size} PVC" in wiring[feeder.tag] for conduit in plan.conduits_of(feeder))
    assert all("PVC" in text for name, text in wiring.items() if name.startswith("EV"))

    evcs.save(built, tmp_path / "lot.evcs")
    assert evcs.load(tmp_path / "lot.evcs") == built
    assert main(["optimize", str(tmp_path / "lot.evcs"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [each["tag"] for each in answer["conduits"]] == tags
    assert [each["tag"] for each in answer["boxes"]] == boxes
    assert answer["conduits"][0]["from"] == built.panels[0].name

    export(built, tmp_path / "lot.dxf")
    space = ezdxf.readfile(tmp_path / "lot.dxf").modelspace()
    assert [each.get_attrib_text("TAG") for each in space.query('INSERT[name=="EVCS_BOX"]')] == boxes
    assert len(space.query('LWPOLYLINE[layer=="E-POWR-COND-UNDR"]')) == sum(
        each.length > 0 for each in plan.conduits
    )


def test_a_plan_of_version_1_lists_its_stretches_and_says_that_it_has_no_boxes():
    project = evcs.load(FIXTURES / "format-1.evcs")
    assert conduit_schedule(project, project.plan).rows
    assert "has no boxes" in " ".join(cautions(project, project.plan))
