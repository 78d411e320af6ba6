"""The garages that are measured."""

from pathlib import Path

from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.importing.grids import place_sheets, read_sheets
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.edits.stalls import set_kind
from evcs_desktop.model.garage.shapes import level_bounds
from evcs_desktop.planning.optimizer import with_settings

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
SAMPLE = ROOT / "sample_projects" / "paper-case.evcs"


def case(name: str, **settings: object) -> evcs.Project:
    return with_settings(
        place_sheets(evcs.Project(), 1, read_sheets(CASES / f"{name}.csv")).project, **settings
    )


def with_everything(project: evcs.Project, spare_kva: list[float]) -> evcs.Project:
    """Limited panels in the corners, NEC sizing, shared conduit, load management, a trench and the California
    quota.
    """
    level = replace(project.levels[0], panels=())
    x0, y0, x1, y1 = level_bounds(level) or (0, 0, 0, 0)
    corners = [(x0 + 3.75, y0 + 7.5), (x1 - 3.75, y1 - 7.5), (x1 - 3.75, y0 + 7.5), (x0 + 3.75, y1 - 7.5)]
    panels = [
        evcs.Panel(0, "", corner, spare_kva=kva) for corner, kva in zip(corners, spare_kva, strict=False)
    ]
    trench = evcs.Zone(0, ((x0, y0 + 10), (x0 + 30, y0 + 10), (x0 + 30, y0 + 15), (x0, y0 + 15)), price=120.0)
    project = add(project.with_level(level), level.id, [*panels, trench])[0]
    project = set_kind(
        project,
        level.id,
        {stall.id for block in level.blocks[::3] for stall in block.stalls[:2] if stall.usable},
        "accessible",
    )
    project = replace(project, electrical=evcs.Electrical(sharing="charger", least_amps=16))
    return with_settings(project, sizing="nec", conduit="shared", accessible_rule="california")
