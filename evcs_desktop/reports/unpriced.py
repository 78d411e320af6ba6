"""What a plan needs that is neither designed in full nor in its price."""

from collections.abc import Iterator
from typing import NamedTuple

from ..electrical.citations import cited
from ..electrical.codes import code_for
from ..electrical.devices import overfills_breaker
from ..electrical.outdoors import enclosure, is_outdoors, needing_rated_rooms
from ..model.project import Project
from ..model.results.finding import Finding
from ..model.results.plan import Plan
from ..model.units import format_length
from ..model.wording import tag_ranges
from .table import Heading, Table


class _Need(NamedTuple):
    item: str
    where: str
    """Empty if nothing in the plan needs it."""
    why: str
    warning: str = ""
    """Its name among the plan's warnings, if it costs enough to be there."""


def unpriced_table(project: Project, plan: Plan) -> Table:
    return Table(
        "Needed, and not priced",
        [Heading("Item"), Heading("For"), Heading("Why")],
        [[need.item, need.where, need.why] for need in _needs(project, plan)],
        note="Add these to the up-front cost.",
    )


def unpriced_cautions(project: Project, plan: Plan) -> Iterator[Finding]:
    if names := [need.warning for need in _needs(project, plan) if need.warning]:
        yield Finding("not-priced", f"Needed, and neither designed nor priced: {'; '.join(names)}.")


def splice_notes(project: Project, plan: Plan) -> Iterator[str]:
    """For the design basis. The splices at the chargers are among the devices."""
    if tags := _too_large_for_breakers(project, plan):
        yield (
            f"The conductors to {tags} are larger than their breakers' terminals usually take: order larger "
            "lugs, or splice them down in a box at the board."
        )


def _needs(project: Project, plan: Plan) -> list[_Need]:
    needs = (*_of_boards(project, plan), *_of_wiring(project, plan))
    return [need for need in needs if need.where]


def _of_boards(project: Project, plan: Plan) -> Iterator[_Need]:
    outside = [feeder for feeder in plan.feeders if is_outdoors(project, feeder)]
    if outside:
        rating = enclosure(project, outside[0])
        tags = tag_ranges([feeder.tag for feeder in outside])
        yield _Need(f"{rating} enclosure", tags, "A board outdoors has the price of one indoors")
        tags = tag_ranges([each.transformer.tag for each in outside if each.transformer])
        yield _Need(
            f"{rating} enclosure, concrete pad and raintight fittings",
            tags,
            "A transformer outdoors has the price of one indoors",
            f"an outdoor enclosure and a pad for {tags}",
        )
    yield _Need(
        "Fire-rated room, or an enclosure and class 155 insulation",
        tag_ranges(needing_rated_rooms(project, plan)),
        f"A large transformer indoors{cited(project, 'transformer_room')}",
    )
    transformers = [feeder.transformer for feeder in plan.feeders if feeder.transformer]
    for size in dict.fromkeys(each.electrode_conductor for each in transformers):
        yield _Need(
            f"Grounding electrode conductor, {size}",
            tag_ranges([each.tag for each in transformers if each.electrode_conductor == size]),
            f"The way to the electrode is not known{cited(project, 'transformer_grounding')}",
        )


def _of_wiring(project: Project, plan: Plan) -> Iterator[_Need]:
    buried = sum(conduit.length + conduit.vertical for conduit in plan.conduits if conduit.buried)
    if buried and project.prices.network_cable:
        yield _Need(
            "Conduit for the network cable",
            f"Up to {format_length(buried, project.display, 0)}, beside the buried conduits",
            "The cable is billed, and may not share a conduit with power",
            "a buried conduit for the network cable",
        )
    splices = [device for device in plan.devices or () if device.kind == "splice"]
    yield _Need(
        f"Reducing splices at the chargers, a set for each circuit: {sum(each.count for each in splices)}",
        tag_ranges([each.at for each in splices]),
        "The conductors are larger than the chargers' terminals take",
    )
    yield _Need(
        "Larger lugs, or reducing splices in a box at the board",
        _too_large_for_breakers(project, plan),
        "The conductors are larger than their breakers' terminals usually take",
    )


def _too_large_for_breakers(project: Project, plan: Plan) -> str:
    """The tags of the runs."""
    sizing = project.settings.sizing
    return tag_ranges(
        [
            run.tag
            for run in plan.runs
            if run.has_breaker
            and run.circuit
            and overfills_breaker(code_for(sizing, project.electrical), run.circuit)
        ]
    )
