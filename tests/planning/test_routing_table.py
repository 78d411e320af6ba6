"""The route table against a search of the whole Hanan grid, and against its own drawn routes."""

import random
from itertools import pairwise

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from evcs_desktop import Level, Riser, Solid, Wall, Zone
from evcs_desktop.errors import CancelledError
from evcs_desktop.model.geometry import as_points, rotate
from evcs_desktop.planning.routing.graph import climb
from evcs_desktop.planning.routing.measures import HOLES, LENGTH, SHORTEST
from evcs_desktop.planning.routing.neighbours import neighbours_among, neighbours_of
from evcs_desktop.planning.routing.table import RouteTable, Terminal
from evcs_desktop.planning.routing.work import carry_on
from evcs_desktop.planning.routing.zones import zone_map
from tests.helpers import box

SIZE = 24
WEIGHTINGS = (SHORTEST, (1.0, -0.6, 1 / 30, 8.0), (1.0, -0.1, 1 / 170, 1.5))


def maze(rng, zones):
    """Things on whole metres, so that many touch, cross and lie in line."""

    def line(longest):
        x, y, length = rng.randrange(SIZE), rng.randrange(SIZE), rng.randint(1, longest)
        return (x, y), ((x + length, y) if rng.random() < 0.5 else (x, y + length))

    def area(longest):
        x, y = rng.randrange(SIZE), rng.randrange(SIZE)
        return box(x, y, x + rng.randint(1, longest), y + rng.randint(1, longest))

    return Level(
        1,
        walls=tuple(Wall(0, line(12), rng.random() < 0.75) for _ in range(rng.randint(5, 45))),
        solids=tuple(Solid(0, area(4)) for _ in range(rng.randint(0, 5))),
        zones=tuple(
            Zone(0, area(14), price=rng.choice([0, 3, 60, 400]))
            if rng.random() < 0.6
            else Zone(0, line(20), closed=False, price=rng.choice([0, 3]))
            for _ in range(zones)
        )
        + tuple(Zone(0, area(3)) for _ in range(zones // 3)),
    )


def scattered(rng, count):
    points = [(rng.randrange(SIZE) + rng.uniform(0.1, 0.9), rng.randrange(SIZE) + 0.5) for _ in range(count)]
    return tuple(Terminal(1, point, (point[0], point[1] + 1)) for point in points)


def hanan_costs(level, sources, targets, weights):
    """Searches a grid with lines through every terminal, and close to both sides of every whole metre."""
    places = np.array([terminal.position for terminal in (*sources, *targets)])
    beside = (np.arange(SIZE + 21)[:, None] + [-1e-5, -2e-7, 2e-7, 1e-5]).ravel()
    xs, ys = (np.unique([*beside, *places[:, axis]]) for axis in (0, 1))
    points = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=2).reshape(-1, 2)
    numbers = np.arange(len(points)).reshape(len(xs), len(ys))
    tail = np.concatenate([numbers[:-1].ravel(), numbers[:, :-1].ravel()])
    head = np.concatenate([numbers[1:].ravel(), numbers[:, 1:].ravel()])
    x, y = ((points[tail] + points[head]) / 2).T.copy()

    def within(thing, margin):
        (x0, y0), (x1, y1) = np.min(thing.points, axis=0) - margin, np.max(thing.points, axis=0) + margin
        return (x0 < x) & (x < x1) & (y0 < y) & (y < y1)

    rates = np.ones(len(tail))
    for zone in (zone for zone in level.zones if zone.price is not None):
        rates[within(zone, 2e-6)] = 1 + weights[1] + weights[2] * zone.price
    costs = rates * (points[head] - points[tail]).sum(axis=1)
    costs[np.any([within(wall, 1e-7) for wall in level.walls], axis=0)] += weights[3]
    firm = [wall for wall in level.walls if not wall.drillable]
    for barrier in (*level.solids, *firm, *(zone for zone in level.zones if zone.price is None)):
        costs[within(barrier, 1e-7)] = np.inf
    free = np.isfinite(costs)
    ends = np.array([tail[free], head[free]], dtype=np.int32)  # scipy 1.13 and 1.14 take no wider ones
    graph = coo_array((costs[free], tuple(ends)), shape=(len(points),) * 2).tocsr()
    nodes = numbers[xs.searchsorted(places[:, 0]), ys.searchsorted(places[:, 1])]
    return dijkstra(graph, directed=False, indices=nodes[: len(sources)])[:, nodes[len(sources) :]]


def drawn_measures(levels, legs):
    zones = {level.id: zone_map(level.zones) for level in levels}
    measures = sum(zones[leg.level].measure(leg.route) for leg in legs)
    measures[HOLES] = sum(len(leg.holes) for leg in legs)
    return measures + sum(climb(levels, before.level, after.level) for before, after in pairwise(legs))


@pytest.mark.parametrize("seed", range(16))
def test_routes_cost_what_a_dense_search_finds(seed):
    rng = random.Random(seed)
    level = maze(rng, zones=seed % 4 * 2)
    sources, targets = scattered(rng, 3), scattered(rng, 40)
    measures = RouteTable((level,), (), sources, targets, WEIGHTINGS).measures(np.arange(3))
    for route, weights in enumerate(WEIGHTINGS):
        expected = hanan_costs(level, sources, targets, weights)
        assert measures[:, route] @ weights == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_blend_of_two_weightings_has_the_routes_of_a_search_of_its_own(seed):
    rng = random.Random(seed)
    spots = [(rng.uniform(0, 30), rng.uniform(0, 30)) for _ in range(20)]
    walls = tuple(Wall(2 + n, ((x, y), (x, y + rng.uniform(2, 12)))) for n, (x, y) in enumerate(spots[:8]))
    ends = [Terminal(1, spot, None) for spot in spots[8:]]
    among = ((Level(1, walls=walls),), (), tuple(ends[:9]), tuple(ends[9:]))
    loads = tuple((1.0, 0.0, 0.0, hole) for hole in (9.0, 4.0, 30.0, 2.0, 0.5))
    measures = RouteTable(*among, loads).measures(np.arange(9))
    for route, weights in enumerate(loads):
        alone = RouteTable(*among, (weights,)).measures(np.arange(9))
        assert measures[:, route] @ weights == pytest.approx(alone[:, 0] @ weights)


def test_a_turned_level_far_from_the_origin_has_the_same_routes():
    rng = random.Random(7)
    level = maze(rng, zones=3)
    sources, targets = scattered(rng, 3), scattered(rng, 40)

    def moved(points):
        return as_points(np.add(rotate(points, 38.9), (5000, -7000)))

    things = {
        kind: tuple(replace(thing, points=moved(thing.points)) for thing in getattr(level, kind))
        for kind in ("walls", "solids", "zones")
    }
    ends = (tuple(Terminal(1, *moved(end[1:])) for end in each) for each in (sources, targets))
    measures = RouteTable((Level(1, angle=38.9, **things),), (), *ends, WEIGHTINGS[1:2]).measures([0, 1, 2])
    expected = hanan_costs(level, sources, targets, WEIGHTINGS[1])
    assert measures[:, 0] @ WEIGHTINGS[1] == pytest.approx(expected, abs=1e-3)


def test_the_graph_grows_about_as_the_walls_do():
    def size(count):
        places = np.random.default_rng(1).uniform(0, 3 * count**0.5, (count, 2)).tolist()
        walls = [Wall(0, ((x, y), (x + n % 2, y + 1 - n % 2))) for n, (x, y) in enumerate(places)]
        return RouteTable((Level(1, walls=tuple(walls)),), (), (), (), (SHORTEST,)).size

    assert size(1200) < 6 * size(300)


@pytest.mark.parametrize("seed", range(8))
def test_a_traced_route_has_the_measures_of_the_table(seed):
    rng = random.Random(seed)
    level = maze(rng, zones=seed % 4)
    slanted = [np.add(rotate([(0, 0), (9, 0)], rng.uniform(0, 180)), (12, 4 * n)) for n in range(seed // 2)]
    walls = (*level.walls, *(Wall(0, as_points(points)) for points in slanted))
    levels = (Level(1, walls=walls, solids=level.solids, zones=level.zones), Level(2, elevation=3))
    risers = (Riser(3, "R1", (-1, 5), (1, 2)), Riser(4, "R2", (20, 20), (2, 1)))
    on_wall = Terminal(1, walls[0].points[0], None)
    sources = (*scattered(rng, 3), on_wall, Terminal(2, (3, 3), None))
    targets = (*scattered(rng, 6), *sources)
    table = RouteTable(levels, risers, sources, targets, WEIGHTINGS[:2])
    measures = table.measures(np.arange(len(sources)))
    for source, route, target in np.argwhere(np.isfinite(measures[..., LENGTH])).tolist():
        legs = table.trace(source, route, target)
        assert (legs[0].level, legs[-1].level) == (sources[source].level, targets[target].level)
        assert legs[0].route[0] == sources[source].position
        assert legs[-1].route[-1] == targets[target].position
        drawn, expected = drawn_measures(levels, legs), measures[source, route, target]
        assert drawn[[LENGTH, HOLES]] == pytest.approx(expected[[LENGTH, HOLES]], abs=1e-5)
        assert drawn @ WEIGHTINGS[route] == pytest.approx(expected @ WEIGHTINGS[route], abs=1e-3)


@pytest.mark.parametrize("drillable", [True, False])
def test_no_route_slips_through_a_wall_by_way_of_a_terminal(drillable):
    level = Level(1, walls=(Wall(0, ((0, -50), (0, 50)), drillable),))
    left, right = Terminal(1, (0, 0), (-1, 0)), Terminal(1, (0, 0), (1, 0))
    table = RouteTable((level,), (), (left, right, Terminal(1, (0, 0), None)), (left, right), WEIGHTINGS[1:2])
    across = (0, 1) if drillable else (100, 0)
    expected = [[(0, 0), across], [across, (0, 0)], [(0, 0), (0, 0)]]
    assert table.measures(np.arange(3))[:, 0][..., [LENGTH, HOLES]] == pytest.approx(
        np.array(expected), abs=1e-5
    )
    assert len(table.trace(0, 0, 1)[0].holes) == drillable
    assert table.trace(0, 0, 0)[0].route == ((0, 0),)


def test_a_route_in_line_with_a_wall_does_not_run_inside_it():
    across = [Wall(0, ((x, -50), (x, 50))) for x in (2, 4, 6)]
    level = Level(1, walls=(Wall(0, ((2, 0), (6, 0))), *across))
    table = RouteTable((level,), (), (Terminal(1, (0, 0), None),), (Terminal(1, (8, 0), None),), WEIGHTINGS)
    assert table.measures([0])[0, 1, 0] == pytest.approx([8, 0, 0, 3], abs=1e-5)
    assert table.trace(0, 1, 0)[0].holes == ((2, 0), (4, 0), (6, 0))


def test_a_table_may_be_empty_or_have_no_way():
    here, there = (Terminal(1, (0, 0), None),), (Terminal(2, (0, 0), None),)
    levels = (Level(1), Level(2, elevation=3))
    assert RouteTable(levels, (), (), there, WEIGHTINGS).measures(np.arange(0)).shape == (0, 3, 1, 4)
    assert RouteTable(levels, (), here, (), WEIGHTINGS).measures(np.arange(1)).shape == (1, 3, 0, 4)
    table = RouteTable(levels, (), here, there, WEIGHTINGS)
    assert np.isinf(table.measures(np.arange(1))[..., LENGTH]).all()
    with pytest.raises(ValueError, match="no way"):
        table.trace(0, 0, 0)


def test_cancelled_work_leaves_nothing_half_built():
    rng = random.Random(99)
    level = maze(rng, zones=2)
    sources, targets = scattered(rng, 2), scattered(rng, 9)
    for allowed in range(0, 1000, 7):
        calls = iter(range(allowed))

        def check_in(calls=calls):
            if next(calls, None) is None:
                raise CancelledError

        try:
            measures = RouteTable((level,), (), sources, targets, WEIGHTINGS[1:2], check_in).measures([0, 1])
            break
        except CancelledError:
            continue
    assert allowed > 20
    expected = hanan_costs(level, sources, targets, WEIGHTINGS[1])
    assert measures[:, 0] @ WEIGHTINGS[1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("span", [12, 1000])
def test_neighbours_are_the_pairs_with_an_empty_rectangle(span):
    rng = np.random.default_rng(span)
    points = np.unique(rng.integers(span, size=(70, 2)), axis=0).astype(float)
    places = rng.integers(-1, span, size=(30, 2)) + 0.5

    def others_within(one, other):
        return ((np.minimum(one, other) <= points) & (points <= np.maximum(one, other))).all(axis=1).sum()

    pairs = [(a, b) for a, b in np.ndindex(len(points), len(points)) if a < b]
    assert list(zip(*neighbours_among(points, carry_on), strict=True)) == [
        (a, b) for a, b in pairs if others_within(points[a], points[b]) == 2
    ]
    assert list(zip(*neighbours_of(places, points, carry_on), strict=True)) == [
        (a, b) for a, b in np.ndindex(len(places), len(points)) if others_within(places[a], points[b]) == 1
    ]
