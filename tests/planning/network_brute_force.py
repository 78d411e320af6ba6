"""The network layout on a tiny grid, solved by trying everything.

It shares no geometry, search or pricing with the product. Sizes under a code come from `electrical`, which
has its own tests against published examples.
"""

import cmath
import math
from functools import cache
from itertools import product

from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.loads import supply_of
from evcs_desktop.electrical.transformers import downstream_load, step_down

from .brute_force import distances, packings, table_run

BUSES = {"nec": (100, 125, 225, 250, 400, 600), "iec": (63, 100, 125, 160, 250, 400)}
SPACES = {"nec": (12, 18, 24, 30, 42), "iec": (12, 18, 24, 36, 48)}
BUSES["cec"] = BUSES["nec"]
SPACES["cec"] = SPACES["nec"]


def random_network_grid(rng):
    """A wall row, a double row, a solid in the way, one or two panels and two sites.

    Returns text and blocks.
    """
    cells = [list("#" * 13), *(list("#" + "." * 11 + "#") for _ in range(6)), list("#" * 13)]
    blocks = [([1], range(start := rng.randint(1, 8), start + rng.randint(2, 3)))]
    blocks.append(([3, 4], range(start := rng.choice((2, 8)), start + 2)))
    for rows, columns in blocks:
        for r, c in product(rows, columns):
            cells[r][c] = rng.choices("PAX", (7, 2, 1))[0]
    for r in range(rng.randint(3, 5), 7):
        cells[r][6] = "#"
    for column in rng.sample([1, 3, 9, 11], rng.choice((1, 1, 2))):
        cells[6][column] = "S"
    for r, c in rng.sample([(2, 1), (2, 11), (3, 5), (4, 7), (5, 1), (6, 5), (6, 7), (4, 11)], 2):
        cells[r][c] = "B"
    return ["".join(line) for line in cells], blocks


def rated(rows, rating):
    return next(price for most, price in rows if rating <= most)


class Pricer:
    """For all that one panel feeds."""

    def __init__(self, project, panel, annuity):
        self.prices = project.prices
        self.supply = supply_of(project, panel)
        self.sizing = project.settings.sizing
        self.annuity = annuity
        self.sizes = self.prices.sized(self.sizing)
        self.code = None if self.sizing == "table" else code_for(self.sizing, project.electrical)
        self.fault_ka = panel.existing.fault_ka
        self.branch = cache(self.branch)
        self.subpanel = cache(self.subpanel)

    def metre(self, circuit):
        wire = dict(self.sizes.conductors)
        cable = circuit.circuits * circuit.wires * wire[circuit.conductor] + wire[circuit.ground]
        conduit = dict(self.sizes.conduits)[circuit.conduit] + self.prices.conduit_labour
        return circuit.sets * (cable + self.prices.cable_labour), circuit.sets * conduit

    def run(self, length, load):
        length += self.supply.design.vertical
        cable = length * (1 + self.supply.design.slack / 100)
        for step in self.code.ladder(load):
            if step.reach >= cable:
                wires, conduit = self.metre(step.circuit)
                return cable * wires + length * conduit
        return math.inf

    def surcharge(self, ka):
        """The share that a breaker's interrupting rating adds. Only for a panel with no transformers."""
        rating = next(each for each in self.code.interrupting_ratings(self.supply.voltage) if each >= ka)
        return rated(self.prices.interrupting, rating) / 100

    def ratings(self, length, circuits):
        """For a subpanel at the end of a feeder of that length, or with None, for direct circuits."""
        if not (self.code and self.fault_ka):
            return 0
        branches = circuits * rated(self.sizes.breakers, self.code.breaker(self.supply.branch(1)))
        if length is None:
            return branches * self.surcharge(self.fault_ka)
        length += self.supply.design.vertical
        cable = length * (1 + self.supply.design.slack / 100)
        feeder = next(
            step for step in self.code.ladder(self.supply.feeder(circuits)) if step.reach >= cable
        ).circuit
        volts = self.supply.voltage / math.sqrt(3) * (1.05 if self.sizing == "iec" else 1)
        ohms = cmath.rect(volts / self.fault_ka / 1000, math.atan(5))
        ohms += self.code.fault_ohms(feeder.conductor) * length / feeder.sets
        in_panel = rated(self.sizes.breakers, feeder.breaker) * self.surcharge(self.fault_ka)
        return in_panel + branches * self.surcharge(volts / abs(ohms) / 1000)

    def branch(self, length, ports):
        fixed = self.prices.fuse + self.prices.junction_box
        if not self.code:
            return fixed + self.prices.breaker + table_run(self.prices)(length, ports)
        load = self.supply.branch(ports)
        fixed += (
            load.circuits * self.prices.devices.circuit_meter * (self.supply.design.metering == "circuit")
        )
        return (
            fixed
            + load.circuits * rated(self.sizes.breakers, self.code.breaker(load))
            + self.run(length, load)
        )

    def subpanel(self, length, ports, circuits, role):
        if not self.code:
            size = min((price for most, price in self.prices.subpanels if most >= ports), default=math.inf)
            return size + table_run(self.prices)(length, ports)
        design = self.supply.design
        watched = design.sharing == "hub" or (design.limit_kw and self.supply.primary_volts)
        cost = self.prices.devices.sensors * bool(watched and role != "downstream")
        cost += self.ratings(length, circuits)
        load = (
            downstream_load(self.supply, circuits) if role == "downstream" else self.supply.feeder(circuits)
        )
        main = None
        if self.supply.primary_volts and role != "downstream":
            transformer = step_down(self.supply, circuits, role == "central")
            if not transformer:
                return math.inf
            load = transformer.primary
            main = transformer.secondary.breaker
            cost += rated(self.prices.transformers, transformer.kva) + rated(self.sizes.breakers, main)
            cost += 3 * sum(self.metre(transformer.secondary))
            cost += transformer.lost_kwh * self.prices.energy * self.annuity
        breaker = self.code.breaker(load)
        bus = next(amps for amps in BUSES[self.sizing] if amps >= (main or breaker))
        poles = circuits * self.supply.circuit_poles
        spaces = 42 if role == "central" else next(n for n in SPACES[self.sizing] if int(0.8 * n) >= poles)
        cost += rated(self.sizes.breakers, breaker) + rated(self.sizes.hubs, bus)
        return cost + spaces * self.prices.breaker_space + self.run(length, load)


def network_brute_force(lines, blocks, project):
    """The least NPV, or None. Sites are numbered as the grid reads."""
    prices = project.prices
    settings = project.settings
    discount = [(1 + settings.discount_rate / 100) ** -year for year in range(settings.years + 1)]
    annuity = sum(discount[1:])
    annual = annuity + (discount[5] if settings.years >= 5 else 0)

    def cells(code):
        return [(r, c) for r, line in enumerate(lines) for c, each in enumerate(line) if each == code]

    from_panel = [distances(lines, *cell) for cell in cells("S")]
    from_site = [distances(lines, *cell) for cell in cells("B")]
    sites = [(2 * c + 1, 2 * r + 1) for r, c in cells("B")]
    required = {number for number, site in enumerate(project.levels[0].sites) if site.required}
    pricers = [Pricer(project, panel, annuity) for panel in project.panels]

    chargers = {}
    for number, (rows, columns) in enumerate(blocks):
        usable = {(r, c) for r, c in product(rows, columns) if lines[r][c] in "PA"}
        patterns = ([(0, 0)], [(0, 0), (0, 1)], [(0, 0), (1, 0)], [(0, 0), (0, 1), (1, 0), (1, 1)])
        for (r, c), pattern in product(sorted(usable), patterns):
            group = frozenset((r + dr, c + dc) for dr, dc in pattern)
            if group <= usable and len(group) in settings.types:
                lives = [
                    row.unit + row.installation + (row.maintenance + row.ports * prices.port_annual) * annual
                    + row.dismantling * discount[-1]
                    for row in prices.chargers
                    if row.ports == len(group) and (row.mount == "pedestal" or len(rows) == 1)
                ]  # fmt: skip
                place = (round(sum(2 * c + 1 for _, c in group) / len(group)), 2 * rows[-1])
                chargers[group] = (number, place, min(lives))

    boards = []
    central = {}
    for panel, pricer in enumerate(pricers):
        supply = pricer.supply
        if supply.suits_chargers:
            boards += [(panel, None, "direct")] * (not supply.primary_volts)
            boards += [(panel, site, "subpanel") for site in range(len(sites))]
        if supply.primary_volts and supply.design.sharing != "hub":
            costs = [pricer.subpanel(from_panel[panel][at], 0, settings.ports, "central") for at in sites]
            central[panel] = site = costs.index(min(costs))
            boards += [(panel, site, "central"), (panel, 1 - site, "downstream")]

    def panel_cost(panel, fed):
        """With its demand. `fed` holds the groups on each of the panel's boards."""
        pricer = pricers[panel]
        supply = pricer.supply
        limits = project.panels[panel]
        ports = {board: sum(map(len, groups)) for board, groups in fed.items()}
        circuits = {
            board: sum(supply.circuits(len(group)) for group in groups) for board, groups in fed.items()
        }
        cost = 0
        spaces = 0
        drawn = []
        for board, groups in fed.items():
            _, site, role = board
            reach = from_panel[panel] if site is None else from_site[site]
            cost += sum(pricer.branch(reach[chargers[group][1]], len(group)) for group in groups)
            if role == "direct":
                spaces += circuits[board] * supply.circuit_poles
                cost += pricer.ratings(None, circuits[board])
                cost += math.inf if ports[board] > unlimited(settings.direct_ports) else 0
            elif role != "central":
                reach = from_site[central[panel]] if role == "downstream" else from_panel[panel]
                cost += pricer.subpanel(reach[sites[site]], ports[board], circuits[board], role)
                spaces += 3 * (role == "subpanel")
            drawn += [circuits[board]] * (role in ("direct", "subpanel"))
        if behind := sum(circuits[board] for board in fed if board[2] in ("central", "downstream")):
            cost += pricer.subpanel(from_panel[panel][sites[central[panel]]], 0, behind, "central")
            spaces += 3
            drawn.append(behind)
        within = (
            sum(ports.values()) <= unlimited(settings.max_ports_per_panel)
            and spaces <= unlimited(limits.free_spaces)
            and supply.demand_kva(drawn) <= unlimited(limits.spare_kva)
        )
        return cost if within else math.inf, supply.demand_kva(drawn)

    design = project.electrical
    ceiling = unlimited(design.limit_kw) * (1.25 if settings.sizing in ("nec", "cec") else 1)
    service = min((each.existing.rating for each in project.upstream), default=math.inf)
    least = math.inf
    for packing in packings(list(chargers)):
        stalls = [stall for group in packing for stall in group]
        if not (
            len(stalls) == settings.ports
            and sum(lines[r][c] == "A" for r, c in stalls) >= settings.accessible_ports
            and settings.min_blocks
            <= len({chargers[group][0] for group in packing})
            <= unlimited(settings.max_blocks)
        ):
            continue
        for feeding in product(boards, repeat=len(packing)):
            standing = {board for board in feeding if board[1] is not None}
            standing |= {
                (panel, central[panel], "central") for panel, _, role in feeding if role == "downstream"
            }
            taken = {site for _, site, _ in standing}
            if len(taken) < len(standing) or not required <= taken:
                continue
            fed = [{} for _ in pricers]
            for group, board in zip(packing, feeding, strict=True):
                fed[board[0]].setdefault(board, []).append(group)
            cost = sum(chargers[group][2] for group in packing)
            costs, demands = zip(*(panel_cost(panel, each) for panel, each in enumerate(fed)), strict=True)
            if min(sum(demands), ceiling) <= service:
                least = min(least, cost + sum(costs))
    is_managed = design.limit_kw or (design.sharing == "hub" and settings.sizing != "table")
    least += prices.devices.controller * bool(is_managed)
    return None if math.isinf(least) else least + prices.site + prices.site_annual * annual


def unlimited(limit):
    return math.inf if limit is None else limit
