"""Steiner trees among rectangles, exactly. It shares no geometry or arithmetic with the product."""

import random
from itertools import pairwise, product

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

import evcs_desktop as evcs

TRENCH = 400.0
STALL = 0.3


def scattered(seed, terminals, rectangles=10, size=5000):
    """Points, and rectangles that keep clear of them and of each other."""
    chance = random.Random(seed)
    boxes = []
    while len(boxes) < rectangles:
        x, y = chance.randrange(size), chance.randrange(size)
        new = (x, y, x + chance.randrange(size // 50, size // 4), y + chance.randrange(size // 50, size // 4))
        if not any(_near(new, old) for old in boxes):
            boxes.append(new)
    points = []
    while len(points) < terminals:
        point = (chance.randrange(size), chance.randrange(size))
        if not any(_near(point * 2, old) for old in boxes + [each * 2 for each in points]):
            points.append(point)
    return points, boxes


def _near(a, b):
    return a[0] - 3 < b[2] and b[0] - 3 < a[2] and a[1] - 3 < b[3] and b[1] - 3 < a[3]


def lot(points, boxes, **settings):
    """A panel at the first point and a tiny stall at each other. Cable is free, so only the tree counts."""
    solids = [evcs.Solid(10 + n, ((a, b), (c, b), (c, d), (a, d))) for n, (a, b, c, d) in enumerate(boxes)]
    level = evcs.Level(1, panels=(evcs.Panel(2, "P", points[0]),), solids=tuple(solids))
    prices = evcs.Prices(conduit=TRENCH, conduit_labour=0.0, cable_labour=0.0, cable=((1, 0.0),))
    asked = evcs.Settings(len(points) - 1, conduit="shared", time_limit=600, **settings)
    stalls = [[(x, y), (x + STALL, y), (x + STALL, y + 2 * STALL), (x, y + 2 * STALL)] for x, y in points[1:]]
    return evcs.add_stalls(evcs.Project(levels=(level,), prices=prices, settings=asked), stalls)


def hanan_grid(points, boxes):
    """The grid of all coordinates, outside the rectangles: the number of each node, and the graph."""
    xs, ys = (
        sorted({point[axis] for point in points} | {box[axis + far] for box in boxes for far in (0, 2)})
        for axis in (0, 1)
    )
    numbers = {node: number for number, node in enumerate(product(xs, ys))}
    steps = [((a, y), (b, y)) for y in ys for a, b in pairwise(xs)]
    steps += [((x, a), (x, b)) for x in xs for a, b in pairwise(ys)]
    edges = [
        (q[0] - p[0] + q[1] - p[1], numbers[p], numbers[q])
        for p, q in steps
        if not any(a < (p[0] + q[0]) / 2 < c and b < (p[1] + q[1]) / 2 < d for a, b, c, d in boxes)
    ]
    lengths, tails, heads = np.array(edges).T
    ends = np.array([tails, heads], dtype=np.int32)  # scipy 1.13 and 1.14 take no wider ones
    return numbers, coo_array((lengths, tuple(ends)), shape=(len(numbers),) * 2).tocsr()


def shortest_tree(points, boxes):
    """By Dreyfus and Wagner's recurrence over sets of terminals."""
    numbers, graph = hanan_grid(points, boxes)
    apart = shortest_path(graph, directed=False)
    root, *others = (numbers[point] for point in points)
    # least[set][node]: the shortest tree that joins the set's terminals to the node.
    least = {1 << place: apart[node] for place, node in enumerate(others)}
    for chosen in range(1, 1 << len(others)):
        if chosen not in least:
            joined = np.full(len(numbers), np.inf)
            part = chosen
            while part := (part - 1) & chosen:
                np.minimum(joined, least[part] + least[chosen ^ part], out=joined)
            least[chosen] = (apart + joined).min(axis=1)
    return float(least[(1 << len(others)) - 1][root])
