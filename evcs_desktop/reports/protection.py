"""Tables of the load at every level, the fault currents, and the devices."""

from collections import defaultdict

from ..electrical.citations import cite, cited
from ..electrical.codes import code_for
from ..electrical.devices import NAMES, RCD_RATINGS, device_price, largest_terminal, must_protect_its_ports
from ..electrical.earth_faults import CLEARING_SECONDS, fault_checks
from ..electrical.faults import charger_faults, equipment_source
from ..electrical.loads import NORTH_AMERICAN, supply_of
from ..electrical.upstream import (
    Capacity,
    above,
    capacities,
    is_new,
    is_transformer,
    load_calculation,
    volts_of,
)
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.results.protection import Device, DeviceKind
from ..model.results.runs import Charger
from ..model.wording import listed, tag_ranges
from ..planning.rebates import as_installed
from .models import models_of, outlet_notes
from .places import nearest_stall
from .table import Cell, Heading, Table


def has_upstream(project: Project) -> bool:
    """Whether there is more to a load calculation than the table of panels says."""
    return bool(project.upstream) or any(panel.existing.rating for panel in project.panels)


def rating_text(project: Project, level: Capacity) -> str:
    """Such as "400 A, 208 V"."""
    equipment = level.equipment
    rating = equipment.existing.rating
    size = "" if rating is None else f"{rating:g} {'kVA' if is_transformer(equipment) else 'A'}, "
    return f"{size}{volts_of(project, equipment):g} V"


def existing_load_table(project: Project, plan: Plan) -> Table:
    """Existing plus new load, from the utility down."""
    rows: list[list[Cell]] = []
    has_upgrades = any(level.equipment.existing.upgrade_kva for level in capacities(project))
    for load in load_calculation(project, plan) if has_upstream(project) else ():
        level = load.capacity
        equipment = level.equipment
        source = above(project, equipment)
        rows.append(
            [
                equipment.name,
                source.name if source else "",
                rating_text(project, level),
                level.rating,
                *[equipment.existing.upgrade_kva or None] * has_upgrades,
                level.existing if level.is_existing_known or level.existing else None,
                load.new,
                None if level.spare is None else level.spare - load.new,
                _basis(level),
            ]
        )
    figures = ["Capacity", *["Upgrade"] * has_upgrades, "Existing", "Charging", "Left"]
    headings = [
        *map(Heading, ("Equipment", "Fed from", "Rating")),
        *(Heading(f"{name} (kVA)", "number") for name in figures),
        Heading("Existing load is"),
    ]
    rule = cited(project, "measured_demand")
    note = "Charging is its demand, as in the table of panels."
    if project.settings.sizing == "cec":
        note += f" All load is held to 80 % of a rating, so it counts at 125 %{rule}."
    elif project.settings.sizing == "nec":
        note += f" A measured peak counts at 125 %{rule}."
    return Table("Existing and new load", headings, rows, note=note)


def _basis(level: Capacity) -> str:
    known = level.equipment.existing
    if measured := known.measured:
        origin = [f"a peak of {measured.peak_kw:g} kW at {measured.power_factor:g}", measured.peak_at[:10]]
        return ", ".join(filter(None, [*origin, measured.source]))
    if known.load_kva is None and is_new(level.equipment):
        return "none: the panel is new"
    if known.load_kva is not None:
        return "as entered"
    if level.is_existing_known:
        return "that of what it feeds"
    return "not known; at least that of what it feeds" if level.existing else "not known"


def fault_table(project: Project, plan: Plan) -> Table:
    """At each piece of existing equipment and each new board. Empty where no source is known."""
    ratings = {(each.subpanel, each.panel): each for each in plan.ratings}
    at_chargers = charger_faults(project, plan)
    rows: list[list[Cell]] = []

    def board_cells(tag: str, panel: int) -> list[Cell]:
        own = [each.tag for each in plan.chargers if each.subpanel == tag and (tag or each.panel == panel)]
        rating = ratings.get((tag, panel))
        return [rating.rated_ka if rating else None, max((at_chargers[each] for each in own), default=None)]

    for level in capacities(project) if ratings else ():
        equipment = level.equipment
        if source := equipment_source(project, equipment):
            new = board_cells("", equipment.id) if equipment in project.panels else [None, None]
            rows.append(
                [equipment.name, volts_of(project, equipment), source.ka, equipment.existing.rated_ka, *new]
            )
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    for (tag, panel), rating in ratings.items():
        if tag:
            rows.append([tag, supplies[panel].voltage, rating.fault_ka, None, *board_cells(tag, panel)])
    headings = [
        Heading("Board"),
        Heading("Volts", "count"),
        Heading("Fault (kA)", "number"),
        Heading("Existing rating (kA)", "count"),
        Heading("New breakers (kA)", "count"),
        Heading("At a charger (kA)", "number"),
    ]
    note = (
        "The highest bolted fault, with cold conductors and no motors. New boards and breakers are fully "
        f"rated for it{cited(project, 'interrupting')}. The chargers must withstand "
        f"{project.electrical.charger_ka:g} kA."
    )
    if any(feeder.transformer for feeder in plan.feeders):
        percent = project.electrical.transformer_impedance
        note += f" A new transformer must have an impedance of {percent:g} % or more."
    return Table("Fault current", headings, rows, note=note)


def earth_fault_table(project: Project, plan: Plan) -> Table:
    """Under the IEC."""
    rows: list[list[Cell]] = [
        [
            check.tag,
            check.breaker,
            1000 * check.loop_ohms,
            1000 * check.most_ohms,
            "By its RCD" if check.has_rcd else "No" if not check.trips else _if_known(check.external_ohms),
            check.withstand / 1000,
            None if check.let_through is None else check.let_through / 1000,
            _if_known(check.let_through) if check.withstands else "If its breaker limits",
        ]
        for check in fault_checks(project, plan)
    ]
    headings = [
        Heading("Run to"),
        *(Heading(title, "count") for title in ("Breaker (A)", "Zs (mΩ)", "Most Zs (mΩ)")),
        Heading("Trips"),
        *(Heading(title, "count") for title in ("k²S² (1000 A²s)", "I²t (1000 A²s)")),
        Heading("Withstands"),
    ]
    note = (
        f"For a TN system and curve C{cited(project, 'loop')}. Zs is the panel's Ze, if entered, "
        "with the line "
        "and protective conductors, hot. I²t is that of a breaker of energy class 3, up to 63 A and 10 kA, "
        f"and otherwise the whole fault for {1000 * CLEARING_SECONDS:g} ms. "
        f"Where that is too much, the breaker must limit it to k²S²{cited(project, 'withstand')}."
    )
    return Table("Earth faults and withstand", headings, rows, note=note)


def _if_known(figure: float | None) -> str:
    return "Not known" if figure is None else "Yes"


def device_schedule(project: Project, plan: Plan) -> Table:
    """Those of one kind in one board share a row."""
    groups: dict[tuple[DeviceKind, str], list[Device]] = defaultdict(list)
    taps = {charger.tag for charger in plan.chargers if charger.busway}
    for device in plan.devices or ():
        groups[device.kind, _place(project, device, taps)].append(device)
    stalls_of = {charger.tag: charger.stalls for charger in plan.chargers}
    rows: list[list[Cell]] = []
    stalls = []
    for (kind, place), devices in sorted(groups.items(), key=lambda group: list(NAMES).index(group[0][0])):
        served = [tag for device in devices for tag in device.serves]
        count = sum(device.count for device in devices)
        rows.append(
            [
                _tags_text(devices),
                NAMES[kind] + ", in an RCBO" * _is_in_rcbo(project, plan, devices[0]),
                count,
                place,
                "All chargers" if set(served) == stalls_of.keys() else tag_ranges(served),
                _purpose(project, kind, [each for each in plan.installed if each.tag in served]),
                None if kind == "splice" else count * device_price(as_installed(project).prices, kind),
            ]
        )
        stalls.append([stall for tag in served for stall in stalls_of.get(tag, ())])
    headings = [Heading("Tag"), Heading("Device"), Heading("Count", "count")]
    headings += [*map(Heading, ("Place", "Serves", "Why")), Heading("Cost", "money")]
    return Table("Devices", headings, rows, [6], stalls=stalls)


def _tags_text(devices: list[Device]) -> str:
    """The circuits of one charger share a tag, so this says how many each tag stands for."""
    return "; ".join(
        tag_ranges([each.tag for each in devices if each.count == count]) + f" ({count} each)" * (count > 1)
        for count in sorted({device.count for device in devices})
    )


def _is_in_rcbo(project: Project, plan: Plan, device: Device) -> bool:
    if device.kind not in RCD_RATINGS:
        return False
    charger = next(each for each in plan.chargers if each.tag == device.serves[0])
    panel = next(each for each in project.panels if each.id == plan.panel_of(charger))
    return not charger.busway and supply_of(project, panel).has_rcbos


def _place(project: Project, device: Device, taps: set[str]) -> str:
    if device.kind in ("disconnect", "splice"):
        return "At the charger"
    if device.at in taps:
        return "At each tap"
    if device.at or device.panel is not None:
        return f"At {device.at or next(each.name for each in project.panels if each.id == device.panel)}"
    level = f" on {project.level(device.level).name}" * (len(project.levels) > 1)
    return f"Near {nearest_stall(project, device.level, device.position)}{level}"


def _purpose(project: Project, kind: DeviceKind, chargers: list[Charger]) -> str:
    if kind == "splice":
        code = code_for(project.settings.sizing, project.electrical)
        load = supply_of(project, project.panels[0]).branch(1)
        sizes = {largest_terminal(code, load, each.row_in(project.prices).terminal) for each in chargers}
        terminal = listed(sorted(sizes), "or")
        return f"The terminals take {terminal}; in the charger's junction box. Not priced."
    rules = {
        "disconnect": cite(project, "disconnect"),
        "breaker_lock": cite(project, "disconnect"),
        "shutoff": cite(project, "shutoff"),
        "shunt_trip": cite(project, "shutoff"),
        "rcd_a": cite(project, "residual_current"),
        "rcd_b": cite(project, "residual_current"),
        "controller": cite(project, "load_management"),
        "sensors": cite(project, "load_management"),
    }
    return rules.get(kind) or "Asked for"


def protection_notes(project: Project, plan: Plan) -> list[str]:
    """What the chargers and the controls must do for the design to hold."""
    design = project.electrical
    sizing = project.settings.sizing
    kinds = {device.kind for device in plan.devices or ()}
    notes = list(outlet_notes(project, plan))
    rule = cited(project, "residual_current")
    has_only_outlets = bool(notes) and all(row.is_outlet for row in models_of(project, plan))
    if sizing in NORTH_AMERICAN and not has_only_outlets:
        notes.append(
            f"Each charger must be hard-wired, and listed with its own ground-fault protection{rule}."
        )
    elif "rcd_a" in kinds:
        notes.append(f"Each circuit has a 30 mA RCD of type A, so its charger must detect 6 mA of DC{rule}.")
    elif sizing == "iec" and "rcd_b" not in kinds:
        notes.append(f"Each charger must hold a 30 mA RCD for each port, with detection of 6 mA of DC{rule}.")
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    sharing = [
        each.tag for each in plan.chargers if must_protect_its_ports(supplies[plan.panel_of(each)], each)
    ]
    if sharing:
        notes.append(
            f"At {tag_ranges(sharing)}, ports share a circuit, so each charger must hold a breaker and "
            f"a 30 mA RCD of its own for each port{rule}."
        )
    if "shutoff" in kinds:
        notes.append(
            "Any emergency shutoff opens every shunt trip, and so stops all charging until it is reset by "
            f"hand{cited(project, 'shutoff')}."
        )
    if design.limit_kw:
        used = {run.panel for run in plan.runs}
        sides = {
            volts: each.ceiling_amps * each.voltage / volts
            for panel, each in supplies.items()
            if panel in used
            for volts in (each.panel_volts, each.voltage)
        }
        lines = listed([f"{int(amps + 1e-9)} A at {volts:g} V" for volts, amps in sides.items()])
        notes.append(
            f"The load controller must hold all charging to {design.limit_kw:g} kW, "
            f"and every line to {lines}. "
            "Conductors are sized for that, so the chargers must stop if they lose it"
            f"{cited(project, 'load_management')}."
        )
    return notes
