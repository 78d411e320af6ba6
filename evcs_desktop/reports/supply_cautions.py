"""What must be said of a plan's supply and protection: what is not known, and what does not pass."""

from collections.abc import Iterator

from ..electrical.citations import cited
from ..electrical.codes import code_for
from ..electrical.devices import largest_terminal
from ..electrical.distribution import path_drop, run_loads
from ..electrical.earth_faults import fault_checks
from ..electrical.faults import charger_faults, equipment_source
from ..electrical.loads import CONTINUOUS, NORTH_AMERICAN, Supply, supply_of
from ..electrical.ports import least_current_faults
from ..electrical.upstream import (
    Equipment,
    above,
    is_new,
    is_transformer,
    lacks_transformer,
    load_calculation,
    new_panels,
    upgraded,
    volts_of,
)
from ..model.existing import MeasuredDemand
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.finding import Finding
from ..model.results.plan import Plan
from ..model.wording import counted, listed

_YEAR = 360
"""Days. Twelve bills can fall a few short of 365."""
_CEC_DROPS = (3.0, 5.0)
"""The most percent in one run, and from the service."""
_LEAST_AMPS = 6


def supply_cautions(project: Project, plan: Plan) -> list[Finding]:
    """The gravest first."""
    found = [*_capacity(project, plan), *_ceiling(project, plan)]
    found += [Finding("least-current", text) for text in least_current_faults(project)]
    feeds = list(_new_panels(project))
    if project.settings.sizing == "table":
        return feeds + found
    checks = (
        _outdated,
        _foreign_feeders,
        _fault_currents,
        _earth_faults,
        _chargers,
        _shutoffs,
        _canadian_drops,
    )
    return feeds + [caution for check in checks for caution in check(project, plan)] + found


def _name(equipment: Equipment) -> str:
    return "Panel " * isinstance(equipment, Panel) + equipment.name


def _supplies_in_use(project: Project, plan: Plan) -> dict[Panel, Supply]:
    used = {run.panel for run in plan.runs}
    return {panel: supply_of(project, panel) for panel in project.panels if panel.id in used}


def _new_panels(project: Project) -> Iterator[Finding]:
    for panel in new_panels(project):
        if source := above(project, panel):
            text = (
                f"The feeder and breaker from {source.name} to the new panel {panel.name} are not designed; "
                f"size them, and check that {source.name} has room for the breaker."
            )
        else:
            text = (
                f"What feeds the new panel {panel.name} is not described, and was not checked; "
                "enter the service under Existing power, and design the feeder."
            )
        if panel.existing.fault_ka:
            text += f" Confirm the fault current of {panel.existing.fault_ka:g} kA there."
        yield Finding("new-panel", text)
        if panel.existing.upgrade_price is None:
            yield Finding("unpriced-upgrade", f"The new panel {panel.name} has no price, and is in no total.")


def _capacity(project: Project, plan: Plan) -> Iterator[Finding]:
    for load in load_calculation(project, plan):
        level = load.capacity
        equipment = level.equipment
        name = _name(equipment)
        if level.spare is not None and level.spare < 0:
            yield Finding(
                "overloaded", f"{name} is overloaded by {-level.spare:,.1f} kVA before any charging."
            )
        if not load.new:
            continue
        if level.spare is None and (project.settings.sizing != "table" or project.upstream):
            text = f"{name} has no capacity entered, so its new load of {load.new:,.1f} kVA was not checked."
            yield Finding("no-capacity", text)
        if level.is_followed:
            yield Finding(
                "follows-building",
                f"Charging is left out of the load on {name}. That holds only if the controller measures its "
                "lines, and stops the cars when it loses those readings; the inspector must agree.",
            )
        is_told = isinstance(equipment, Panel) and equipment.spare_kva is not None
        if level.rating is not None and not (level.is_existing_known or is_told):
            text = f"{name} has no existing load entered, so its spare capacity may be overstated."
            yield Finding("no-existing-load", text)
        if (source := above(project, equipment)) and lacks_transformer(project, equipment):
            yield Finding(
                "voltages-differ",
                f"{name} is at {volts_of(project, equipment):g} V, and is fed from {source.name} at "
                f"{volts_of(project, source):g} V; correct one, or add the transformer between them.",
            )
        if measured := equipment.existing.measured:
            yield from (Finding(each.code, f"{name}: {each.text}") for each in _record(project, measured))
    for equipment in upgraded(project):
        if equipment.existing.upgrade_price is None:
            yield Finding(
                "unpriced-upgrade", f"The upgrade of {equipment.name} has no price, and is in no total."
            )


def _record(project: Project, measured: MeasuredDemand) -> Iterator[Finding]:
    sizing = project.settings.sizing
    rule = cited(project, "measured_demand")
    covers = f"its record of demand covers {counted(int(measured.days), 'day')}"
    if measured.days < (30 if sizing == "nec" else _YEAR):
        wanted = "a year, or 30 days of 15-minute readings" if sizing == "nec" else "a year"
        yield Finding("short-record", f"{covers}, and it takes {wanted}{rule}.")
    elif measured.days < _YEAR and (measured.interval_minutes or 60) > 15:
        yield Finding("short-record", f"{covers}, and less than a year takes 15-minute readings{rule}.")
    elif measured.days < _YEAR:
        yield Finding("seasonal-load", f"{covers}; add any heating or cooling that was off then{rule}.")
    yield from (Finding("meter-record", warning) for warning in measured.warnings)


def _ceiling(project: Project, plan: Plan) -> Iterator[Finding]:
    design = project.electrical
    for supply in list(_supplies_in_use(project, plan).values())[:1] if design.limit_kw else ():
        at_once = int((design.limit_kw or 0) / (_LEAST_AMPS * supply.kva_an_amp * design.power_factor))
        if at_once < plan.ports:
            yield Finding(
                "cars-take-turns",
                f"The ceiling of {design.limit_kw:g} kW charges at most {counted(at_once, 'car')} at "
                "once, as "
                f"none takes less than {_LEAST_AMPS} A; "
                f"the controller must make the {plan.ports} take turns.",
            )


def _outdated(project: Project, plan: Plan) -> Iterator[Finding]:
    """What a plan that version 1 made can lack."""
    if plan.devices is not None:
        return
    from ..planning.checker.circuits import circuit_faults  # slow to load, and seldom needed
    from ..planning.protection.fitting import devices_of

    code = code_for(project.settings.sizing, project.electrical)
    loads = run_loads(project, plan)
    for run in plan.runs:
        for fault in circuit_faults(code, run.circuit, loads[run.tag]) if run.circuit else ():
            yield Finding("older-sizing", f"The run to {run.tag} {fault}; optimize again.")
    if devices_of(project, plan):
        text = "This plan lists none of the disconnects, splices or controls that it needs; optimize again."
        yield Finding("no-devices", text)


def _foreign_feeders(project: Project, plan: Plan) -> Iterator[Finding]:
    """A change of code can leave an existing feeder in the other code's sizes."""
    sizes = dict(project.prices.sized(project.settings.sizing).conductors)
    equipment: list[Equipment] = [*project.upstream, *project.panels]
    for each in equipment:
        if (feeder := each.existing.feeder) and feeder.conductor not in sizes:
            yield Finding(
                "foreign-feeder",
                f"The feeder of {each.name} is of {feeder.conductor}, which is no size under this code, so "
                "its "
                "impedance was left out. Enter it again.",
            )


def _fault_currents(project: Project, plan: Plan) -> Iterator[Finding]:
    rule = cited(project, "interrupting")
    if unknown := [
        each.name for each in _supplies_in_use(project, plan) if not equipment_source(project, each)
    ]:
        yield Finding(
            "unknown-source",
            f"The fault current at {listed(unknown)} is not known, so no interrupting rating was checked or "
            f"priced{rule}. Ask the utility for it, or enter its transformer.",
        )
    unrated = []
    for load in load_calculation(project, plan):
        equipment = load.capacity.equipment
        rated = equipment.existing.rated_ka
        source = equipment_source(project, equipment)
        if load.new and source and not (rated or is_transformer(equipment) or is_new(equipment)):
            unrated.append(f"{equipment.name} ({source.ka:.1f} kA)")
        if load.new and source and rated and rated < source.ka - 1e-6:
            text = (
                f"{_name(equipment)} is rated for {rated:g} kA, and its fault current is {source.ka:.1f} kA"
            )
            yield Finding("underrated", f"{text}{rule}.")
    if unrated:
        text = (
            f"The interrupting rating of {listed(unrated)} is not entered; check that it reaches the fault."
        )
        yield Finding("unknown-rating", text)
    names = {panel.id: panel.name for panel in project.panels}
    for rating in plan.ratings:
        if rating.rated_ka < rating.fault_ka - 1e-6:
            board = rating.subpanel or names[rating.panel]
            text = f"No standard breaker interrupts the {rating.fault_ka:.0f} kA at {board}{rule}."
            yield Finding("underrated", text)
    most = project.electrical.charger_ka
    if exposed := {tag: ka for tag, ka in charger_faults(project, plan).items() if ka > most}:
        yield Finding(
            "charger-withstand",
            f"The fault current at {listed(list(exposed))} is up to {max(exposed.values()):.1f} kA, and the "
            f"chargers withstand {most:g} kA; choose chargers rated for it, or current-limiting protection.",
        )


def _earth_faults(project: Project, plan: Plan) -> Iterator[Finding]:
    checks = fault_checks(project, plan)
    if slow := [check.tag for check in checks if not check.trips]:
        yield Finding(
            "loop-impedance",
            f"An earth fault at {listed(slow)} would not trip a curve C breaker at "
            f"once{cited(project, 'loop')}; "
            "use curve B or a lower setting, a larger conductor, or an RCD at the board.",
        )
    if weak := [check.tag for check in checks if not check.withstands]:
        yield Finding(
            "cable-withstand",
            f"The cable to {listed(weak)} withstands a fault only behind a current-limiting breaker"
            f"{cited(project, 'withstand')}; choose one whose I²t is within the cable's k²S², "
            "as listed under Earth faults.",
        )
    unknown = [panel.name for panel in _supplies_in_use(project, plan) if panel.existing.loop_ohms is None]
    if checks and unknown:
        text = f"The loop impedance Ze at {listed(unknown)} is not known; only the new cables were counted."
        yield Finding("unknown-loop", text)


def _chargers(project: Project, plan: Plan) -> Iterator[Finding]:
    design = project.electrical
    code = code_for(project.settings.sizing, design)
    supplies = list(_supplies_in_use(project, plan).values())
    load = supplies[0].branch(1)
    owns = sorted({charger.row_in(project.prices).terminal for charger in plan.installed})
    for terminal in dict.fromkeys(largest_terminal(code, load, own) for own in owns):
        if code.fault(terminal, 1, load, code.breaker(load) or 0, code.grouped(load)):
            amps = design.port_amps
            text = f"The chargers' terminals take {terminal}, which is too small for {amps:g} A here."
            yield Finding("terminals", text)
    for own in owns:
        if own and own != (taken := largest_terminal(code, load, own)):
            text = f"The catalogue's terminal of {own} is no size under this code; {taken} was assumed."
            yield Finding("terminal-size", text)
    feeder = supplies[0].feeder(3)
    is_inflated = feeder.rated_amps > CONTINUOUS * feeder.amps + 1e-6 and project.settings.sizing == "nec"
    if is_inflated and any(charger.row_in(project.prices).is_outlet for charger in plan.installed):
        yield Finding(
            "least-load",
            f"Each outlet draws {design.port_amps * supplies[0].kva_an_amp:.1f} kVA, but was counted as "
            "7.2 kVA, "
            "as an unmanaged charger is (NEC 220.57). A ceiling on all charging allows smaller boards and "
            "feeders.",
        )
    single = [design.port_amps * each.kva_an_amp for each in supplies if not each.three_phase_chargers]
    most = design.most_unbalance
    # A limit of 4.6 kVA means 20 A at 230 V, which 231 V must not break.
    if project.settings.sizing not in NORTH_AMERICAN and most and max(single, default=0) > most * 1.01:
        yield Finding(
            "unbalance",
            f"A single-phase charger of {max(single):.1f} kVA unbalances the supply by more than the "
            f"{most:g} kVA "
            "allowed; choose three-phase chargers or a lower current, "
            "or enter your network operator's limit.",
        )


def _shutoffs(project: Project, plan: Plan) -> Iterator[Finding]:
    shutoffs = [device for device in plan.devices or () if device.kind == "shutoff"]
    for shutoff in (each for each in shutoffs if each.at or each.panel is not None):
        yield Finding(
            "shutoff-place",
            f"No place in sight and in reach of {listed(shutoff.serves)} was found for emergency shutoff "
            f"{shutoff.tag}{cited(project, 'shutoff')}. It is shown at the board; "
            "agree a place with the inspector.",
        )


def _canadian_drops(project: Project, plan: Plan) -> Iterator[Finding]:
    """Elsewhere the limits are advice, and the engineer's own budgets hold."""
    if project.settings.sizing != "cec":
        return
    in_run, in_all = (most + 1e-6 for most in _CEC_DROPS)
    over = [
        run.tag
        for run in plan.runs
        if run.circuit and (run.circuit.drop > in_run or path_drop(plan, run) > in_all)
    ]
    if over:
        text = f"The voltage drop to {listed(over)} is over 3 % in one run, or 5 % in all"
        yield Finding("drop", f"{text}{cited(project, 'drop')}; lower the budgets.")
