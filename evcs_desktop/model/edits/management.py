"""The settings that say how ports share power."""

from msgspec.structs import replace

from ..project import Project

_CHOSEN = ("sharing", "limit_kw", "per_circuit")
"""Those that the design from a promise chooses."""
LOAD_MANAGEMENT = (*_CHOSEN, "follows_building", "busway_amps")


def with_management_of(project: Project, other: Project) -> Project:
    """With the other's ceiling and sharing."""
    chosen = {name: getattr(other.electrical, name) for name in _CHOSEN}
    return replace(project, electrical=replace(project.electrical, **chosen))


def without_management(project: Project) -> Project:
    return with_management_of(project, Project())
