"""Cuts a span into *pulls*, so that none is too long or has too many bends to pull cable through.

Going along the span, a box goes at the bend that would be one too many, or else where the length runs out.
That gives the fewest boxes. The limit on length is then lowered as far as keeps that number, which spreads
them evenly: 64 m become three pulls of 21.3 m, not two of 30 m and one of 4 m.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ...electrical.boxes import LEAST_STEP, LONGEST_PULL, MOST_BENDS
from ...model.geometry import tidy
from ...model.results.plan import Leg
from .tree import Node

_RIGHT_ANGLE = 90.0
_STRAIGHT = 0.5
"""Fewer degrees than this are no bend."""
_CLEAR_OF_WALL = 0.3
"""A pull box keeps this far from a core hole."""
_NOISE = 1e-6


class Pull(NamedTuple):
    legs: tuple[Leg, ...]
    length: float
    turns_after: bool
    """The box at its end is at a bend."""


class _Piece(NamedTuple):
    start: Node
    end: Node
    bend: float
    """The degrees turned before it."""


def pulls_of(nodes: Sequence[Node], vertical: float, rises: bool, drops: bool) -> list[Pull]:
    """`vertical` are the metres of the rise from a board, and of the drop at the end, where it has those."""
    pieces = _pieces(nodes)
    total = sum(piece.end.length for piece in pieces)
    limits = (vertical, rises, drops)
    cuts = _cuts(pieces, LONGEST_PULL, *limits)
    if cuts:
        even = _cuts(pieces, (total + vertical * (rises + drops)) / (len(cuts) + 1) + _NOISE, *limits)
        cuts = even if len(even) == len(cuts) else cuts
    ends = [(0, 0.0), *cuts, (len(pieces), 0.0)]
    return [_pull(nodes[0], pieces, start, end) for start, end in pairwise(ends)]


def moves_of(nodes: Sequence[Node]) -> list[tuple[Node, Node]]:
    """The steps between them that have a direction."""
    return [step for step in pairwise(nodes) if _has_direction(step[1])]


def bend_between(before: tuple[Node, Node], after: tuple[Node, Node]) -> float:
    """The degrees between two steps. A riser is square to all else, and a lead may come from anywhere."""
    steps = {before[1].step, after[1].step}
    if "riser" in steps:
        return _RIGHT_ANGLE * (len(steps) > 1)
    if "lead" in steps:
        return _RIGHT_ANGLE
    (ux, uy), (vx, vy) = ((b.point[0] - a.point[0], b.point[1] - a.point[1]) for a, b in (before, after))
    degrees = abs(math.degrees(math.atan2(ux * vy - uy * vx, ux * vx + uy * vy)))
    return degrees if degrees > _STRAIGHT else 0.0


def _has_direction(end: Node) -> bool:
    return end.step != "hole" and not (end.step == "level" and end.length < LEAST_STEP)


def _pieces(nodes: Sequence[Node]) -> list[_Piece]:
    pieces = []
    last = None
    for step in pairwise(nodes):
        counts = _has_direction(step[1])
        pieces.append(_Piece(*step, bend_between(last, step) if last and counts else 0.0))
        last = step if counts else last
    return pieces


def _cuts(
    pieces: list[_Piece], longest: float, vertical: float, rises: bool, drops: bool
) -> list[tuple[int, float]]:
    """Each as a piece, and the metres along it."""
    cuts: list[tuple[int, float]] = []
    length = vertical * rises
    bends = _RIGHT_ANGLE * rises
    for number, piece in enumerate(pieces):
        bends += piece.bend
        if bends > MOST_BENDS + _NOISE:
            cuts.append((number, 0.0))
            length = bends = 0.0
        station = 0.0
        # A riser takes boxes only at its floors.
        if piece.end.step == "riser" and length and length + piece.end.length > longest + _NOISE:
            cuts.append((number, 0.0))
            length = bends = 0.0
        while piece.end.step != "riser" and length + piece.end.length - station > longest + _NOISE:
            station = _clear_of_holes(pieces, number, station + max(longest - length, 0.0), station)
            cuts.append((number, station))
            length = bends = 0.0
        length += piece.end.length - station
    if (
        pieces
        and drops
        and (length + vertical > longest + _NOISE or bends + _RIGHT_ANGLE > MOST_BENDS + _NOISE)
    ):
        cuts.append((len(pieces), 0.0))
    return cuts


def _clear_of_holes(pieces: list[_Piece], number: int, station: float, earliest: float) -> float:
    before_hole = number + 1 < len(pieces) and pieces[number + 1].end.step == "hole"
    latest = pieces[number].end.length - _CLEAR_OF_WALL
    return latest if before_hole and earliest < latest < station else station


def _pull(first: Node, pieces: list[_Piece], start: tuple[int, float], end: tuple[int, float]) -> Pull:
    def place(number: int, station: float) -> Node:
        if number == len(pieces):
            return pieces[-1].end if pieces else first
        tail, head, _ = pieces[number]
        share = station / head.length if station else 0.0
        (x0, y0), (x1, y1) = tail.point, head.point
        return Node(tail.level, (x0 + (x1 - x0) * share, y0 + (y1 - y0) * share))

    whole = [piece.end for piece in pieces[start[0] : end[0]]]
    levels: list[list[Node]] = []
    for node in [place(*start), *whole, place(*end)]:
        if not levels or levels[-1][0].level != node.level:
            levels.append([])
        levels[-1].append(node)
    legs = [
        Leg(
            nodes[0].level,
            tidy([node.point for node in nodes]),
            tuple(node.point for node in nodes if node.step == "hole"),
        )
        for nodes in levels
    ]
    # A riser only passes the levels between its ends.
    kept = [leg for number, leg in enumerate(legs) if number in (0, len(legs) - 1) or len(leg.route) > 1]
    length = sum(node.length for node in whole) + end[1] - start[1]
    turns = not end[1] and (end[0] == len(pieces) or pieces[end[0]].bend > 0)
    return Pull(tuple(kept), max(length, 0.0), turns)
