"""Where subpanels and transformers may stand."""

import random

import numpy as np
import pytest
import shapely
from msgspec import Struct
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.garage.shapes import shape_of
from evcs_desktop.model.geometry import as_point, rotate
from evcs_desktop.planning.sites.finder import SpaceNeed, fits, place, sites_of

from ..helpers import CASES, SAMPLES, box, garage, grid, panel, row, settled

BOARD = SpaceNeed(0, 0, 208, 0)
TRANSFORMER = SpaceNeed(250, 75, 208, 480)
NEEDS = [
    BOARD,
    SpaceNeed(400, 0, 480, 0),
    SpaceNeed(1200, 0, 600, 0),
    *(SpaceNeed(bus, kva, 208, 480) for kva in (15, 37.5, 75, 150, 300, 500) for bus in (225, 800)),
]


def case(name):
    return grid((CASES / name).read_text("utf-8").replace(",", ""))


def wall(*points):
    return evcs.Wall(0, points)


def cluttered(seed):
    chance = random.Random(seed)

    def point():
        return chance.uniform(-10, 35), chance.uniform(-10, 25)

    def square(side):
        x, y = point()
        return box(x, y, x + side, y + side)

    return garage(
        row(point(), point()),
        [wall(point(), point()) for _ in range(5)],
        [evcs.Column(0, square(0.5)) for _ in range(8)],
        [evcs.Solid(0, square(4)), evcs.ShutOut(0, square(6)), evcs.Zone(0, square(5)), panel(*point())],
        evcs.Site(0, point()),
    )


def floor_taken(project, site):
    """By all that fits there."""
    placements = [place(project, site, need) for need in NEEDS if fits(project, [site], need)[0]]
    footprints = [part for each in placements for part in each[:2] if part]
    shapes = [corners for part in footprints for corners in (part.outline, part.working_space)]
    return shapely.union_all(shapely.buffer(shapely.polygons(shapes), -0.006))


@pytest.mark.parametrize("source", ["rough.csv", "net-tiny.csv", "indoor-garage.evcs", *range(8)])
def test_whatever_fits_at_a_found_site_is_clear_of_everything_and_of_other_sites(source):
    if isinstance(source, int):
        project = cluttered(source)
    else:
        project = case(source) if source.endswith("csv") else evcs.load(SAMPLES / source)
    level = project.levels[0]
    keep_out = [zone for zone in level.zones if zone.price is None]
    things = [*level.stalls, *level.walls, *level.solids, *level.columns, *keep_out]
    shapes = [*map(shape_of, things), *(shapely.Polygon(area.points) for area in level.shut_outs)]
    shapes += [shapely.Point(each.position).buffer(0.45) for each in level.panels]
    sites = sites_of(project)
    floors = [floor_taken(project, site) for site in sites]
    assert fits(project, sites, BOARD).all()
    assert any(site.drawn is None for site in sites)
    for site, floor in zip(sites, floors, strict=True):
        assert shapely.contains_xy(floor, *site.side)
        if site.drawn is None:
            assert not shapely.intersects(floor, shapes).any()
            assert shapely.intersects(floor, floors).sum() == 1


def test_a_grid_garage_has_few_sites_inside_its_walls_and_one_for_a_transformer_by_the_panel():
    project = case("regular.csv")
    sites = sites_of(project)
    places = np.array([site.side for site in sites])
    assert 30 <= len(sites) <= 70
    assert ((places > (2.5, 5)) & (places < (100, 65))).all()
    roomy = places[fits(project, sites, TRANSFORMER)]
    assert np.hypot(*(roomy - project.panels[0].position).T).min() < 3


def test_a_lone_row_has_a_rack_at_each_end():
    project = garage(row((0, 0), (25, 0)))
    sites = sites_of(project)
    assert [(site.kind, round(site.position[0], 1)) for site in sites] == [
        ("row-ends", -0.3),
        ("row-ends", 25.3),
    ]
    assert fits(project, sites, TRANSFORMER).all()
    assert sites_of(settled(project, sites=("walls",))) == ()


def test_no_site_is_on_the_outer_face_of_an_enclosing_wall_even_one_with_a_gate():
    around = wall((5, 20), (-8, 20), (-8, -15), (33, -15), (33, 5), (20, 5.5), (20, 20), (12, 20))
    project = garage(row((0, 0), (20, 0)), around, sites=("walls",))
    sides = [site.side for site in sites_of(project)]
    assert len(sides) > 8
    assert shapely.contains_xy(shapely.Polygon(around.points), sides).all()


@pytest.mark.parametrize(("x", "has_outer_sites"), [(-8, False), (-8.1, False), (-10, True)])
def test_a_panel_on_an_enclosing_wall_hangs_on_its_inner_face(x, has_outer_sites):
    walls = wall((-8, -15), (35, -15), (35, 15), (-8, 15), (-8, -15))
    sites = sites_of(garage(row((0, 0), (25, 0)), walls, panel(x, 0)))
    assert any(site.side[0] < -8 for site in sites) == has_outer_sites
    assert any(site.position[0] == -8 < site.side[0] for site in sites)


def test_the_only_clear_gap_in_a_wall_gets_a_site_with_no_room_for_a_transformer():
    project = garage(row((0, 0), (10, 0)), row((10.85, 0), (20.85, 0)), wall((0, 0), (20.85, 0)))
    project = settled(project, sites=("walls",))
    sites = sites_of(project)
    assert sorted(np.round([site.side for site in sites], 3).tolist()) == [[10.425, -0.6], [10.425, 0.6]]
    assert not fits(project, sites, TRANSFORMER).any()


def test_nothing_stands_in_the_aisle_before_a_stall():
    project = grid("####### #PPPPP# #.....# #######", sites=("walls",))
    assert sites_of(project) == ()


def test_a_rack_leaves_a_lane_its_width():
    def roomy_racks(cell_width):
        project = grid("####### #.PPP.# #.....# #######", (cell_width, 5), sites=("row-ends",))
        sites = sites_of(project)
        return len(sites), int(fits(project, sites, TRANSFORMER).sum())

    assert [roomy_racks(width) for width in (2.5, 3.5, 4.3)] == [(2, 2), (0, 0), (2, 0)]


def test_a_shut_out_area_takes_sites_away():
    project = garage(row((0, 0), (25, 0)), evcs.ShutOut(0, box(-5, -10, -0.1, 10)))
    assert [site.position[0] > 25 for site in sites_of(project)] == [True]


def test_no_board_or_working_space_covers_a_riser():
    project = garage(row((0, 0), (25, 0)), wall((-8, -10), (-8, 10)))
    need = SpaceNeed(100, 0.0, 208, 0.0, False)
    spaces = [shapely.Polygon(place(project, site, need).board.working_space) for site in sites_of(project)]
    risers = tuple(
        evcs.Riser(900 + n, f"R{n}", space.centroid.coords[0], (1, 2)) for n, space in enumerate(spaces)
    )
    project = replace(project, levels=(*project.levels, evcs.Level(2, elevation=3)), risers=risers)
    assert sites_of(project)
    for site in sites_of(project):
        space = shapely.Polygon(place(project, site, need).board.working_space)
        assert not any(space.contains(shapely.Point(riser.position)) for riser in risers)


def test_a_drawn_site_faces_off_its_wall_and_always_fits():
    around = evcs.Wall(0, (*box(-6, -12, 30, 12), (-6, -12)))
    project = garage(row((0, 0), (25, 0)), around, evcs.Site(0, (-6, 3)), sites=("drawn",))
    (site,) = sites_of(project)
    assert (site.position, site.side) == ((-6, 3), (-5.4, 3))
    assert place(project, site, TRANSFORMER).doubt == ""


def test_a_drawn_site_among_stalls_is_doubted_and_a_required_one_is_always_offered():
    project = garage(row((0, 0), (25, 0)))
    level = project.levels[0]
    drawn = (evcs.Site(900, level.stalls[4].centre, required=True), evcs.Site(901, (40, 40)))
    project = settled(project.with_level(replace(level, sites=drawn)), sites=())
    (site,) = sites_of(project)
    assert (site.drawn, site.required) == (900, True)
    assert fits(project, [site], NEEDS[-1])[0]
    assert place(project, site, BOARD).doubt == "its working space is not clear of a stall"


@pytest.mark.parametrize(("volts", "depth"), [(208, 0.915), (480, 1.07)])
def test_the_working_space_is_deeper_above_150_volts_to_ground(volts, depth):
    project = garage(row((0, 0), (25, 0)))
    space = place(project, sites_of(project)[0], SpaceNeed(225, 0, volts, 0)).board.working_space
    assert np.ptp(space, axis=0) == pytest.approx((depth, 0.762))


def test_an_empty_level_has_no_sites():
    assert sites_of(evcs.Project()) == ()
    assert len(sites_of(garage(evcs.Site(0, (1, 1))))) == 1


@pytest.mark.parametrize("degrees", [31.0, 90.0, 203.7])
@pytest.mark.parametrize("source", ["rough.csv", "net-tiny.csv", "indoor-garage.evcs", "paper-case.evcs"])
def test_the_sites_turn_with_the_garage(source, degrees):
    def turned(value):
        if isinstance(value, Struct):
            changes = {
                name: turned(getattr(value, name)) for name in value.__struct_fields__ if name != "grid"
            }
            return replace(value, **changes)
        if isinstance(value, tuple) and value and isinstance(value[0], float | int):
            return as_point(rotate(value, degrees) + np.array([700.0, -300.0]))
        return tuple(map(turned, value)) if isinstance(value, tuple) else value

    project = case(source) if source.endswith("csv") else evcs.load(SAMPLES / source)
    level = replace(project.levels[0], tracing=None, picture=None)
    before = sites_of(replace(project, levels=(level,)))
    after = sites_of(replace(project, levels=(replace(turned(level), angle=level.angle + degrees),)))
    assert [(site.kind, site.grade, site.hand) for site in after] == [
        (site.kind, site.grade, site.hand) for site in before
    ]
    assert np.allclose(
        [site.side for site in after], [turned(site.side) for site in before], atol=1e-5, rtol=0
    )
