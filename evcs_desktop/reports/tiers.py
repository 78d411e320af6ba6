"""Tiers and sharing in a report: what is required against what is provided, and the shared circuits."""

from collections.abc import Iterator, Sequence

from ..electrical.distribution import branch_drop
from ..model.garage.items import TIERS
from ..model.project import Project, stall_index
from ..model.readiness_rules import source_text
from ..model.results.finding import Finding
from ..model.results.parts import run_part
from ..model.results.plan import Charger, Plan
from ..model.tiers import TierCounts, counted_stalls, required_by_rule, tier_counts, uses_tiers
from ..model.units import format_number
from ..model.wording import counted
from .boards import board_names
from .table import Cell, Heading, Table

_NAMES = ("Installed", "Ready or better", "Capable or better")


def has_rule(project: Project) -> bool:
    rule = project.settings.readiness
    return bool(rule.installed + rule.ready + rule.capable)


def readiness_table(project: Project, plan: Plan) -> Table:
    """Empty for a plan of chargers alone that no rule asks for."""
    stalls, existing = counted_stalls(project)
    headings = [Heading("Stalls"), Heading("Required", "count"), Heading("Provided", "count")]
    headings += [Heading("Share", "percent"), Heading("Met")]
    if not has_rule(project) and plan.ports == plan.ports_of("installed"):
        return Table("Required and provided", headings, [])
    rows: list[list[Cell]] = [
        [name, required, provided, 100 * provided / max(stalls, 1), "Yes" if provided >= required else "No"]
        for name, required, provided in _against_required(project, plan)
    ]
    rule = project.settings.readiness
    notes = ["Required is what was asked for."]
    if has_rule(project):
        shares = [
            format_number(each, project.display, 1, trim=True)
            for each in (rule.installed, rule.ready, rule.capable)
        ]
        asked = ", ".join(
            f"{share} % {tier}" for share, tier in zip(shares, TIERS, strict=True) if share != "0"
        )
        notes = [f"{rule.name or 'Required'}: {asked}, of {counted(stalls, 'stall')}.", source_text(rule)]
    if any(stall.kind == "excluded" for block in project.blocks for stall in block.stalls):
        notes.append("Excluded stalls are not counted.")
    notes += [f"Both columns count the {counted(existing, 'stall')} with an existing charger."] * bool(
        existing
    )
    return Table("Required and provided", headings, rows, note=" ".join(filter(None, notes)))


def _against_required(project: Project, plan: Plan) -> Iterator[tuple[str, int, int]]:
    existing = counted_stalls(project)[1]
    provided = [existing + total for total in TierCounts(*map(plan.ports_of, TIERS)).totals]
    asked = [existing + total for total in tier_counts(project).totals]
    return zip(
        _NAMES, required_by_rule(project).totals if has_rule(project) else asked, provided, strict=True
    )


def sharing_schedule(project: Project, plan: Plan) -> Table:
    """Each shared circuit and trunk, with its boxes in the order that they are wired."""
    index = stall_index(project)
    boards = board_names(project, plan)
    shared = [branch for branch in plan.branches if len(branch) > 1]
    is_sized = project.settings.sizing != "table"
    rows: list[list[Cell]] = []
    for branch in shared:
        first = branch[0]
        circuit = first.circuit
        sizes: list[Cell] = (
            [f"{circuit.breaker} A", circuit.conductor, branch_drop(plan, branch[-1])] if circuit else []
        )
        stalls = ", ".join("+".join(index[stall].label for stall in each.stalls) for each in branch)
        along = sum(each.length for each in branch[1:])
        kind = "Trunk" if first.busway else "Empty conduit" if first.tier == "capable" else "Circuit"
        rows.append(
            [boards[first.tag], first.tag, kind, stalls, first.shared_ports, first.length, along, *sizes]
        )
    headings = [Heading("Board"), Heading("First box"), Heading("Kind"), Heading("Stalls, in order")]
    headings += [Heading("Ports", "count"), Heading("Branch", "length"), Heading("Along the row", "length")]
    headings += [Heading("Breaker"), Heading("Wire"), Heading("Drop to the last", "percent")] * is_sized
    stalls_of = [[stall for each in branch for stall in each.stalls] for branch in shared]
    note = "Stalls that are joined by + have one charger. " * any(
        each.ports > 1 for branch in shared for each in branch
    )
    note += "The drop is with the whole load at the last box." * is_sized
    parts = [run_part(branch[0]) for branch in shared]
    return Table(
        "Shared circuits and trunks",
        headings,
        rows,
        [4],
        note,
        stalls_of,
        parts,
        " ".join(sharing_notes(project, plan)),
    )


def kind_text(charger: Charger) -> str:
    """Such as "2-port wall charger", or "ready outlet"."""
    return (
        f"{charger.ports}-port {charger.mount} charger"
        if charger.tier == "installed"
        else f"{charger.tier} outlet"
    )


def tier_cautions(project: Project, plan: Plan) -> Iterator[Finding]:
    """What falls short of what was asked for."""
    if not uses_tiers(project):
        return
    design = project.electrical
    for name, required, provided in _against_required(project, plan) if has_rule(project) else ():
        if provided < required:
            yield Finding(
                "tier-short",
                f"{name}: the rule asks for {counted(required, 'stall')}, and the plan has {provided}.",
            )
    index = stall_index(project)
    accessible = sum(
        index[stall].stall.kind == "accessible" for each in plan.chargers for stall in each.stalls
    )
    if accessible < (quota := project.settings.quota(plan.ports)):
        text = f"Once all have chargers, {quota} ports must be accessible, and only {accessible} can be."
        yield Finding("accessible-later", text)
    if design.ports_a_circuit < design.per_circuit:
        yield Finding(
            "fewer-a-circuit",
            f"At most {design.ports_a_circuit} ports share a circuit, not {design.per_circuit}: each needs "
            f"{design.least_amps:g} A of its {design.port_amps:g} A. Lower the least current, or raise a "
            "port's.",
        )
    if project.settings.sizing == "iec" and any(
        each.shared_ports and not each.busway for each in plan.chargers
    ):
        yield Finding(
            "iec-shared-circuits",
            "IEC 60364-7-722 asks for overcurrent and residual-current protection at each point. On a shared "
            "circuit each charger must hold both; otherwise use trunks.",
        )


def sharing_notes(project: Project, plan: Plan) -> Iterator[str]:
    """What must hold for shared circuits and trunks to be safe."""
    design = project.electrical
    if any(each.shared_ports and not each.busway for each in plan.chargers):
        yield (
            "Every charger on a shared circuit, now and later, must be listed for sharing, and those on one "
            f"circuit must together keep to {design.port_amps:g} A."
        )
    if any(each.busway for each in plan.chargers):
        yield (
            "A trunk must be rated for its breaker, with no more impedance than its feed's wire, and its "
            f"chargers must keep it to its load. Each tap has a breaker for {design.port_amps:g} A of load, "
            "and the taps take the phases in turn."
        )


def outlet_scope(plan: Plan) -> Iterator[str]:
    """For the scope of work."""
    if ready := plan.ports_of("ready"):
        yield f"Make {counted(ready, 'stall')} ready: a whole circuit that ends in a labelled box at each."
    if capable := plan.ports_of("capable"):
        yield f"Make {counted(capable, 'stall')} capable: empty conduit to a box at each, and spaces kept."


def branch_text(branch: Sequence[Charger]) -> str:
    """What is on a shared circuit or a trunk, such as "1 charger, 3 ready"."""
    tiers = [each.tier for each in branch]
    chargers = [counted(tiers.count("installed"), "charger")] * ("installed" in tiers)
    return ", ".join([*chargers, *(f"{tiers.count(tier)} {tier}" for tier in TIERS[1:] if tier in tiers)])
