"""What a plan takes to build."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Leg, Plan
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
    yield Line("Fuse", len(rows), prices.fuse)
    yield Line("Junction box", len(rows), prices.junction_box)
    runs = plan.runs
    yield from sorted((line for run in runs for line in _cable(project, run)), key=lambda line: line.price)
    yield from (
        Line(
            "Cable labour",
            run.circuit.sets * run.circuit.cable_length if run.circuit else run.length,
            prices.cable_labour,
            True,
        )
        for run in runs
    )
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
    yield from (Line(f"Hub, {amps} A", 1, rated_price(sizes.hubs, amps)) for amps in ratings)


def _cable(project: Project, run: Charger | Feeder) -> Iterator[Line]:
    if circuit := run.circuit:
        prices = dict(project.prices.sized(project.settings.sizing).conductors)
        for size, count in ((circuit.conductor, circuit.circuits * circuit.wires), (circuit.ground, 1)):
            yield Line(f"Conductor, {size}", count * circuit.sets * circuit.cable_length, prices[size], True)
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
            holes = run.core_holes if isinstance(run, Feeder) else 0
            yield _ConduitBank(sizes, run.length, _zone_lines(project, run.legs), holes * len(sizes))


def _zone_lines(project: Project, legs: Sequence[Leg]) -> list[Line]:
    return [
        Line(f"Run in {zone.name or 'a routing zone'}", length, zone.price or 0.0, True)
        for leg in legs
        for zone, length in zone_map(project.level(leg.level).zones).lengths(leg.route)
    ]
