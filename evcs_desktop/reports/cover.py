"""What the cover of a permit set says."""

from collections import Counter

from ..electrical.citations import cited, edition
from ..electrical.upstream import above, new_panels, upgraded
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import counted, listed
from ..model.words import words_of
from .boards import boards_of
from .models import noun_of
from .table import Cell, Heading, Table
from .tiers import outlet_scope, sharing_notes

_BLANK_REVISIONS = 3
_COMMON_NOTES = (
    "Check all dimensions, ratings and free breaker spaces on site before ordering. Report any difference "
    "to the engineer.",
    "Install chargers as their maker's instructions say. Submit their data sheets with this set.",
    "A wall charger is drawn at its stalls' heads. Hang it on the wall or column nearest to that point.",
    "Conductors are copper unless marked Al. Every conduit holds a protective conductor.",
    "Scan slabs, beams and walls before drilling or coring. Cut no tendon or reinforcement.",
    "Seal every opening in a fire-rated wall or floor with a tested system of the same rating.",
    "Keep conduit above the garage's posted clearance, and clear of sprinklers.",
    "Protect equipment that a vehicle could reach, with bollards or wheel stops.",
    "Label each breaker, disconnect and charger with its board and circuit. Update the directories of "
    "existing panels.",
    "Signs, markings, slopes and access aisles of accessible stalls follow the local building code.",
)
_CODE_NOTES = {
    "nec": (
        "Equipment is listed by a nationally recognized testing laboratory (NEC 625.6).",
        "Indoor chargers are listed for use without ventilation (NEC 625.52).",
        "Mark new boards with the available fault current and its date (NEC 408.6), and with an arc-flash "
        "warning (NEC 110.16).",
    ),
    "cec": (
        "Equipment is certified for Canada (CEC 2-024).",
        "Indoor chargers are marked for use without ventilation (CEC 86-400).",
        "Mark new boards with a warning of shock and arc flash (CEC 2-306), and post the sign of CEC 86-200.",
    ),
    "iec": (
        "Chargers are mode 3 to IEC 61851-1, and boards to IEC 61439. No circuit has a PEN conductor (IEC "
        "60364-7-722.312).",
        "Outdoor equipment is at least IP44. Fit surge protection where the public has access (IEC "
        "60364-7-722.443).",
        "Inspect and test the installation to IEC 60364-6 before use, and notify the network operator.",
    ),
}


def usual_notes(sizing: str) -> tuple[str, ...]:
    return (*_CODE_NOTES.get(sizing, ()), *_COMMON_NOTES)


def general_notes(project: Project) -> tuple[str, ...]:
    notes = project.details.general_notes
    return usual_notes(project.settings.sizing) if notes is None else notes


def scope_of_work(project: Project, plan: Plan) -> list[str]:
    """In sentences."""
    boards = boards_of(project, plan)
    supply = boards[0].supply
    amps = supply.design.port_amps
    mounts = Counter(charger.mount for charger in plan.installed)
    where = listed(
        [
            f"{count} on {'walls or columns' if mount == 'wall' else 'pedestals'}"
            for mount, count in mounts.items()
        ]
    )
    chargers = counted(len(plan.installed), noun_of(project, plan.installed, "AC charger"))
    ports = counted(plan.ports_of("installed"), "port")
    lines = [
        f"Install {chargers} with {ports}, {where}. " * bool(plan.installed)
        + f"A circuit gives {amps:g} A at {supply.load_volts:.0f} V, or {amps * supply.kva_an_amp:.1f} kVA.",
        *outlet_scope(plan),
        *sharing_notes(project, plan),
    ]
    new = [counted(len(plan.feeders), words_of(project).subpanel)] if plan.feeders else []
    new += [
        f"transformer {each.transformer.tag} of {each.transformer.kva:g} kVA"
        for each in plan.feeders
        if each.transformer
    ]
    for panel in new_panels(project):
        source = above(project, panel)
        size = f" of {panel.existing.rating:g} A" if panel.existing.rating else ""
        feed = f"Its feeder from {source.name}" if source else "What feeds it"
        lines.append(f"Install the new panel {panel.name}{size}. {feed} is not designed in this set.")
    used = dict.fromkeys(board.panel for board in boards)
    panels = " and ".join(
        f"the {state} {listed(names)}"
        for state, is_new in (("existing", False), ("new", True))
        if (names := [panel.name for panel in used if panel.is_new == is_new])
    )
    lines.append(f"Add {listed([*new, 'breakers', 'conduit and wire'])}, fed from {panels}.")
    if ceiling := supply.design.limit_kw:
        lines.append(
            f"A load controller holds all charging to {ceiling:g} kW{cited(project, 'load_management')}."
        )
    names = [equipment.name for equipment in upgraded(project)]
    lines.append(
        f"Upgrade {listed(names)}." if names else "The work includes no upgrade of existing equipment."
    )
    return lines


def project_data(project: Project) -> Table:
    """What is not entered is left blank, to be written in."""
    details = project.details
    rows: list[list[Cell]] = [
        ["Address", details.address],
        ["Parcel", details.parcel],
        ["Owner", details.owner],
        ["Contractor and licence", details.contractor],
        ["Designed by", details.author],
        ["Code", edition(project).removeprefix("the ")],
    ]
    return Table("Project", [Heading("Item"), Heading("Entry")], rows)


def revision_table(project: Project) -> Table:
    rows: list[list[Cell]] = [[each.mark, each.date, each.text] for each in project.details.revisions]
    rows += [[" ", " ", " "]] * max(_BLANK_REVISIONS - len(rows), 1)
    return Table("Revisions", [Heading("No."), Heading("Date"), Heading("Description of the change")], rows)
