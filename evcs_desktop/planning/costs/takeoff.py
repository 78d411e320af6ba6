"""What a plan takes to build."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...electrical.boxes import box_name, box_price
from ...electrical.codes import wet_rating
from ...electrical.devices import NAMES, RCD_RATINGS, circuit_poles_text, device_price
from ...electrical.loads import supply_of
from ...electrical.outdoors import secondary_of
from ...electrical.upstream import new_panels, upgraded
from ...model.electrical import Circuit
from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Box, Bundle, Charger, Feeder, Leg, Plan, Transformer, Trunk
from ...model.results.protection import BoardRating, Device
from ...model.wording import counted
from ...model.words import words_of
from ..routing.zones import zone_map
from .protection_costs import surcharge
from .table_costs import cable_ports, cable_price

_LEAST_LENGTH = 1e-3
"""Less than this only grazes the edge of a zone."""


class Line(NamedTuple):
    name: str
    quantity: float
    price: float
    by_length: bool = False
    field: str = ""
    """That of its price, on the lines that accessories go with."""


class _ConduitBank(NamedTuple):
    """Conduits side by side."""

    conduits: Sequence[Bundle]
    """Those that are paid for by the metre."""
    plain: float
    """Their metres outside priced zones."""
    others: list[Line]
    holes: int


def takeoff(project: Project, plan: Plan, whole: Plan | None = None) -> Iterator[Line]:
    """In the order of a bill of materials. Lines repeat; with the site's, they make the up-front cost.

    `whole` is the plan that it is a part of, if it is one.
    """
    prices = project.prices
    chargers = sorted(plan.installed, key=lambda charger: (-charger.ports, charger.mount, charger.model))
    rows = [charger.row_in(prices) for charger in chargers]
    yield from (Line(row.bill_name, 1, row.unit) for row in rows)
    yield from (Line(row.installing_name, 1, row.installation) for row in rows)
    in_rcbos = _in_rcbos(project, plan, whole or plan)
    yield from _breakers(project, plan, whole or plan, in_rcbos)
    yield from _devices(project, plan, set(in_rcbos.values()))
    yield from _equipment(project, plan)
    yield Line("Fuse", len(rows), prices.fuse)
    yield Line("Junction box", len(rows), prices.junction_box)
    yield from _outlets_and_busway(project, plan)
    runs = [run for run in plan.runs if run.is_piped and run.tier != "capable"]
    secondaries = [secondary_of(project, feeder) for feeder in plan.feeders if feeder.transformer]
    cables = [line for run in runs for line in _cable(project, run)]
    cables += [line for circuit in secondaries for line in _conductors(project, circuit)]
    yield from sorted(cables, key=lambda line: line.price)
    pulled = [run.circuit.sets * run.circuit.cable_length if run.circuit else run.length for run in runs]
    pulled += [circuit.sets * circuit.cable_length for circuit in secondaries]
    yield Line("Cable labour", sum(pulled), prices.cable_labour, True, "cable_labour")
    banks = list(_conduit_banks(project, plan, bool((whole or plan).conduits)))
    conduits = [_conduit(project, bundle, bank.plain) for bank in banks for bundle in bank.conduits]
    yield from sorted(conduits, key=lambda line: (line.price, line.name))
    yield Line(
        "Conduit labour",
        sum(line.quantity for line in conduits),
        prices.conduit_labour,
        True,
        "conduit_labour",
    )
    yield from (line for bank in banks for line in bank.others)
    yield from sorted((_box(project, box) for box in plan.boxes), key=lambda line: (line.price, line.name))
    yield Line("Core hole", sum(bank.holes for bank in banks), prices.core_hole, field="core_hole")


def site_lines(project: Project) -> Iterator[Line]:
    prices = project.prices
    for name, price in (
        ("Communication", prices.communication),
        ("Software", prices.software),
        ("Security", prices.security),
    ):
        yield Line(name, 1, price)
    for equipment in upgraded(project):
        known = equipment.existing
        yield Line(
            f"{known.upgrade_kva:.4g} kVA of new capacity at {equipment.name}", 1, known.upgrade_price or 0.0
        )
    for panel in new_panels(project):
        known = panel.existing
        size = f" of {known.rating:g} A" if known.rating else ""
        yield Line(f"New panel {panel.name}{size}, with its feeder", 1, known.upgrade_price or 0.0)


def _in_rcbos(project: Project, plan: Plan, whole: Plan) -> dict[str, Device]:
    """By a charger's tag, the RCDs that are bought as part of its breakers."""
    panels = {panel.id for panel in project.panels if supply_of(project, panel).has_rcbos}
    rcds = {each.serves[0]: each for each in plan.devices or () if each.kind in RCD_RATINGS}
    return {
        each.tag: rcds[each.tag]
        for each in plan.chargers
        if each.tag in rcds and not each.busway and whole.panel_of(each) in panels
    }


def _breakers(project: Project, plan: Plan, whole: Plan, in_rcbos: dict[str, Device]) -> Iterator[Line]:
    prices = project.prices

    def line(name: str, circuit: Circuit, rating: BoardRating | None) -> Line:
        price = rated_price(prices.sized(project.settings.sizing).breakers, circuit.breaker)
        name = f"{name}, {circuit.breaker} A"
        if rating:
            name += f", {rating.rated_ka:g} kA"
            price *= 1 + surcharge(prices, rating.rated_ka)
        return Line(name, circuit.circuits, price)

    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    for charger in plan.chargers:
        if not charger.has_breaker:
            continue
        if charger.circuit and (rcd := in_rcbos.get(charger.tag)):
            supply = supplies[whole.panel_of(charger)]
            name = f"RCBO, {circuit_poles_text(supply)}, {RCD_RATINGS[rcd.kind]}"
            rcbo = line(name, charger.circuit, whole.rating_ahead(charger))
            yield rcbo._replace(price=rcbo.price + device_price(prices, rcd.kind))
        elif charger.circuit:
            name = "Trunk breaker" if charger.busway else "Branch breaker"
            yield line(name, charger.circuit, whole.rating_ahead(charger))
        else:
            yield Line("Breaker", 1, prices.breaker)
    feeders = sorted(plan.feeders, key=lambda feeder: feeder.circuit.breaker if feeder.circuit else 0)
    yield from (
        line("Feeder breaker", each.circuit, whole.rating_ahead(each)) for each in feeders if each.circuit
    )
    for feeder in feeders:
        if feeder.transformer:
            yield line("Main breaker", feeder.transformer.secondary, whole.rating_of(feeder))


def _outlets_and_busway(project: Project, plan: Plan) -> Iterator[Line]:
    prices = project.prices
    supply = supply_of(project, project.panels[0])
    for charger in sorted(plan.chargers, key=lambda charger: charger.tier, reverse=True):
        if charger.tier == "ready":
            yield Line("Outlet box at a ready stall", 1, prices.outlet)
        elif charger.tier == "capable":
            yield Line("Empty box at a capable stall", 1, prices.stub)
    for charger in plan.chargers:
        if charger.busway:
            yield Line("Protected tap on a trunk", supply.circuits(charger.ports), prices.tap)
        if not charger.is_piped:
            rating = f", {charger.circuit.breaker} A" if charger.circuit else ""
            yield Line(f"Trunk of busway or flat cable{rating}", charger.length, prices.busway, True)


def _devices(project: Project, plan: Plan, billed: set[Device]) -> list[Line]:
    devices = [device for device in plan.devices or () if device not in billed]
    devices.sort(key=lambda device: NAMES[device.kind])
    return [Line(NAMES[each.kind], each.count, device_price(project.prices, each.kind)) for each in devices]


def _transformers(plan: Plan) -> list[Transformer]:
    return [feeder.transformer for feeder in plan.feeders if feeder.transformer]


def _equipment(project: Project, plan: Plan) -> Iterator[Line]:
    prices = project.prices
    boards = [line for feeder in plan.feeders if (line := _subpanel(project, feeder))]
    yield from sorted(boards, key=lambda line: line.price)
    racks = sum(feeder.subpanel.site == "row-ends" for feeder in plan.feeders if feeder.subpanel)
    yield Line("Rack with bollards", racks, prices.rack)
    for kva in sorted(transformer.kva for transformer in _transformers(plan)):
        yield Line(f"Transformer, {kva:g} kVA", 1, rated_price(prices.transformers, kva))


def _subpanel(project: Project, feeder: Feeder) -> Line | None:
    """None in the rows layout under table prices, where a subpanel costs nothing."""
    prices = project.prices
    buses = prices.sized(project.settings.sizing).hubs
    board = feeder.subpanel
    name = words_of(project).subpanel_title
    if board and feeder.circuit:
        price = rated_price(buses, board.size) + board.spaces * prices.breaker_space
        return Line(f"{name}, {board.size} A, {board.spaces} spaces", 1, price)
    if board:
        return Line(f"{name} for {counted(board.size, 'port')}", 1, rated_price(prices.subpanels, board.size))
    if feeder.circuit:
        amps = feeder.circuit.breaker
        return Line(f"{name}, {amps} A", 1, rated_price(buses, amps))
    return None


def _conductors(project: Project, circuit: Circuit) -> Iterator[Line]:
    prices = dict(project.prices.sized(project.settings.sizing).conductors)
    for size, count in ((circuit.conductor, circuit.circuits * circuit.wires), (circuit.ground, 1)):
        name = f"Conductor, {size}" + f", {wet_rating(project.settings.sizing)}" * circuit.wet
        yield Line(name, count * circuit.sets * circuit.cable_length, prices[size], True)


def _cable(project: Project, run: Charger | Feeder) -> Iterator[Line]:
    if run.circuit:
        yield from _conductors(project, run.circuit)
    else:
        yield Line(
            f"Cable for {counted(cable_ports(project, run), 'port')}",
            run.length,
            float(cable_price(project.prices, cable_ports(project, run))),
            True,
        )


def _conduit(project: Project, bundle: Bundle, length: float) -> Line:
    sizes = project.prices.sized(project.settings.sizing).conduits
    price = dict(sizes)[bundle.size] if bundle.size else project.prices.conduit
    return Line(_conduit_name(bundle), length, price, True)


def _conduit_name(bundle: Bundle) -> str:
    return ("PVC conduit" if bundle.buried else "Conduit") + f", {bundle.size}" * bool(bundle.size)


def _box(project: Project, box: Box) -> Line:
    kind = "Handhole" if box.buried else "Junction or pull box"
    size = box_name(box, project.settings.sizing)
    return Line(f"{kind}, {size}" if size else kind, 1, box_price(project.prices, box.size, box.buried))


def _conduit_banks(project: Project, plan: Plan, has_conduits: bool) -> Iterator[_ConduitBank]:
    yield from (_trunk_bank(project, trunk) for trunk in plan.trunks)
    for conduit in plan.conduits:
        bundles = [Bundle(conduit.size, conduit.runs, conduit.buried)] * conduit.sets
        yield _ConduitBank(bundles, conduit.vertical, [], 0)
    for run in (run for run in plan.runs if run.is_piped):
        circuit = run.circuit
        bundles = [Bundle(circuit.conduit, ())] * circuit.sets if circuit else [Bundle("", ())]
        if circuit and not has_conduits:
            yield _ConduitBank(bundles, run.verticals * project.electrical.vertical, [], 0)
        if project.settings.conduit == "separate":
            zoned = _zone_lines(project, run.legs)
            plain = run.length - sum(line.quantity for line in zoned)
            yield _ConduitBank(bundles, plain, zoned, run.core_holes * len(bundles))
    for transformer in _transformers(plan):
        secondary = transformer.secondary
        yield _ConduitBank([Bundle(secondary.conduit, ())] * secondary.sets, secondary.cable_length, [], 0)


def _trunk_bank(project: Project, trunk: Trunk) -> _ConduitBank:
    """Conduit that another line pays for is listed at no price, so that the bill has every metre."""
    lines = _zone_lines(project, [Leg(trunk.level, trunk.ends)])
    zoned = sum(line.quantity for line in lines)
    plain = trunk.length - zoned
    paid = trunk.conduits[:1] if project.settings.sizing == "table" else trunk.conduits
    if project.level(trunk.level).buried and not trunk.is_riser:
        lines.append(Line("Trench", plain, project.prices.trench, True))
    if zoned > _LEAST_LENGTH:
        lines += [
            Line(f"{_conduit_name(each)}, in a zone's price", zoned, 0.0, True) for each in trunk.conduits
        ]
    lines += [
        Line(f"{_conduit_name(each)}, beside another", plain, 0.0, True)
        for each in trunk.conduits[len(paid) :]
    ]
    return _ConduitBank(paid, plain, lines, trunk.core_holes)


def _zone_lines(project: Project, legs: Sequence[Leg]) -> list[Line]:
    return [
        Line(f"Run in {zone.name or 'a routing zone'}", length, zone.price or 0.0, True)
        for leg in legs
        for zone, length in zone_map(project.level(leg.level).zones).lengths(leg.route)
    ]
