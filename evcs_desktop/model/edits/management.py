"""The settings that say how ports share power, which the design from a promise chooses."""

from msgspec.structs import replace

from ..project import Project


def with_management_of(project: Project, other: Project) -> Project:
    """With the other's ceiling and sharing."""
    design = other.electrical
    electrical = replace(
        project.electrical, limit_kw=design.limit_kw, sharing=design.sharing, per_circuit=design.per_circuit
    )
    return replace(project, electrical=electrical)


def without_management(project: Project) -> Project:
    return with_management_of(project, Project())
