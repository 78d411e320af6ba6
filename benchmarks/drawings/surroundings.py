"""All that a drawing shows besides its stalls. Much of it has a stall's size, on purpose."""

from itertools import pairwise

import numpy as np

from .layouts import Layout, arc, box


def furnish(plan: Layout) -> None:
    """Adds the structure or the site, and the draughtsman's aids."""
    (_garage if plan.garage else _lot)(plan)
    for y in plan.aisles:
        for x in np.arange(4, plan.length, 18):
            arrow = [(0, -0.15), (2, -0.15), (2, -0.5), (3, 0), (2, 0.5), (2, 0.15), (0, 0.15)]
            plan.add("paint" if plan.rng.random() < 0.5 else "symbol", np.add(arrow, (x, y)), True)
    if plan.rng.random() < 0.6:
        _dimensions(plan)


def _garage(plan: Layout) -> None:
    rng = plan.rng
    x0, y0, x1, y1 = plan.left, -0.3, plan.right + 0.1, plan.breadth + 0.3
    door = plan.aisles[0]
    inner = [(x0, door - 3), (x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, door + 3)]
    outer = np.add(inner, [(-0.3, 0), (-0.3, -0.3), (0.3, -0.3), (0.3, 0.3), (-0.3, 0.3), (-0.3, 0)])
    ring = np.vstack([inner, outer[::-1]])
    style = rng.choice(("faces", "loose", "filled"))
    if style == "loose":
        for start, end in zip(ring, np.roll(ring, -1, axis=0), strict=True):
            plan.add("wall", [start, end])
    else:
        plan.add("wall", ring, True, style == "filled")
    # A stair and a lift, and a run of storerooms.
    plan.add("wall", box(x0 - 3.1, y1 - 5.5, x0 - 0.3, y1), True)
    for y in np.arange(y1 - 4.2, y1 - 1.2, 0.28):
        plan.add("stair", [(x0 - 3.1, y), (x0 - 0.3, y)])
    if rng.random() < 0.5:
        for x in np.arange(4) * 3.2:
            plan.add("wall", box(x, y1 + 0.3, x + 3.0, y1 + 5.1), True)
            plan.add("door", arc(x + 0.3, y1 + 0.3, 0.9, 0, 90))
            plan.write(rng.choice(("STORAGE", "ELEC.", "MECH.")), x + 1.5, y1 + 3)
    if rng.random() < 0.6:
        for number, x in enumerate(np.arange(0, plan.length, 3 * plan.width + 0.7 * ("gaps" in plan.has))):
            plan.add("grid", [(x, y0 - 6), (x, y1 + 7)])
            plan.add("grid", arc(x, y1 + 8, 1)[:-1], True)
            plan.write(chr(65 + number), x, y1 + 8)
        for y in plan.heads:
            plan.add("grid", [(x0 - 5, y), (x1 + 4, y)])
    if rng.random() < 0.4:
        for y in plan.aisles:
            for x in np.arange(1, plan.length, 6):
                plan.add("light", box(x, y + 1, x + 1.2, y + 1.2), True)


def _lot(plan: Layout) -> None:
    rng = plan.rng
    x0, y0, x1, y1 = plan.left, 0.0, plan.right, plan.breadth
    for grow in (0.05, 0.2):
        edge = box(x0 - grow, y0 - grow, x1 + grow, y1 + grow)
        plan.add("kerb", [(x0 - grow, plan.aisles[0] - 3), *edge, (x0 - grow, plan.aisles[0] + 3)])
    if rng.random() < 0.7:
        plan.add(
            "building",
            [(0, y1 + 4), (30, y1 + 4), (30, y1 + 14), (18, y1 + 14), (18, y1 + 20), (0, y1 + 20)],
            True,
        )
        plan.write("EXISTING BUILDING", 12, y1 + 9)
        plan.add("paving", [(x0, y1 + 2.2), (x1, y1 + 2.2)])
        for x in np.arange(x0, x1, 1.5):
            plan.add("paving", [(x, y1 + 0.2), (x, y1 + 2.2)])
    if rng.random() < 0.6:
        # A street of three lanes, and a crossing.
        for y in (-5, -15.5):
            plan.add("kerb", [(x0, y), (x1, y)])
        for x in np.arange(x0 + 6, x1 - 4, 9):
            for y in (-8.5, -12):
                plan.add("paint", [(x, y), (x + rng.choice((3, 3, 4)), y)])
        for y in np.arange(-15, -5.5, 1.0):
            plan.add("paint", box(x0, y, x0 + 3.6, y + 0.5), True)


def _dimensions(plan: Layout) -> None:
    def written(length: float) -> str:
        inches = round(length / 0.0254)
        return f"{inches // 12}'-{inches % 12}\"" if plan.imperial else f"{round(length * 200) * 5}"

    stations = [0, plan.width, 2 * plan.width, 3 * plan.width, plan.length / 2, plan.length]
    plan.add("dimension", [(-0.5, -3), (plan.length + 0.5, -3)])
    for x in stations:
        plan.add("dimension", [(x, -0.8), (x, -3.5)])
        plan.add("dimension", [(x - 0.2, -3.2), (x + 0.2, -2.8)])
    for start, end in pairwise(stations):
        plan.write(written(end - start), (start + end) / 2, -2.6, "dimension")


def add_sheet(plan: Layout, scale_note: str) -> None:
    """A title block, a table, a legend and an elevation, beside what is drawn so far, all in a frame."""
    rng = plan.rng
    points = np.concatenate([mark.points for mark in plan.marks])
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    plan.write("PARKING PLAN", x0 + 10, y0 - 3)
    plan.write(scale_note, x0 + 10, y0 - 5)
    x = x1 + 12
    for y in np.arange(7) * 2.5:
        plan.add("table", [(x, y1 - y), (x + 16, y1 - y)])
    for left in (0, 5.2, 10.6, 16):
        plan.add("table", [(x + left, y1), (x + left, y1 - 15)])
    for row, words in enumerate(("REV DATE BY", "A 03.11 JK", "B 04.02 JK", "C 06.20 ML")):
        for column, word in enumerate(words.split()):
            plan.write(word, x + 2.6 + 5.3 * column, y1 - 1.2 - 2.5 * row)
    if rng.random() < 0.4:
        plan.write(f"TOTAL PARKING PROVIDED: {len(plan.stalls)}", x + 8, y1 - 17)
    for row, name in enumerate(("STANDARD", "COMPACT")):
        plan.add("paint", box(x, y1 - 22 - 4 * row, x + 5, y1 - 19.5 - 4 * row), True, plan.paint == "filled")
        plan.write(name, x + 10, y1 - 21 - 4 * row)
    y0 -= 8
    if rng.random() < 0.4:
        y0 -= 14
        plan.add("wall", box(x0, y0, x0 + 44, y0 + 9), True)
        for left in np.arange(x0 + 1, x0 + 38, 5.4):
            for low in (0.4, 3.4, 6.2):
                plan.add("window", box(left, y0 + low, left + 5, y0 + low + 2.3), True)
        plan.write("NORTH ELEVATION", x0 + 10, y0 - 2)
    plan.add("table", box(x0 - 6, min(y0, y1 - 30) - 6, x + 19, y1 + 6), True)
