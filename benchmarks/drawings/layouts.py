"""Seeded garages and lots, drawn in the many ways that offices draw them. All is in metres."""

import itertools
import math
import random
from typing import NamedTuple

import numpy as np

PAINTS = (
    "stripes",
    "through",
    "double",
    "hairpin",
    "painted",
    "outlines",
    "filled",
    "dashed",
    "open boxes",
    "tees",
)


class Mark(NamedTuple):
    kind: str
    points: np.ndarray
    closed: bool = False
    filled: bool = False
    text: str = ""


def box(x0: float, y0: float, x1: float, y1: float) -> list[tuple[float, float]]:
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> list[tuple[float, float]]:
    angles = np.radians(np.linspace(start, end, max(int(abs(end - start) / 15), 2) + 1))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


class Layout:
    """Rows run along x from 0 to `length`, and bays are stacked along y from 0 to `breadth`."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.marks: list[Mark] = []
        self.stalls: list[np.ndarray] = []
        self.accessible = 0
        self.garage = rng.random() < 0.55
        self.imperial = rng.random() < 0.5
        self.paint = rng.choice((*PAINTS, "stripes", "filled" if self.garage else "stripes"))
        self.width = rng.choice((2.44, 2.59, 2.74) if self.imperial else (2.3, 2.4, 2.5))
        self.depth = rng.choice((5.49, 5.79) if self.imperial else (4.8, 5.0, 5.3))
        self.angle = rng.choice((90, 90, 90, 90, 75, 60, 45))
        odds = {"cars": 0.25, "stops": 0.3, "heads": 0.4, "numbers": 0.4, "compact": 0.35, "gaps": 0.5}
        odds |= {"bare ends": 0.4, "blue": 0.3, "repainted": 0.15, "lettered": 0.2, "herringbone": 0.3}
        self.has = {name for name, share in odds.items() if rng.random() < share}
        self._slant = np.array([math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))])
        self._pitch = self.width / self._slant[1]
        self._slots = self._row_slots(rng.randint(9, 26))
        self.length = sum(width for _, width in self._slots)
        rise = self.depth * self._slant[1] + self.width * self._slant[0] / 2
        self._reach = rise / self._slant[1]
        aisle = rng.uniform(6.0, 7.3) if self.angle > 70 else rng.uniform(4.0, 5.5)
        bays = rng.randint(1, 4)
        self.breadth = bays * (2 * rise + aisle)
        self.heads = [bay * (2 * rise + aisle) for bay in range(bays + 1)]
        self.aisles = [head + rise + aisle / 2 for head in self.heads[:-1]]
        for bay in range(bays):
            self._row(self.heads[bay], 1, bay)
            self._row(self.heads[bay + 1], -1, bay + 1)
        self.margin = 7 + self._reach * self._slant[0]
        self.left = -self.margin
        self.right = self.length + self.margin
        if rng.random() < 0.25:
            self._parallel_row()

    def add(self, kind: str, points: object, closed: bool = False, filled: bool = False) -> None:
        self.marks.append(Mark(kind, np.array(points, dtype=float), closed, filled))

    def write(self, text: str, x: float, y: float, kind: str = "text") -> None:
        """Some plotters draw each letter as strokes, which cannot be read."""
        if "lettered" not in self.has:
            self.marks.append(Mark(kind, np.array([(x, y)]), text=text))
            return
        for place, letter in enumerate(text):
            left = x + 0.4 * (place - len(text) / 2)
            bowl = arc(left, y, 0.16, ord(letter) * 40 % 360, ord(letter) * 40 % 360 + 270)
            self.add(kind, [(left + 0.1, y + 0.35), *bowl])

    def _row_slots(self, count: int) -> list[tuple[str, float]]:
        """What stands along every row, and its width."""
        slots = []
        for number in range(count):
            compact = "compact" in self.has and number >= count - 3
            slots.append(("compact", self._pitch * 0.9) if compact else ("stall", self._pitch))
            if "gaps" in self.has and number < count - 1:
                if self.garage and number % 3 == 2 and self.angle == 90:
                    slots.append(("column", 0.7))
                elif not self.garage and number % 8 == 7:
                    slots.append(("island", self._pitch * self.rng.choice((0.7, 1.0, 1.3))))
        return slots

    def _row(self, y: float, way: int, head: int) -> None:
        slots = list(self._slots)
        if head == 0 and self.rng.random() < 0.7:
            # Two accessible stalls share a hatched aisle.
            slots[:3] = [("accessible", self._pitch), ("walkway", self._pitch), ("accessible", self._pitch)]
        side = self._slant * way * self._reach
        if "herringbone" in self.has and way < 0 and self.paint != "through":
            side[0] *= -1
        is_inner = 0 < head < len(self.heads) - 1
        edges = np.cumsum([0, *(width for _, width in slots)])
        for (kind, _), start, end in zip(slots, edges, edges[1:], strict=False):
            a = np.array([start, y])
            b = np.array([end, y])
            self._slot(kind, np.array([a, b, b + side, a + side]))
        kinds = ["end", *(kind for kind, _ in slots), "end"]
        for x, beside in zip(edges, itertools.pairwise(kinds), strict=True):
            # Where a kerb, a column or a wall bounds a stall, no stripe need be painted.
            is_bare = "bare ends" in self.has and self.paint not in (
                "open boxes",
                "outlines",
                "filled",
                "tees",
            )
            if is_bare and "end" in beside and "accessible" not in beside:
                across = np.array([0.25 if beside[0] == "end" else -0.25, 0])
                a = np.array([x, y])
                self.add("wall" if self.garage else "kerb", [a - across, a, a + side, a + side - across])
                self.add("wall" if self.garage else "kerb", [a - across, a + side - across])
            elif not (is_bare and {"island", "column"} & set(beside)):
                blue = "blue" in self.has and "accessible" in beside
                old = "repainted" in self.has and head == len(self.heads) - 1
                self._stripe("blue" if blue else "old" if old else "paint", np.array([x, y]), side, is_inner)
        if "heads" in self.has and (way > 0 or not is_inner):
            self.add("paint", [(0, y), (self.length, y)])
        if self.garage and all(kind != "column" for kind, _ in slots) and way > 0:
            for x in edges[::3]:
                self.add("column", box(x - 0.25, y - 0.25, x + 0.25, y + 0.25), True, True)

    def _stripe(self, kind: str, start: np.ndarray, side: np.ndarray, is_inner: bool) -> None:
        end = start + side
        along = side / np.hypot(*side)
        across = np.array([-along[1], along[0]])
        if self.paint == "through" and is_inner:
            if side[1] > 0:
                self.add(kind, [start - side, end])
        elif self.paint in ("stripes", "through"):
            self.add(kind, [start, end])
        elif self.paint == "double":
            self.add(kind, [start + 0.15 * across, end + 0.15 * across])
            self.add(kind, [start - 0.15 * across, end - 0.15 * across])
        elif self.paint == "hairpin":
            bend = [
                end + 0.22 * (math.cos(t) * across + (math.sin(t) - 1) * along)
                for t in np.linspace(0, math.pi, 7)
            ]
            self.add(kind, [start + 0.22 * across, *bend, start - 0.22 * across])
        elif self.paint == "painted":
            half = 0.05 * across
            self.add(kind, [start - half, start + half, end + half, end - half], True, True)
        elif self.paint == "dashed":
            for share in np.arange(6) / 5.7:
                self.add(kind, [start + share * side, start + (share + 0.7 / 5.7) * side])
        elif self.paint == "tees":
            for spot, way in ((start, along), (end, -along)):
                self.add(kind, [spot, spot + 0.9 * way])
                self.add(kind, [spot - (0.3, 0), spot + np.array([0.3, 0])])

    def _slot(self, kind: str, corners: np.ndarray) -> None:
        middle = corners.mean(axis=0)
        along = (corners[3] - corners[0]) / self._reach
        across = np.array([-along[1], along[0]])

        def at(points: object) -> np.ndarray:
            """From metres across and along the stall, about its middle."""
            return middle + np.array(points) @ np.array([across, along])

        if kind == "column":
            self.add("column", at(box(-0.25, -0.4, 0.25, 0.4)) + along, True, self.paint != "outlines")
        elif kind == "island":
            half = abs((corners[1] - corners[0]) @ across) / 2 - 0.1
            nose = arc(0, self._reach / 2 - half - 0.2, half, 0, 180)
            self.add("kerb", at([(half, -self._reach / 2), *nose, (-half, -self._reach / 2)]))
            if self.rng.random() < 0.5:
                self.add("tree", at(arc(0, 0, 1.8)[:-1]), True)
        elif kind == "walkway":
            for share in np.arange(0, 0.8, 0.16):
                self.add(
                    "hatch",
                    [
                        corners[0] + share * self._reach * along,
                        corners[1] + (share + 0.22) * self._reach * along,
                    ],
                )
        else:
            self.stalls.append(corners)
            if self.paint in ("outlines", "filled"):
                self.add("compact" if kind == "compact" else "paint", corners, True, self.paint == "filled")
            elif self.paint == "open boxes":
                self.add("paint", corners[[3, 0, 1, 2]])
            if kind == "accessible":
                self.accessible += 1
                self.add("symbol", at(arc(0, 0.8, 0.35, 110, 350)))
                self.add("symbol", at([(-0.1, 1.5), (-0.05, 0.9), (0.35, 0.9), (0.55, 0.5), (0.7, 0.55)]))
                self.add("symbol", at(arc(-0.1, 1.62, 0.1)[:-1]), True)
            elif "cars" in self.has and self.rng.random() < 0.5:
                body = [
                    (0.9, -1.9),
                    (0.9, 1.8),
                    (0.6, 2.2),
                    (-0.6, 2.2),
                    (-0.9, 1.8),
                    (-0.9, -1.9),
                    (-0.7, -2.2),
                    (0.7, -2.2),
                ]
                self.add("car", at(body), True)
                self.add("car", at(box(-0.7, -1.2, 0.7, 0.6)), True)
                self.add("car", at([(-0.7, 0.6), (-0.8, 1.2), (0.8, 1.2), (0.7, 0.6)]))
            if "stops" in self.has:
                self.add("stop", at(box(-0.9, -1.9, 0.9, -1.75)), True)
            if "numbers" in self.has or self.paint == "filled":
                self.write(str(len(self.stalls)), *middle)

    def _parallel_row(self) -> None:
        """Along the right side, beyond the aisle that joins the others."""
        x = self.right
        count = int(self.breadth // 6.7)
        self.right += 2.4
        for y in np.arange(count) * 6.7:
            corners = np.array(box(x, y, x + 2.4, y + 6.7))
            self.stalls.append(corners)
            if self.paint in ("outlines", "filled"):
                self.add("paint", corners, True, self.paint == "filled")
        for y in np.arange(count + 1) * 6.7:
            if self.paint not in ("outlines", "filled"):
                self.add("paint", [(x, y), (x + 2.4, y)])
