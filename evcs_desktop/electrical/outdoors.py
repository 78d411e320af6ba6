"""What differs for boards and transformers that stand outdoors, which is on a level with buried runs."""

from msgspec.structs import replace

from ..model.electrical import Circuit
from ..model.project import Project
from ..model.results.plan import Feeder, Plan
from .transformers import LARGEST_OUTSIDE_A_RATED_ROOM


def is_outdoors(project: Project, feeder: Feeder) -> bool:
    """Of its subpanel, and any transformer beside it."""
    return project.level(feeder.level).buried


def enclosure(project: Project, feeder: Feeder) -> str:
    ratings = ("IP41", "IP54") if project.settings.sizing == "iec" else ("Type 1", "Type 3R")
    return ratings[is_outdoors(project, feeder)]


def secondary_of(project: Project, feeder: Feeder) -> Circuit:
    """That of its transformer. Outdoors, the inside of a conduit is a wet place above ground too."""
    assert feeder.transformer
    return replace(feeder.transformer.secondary, wet=is_outdoors(project, feeder))


def needing_rated_rooms(project: Project, plan: Plan) -> list[str]:
    """The tags of the large transformers that stand indoors."""
    return [
        each.transformer.tag
        for each in plan.feeders
        if each.transformer
        and each.transformer.kva > LARGEST_OUTSIDE_A_RATED_ROOM
        and not is_outdoors(project, each)
    ]
