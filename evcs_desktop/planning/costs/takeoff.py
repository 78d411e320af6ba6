"""What a plan takes to build."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.electrical import Circuit
from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Leg, Plan, Transformer
from ...model.wording import counted
from ..routing.zones import zone_map
from .table_costs import cable_price


class Line(NamedTuple):
    name: str
    quantity: float
    price: float
    by_length: bool = False


class _ConduitBank(NamedTuple):
    """Conduits side by side."""

    sizes: list[str]
    length: float
    zoned: list[Line]
    holes: int


def takeoff(project: Project, plan: Plan) -> Iterator[Line]:
    """In the order of a bill of materials. Lines repeat; with the site's, they make the up-front cost."""
    prices = project.prices
    chargers = sorted(plan.chargers, key=lambda charger: (-charger.ports, charger.mount))
    rows = [prices.charger(charger.mount, charger.ports) for charger in chargers]
    yield from (Line(f"Charger, {row.ports}-port {row.mount}", 1, row.unit) for row in rows)
    yield from (
        Line(f"Installing a {row.ports}-port {row.mount} charger", 1, row.installation) for row in rows
    )
    yield from _breakers(project, plan)
    yield from _equipment(project, plan)
    yield Line("Fuse", len(rows), prices.fuse)
    yield Line("Junction box", len(rows), prices.junction_box)
    runs = plan.runs
    secondaries = [transformer.secondary for transformer in _transformers(plan)]
    cables = [line for run in runs for line in _cable(project, run)]
    cables += [line for circuit in secondaries for line in _conductors(project, circuit)]
    yield from sorted(cables, key=lambda line: line.price)
    pulled = [run.circuit.sets * run.circuit.cable_length if run.circuit else run.length for run in runs]
    pulled += [circuit.sets * circuit.cable_length for circuit in secondaries]
    yield Line("Cable labour", sum(pulled), prices.cable_labour, True)
    banks = list(_conduit_banks(project, plan))
    conduits = [
        _conduit(project, size, bank.length - sum(line.quantity for line in bank.zoned))
        for bank in banks
        for size in bank.sizes
    ]
    yield from sorted(conduits, key=lambda line: line.price)
    yield Line("Conduit labour", sum(line.quantity for line in conduits), prices.conduit_labour, True)
    yield from (line for bank in banks for line in bank.zoned)
    yield Line("Core hole", sum(bank.holes for bank in banks), prices.core_hole)


def site_lines(project: Project) -> Iterator[Line]:
    prices = project.prices
    for name, price in (
        ("Communication", prices.communication),
        ("Software", prices.software),
        ("Security", prices.security),
    ):
        yield Line(name, 1, price)


def _breakers(project: Project, plan: Plan) -> Iterator[Line]:
    sizes = project.prices.sized(project.settings.sizing)
    for charger in plan.chargers:
        if circuit := charger.circuit:
            yield Line(
                f"Branch breaker, {circuit.breaker} A",
                circuit.circuits,
                rated_price(sizes.breakers, circuit.breaker),
            )
        else:
            yield Line("Breaker", 1, project.prices.breaker)
    ratings = sorted(feeder.circuit.breaker for feeder in plan.feeders if feeder.circuit)
    yield from (Line(f"Feeder breaker, {amps} A", 1, rated_price(sizes.breakers, amps)) for amps in ratings)
    mains = sorted(transformer.secondary.breaker for transformer in _transformers(plan))
    yield from (Line(f"Main breaker, {amps} A", 1, rated_price(sizes.breakers, amps)) for amps in mains)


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
    if board and feeder.circuit:
        price = rated_price(buses, board.size) + board.spaces * prices.breaker_space
        return Line(f"Subpanel, {board.size} A, {board.spaces} spaces", 1, price)
    if board:
        return Line(
            f"Subpanel for {counted(board.size, 'port')}", 1, rated_price(prices.subpanels, board.size)
        )
    if feeder.circuit:
        amps = feeder.circuit.breaker
        return Line(f"Subpanel, {amps} A", 1, rated_price(buses, amps))
    return None


def _conductors(project: Project, circuit: Circuit) -> Iterator[Line]:
    prices = dict(project.prices.sized(project.settings.sizing).conductors)
    for size, count in ((circuit.conductor, circuit.circuits * circuit.wires), (circuit.ground, 1)):
        yield Line(f"Conductor, {size}", count * circuit.sets * circuit.cable_length, prices[size], True)


def _cable(project: Project, run: Charger | Feeder) -> Iterator[Line]:
    if run.circuit:
        yield from _conductors(project, run.circuit)
    else:
        yield Line(
            f"Cable for {counted(run.ports, 'port')}",
            run.length,
            float(cable_price(project.prices, run.ports)),
            True,
        )


def _conduit(project: Project, size: str, length: float) -> Line:
    if not size:
        return Line("Conduit", length, project.prices.conduit, True)
    return Line(
        f"Conduit, {size}", length, dict(project.prices.sized(project.settings.sizing).conduits)[size], True
    )


def _conduit_banks(project: Project, plan: Plan) -> Iterator[_ConduitBank]:
    for trunk in plan.trunks:
        zoned = _zone_lines(project, [Leg(trunk.level, trunk.ends)])
        yield _ConduitBank(
            [conduit.size for conduit in trunk.conduits], trunk.length, zoned, trunk.core_holes
        )
    for run in plan.runs:
        sizes = [run.circuit.conduit] * run.circuit.sets if run.circuit else [""]
        if run.circuit:
            yield _ConduitBank(sizes, project.electrical.vertical, [], 0)
        if project.settings.conduit == "separate":
            yield _ConduitBank(sizes, run.length, _zone_lines(project, run.legs), run.core_holes * len(sizes))
    for transformer in _transformers(plan):
        secondary = transformer.secondary
        yield _ConduitBank([secondary.conduit] * secondary.sets, secondary.cable_length, [], 0)


def _zone_lines(project: Project, legs: Sequence[Leg]) -> list[Line]:
    return [
        Line(f"Run in {zone.name or 'a routing zone'}", length, zone.price or 0.0, True)
        for leg in legs
        for zone, length in zone_map(project.level(leg.level).zones).lengths(leg.route)
    ]
