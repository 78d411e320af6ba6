"""Tiers, shared circuits and trunks on a tiny open floor, solved by trying everything.

It shares no geometry, search or pricing with the product. With nothing in the way, a run is as long as its
two sides. Stalls are (row, column) of a grid of 2.5 by 5 m.
"""

import math
from functools import cache
from itertools import product

from .brute_force import table_run
from .network_brute_force import Pricer, rated

TIERS = ("installed", "ready", "capable")


def random_open_grid(rng):
    """A double row of two and a single row of three, a panel and a site. Returns text and blocks."""
    cells = [list("." * 30) for _ in range(7)]
    near, far = rng.randint(0, 27), rng.randint(0, 26)
    blocks = [[(r, c) for c in (near, near + 1) for r in (1, 2)], [(5, c) for c in range(far, far + 3)]]
    for r, c in blocks[0] + blocks[1]:
        cells[r][c] = rng.choices("PA", (4, 1))[0]
    cells[3][rng.choice((0, 29))] = "S"
    cells[3][rng.randint(3, 26)] = "B"
    cells[6] = list("#" * 30)
    return ["".join(line) for line in cells], blocks


def tier_brute_force(lines, blocks, project):
    """The least NPV, or None."""
    prices = project.prices
    settings = project.settings
    design = project.electrical
    discount = [(1 + settings.discount_rate / 100) ** -year for year in range(settings.years + 1)]
    annual = sum(discount[1:]) + discount[5]
    pricer = Pricer(project, project.panels[0], sum(discount[1:]))
    supply = pricer.supply
    most = design.per_circuit

    def centre(code):
        ((r, c),) = [(r, c) for r, line in enumerate(lines) for c, each in enumerate(line) if each == code]
        return 2.5 * c + 1.25, 5 * r + 2.5

    def place(stalls):
        return sum(2.5 * c + 1.25 for _, c in stalls) / len(stalls), 30 if stalls[0][0] == 5 else 10

    def apart(one, other):
        return abs(one[0] - other[0]) + abs(one[1] - other[1])

    def breaker(load):
        return rated(pricer.sizes.breakers, pricer.code.breaker(load)) if pricer.code else prices.breaker

    def at_the_stall(stalls, tier):
        if tier != "installed":
            return prices.outlet if tier == "ready" else prices.stub
        rows = [
            row
            for row in prices.chargers
            if row.ports == len(stalls) and (row.mount == "pedestal" or stalls[0][0] == 5)
        ]
        lives = (
            row.unit + row.installation + row.maintenance * annual + row.dismantling * discount[-1]
            for row in rows
        )
        return min(lives) + prices.fuse + prices.junction_box

    def run(length, load, circuits, beyond=0.0, has_wires=True):
        if not pricer.code:
            return (
                table_run(prices)(length, circuits)
                if has_wires
                else length * (prices.conduit + prices.conduit_labour)
            )
        length += design.vertical
        slack = 1 + design.slack / 100
        step = next(step for step in pricer.code.ladder(load, 999) if step.reach >= (length + beyond) * slack)
        wires, conduit = pricer.metre(step.circuit)
        return length * (slack * wires * has_wires + conduit)

    def branch(stops, board):
        """Its cost and its circuits."""
        ports = sum(len(stalls) for stalls, _ in stops)
        circuits = math.ceil(ports / most)
        places = [place(stalls) for stalls, _ in stops]
        along = apart(places[0], places[-1])
        home = min(apart(board, places[0]), apart(board, places[-1]))
        cost = sum(at_the_stall(*stop) for stop in stops)
        if len(stops) > 1 and circuits > 1:
            load = supply.feeder(circuits)._replace(is_feeder=False)
            if load.rated_amps > (design.busway_amps or 0) or stops[0][1] == "capable":
                return math.inf, circuits
            taps = sum(math.ceil(len(stalls) / most) for stalls, _ in stops)
            return cost + taps * prices.tap + along * prices.busway + breaker(load) + run(
                home, load, circuits, along
            ), circuits
        load = supply.branch(ports if len(stops) == 1 else 1)
        has_wires = stops[0][1] != "capable"
        length = home + along + (len(stops) - 1) * design.vertical / 2 * bool(pricer.code)
        cost += has_wires * breaker(load) * (circuits if pricer.code else 1)
        return cost + run(length, load, circuits, has_wires=has_wires), circuits

    def can_share_a_charger(stalls):
        rows, columns = ({stall[axis] for stall in stalls} for axis in (0, 1))
        is_whole = len(rows) * len(columns) == len(stalls) and max(columns) - min(columns) == len(columns) - 1
        return len(stalls) in settings.types and is_whole and len(columns) <= 2

    def stops_over(stalls, tiers):
        """Every way to split a stretch into chargers and outlets that follow one another."""
        if not stalls:
            yield ()
        for size in range(1, len(stalls) + 1):
            for tier in tiers:
                if can_share_a_charger(stalls[:size]) if tier == "installed" else size == 1:
                    yield from (((stalls[:size], tier), *rest) for rest in stops_over(stalls[size:], tiers))

    circuits = set()
    for block in map(tuple, blocks):
        for start, end in product(range(len(block)), range(len(block) + 1)):
            # A trunk starts and ends at a cut, and the cuts are a circuit's ports apart.
            is_cut = start % most == 0 and (end % most == 0 or end == len(block))
            for tiers in (TIERS[:2], TIERS[2:]) if start < end and (end - start <= most or is_cut) else ():
                circuits.update(stops_over(block[start:end], tiers))
        pairs = [pair for pair in product(block, block) if pair[0] < pair[1]]
        circuits.update(((stalls, "installed"),) for stalls in (*pairs, block) if can_share_a_charger(stalls))
    panel, site = centre("S"), centre("B")
    stalls = [stall for block in blocks for stall in block]
    priced = []
    for stops in circuits:
        counts = [sum(len(own) for own, each in stops if each == tier) for tier in TIERS]
        accessible = sum(lines[r][c] == "A" for own, tier in stops if tier == "installed" for r, c in own)
        served = frozenset(stall for own, _ in stops for stall in own)
        priced.append((served, counts, accessible, branch(stops, panel)[0], *branch(stops, site)))

    @cache
    def least(free, left, quota, on_site, site_circuits):
        if not any(left):
            direct = settings.all_ports - on_site
            if quota > 0 or (settings.direct_ports is not None and direct > settings.direct_ports):
                return math.inf
            return pricer.subpanel(apart(panel, site), on_site, site_circuits, "subpanel") if on_site else 0
        if len(free) < sum(left):
            return math.inf
        first = min(free)
        best = least(free - {first}, left, quota, on_site, site_circuits)
        for served, counts, accessible, direct, fed, circuits in priced:
            if first in served and served <= free and all(n <= m for n, m in zip(counts, left, strict=True)):
                rest = (
                    free - served,
                    tuple(m - n for n, m in zip(counts, left, strict=True)),
                    max(quota - accessible, 0),
                )
                best = min(
                    best,
                    direct + least(*rest, on_site, site_circuits),
                    fed + least(*rest, on_site + len(served), site_circuits + circuits),
                )
        return best

    quota = settings.accessible_ports if settings.ports else 0
    best = least(frozenset(stalls), (settings.ports, settings.ready, settings.capable), quota, 0, 0)
    return best + prices.site if best < math.inf else None
