"""The model on a grid, solved by trying everything. It shares no geometry or arithmetic with the product."""

import heapq
import math
from itertools import pairwise, product

from evcs_desktop import ChargerPrice, Prices

WIDTH, DEPTH = 2.5, 5.0


def random_grid(rng, panels=None):
    """A wall row at the top and up to two double rows, with a solid in the way.

    Returns its text and blocks.
    """
    cells = [list("#" * 13), *(list("#" + "." * 11 + "#") for _ in range(6)), list("#" * 13)]
    blocks = [([1], range(start := rng.randint(1, 7), start + rng.randint(2, 4)))]
    blocks += [([3, 4], range(start, start + rng.randint(2, 3))) for start in (2, 8) if rng.random() < 0.8]
    for rows, columns in blocks:
        for r, c in product(rows, columns):
            cells[r][c] = rng.choices("PAXE", (7, 2, 1, 1))[0]
    for r in range(rng.randint(3, 5), 7):
        cells[r][6] = "#"
    for column in rng.sample([1, 3, 9, 11], panels or rng.randint(1, 2)):
        cells[6][column] = "S"
    return ["".join(line) for line in cells], blocks


def random_prices(rng):
    def amount(most):
        return round(rng.uniform(0, most), 2) if rng.random() < 0.9 else 0.0

    chargers = tuple(
        ChargerPrice(mount, ports, amount(3000 * ports), amount(300), amount(300), amount(300))
        for mount in ("pedestal", "wall")
        for ports in (1, 2, 4)
    )
    cable = tuple((ports, amount(120)) for ports in sorted(rng.sample(range(1, 9), rng.randint(1, 4))))
    return Prices(
        chargers, breaker=amount(600), conduit=amount(40), cable_labour=amount(9), cable=cable,
        site_annual=amount(500), port_annual=amount(50),
    )  # fmt: skip


def table_run(prices):
    def run(length, ports, chargers=None):
        table = prices.cable
        cable = table[0][1]
        for (few, low), (many, high) in pairwise(table):
            if ports >= few:
                cable = max(low + (high - low) * (ports - few) / (many - few), 0)
        return length * (cable + prices.conduit + prices.cable_labour + prices.conduit_labour)

    return run


def distances(lines, r, c):
    """From a panel's cell to every point of a half-cell lattice, keeping out of solids."""

    def solid(x, y):
        return not (0 <= y // 2 < len(lines) and 0 <= x // 2 < len(lines[0])) or lines[y // 2][x // 2] == "#"

    found, queue = {}, [(0.0, 2 * c + 1, 2 * r + 1)]
    while queue:
        far, x, y = heapq.heappop(queue)
        if (x, y) in found:
            continue
        found[x, y] = far
        for step in (-1, 1):
            left, top = min(x, x + step), min(y, y + step)
            if not (solid(left, y - 1) and solid(left, y)):
                heapq.heappush(queue, (far + WIDTH / 2, x + step, y))
            if not (solid(x - 1, top) and solid(x, top)):
                heapq.heappush(queue, (far + DEPTH / 2, x, y + step))
    return found


def packings(groups):
    if not groups:
        yield []
        return
    first, *rest = groups
    yield from packings(rest)
    for others in packings([group for group in rest if not group & first]):
        yield [first, *others]


def brute_force(lines, blocks, project, run=None, fixed=None, fits=None):
    """The least NPV, or None.

    `run`, `fixed` and `fits` stand in for the paper's prices and unlimited power.
    """
    prices, settings = project.prices, project.settings
    run = run or table_run(prices)
    fixed = fixed or (lambda ports: prices.breaker + prices.fuse + prices.junction_box)
    discount = [(1 + settings.discount_rate / 100) ** -year for year in range(101)]
    annual = sum(discount[1 : settings.years + 1]) + (discount[5] if settings.years >= 5 else 0)

    def charger(mount, ports):
        row = prices.charger(mount, ports)
        yearly = row.maintenance + ports * prices.port_annual
        return (
            row.unit
            + row.installation
            + fixed(ports)
            + yearly * annual
            + row.dismantling * discount[settings.years]
        )

    panels = [
        distances(lines, r, c) for r, line in enumerate(lines) for c, code in enumerate(line) if code == "S"
    ]
    options = []
    for rows, columns in blocks:
        usable = {(r, c) for r, c in product(rows, columns) if lines[r][c] in "PA"}
        patterns = ([(0, 0)], [(0, 0), (0, 1)], [(0, 0), (1, 0)], [(0, 0), (0, 1), (1, 0), (1, 1)])
        groups = [{(r + dr, c + dc) for dr, dc in pattern} for r, c in sorted(usable) for pattern in patterns]
        groups = [group for group in groups if group <= usable and len(group) in settings.types]
        spine = rows[-1]
        hubs = [(c, spine) for c in range(columns.start, columns.stop + 1)]
        if settings.hub == "corner":
            hubs = list(product((columns.start, columns.stop), (rows[0], rows[-1] + 1)))
        mounts = ("pedestal", "wall") if len(rows) == 1 else ("pedestal",)
        best = {((), 0, 0): 0.0}
        for packing, (hub_column, hub_row), source in product(
            list(packings(groups)), hubs, range(len(panels))
        ):
            sizes = tuple(sorted(map(len, packing)))
            if not 0 < sum(sizes) <= settings.ports:
                continue
            cost = run(panels[source][2 * hub_column, 2 * hub_row], sum(sizes), sizes)
            for group in packing:
                middle = sum(c + 0.5 for _, c in group) / len(group)
                cost += run(abs(middle - hub_column) * WIDTH + abs(hub_row - spine) * DEPTH, len(group))
                cost += min(charger(mount, len(group)) for mount in mounts)
            key = (sizes, sum(lines[r][c] == "A" for group in packing for r, c in group), source)
            best[key] = min(best.get(key, math.inf), cost)
        options.append([(sum(key[0]), *key, cost) for key, cost in best.items()])

    least = math.inf
    partial = [()]
    for block in options:
        partial = [
            (*so_far, o)
            for so_far in partial
            for o in block
            if sum(p[0] for p in so_far) + o[0] <= settings.ports
        ]
    for choice in partial:
        used = [option for option in choice if option[0]]
        fed = [
            [size for option in used if option[3] == source for size in option[1]]
            for source in range(len(panels))
        ]
        if (
            sum(option[0] for option in used) == settings.ports
            and settings.min_blocks <= len(used) <= (settings.max_blocks or 99)
            and sum(option[2] for option in used) >= settings.accessible_ports
            and max(map(sum, fed)) <= (settings.max_ports_per_panel or 99)
            and (fits is None or fits([[o[1] for o in used if o[3] == each] for each in range(len(panels))]))
        ):
            least = min(least, sum(option[4] for option in used))
    return None if math.isinf(least) else least + prices.site + prices.site_annual * annual
