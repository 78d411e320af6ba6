"""What is wrong with a garage as drawn, and where."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import shapely
from msgspec.structs import replace

from ..errors import InfeasibleError, InputError, Progress, no_progress
from ..model.electrical import Electrical
from ..model.garage.items import Level
from ..model.garage.shapes import block_corners, shape_of
from ..model.geometry import Floats, unit
from ..model.pricing.chargers import PAPER_CHARGERS
from ..model.project import Project
from ..model.results.finding import Finding
from ..model.wording import counted, listed
from ..model.words import words_of
from .rows.diagnosis import out_of_reach
from .rows.problem import RowsProblem

_OVERLAP_SHARE = 0.1
_WAY_IN = 2.0


def findings(project: Project, progress: Progress = no_progress) -> list[Finding]:
    found: list[Finding] = []
    for number, level in enumerate(project.levels):
        if level.blocks:
            found += _stall_findings(
                level, partial(progress, number / len(project.levels), "Checking the drawing")
            )
    found += _unused_sites(project)
    if project.blocks and not project.panels:
        found.insert(
            0,
            Finding(
                "no-panel",
                "There is no panel. Place one with the Panel tool (P) where power is to come from.",
            ),
        )
    elif project.blocks:
        progress(1, "Checking the routes")
        found += _unreached(project)
    return found


def _unused_sites(project: Project) -> Iterator[Finding]:
    settings = project.settings
    is_network = settings.layout == "network"
    if is_network and "drawn" in settings.sites:
        return
    remedy = "tick them under Plan settings" if is_network else "choose the network layout"
    for level in project.levels:
        if unused := frozenset(site.id for site in level.sites if not (is_network and site.required)):
            sites = f"{counted(len(unused), 'drawn site')} for {words_of(project).subpanel}s"
            text = f"{sites} cannot be used; {remedy}."
            yield Finding("unused-site", text, level.id, unused)


def _unreached(project: Project) -> list[Finding]:
    # The engineer's own demands are left out, as they may be what makes a plan impossible.
    levels = tuple(
        replace(
            level,
            blocks=tuple(replace(b, rule="allowed") if b.rule == "required" else b for b in level.blocks),
        )
        for level in project.levels
    )
    # So are the chargers' models, voltage and current, which have messages of their own.
    electrical = Electrical(charger_volts=(0.0, math.inf))
    prices = replace(project.prices, chargers=PAPER_CHARGERS)
    try:
        problem = RowsProblem(
            replace(project, levels=levels, prices=prices, electrical=electrical, pins=(), required_stalls=())
        )
        cut_off = out_of_reach(problem)
    except (InputError, InfeasibleError) as error:
        return [Finding("no-plan", str(error))]
    return [
        Finding(
            "unreached",
            f"No panel can reach block {candidate.block.name}.",
            candidate.level,
            frozenset(s.id for s in candidate.block.stalls),
        )
        for candidate in cut_off
    ]


def _stall_findings(level: Level, check_in: Callable[[], None]) -> Iterator[Finding]:
    check_in()
    stalls = [(block.name, label, stall) for block in level.blocks for label, stall in block.labelled()]
    corners = np.concatenate([block_corners(block) for block in level.blocks])
    outlines = shapely.polygons(corners)
    tree = shapely.STRtree(outlines)

    def grouped(code: str, marked: np.ndarray, one: str, several: str) -> Iterator[Finding]:
        check_in()
        by_block: dict[str, list[int]] = {}
        for place in np.unique(marked).tolist():
            by_block.setdefault(stalls[place][0], []).append(place)
        for places in by_block.values():
            labels = listed([stalls[place][1] for place in places], most=6)
            text = f"Stall {labels} {one}." if len(places) == 1 else f"Stalls {labels} {several}."
            yield Finding(code, text, level.id, frozenset(stalls[place][2].id for place in places))

    check_in()
    cores = shapely.polygons(_shrunk(corners))
    core, other = tree.query(cores, predicate="intersects")
    core, other = core[core != other], other[core != other]
    shared = shapely.area(shapely.intersection(outlines[core], outlines[other])) / shapely.area(
        outlines[core]
    )
    yield from grouped(
        "overlap", core[shared > _OVERLAP_SHARE], "overlaps another stall", "overlap other stalls"
    )

    solids = shapely.STRtree([shape_of(solid) for solid in level.solids])
    buried = solids.query(shapely.points(corners.mean(axis=1)), predicate="intersects")[0]
    yield from grouped("in-obstruction", buried, "lies inside an obstruction", "lie inside an obstruction")

    feet = corners[:, 2:].mean(axis=1)
    outward = unit(feet - corners[:, :2].mean(axis=1))
    ways = shapely.linestrings(np.stack([feet - 0.05 * outward, feet + _WAY_IN * outward], axis=1))
    way, met = tree.query(ways, predicate="intersects")
    walls = shapely.STRtree([shape_of(item) for item in level.solids + level.walls])
    shut = np.concatenate([way[way != met], walls.query(ways, predicate="intersects")[0]])
    shut = np.setdiff1d(shut, np.concatenate([buried, core[shared > _OVERLAP_SHARE]]))
    shut = shut[[stalls[place][2].kind != "excluded" for place in shut]]
    yield from grouped("no-way-in", shut, "has no way in from an aisle", "have no way in from an aisle")


def _shrunk(corners: Floats) -> Floats:
    middles = corners.mean(axis=1, keepdims=True)
    return middles + (corners - middles) * 0.85
