"""Edits to the existing equipment: the panels' data, and what lies upstream of them."""

from msgspec.structs import replace

from ..existing import Existing, Upstream, UpstreamKind
from ..garage.items import Panel
from ..project import Project
from ..validation import check_upstream

KIND_NAMES: dict[UpstreamKind, str] = {
    "transformer": "Transformer",
    "service": "Service",
    "switchboard": "Switchboard",
}


def with_existing(project: Project, equipment: Panel | Upstream, existing: Existing) -> Project:
    """Raises InputError if the equipment would then be fed in a circle."""
    return with_equipment(project, replace(equipment, existing=existing))


def with_equipment(project: Project, equipment: Panel | Upstream) -> Project:
    """Replaces the panel, or the piece of upstream equipment, that has the same id."""
    if isinstance(equipment, Upstream):
        upstream = tuple(equipment if each.id == equipment.id else each for each in project.upstream)
        check_upstream(upstream)
        return replace(project, upstream=upstream)
    levels = tuple(
        replace(level, panels=tuple(equipment if each.id == equipment.id else each for each in level.panels))
        for level in project.levels
    )
    return replace(project, levels=levels)


def add_upstream(project: Project, kind: UpstreamKind) -> tuple[Project, Upstream]:
    """In its usual place. The first transformer is the utility's, and feeds all that nothing fed."""
    others = project.upstream
    is_utility = kind == "transformer" and not any(each.kind == "transformer" for each in others)
    fed_by = ("transformer",) if kind == "service" else ("service", "transformer")
    source = next((each.id for wanted in fed_by for each in others if each.kind == wanted), None)
    stem = "Utility transformer" if is_utility else KIND_NAMES[kind]
    names = [stem, *(f"{stem} {number}" for number in range(2, len(others) + 2))]
    added = Upstream(
        max((each.id for each in others), default=0) + 1,
        next(name for name in names if name not in {each.name for each in others}),
        kind,
        Existing(fed_from=None if is_utility else source),
    )

    def is_under(each: Upstream) -> bool:
        if kind == "service":
            return each.kind == "switchboard" and each.existing.fed_from == source
        return is_utility and each.existing.fed_from is None

    moved = tuple(
        replace(each, existing=replace(each.existing, fed_from=added.id)) if is_under(each) else each
        for each in others
    )
    return replace(project, upstream=(*moved, added)), added


def remove_upstream(project: Project, removed: Upstream) -> Project:
    """What it fed is then fed from what fed it."""
    project = replace(project, upstream=tuple(each for each in project.upstream if each.id != removed.id))

    def refed(existing: Existing) -> Existing:
        is_orphan = existing.fed_from == removed.id
        return replace(existing, fed_from=removed.existing.fed_from) if is_orphan else existing

    for panel in project.panels:
        project = with_existing(project, panel, refed(panel.existing))
    upstream = tuple(replace(each, existing=refed(each.existing)) for each in project.upstream)
    return replace(project, upstream=upstream)
