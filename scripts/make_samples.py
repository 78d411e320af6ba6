"""Writes the projects in sample_projects. Run it from the top folder: python -m scripts.make_samples"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from evcs_desktop import Panel, Project, Riser, Settings, Solid, Wall, save
from evcs_desktop.importing.grid_codes import with_grid
from evcs_desktop.model.detection.regroup import with_blocks
from evcs_desktop.model.edits.items import Item, add, row_items
from evcs_desktop.model.edits.levels import copy_level
from evcs_desktop.model.edits.marks import require_tier, with_owners
from evcs_desktop.model.edits.rows import RowStyle, lay_row
from evcs_desktop.model.edits.stalls import renumber, set_kind
from evcs_desktop.model.electrical import Electrical
from evcs_desktop.model.existing import Existing, ExistingFeeder, LoadProfile, MeasuredDemand, Upstream
from evcs_desktop.model.garage.grid import grid_span
from evcs_desktop.model.garage.items import Dimension, Grid, Level, Note, StallKind
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.project import Details, stall_index
from evcs_desktop.model.tiers import EVERY_STALL_READY
from evcs_desktop.model.values import Point

FOLDER = Path(__file__).resolve().parent.parent / "sample_projects"

# Start row, end row, start column, end column.
PAPER_BLOCKS = {
    "A": (2, 2, 3, 10), "B": (2, 2, 12, 19), "C": (2, 2, 21, 28), "D": (2, 2, 30, 37), "E": (2, 2, 39, 46),
    "F": (4, 5, 7, 14), "G": (4, 5, 17, 28), "H": (4, 5, 31, 36), "I": (4, 5, 39, 44),
    "J": (7, 8, 7, 12), "K": (7, 8, 15, 20), "M": (7, 8, 23, 28), "N": (7, 8, 31, 36), "O": (7, 8, 39, 42),
    "P": (10, 11, 7, 10), "Q": (10, 11, 13, 16), "R": (10, 11, 25, 28), "S": (10, 11, 31, 34),
    "T": (10, 11, 39, 42),
    "L": (13, 13, 5, 18), "U": (13, 13, 21, 28), "V": (13, 13, 31, 38), "W": (13, 13, 41, 46),
}  # fmt: skip


def paper_case() -> Project:
    codes = np.pad(np.full((12, 46), "."), 1, constant_values="#")
    for top, bottom, left, right in PAPER_BLOCKS.values():
        codes[top - 1 : bottom, left - 1 : right] = "P"
    codes[9:11, 18:22] = "#"
    codes[1, 2:6] = "E"
    codes[12, 1] = "S"
    details = Details(
        "Shopping centre (reconstruction)",
        description="A reconstruction of the 236-stall case of Khalili et al. (2025). "
        "The layout follows what the paper's text says of it and is otherwise invented, "
        "so its costs are not the paper's.",
    )
    project = with_grid(Project(details, settings=Settings(ports=25, max_blocks=3)), 1, codes)
    level, names = project.levels[0], {span: name for name, span in PAPER_BLOCKS.items()}
    ids = dict(zip(sorted(PAPER_BLOCKS), (block.id for block in level.blocks), strict=True))
    named = [(names[grid_span(level.grid, block)], block) for block in level.blocks]
    # The paper has a block P, whose first stall is P1.
    level = replace(level, panels=(replace(level.panels[0], name="MDP"),))
    project = with_blocks(project, level, [replace(block, name=name, id=ids[name]) for name, block in named])
    return add(
        project, 1, [Note(0, (60.0, 73.0), "Reconstruction of the paper's case, not its actual layout")]
    )[0]


def box(x0: float, y0: float, x1: float, y1: float) -> tuple[Point, ...]:
    return (x0, y0), (x1, y0), (x1, y1), (x0, y1)


def row(*line: Point, **style: object) -> list[Item]:
    return row_items(lay_row(line, RowStyle(**style)))


def marked(project: Project, kind: StallKind, labels: str) -> Project:
    for placed in stall_index(project).values():
        if placed.label in labels.split():
            project = set_kind(project, placed.level, {placed.stall.id}, kind)
    return project


def indoor_garage() -> Project:
    single, bays = {"double": False}, {"gap_every": 3}
    items = [
        Wall(0, ((0, 0), (78, 0), (96, 24), (96, 49), (0, 49), (0, 0)), drillable=False),
        Wall(0, ((52, 49), (52, 44))),
        Wall(0, ((52, 38), (52, 28))),
        Wall(0, ((0, 11), (7, 11), (7, 5))),
        Solid(0, box(0, 0, 7, 5), "Electrical"),
        Solid(0, box(0, 42, 6, 49), "Stairs"),
        Solid(0, box(58, 28, 84, 38), "Ramp"),
        Solid(0, box(89, 42, 96, 49), "Lifts"),
        Panel(0, "P1", (5.0, 4.0), free_spaces=24),
        *row((8, 49), (51, 49), **single, **bays),
        *row((53, 49), (88, 49), **single, **bays),
        *row((10, 33), (51, 33), **bays),
        *row((14, 16.5), (72, 16.5), angle=60),
        *row((20, 0), (77, 0), flipped=True, **single, **bays),
        *row((9, 0), (19.8, 0), width=3.6, flipped=True, **single),
        *row((81, 4), (94.8, 22.4), flipped=True, **single),
        *row((96, 26), (96, 41), flipped=True, **single),
        *row((0, 15), (0, 39), angle=0, depth=6.0, **single),
        Dimension(0, ((0, 52), (96, 52))),
    ]
    details = Details(
        "Office basement", description="An invented indoor garage with columns, walls and a ramp."
    )
    project = Project(
        details,
        settings=Settings(ports=30, layout="network", direct_ports=6),
        levels=(Level(1, "Basement", grid=Grid((0.0, 49.0))),),
    )
    project = add(project, 1, items)[0]
    wide = next(
        block for block in project.blocks if block.stalls[0].centre[1] < 5 and block.stalls[0].centre[0] < 12
    )
    project = set_kind(project, 1, {stall.id for stall in wide.stalls[:3]}, "accessible")
    return marked(marked(project, "served", "A1 A2"), "excluded", "C7 C8")


def multi_level() -> Project:
    single, bays = {"double": False}, {"gap_every": 3}
    items = [
        Wall(0, ((0, 0), (60, 0), (60, 48), (0, 48), (0, 0)), drillable=False),
        Solid(0, box(0, 42, 6, 48), "Stairs"),
        Solid(0, box(52, 11, 60, 37), "Ramp"),
        *row((7, 48), (59, 48), **single, **bays),
        *row((7, 32), (45, 32), **bays),
        *row((7, 16), (45, 16), **bays),
        *row((12, 0), (59, 0), flipped=True, **single, **bays),
    ]
    details = Details(
        "Three-level car park",
        description="An invented car park whose levels share one 480 V panel through a riser.",
    )
    project = add(
        Project(
            details,
            settings=Settings(ports=48, layout="network", sizing="nec", direct_ports=6),
            prices=planning_prices("nec"),
            electrical=Electrical(voltage=480.0),
            levels=(Level(1, "Ground", grid=Grid((0.0, 48.0))),),
        ),
        1,
        items,
    )[0]
    for name in ("First floor", "Second floor"):
        project, level = copy_level(project, 1)
        project = project.with_level(replace(project.level(level), name=name))
    every_level = tuple(level.id for level in project.levels)
    return add(
        project,
        1,
        [
            Panel(0, "P1", (1.0, 12.0), free_spaces=12),
            Riser(0, "R1", (4.0, 16.0), every_level),
        ],
    )[0]


def metered_year() -> MeasuredDemand:
    """Made up: the hourly peaks of apartments, highest on summer evenings."""
    hours = np.arange(365 * 24)
    morning, evening = (
        np.exp(-(((hours % 24 - peak) / width) ** 2)) for peak, width in ((7.5, 1.5), (19, 3))
    )
    summer = np.exp(-(((hours / 24 - 205) / 45) ** 2))
    winter = np.cos(2 * np.pi * (hours / 24 - 15) / 365).clip(0)
    weather = np.random.default_rng(1).normal(1, 0.06, 365).repeat(24)
    kw = ((85 + 40 * morning + 95 * evening) * (1 + 0.45 * summer + 0.15 * winter) * weather).round()
    start = datetime(2025, 1, 1)
    peak_at = (start + timedelta(hours=int(kw.argmax()))).isoformat(timespec="minutes")
    profile = LoadProfile(start.isoformat(timespec="minutes"), 60, tuple(kw.tolist()))
    return MeasuredDemand(float(kw.max()), 0.9, peak_at, 365, 15, "An invented record", profile=profile)


def residential() -> Project:
    single, bays = {"double": False}, {"gap_every": 3}
    items = [
        Wall(0, ((0, 0), (46, 0), (46, 33), (0, 33), (0, 0)), drillable=False),
        Solid(0, box(0, 0, 8, 5), "Electrical"),
        Solid(0, box(0, 28, 8, 33), "Stairs and lifts"),
        Solid(0, box(40, 8, 46, 25), "Ramp"),
        *row((12, 33), (19.3, 33), width=3.6, **single),
        *row((20, 33), (45, 33), **single, **bays),
        *row((8, 16.5), (33, 16.5), **bays),
        *row((12, 0), (45, 0), flipped=True, **single, **bays),
    ]
    details = Details(
        "Condominium garage",
        description="An invented garage under 72 apartments. Every stall is made ready, four to a circuit.",
    )
    settings = Settings(
        ports=8,
        types=(1,),
        layout="network",
        sizing="nec",
        sites=("walls", "drawn"),
        accessible_ports=1,
        readiness=EVERY_STALL_READY,
    )
    project = Project(
        details,
        settings=settings,
        prices=planning_prices("nec"),
        electrical=Electrical(voltage=480.0, per_circuit=4),
        levels=(Level(1, "P1", elevation=-3.0, grid=Grid((0.0, 33.0))),),
        upstream=(
            Upstream(1, "Utility transformer", "transformer", Existing(rating=750), impedance=5.75),
            Upstream(
                2, "Main switchboard", "service", Existing(1, 1000, measured=metered_year(), rated_ka=35)
            ),
        ),
    )
    project, lower = copy_level(add(project, 1, items)[0], 1)
    project = project.with_level(replace(project.level(lower), name="P2", elevation=-6.0))
    house = Existing(2, 600, load_kva=110, rated_ka=25, feeder=ExistingFeeder("350 kcmil", 12, 2))
    feeds = [
        Panel(0, "HP", (4.0, 5.0), free_spaces=12, existing=house),
        Riser(0, "R1", (0.5, 8.0), (1, lower)),
    ]
    project = add(project, 1, feeds)[0]
    for first, level in ((101, 1), (201, lower)):
        project = renumber(project, level, {stall.id for stall in project.level(level).stalls}, str(first))
    wide = {stall.id for stall in project.level(1).stalls if stall.centre[1] > 28 and stall.centre[0] < 19.5}
    project = set_kind(project, 1, wide, "accessible")
    stalls = [stall for level in project.levels for stall in level.stalls]
    homes = np.random.default_rng(2).permutation(len(stalls)) % 72
    project = with_owners(
        project,
        {
            stall.id: f"Unit {home // 12 + 1}{home % 12 + 1:02}"
            for stall, home in zip(stalls, homes, strict=True)
        },
    )
    # The residents who have a car today.
    return require_tier(project, {min(wide), *(stall.id for stall in stalls[13::11][:7])}, "installed")


SAMPLES = {
    "residential": residential,
    "multi-level": multi_level,
    "paper-case": paper_case,
    "indoor-garage": indoor_garage,
}

if __name__ == "__main__":
    for name, make in SAMPLES.items():
        save(make(), FOLDER / f"{name}.evcs")
