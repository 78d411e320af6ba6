"""The checker on the network layout: each test damages a sound plan, or changes the project under it."""

from functools import cache
from itertools import pairwise

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.results.plan import Footprint, Leg
from evcs_desktop.planning.checker.floor import Floor

from ..helpers import box, checked_plan, garage, grid, panel, priced, row, rows_sample, settled

HALL = "############### #S..PPPPPPP..B# #.............# #...PPPPPPP...# ###############"


def solved(project):
    return replace(project, plan=checked_plan(project))


def at_volts(project, voltage, **more):
    return replace(project, electrical=replace(project.electrical, voltage=voltage, **more))


@cache
def sound(name):
    hall = grid(HALL, ports=8, layout="network", direct_ports=2, types=(1, 2))
    if name == "table":
        return solved(settled(hall, sites=("walls",)))
    if name == "rack":
        return solved(settled(hall, sites=("row-ends",)))
    if name == "drawn":
        return solved(settled(hall, sites=("drawn",)))
    if name == "direct":
        return solved(with_panel(settled(hall, ports=2), lead=7.0))
    if name == "nec":
        return solved(settled(hall, sizing="nec"))
    if name == "480":
        return solved(at_volts(settled(hall, sizing="nec"), 480.0))
    if name == "central":
        rows = [row((x, y), (x + 7.5, y)) for x, y in ((-75, 0), (70, 0))]
        lot = garage(
            *rows, panel(0, 0), evcs.Site(0, (3, 0)), ports=12, types=(2,), layout="network", sizing="nec"
        )
        lot = priced(at_volts(lot, 480.0), rack=0.0, conduit_labour=60.0, transformers=((500.0, 30_000.0),))
        return solved(lot)
    levels = settled(rows_sample("multi-level"), layout="network", sizing="table", sites=())
    levels = settled(
        levels, ports=2, conduit="separate", min_blocks=1, accessible_rule="none", accessible_ports=0
    )
    unpowered = next(level for level in levels.levels if not level.panels)
    return solved(replace(levels, pins=(), required_stalls=(unpowered.stalls[0].id,)))


def with_level(project, **changes):
    return project.with_level(replace(project.levels[0], **changes))


def with_panel(project, **changes):
    return with_level(project, panels=(replace(project.panels[0], **changes),))


def with_plan(project, **changes):
    return replace(project, plan=replace(project.plan, **changes))


def with_run(project, run, **changes):
    def swapped(runs):
        return tuple(replace(each, **changes) if each is run else each for each in runs)

    return with_plan(project, chargers=swapped(project.plan.chargers), feeders=swapped(project.plan.feeders))


def with_subpanel(project, **changes):
    feeder = project.plan.feeders[0]
    return with_run(project, feeder, subpanel=replace(feeder.subpanel, **changes))


def with_transformer(project, **changes):
    return with_subpanel(project, transformer=replace(project.plan.feeders[0].transformer, **changes))


def with_secondary(project, **changes):
    secondary = project.plan.feeders[0].transformer.secondary
    return with_transformer(project, secondary=replace(secondary, **changes))


def with_circuit(project, run, **changes):
    return with_run(project, run, circuit=replace(run.circuit, **changes))


def feeder(project):
    return project.plan.feeders[0]


def branch(project):
    """The longest from a subpanel."""
    return max((each for each in project.plan.chargers if each.subpanel), key=lambda each: each.length)


def direct(project):
    return next(each for each in project.plan.chargers if each.panel is not None)


def moved(footprint, x, y):
    return Footprint(
        *(tuple((a + x, b + y) for a, b in part) for part in (footprint.outline, footprint.working_space))
    )


def shallow(footprint):
    a, b, c, d = footprint.working_space
    half = [((p[0] + q[0]) / 2, (p[1] + q[1]) / 2) for p, q in ((b, c), (a, d))]
    return replace(footprint, working_space=(a, b, *half))


def in_space(project, transformer=False):
    """A small square in a working space."""
    part = feeder(project).transformer if transformer else feeder(project).subpanel
    x, y = (sum(axis) / 4 for axis in zip(*part.footprint.working_space, strict=True))
    return box(x - 0.1, y - 0.1, x + 0.1, y + 0.1)


def across(run):
    """A short line across the middle of the run's longest piece."""
    route = run.legs[-1].route
    pieces = pairwise(route)
    (ax, ay), (bx, by) = max(pieces, key=lambda ends: abs(complex(*ends[0]) - complex(*ends[1])))
    x, y = (ax + bx) / 2, (ay + by) / 2
    return (x - 0.2, y - 0.2), (x + 0.2, y + 0.2)


def through_the_north_wall(run):
    start, end = run.route[0], run.position
    return start, (start[0], 26), (end[0], 26), end


def with_twin(project):
    """A second subpanel at the first one's site, which takes over a charger."""
    first = feeder(project)
    charger = branch(project)
    project = with_run(project, charger, subpanel="Twin")
    twins = replace(first, ports=first.ports - charger.ports), replace(first, tag="Twin", ports=charger.ports)
    return with_plan(project, feeders=(*twins, *project.plan.feeders[1:]))


def with_costs(project, **more):
    costs = project.plan.costs
    return with_plan(project, costs=replace(costs, **{k: getattr(costs, k) + v for k, v in more.items()}))


DAMAGE = {
    "table": [
        ("do not match", lambda p: with_run(p, branch(p), subpanel="Nowhere")),
        ("do not match", lambda p: with_run(p, feeder(p), subpanel=None)),
        ("is used 2 times", lambda p: with_run(p, branch(p), tag=feeder(p).tag)),
        ("and carries", lambda p: with_run(p, feeder(p), ports=1)),
        ("Idle feeds nothing", lambda p: with_plan(p, feeders=(feeder(p), replace(feeder(p), tag="Idle")))),
        ("not start at its subpanel", lambda p: with_run(p, branch(p), route=branch(p).route[1:])),
        ("m long, not", lambda p: with_run(p, branch(p), length=1.0)),
        ("core holes, not", lambda p: with_run(p, branch(p), core_holes=3)),
        ("axes", lambda p: with_run(p, branch(p), route=(feeder(p).hub, (20.1, 12.3), branch(p).position))),
        ("without a core hole", lambda p: with_level(p, walls=(evcs.Wall(900, across(branch(p))),))),
        ("not be drilled", lambda p: with_level(p, walls=(evcs.Wall(900, across(branch(p)), False),))),
        ("keep-out", lambda p: with_level(p, zones=(evcs.Zone(900, box(*sum(across(branch(p)), ()))),))),
        ("not allowed, walls", lambda p: settled(p, sites=("drawn",))),
        ("not at a drawn site", lambda p: with_subpanel(p, site="drawn")),
        ("crosses an obstruction", lambda p: with_run(p, branch(p), route=through_the_north_wall(branch(p)))),
        ("clear of a column", lambda p: with_level(p, columns=(evcs.Column(900, in_space(p)),))),
        ("clear of a wall", lambda p: with_level(p, walls=(evcs.Wall(900, in_space(p)),))),
        ("clear of a shut-out", lambda p: with_level(p, shut_outs=(evcs.ShutOut(900, in_space(p)),))),
        ("clear of a keep-out", lambda p: with_level(p, zones=(evcs.Zone(900, in_space(p)),))),
        (
            "clear of a panel",
            lambda p: with_level(p, panels=(*p.panels, evcs.Panel(900, "", in_space(p)[0]))),
        ),
        (
            "away from the end",
            lambda p: with_subpanel(p, footprint=moved(feeder(p).subpanel.footprint, 1, 1)),
        ),
        ("too small a working", lambda p: with_subpanel(p, footprint=shallow(feeder(p).subpanel.footprint))),
        ("share a site", with_twin),
        ("required site", lambda p: with_level(p, sites=(replace(p.levels[0].sites[0], required=True),))),
        ("not a size in the price list", lambda p: with_subpanel(p, size=13)),
        ("has room for 2", lambda p: with_subpanel(priced(p, subpanels=((2, 900.0),)), size=2)),
        ("initial cost", lambda p: with_subpanel(p, size=24)),
        ("and may feed 7", lambda p: with_panel(p, max_ports=7)),
        ("above its own cost", lambda p: with_plan(p, lower_bound=p.plan.npv + 1)),
    ],
    "rack": [
        ("initial cost", lambda p: priced(p, rack=1.0)),
        ("not on a wall", lambda p: with_subpanel(settled(p, sites=("walls",)), site="walls")),
        ("clear of a stall", lambda p: evcs.add_stalls(p, [in_space(p)])),
    ],
    "drawn": [
        ("share a site", with_twin),
        ("not at the end of a row", lambda p: with_subpanel(p, site="row-ends")),
        ("not at a drawn site", lambda p: with_level(p, sites=())),
    ],
    "direct": [
        ("directly, and may feed 1", lambda p: settled(p, direct_ports=1)),
        ("needs 4 breaker spaces", lambda p: with_panel(p, free_spaces=3)),
        ("to spare", lambda p: with_panel(p, spare_kva=5.0)),
        ("and may feed 1", lambda p: settled(p, max_ports_per_panel=1)),
        ("m long, not", lambda p: with_panel(p, lead=0.0)),
        ("not start at its panel", lambda p: with_panel(p, position=(4, 12))),
        ("277 V", lambda p: at_volts(p, 480.0)),
    ],
    "nec": [
        ("not a standard size", lambda p: with_subpanel(p, spaces=41)),
        ("does not protect", lambda p: with_subpanel(p, size=100)),
        ("must leave 20 % free", lambda p: with_subpanel(p, spaces=12)),
        ("initial cost", lambda p: priced(p, breaker_space=11.0)),
        ("too small a conductor", lambda p: with_circuit(p, branch(p), conductor="12 AWG")),
        ("too small a breaker", lambda p: with_circuit(p, feeder(p), breaker=50)),
        ("voltage, not 0.00", lambda p: with_circuit(p, branch(p), drop=0.0)),
        ("over the budget", lambda p: at_volts(p, None, branch_drop=0.1)),
        ("at 480 V, with no transformer", lambda p: at_volts(p, 480.0)),
    ],
    "480": [
        ("with no transformer", lambda p: with_subpanel(p, transformer=None)),
        ("at 208 V already", lambda p: at_volts(p, 208.0)),
        ("not wound for 600 to 208", lambda p: at_volts(p, 600.0)),
        ("not a standard size", lambda p: with_transformer(p, kva=80.0)),
        ("is rated for 125 A", lambda p: with_transformer(p, kva=45.0)),
        ("not protected by its primary", lambda p: with_circuit(p, feeder(p), breaker=250)),
        ("too small a breaker", lambda p: with_circuit(p, feeder(p), breaker=90)),
        ("secondary that has too small a breaker", lambda p: with_secondary(p, breaker=200)),
        ("secondary that has too small a conductor", lambda p: with_secondary(p, conductor="3/0 AWG")),
        ("wrong number of conductors", lambda p: with_secondary(p, wires=3)),
        ("too far from its subpanel", lambda p: with_secondary(p, cable_length=8.0)),
        ("too far from its subpanel", lambda p: with_secondary(p, cable_length=0.1)),
        ("bonding jumper", lambda p: with_secondary(p, ground="8 AWG")),
        ("electrode conductor", lambda p: with_transformer(p, electrode_conductor="8 AWG")),
        ("does not protect", lambda p: with_subpanel(p, size=125)),
        ("kWh a year", lambda p: with_transformer(p, lost_kwh=1.0)),
        ("kWh a year", lambda p: at_volts(p, 480.0, charging_hours=9.0)),
        ("each other's way", lambda p: with_transformer(p, footprint=feeder(p).subpanel.footprint)),
        (
            "with too small a",
            lambda p: with_transformer(p, footprint=shallow(feeder(p).transformer.footprint)),
        ),
        ("clear of a column", lambda p: with_level(p, columns=(evcs.Column(900, in_space(p, True)),))),
        ("to spare", lambda p: with_panel(p, spare_kva=50.0)),
        ("annual cost", lambda p: priced(p, energy=0.2)),
        ("cost of losses", lambda p: with_costs(p, losses=-5)),
        ("initial cost", lambda p: priced(p, transformers=((500.0, 1.0),))),
        ("NPV", lambda p: with_costs(p, npv=0.02)),
    ],
    "levels": [
        ("where there is no riser", lambda p: replace(p, risers=())),
        (
            "not start at its panel",
            lambda p: with_run(
                p, next(each for each in p.plan.chargers if each.earlier_legs), earlier_legs=()
            ),
        ),
    ],
}


@pytest.mark.parametrize(
    ("name", "fault", "damage"),
    [pytest.param(name, *each, id=f"{name}: {each[0]}") for name, cases in DAMAGE.items() for each in cases],
)
def test_damage_is_found(name, fault, damage):
    assert fault in " ".join(evcs.check(damage(sound(name))))


def test_a_drawn_site_need_not_be_clear():
    project = sound("drawn")
    assert evcs.check(with_level(project, columns=(evcs.Column(900, in_space(project)),))) == []


def test_the_drop_is_checked_along_the_whole_path():
    project = sound("central")
    plan = project.plan
    last = max((each for each in plan.feeders if each.upstream), key=lambda each: each.circuit.drop)
    worst = max(each.circuit.drop for each in plan.feeders)
    (fault, *_) = evcs.check(at_volts(project, 480.0, feeder_drop=worst + 0.01))
    assert fault.startswith("The path to")
    assert "and carries" in evcs.check(with_run(project, plan.upstream_of(last), ports=last.ports - 1))[0]
    assert "only a transformer's board" in " ".join(evcs.check(at_volts(project, 208.0)))


def test_a_run_that_leaves_a_board_through_its_own_wall_needs_a_hole():
    floor = Floor(evcs.Level(1, walls=(evcs.Wall(2, ((0, -5), (0, 5))),)), False)
    assert floor.is_from_behind([(0, 0), (-3, 0)], [(1, 0)], [])
    assert not floor.is_from_behind([(0, 0), (-3, 0)], [(1, 0)], [(0, 0)])
    assert not floor.is_from_behind([(0, 0), (3, 0)], [(1, 0)], [])
    assert not floor.is_from_behind([(0, 0), (0, 5)], [(1, 0)], [])


def test_the_rows_layout_has_no_direct_circuits_and_no_chargers_at_277_volts():
    project = solved(grid(HALL, ports=3, sizing="nec"))
    assert "277 V" in evcs.check(at_volts(project, 480.0))[0]
    assert "breaker spaces" in evcs.check(with_panel(project, free_spaces=2))[0]
    charger = project.plan.chargers[0]
    assert "rows layout" in evcs.check(with_run(project, charger, panel=project.panels[0].id, subpanel=""))[0]
    detour = (Leg(charger.level, charger.route[:1]),)
    assert "riser" in evcs.check(with_run(project, charger, earlier_legs=detour))[0]
