"""The routes from one board as a tree: they are one path for as long as they coincide from the board on.

    board ── a ── EV1 ── EV2        EV1 and EV2 are nodes where runs end, and a is one where they part.
             └─── EV3

Runs that part and meet again stay apart in the tree, so circuits never have to join.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from ...model.project import Project
from ...model.results.plan import Leg
from ...model.values import Point
from .overlay import TOGETHER

Step = Literal["lead", "level", "hole", "riser"]
"""How a node is reached: by a panel's lead, along a level, through a wall, or up or down one storey."""


@dataclass(eq=False, slots=True)
class Node:
    level: int
    point: Point
    step: Step = "level"
    length: float = 0.0
    """From its parent."""
    parent: "Node | None" = None
    children: "list[Node]" = field(default_factory=list)
    ends: list[str] = field(default_factory=list)
    """The runs that end here."""


class RunTree:
    def __init__(self, project: Project, level: int, board: Point, lead: float) -> None:
        self._heights = {each.id: each.elevation for each in project.levels}
        self.root = Node(level, board)
        self._start = self._child(self.root, "lead", level, lead) if lead else self.root
        self.last_nodes: dict[str, Node] = {}

    def add(self, tag: str, legs: Sequence[Leg]) -> None:
        node = self._start
        for leg in legs:
            for level in self._storeys(node.level, leg.level):
                node = self._child(
                    node, "riser", level, abs(self._heights[level] - self._heights[node.level])
                )
            for point, is_hole in _with_holes(leg):
                node = self._walk(node, point)
                if is_hole:
                    node = self._child(node, "hole", node.level, 0.0)
        node.ends.append(tag)
        self.last_nodes[tag] = node

    def nodes(self) -> list[Node]:
        """Each before its children, and a short branch before a long one, to keep neighbours together."""
        order = [self.root]
        for node in order:
            order += node.children
        reach: dict[Node, float] = {}
        for node in reversed(order):
            reach[node] = node.length + max((reach[child] for child in node.children), default=0.0)
        found = []
        waiting = [self.root]
        while waiting:
            found.append(node := waiting.pop())
            waiting += sorted(node.children, key=reach.__getitem__, reverse=True)
        return found

    def _storeys(self, start: int, end: int) -> list[int]:
        """The levels that a riser reaches on its way."""
        if start == end:
            return []
        low, high = sorted((self._heights[start], self._heights[end]))
        between = {height: level for level, height in self._heights.items() if low < height < high}
        descends = self._heights[start] > self._heights[end]
        return [*(between[height] for height in sorted(between, reverse=descends)), end]

    def _child(self, node: Node, step: Step, level: int, length: float) -> Node:
        for child in node.children:
            if (child.step, child.level) == (step, level):
                return child
        node.children.append(Node(level, node.point, step, length, node))
        return node.children[-1]

    def _walk(self, node: Node, goal: Point) -> Node:
        """Goes straight to the goal, along branches that lead that way for as long as there are any."""
        while (left := math.dist(node.point, goal)) > _SAME:
            child = next((each for each in node.children if _in_line(node, each, goal, left)), None)
            if child is None:
                node.children.append(Node(node.level, goal, "level", left, node))
                return node.children[-1]
            if child.length > left + _SAME:
                middle = Node(node.level, goal, "level", left, node, [child])
                node.children[node.children.index(child)] = middle
                child.parent = middle
                child.length = math.dist(goal, child.point)
                return middle
            node = child
        return node


_SAME = 2e-5
"""Points this close differ only by the hairs that routes keep clear of things."""


def _in_line(node: Node, child: Node, goal: Point, distance: float) -> bool:
    if child.step != "level":
        return False
    x, y = node.point
    ux, uy = child.point[0] - x, child.point[1] - y
    vx, vy = goal[0] - x, goal[1] - y
    return ux * vx + uy * vy > 0 and abs(ux * vy - uy * vx) <= _SAME * max(child.length, distance)


def _with_holes(leg: Leg) -> Iterator[tuple[Point, bool]]:
    """A leg's points after its first, with its holes among them."""
    holes = list(leg.holes)
    for start, end in pairwise(leg.route):
        length = math.dist(start, end)
        if holes and length:
            ux, uy = (end[0] - start[0]) / length, (end[1] - start[1]) / length
            met = []
            for hole in holes:
                station = (hole[0] - start[0]) * ux + (hole[1] - start[1]) * uy
                station = min(max(station, 0.0), length)
                foot = (start[0] + ux * station, start[1] + uy * station)
                if math.dist(foot, hole) <= 2 * TOGETHER:
                    met.append((station, foot, hole))
            for _, foot, hole in sorted(met):
                holes.remove(hole)
                yield foot, True
        yield end, False
    yield from ((leg.route[-1], True) for _ in holes)
