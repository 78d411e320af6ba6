"""Cuts a bundle's part of a tree into *spans*: stretches along which its circuits stay the same."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...model.project import Project
from ..routing.graph import climb
from ..routing.measures import HOLES
from ..routing.work import CheckIn
from .ground import ground_of, is_buried_at
from .pulls import bend_between, moves_of
from .tree import Node, RunTree


@dataclass(eq=False, slots=True)
class Reach:
    """The tree between one place where runs part or end and the next."""

    nodes: list[Node]
    """From the place where it starts."""
    runs: frozenset[str]
    ends: list[str]
    length: float = 0.0
    plain: float = 0.0
    """The metres that pay for conduit."""
    holes: int = 0
    bends: float = 0.0
    """Degrees, between its ends."""
    buried: bool = False
    children: "list[Reach]" = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Span:
    reaches: list[Reach]
    runs: tuple[str, ...]
    onward: "list[Span]" = field(default_factory=list)
    charger: str = ""
    """The charger at its end, in whose junction box the others pass on."""
    size: str = ""

    @property
    def buried(self) -> bool:
        return any(reach.buried for reach in self.reaches)

    @property
    def nodes(self) -> list[Node]:
        return [self.reaches[0].nodes[0], *(node for reach in self.reaches for node in reach.nodes[1:])]


def reaches_of(project: Project, tree: RunTree, check_in: CheckIn) -> list[tuple[Reach, list[str]]]:
    """The reaches that leave the board, each with its runs in an order that keeps neighbours together.

    A run that ends at the board itself has a reach of no length.
    """
    nodes = tree.nodes()
    below: dict[Node, list[str]] = {node: list(node.ends) for node in nodes}
    rank = {tag: number for number, tag in enumerate(tag for node in nodes for tag in node.ends)}
    for node in reversed(nodes):
        if node.parent:
            below[node.parent] += below[node]
    root = Reach([tree.root], frozenset(), [])
    waiting = [root]
    for reach in waiting:
        check_in()
        for child in reach.nodes[-1].children:
            path = [reach.nodes[-1], child]
            while len(path[-1].children) == 1 and not path[-1].ends:
                path.append(path[-1].children[0])
            reach.children.append(_measured(project, Reach(path, frozenset(below[child]), path[-1].ends)))
        waiting += reach.children
    at_board = [_measured(project, Reach([tree.root], frozenset([tag]), [tag])) for tag in tree.root.ends]
    return [(reach, sorted(reach.runs, key=rank.__getitem__)) for reach in at_board + root.children]


def spans_of(first: Reach, runs: Sequence[str], are_branches: bool) -> list[Span]:
    """Of a bundle of those runs, each before those that follow it."""
    spans = [Span([first], tuple(runs))]
    for span in spans:
        while True:
            reach = span.reaches[-1]
            ending = [tag for tag in reach.ends if tag in span.runs]
            ways = [
                (child, tuple(tag for tag in span.runs if tag in child.runs))
                for child in reach.children
                if not child.runs.isdisjoint(span.runs)
            ]
            if ending or len(ways) != 1:
                break
            span.reaches.append(ways[0][0])
        if len(span.runs) == 1:
            continue
        # A charger has a junction box of its own. A subpanel has none, and gets a short conduit from a box.
        span.charger = ending.pop(0) if ending and are_branches else ""
        span.onward = [
            Span([Reach(reach.nodes[-1:], frozenset([tag]), [tag], buried=reach.buried)], (tag,))
            for tag in ending
        ]
        span.onward += [Span([child], tags) for child, tags in ways]
        spans += span.onward
    return spans


def _measured(project: Project, reach: Reach) -> Reach:
    first = reach.nodes[0]
    reach.buried = is_buried_at(project.level(first.level), first.point)
    reach.bends = sum(bend_between(*steps) for steps in pairwise(moves_of(reach.nodes)))
    for before, node in pairwise(reach.nodes):
        reach.length += node.length
        level = project.level(node.level)
        if node.step == "level":
            ground = ground_of(level, (before.point, node.point))
            reach.plain += ground.plain
            reach.buried |= ground.buried
        else:
            reach.plain += node.length
            reach.buried |= node.step == "lead" and level.buried
            reach.holes += node.step == "hole"
        if node.step == "riser":
            reach.holes += int(climb(project.levels, before.level, node.level)[HOLES])
    return reach
