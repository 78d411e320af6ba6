"""What the owner's summary says besides its headline."""

from collections import Counter

from ..electrical.citations import edition
from ..model.pricing.installed import is_itemized
from ..model.pricing.prices import Prices
from ..model.project import Project, stall_index
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from ..model.wording import CHARGER_NAMES, counted, listed
from ..model.words import words_of
from .boards import SITE_NAMES
from .supplies import allows_direct_circuits
from .table import Heading, Table


def stall_counts(project: Project, plan: Plan) -> Table:
    index = stall_index(project)
    before = Counter(placed.stall.kind for placed in index.values())
    gaining = Counter(index[stall].stall.kind for charger in plan.installed for stall in charger.stalls)
    rows: list[list[str | float | None]] = [
        ["With a charging port", before["served"], before["served"] + gaining["ordinary"]],
        ["Accessible, with a port", 0, gaining["accessible"]],
        ["Accessible, without", before["accessible"], before["accessible"] - gaining["accessible"]],
        ["Ordinary, without", before["ordinary"], before["ordinary"] - gaining["ordinary"]],
        ["Excluded", before["excluded"], before["excluded"]],
    ]
    headings = [Heading("Stalls"), Heading("Existing", "count"), Heading("Proposed", "count")]
    return Table("Stall count", headings, [row for row in rows if any(row[1:])], [1, 2])


def assumptions(project: Project, plan: Plan) -> list[str]:
    settings = project.settings
    display = project.display
    rate, factor = (
        format_number(value, display, trim=True)
        for value in (settings.discount_rate, settings.overhaul_factor)
    )
    overhaul = (
        f"an overhaul in year {settings.overhaul_year} at {factor} × the annual cost"
        if settings.overhaul_year <= settings.years
        else "no overhaul"
    )
    limits = [f"{listed([CHARGER_NAMES[ports] for ports in sorted(settings.types)])} chargers"]
    limits += [f"at least {counted(settings.min_blocks, 'block')}"] * (settings.min_blocks > 1)
    limits += [f"at most {counted(settings.max_blocks, 'block')}"] if settings.max_blocks else []
    limits += (
        [f"at most {counted(settings.max_ports_per_panel, 'port')} a panel"]
        if settings.max_ports_per_panel is not None
        else []
    )
    lines = [
        f"A life of {counted(settings.years, 'year')}, discounted at {rate} % a year, with {overhaul}.",
        f"O&M {format_money(plan.costs.annual, display)} a year; "
        f"decommissioning {format_money(plan.costs.dismantling, display)}.",
        f"Allowed: {', '.join(limits)}.",
        _pricing(project),
        _layout(project, plan),
    ]
    if plan.costs.losses:
        lines.insert(
            2,
            f"Of the O&M, {format_money(plan.costs.losses, display)} is an estimate "
            "of the energy lost in transformers.",
        )
    if quota := settings.quota(plan.ports_of("installed")):
        lines.append(f"At least {counted(quota, 'port')} must be on accessible stalls.")
    if settings.conduit == "shared":
        lines.append("Runs share conduit, from box to box, and trenches where that is cheaper.")
    if settings.sizing != "table":
        lines.append(
            f"Conductors are sized to {edition(project)}. The responsible engineer must review the design."
        )
        if project.prices.sized(settings.sizing) == Prices().sized(settings.sizing):
            lines.append("The prices of conductors, conduit, breakers and boards are placeholders.")
    if plan.costs.transformers and project.prices.transformers == Prices().transformers:
        lines.append("The prices of transformers are placeholders.")
    constraints = sum(each.applies(settings) for each in project.constraints)
    decisions = [
        f"{verb} {counted(number, noun)}"
        for verb, number, noun in (
            ("pinned", len(project.pins), "charger"),
            ("required", len(project.required_stalls), "port"),
            ("set", constraints, "constraint"),
        )
        if number
    ]
    if decisions:
        lines.append(f"The engineer {listed(decisions)}{', listed with the schedules' * bool(constraints)}.")
    return lines


def _pricing(project: Project) -> str:
    terms = project.prices.estimating
    if not is_itemized(project.prices):
        left_out = "tax" if terms.rebates else "tax, grant"
        return f"Prices are those of the bill of materials. No {left_out} or revenue is added."
    rise = f" Later costs rise by {project.settings.escalation:g} % a year." * bool(
        project.settings.escalation
    )
    return (
        f"{terms.basis or 'Prices are those of the estimate'}.{' No tax is added.' * (not terms.tax)}{rise}"
    )


def _layout(project: Project, plan: Plan) -> str:
    settings = project.settings
    if settings.layout == "rows":
        unchecked = "price is not counted and whose " * (settings.sizing == "table")
        return (
            f"Each block in use has one {words_of(project).subpanel}, whose {unchecked}working space is "
            "not checked. "
            "Feeders follow the building's axes; branches follow the stalls' heads."
        )
    sites = listed([SITE_NAMES[kind].lower() for kind in settings.sites], "or")
    text = f"{words_of(project).subpanel_title}s may stand {sites}." if sites else "No new board is allowed."
    if settings.direct_ports is not None and allows_direct_circuits(project):
        text += f" A panel may feed {counted(settings.direct_ports, 'port')} directly."
    if plan.feeders:
        text += " Working spaces are checked against what is drawn only: confirm them on site."
    return text
