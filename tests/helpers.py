"""Small garages for tests."""

import os
from pathlib import Path

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.importing.grid_codes import read_codes, with_grid
from evcs_desktop.model.edits.items import add, row_items
from evcs_desktop.model.edits.rows import RowStyle, lay_row
from evcs_desktop.model.edits.upstream import with_existing
from evcs_desktop.model.existing import Existing, Upstream
from evcs_desktop.model.project import stall_index
from evcs_desktop.planning.optimizer import best_plan

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
FIXTURES = ROOT / "tests" / "fixtures"
SAMPLES = ROOT / "sample_projects"
# Public drawings that may not be redistributed with the project.
REAL_DATA = Path(os.environ.get("EVCS_TEST_DATA", ROOT.parent / "shared" / "data"))
needs_real_data = pytest.mark.skipif(
    not REAL_DATA.is_dir(), reason="set EVCS_TEST_DATA to a folder of real lots"
)


def grid(text, cell=(2.5, 5.0), **settings):
    codes, _ = read_codes([list(line) for line in text.split()])
    return with_grid(evcs.Project(settings=evcs.Settings(**settings)), 1, codes, cell)


def garage(*items, **settings):
    flat = [each for item in items for each in (item if isinstance(item, list) else [item])]
    return add(evcs.Project(settings=evcs.Settings(**settings)), 1, flat)[0]


def row(*line, **style):
    return row_items(lay_row(line, RowStyle(**style)))


def box(x0, y0, x1, y1):
    return (x0, y0), (x1, y0), (x1, y1), (x0, y1)


def panel(x, y, **limits):
    return evcs.Panel(0, "", (x, y), **limits)


def settled(project, **settings):
    return replace(project, settings=replace(project.settings, **settings))


def rows_sample(name):
    """An invented sample's garage, in the rows layout at table prices and the usual voltage."""
    project = evcs.load(SAMPLES / f"{name}.evcs")
    levels = tuple(
        replace(level, panels=tuple(replace(each, free_spaces=None) for each in level.panels))
        for level in project.levels
    )
    settings = evcs.Settings(ports=project.settings.ports)
    plain = evcs.Project()
    return replace(
        project, levels=levels, settings=settings, electrical=plain.electrical, prices=plain.prices
    )


def first_plan(project):
    """With a sound plan, for tests to which a better one would make no difference."""
    return replace(project, plan=best_plan(project, effort="quick"))


def under_a_service(project, spare_kva):
    """All panels under one transformer with no other load."""
    existing = Existing(rating=spare_kva, load_kva=0.0)
    return replace(project, upstream=(Upstream(1, "Utility", "transformer", existing),))


def designed(project, **electrical):
    return replace(project, electrical=replace(project.electrical, **electrical))


def with_existing_panels(project, **known):
    for each in project.panels:
        project = with_existing(project, each, replace(each.existing, **known))
    return project


def priced(project, **prices):
    return replace(project, prices=replace(project.prices, **prices))


def ids(project, labels):
    by_label = {placed.label: stall for stall, placed in stall_index(project).items()}
    return tuple(by_label[label] for label in labels.split())


def shapes(project):
    """The length of each row of each block."""
    return sorted(tuple(sorted(map(len, block.rows))) for block in project.blocks)


def checked_plan(project):
    plan = best_plan(project)
    assert evcs.check(replace(project, plan=plan)) == []
    assert evcs.current_plan(replace(project, plan=plan))
    return plan
