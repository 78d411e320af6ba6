"""Routing among many walls, and between many terminals."""

import random
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import evcs_desktop as evcs
from evcs_desktop.model.geometry import as_point
from evcs_desktop.planning.chargers.candidates import candidates_of
from evcs_desktop.planning.optimizer import with_settings
from evcs_desktop.planning.routing.measures import SHORTEST, Weights
from evcs_desktop.planning.routing.table import RouteTable, Terminal

from .garages import case
from .memory import measured
from .timing import report, span, timed

_FOUR_LOADS = tuple((1.0, -18 / rate, 1 / rate, 250 / rate) for rate in (29, 52, 95, 173))


def routing() -> None:
    for name, sites, chargers, target in (
        ("regular", 80, 350, "25 ms"),
        ("large", 300, 2700, "1 s"),
        ("huge", 1500, 12_000, "10 s"),
    ):
        seconds = timed(all_pairs(case(name), sites, chargers, (SHORTEST,)), 3)[0]
        report(f"routes on {name}: {sites:,} sources to {chargers:,} targets", span(seconds), target)
    seconds = timed(all_pairs(many_walls(600), 500, 300, _FOUR_LOADS), 1)[0]
    report("routes among 600 walls: 500 sources to 300 targets, at 4 loads", span(seconds), "2 s")
    for work, project, target in (
        ("a whole `evcs optimize` process among 600 walls", many_walls(600), ""),
        ("… among 5,000 walls", many_walls(5000), "10 s, 700 MB"),
        ("… among 5,000 walls, each up to 2° askew", many_walls(5000, askew=0.05), ""),
        (
            "… among 1,500 walls, NEC, shared conduit",
            many_walls(1500, sizing="nec", conduit="shared"),
            "15 s, 700 MB",
        ),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "walls.evcs"
            evcs.save(project, path)
            seconds, megabytes = timed(partial(_peak_megabytes, path), 1, cold=False)
        report(work, span(seconds) + (f", {megabytes:.0f} MB" if megabytes else ""), target)


def many_walls(count: int, askew: float = 0, **settings: object) -> evcs.Project:
    """300 stalls, with short walls in their aisles and in rooms beside them, as a traced floor plan has."""
    rng = random.Random(1)
    walls = []
    for number in range(count):
        x = rng.uniform(0, 73)
        y = rng.uniform(88, 130) if rng.random() < 0.8 else 12.5 + 17 * rng.randrange(4) + rng.random()
        end = (x + 2, y) if rng.random() < 0.5 else (x, y + 1.5)
        if askew:
            end = (end[0] + rng.uniform(-askew, askew), end[1] + rng.uniform(-askew, askew))
        walls.append(evcs.Wall(10 + number, ((x, y), end)))
    level = evcs.Level(1, panels=(evcs.Panel(2, "Main", (-5, 30)),), walls=tuple(walls))
    places = [(2.5 * n, 17 * bay + 5 * side) for bay in range(5) for side in range(2) for n in range(30)]
    stalls = [[(x, y), (x + 2.5, y), (x + 2.5, y + 5), (x, y + 5)] for x, y in places]
    return with_settings(evcs.add_stalls(evcs.Project(levels=(level,)), stalls), ports=30, **settings)


def all_pairs(project: evcs.Project, sites: int, chargers: int, weightings: tuple[Weights, ...]) -> partial:
    """The work of measuring from points among the stalls to charger positions."""
    level = project.levels[0]
    rng = random.Random(1)
    positions = [
        Terminal(level.id, as_point(position), as_point(candidate.grouping.corners[group[0]].mean(axis=0)))
        for candidate in candidates_of(level, "spine")
        for position, group in zip(candidate.positions, candidate.grouping.groups, strict=True)
    ]
    corners = [(stall.corners[rng.randrange(4)], np.mean(stall.corners, axis=0)) for stall in level.stalls]
    sources = tuple(Terminal(level.id, at, tuple(side)) for at, side in rng.choices(corners, k=sites))
    return partial(_measure, project, sources, tuple(rng.choices(positions, k=chargers)), weightings)


def _peak_megabytes(path: Path) -> float:
    """Optimizes a project in a process of its own."""
    return measured("optimize", path, "--json")[1]


def _measure(
    project: evcs.Project,
    sources: tuple[Terminal, ...],
    targets: tuple[Terminal, ...],
    weightings: tuple[Weights, ...],
) -> None:
    table = RouteTable(project.levels, project.risers, sources, targets, weightings)
    for chunk in np.array_split(np.arange(len(sources)), len(sources) // 100 + 1):
        table.measures(chunk)
