"""Chooses which of a board's runs share a conduit, under a code.

A *bundle* leaves the board in one conduit and drops its circuits one by one. Sharing saves conduit and core
holes, but it needs boxes, and derating can call for larger conductors. With the runs in the order of their
tree, the cheapest split into bundles of neighbours is

    least(n) = min over m < n of least(m) + the price of one bundle of runs m + 1 to n.

Bundles that are no neighbours, such as two light ones with a heavy one between, are then joined where that
pays.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ...electrical.boxes import LONGEST_PULL, MOST_BENDS, as_built, box_price, box_size
from ...electrical.loads import Load
from ...model.electrical import Circuit
from ..costs.code_costs import CodeCostModel
from ..routing.work import CheckIn
from .pulls import pulls_of
from .sizes import in_bundle, largest
from .spans import Reach, Span, spans_of

_MISSES = 3
"""A bundle stops growing once this many runs in a row have made it dearer than it is without them."""
_MOST_TO_PAIR = 16
"""Joining tries every pair of bundles."""


class SizedBundle(NamedTuple):
    cost: float
    """Of all that depends on the choice of bundles."""
    spans: list[Span]
    circuits: dict[str, Circuit]


_IMPOSSIBLE = SizedBundle(math.inf, [], {})


class Bundler:
    def __init__(
        self,
        cost_model: CodeCostModel,
        circuits: dict[str, Circuit],
        loads: dict[str, Load],
        check_in: CheckIn,
    ) -> None:
        self._cost_model = cost_model
        self._check_in = check_in
        self._code = cost_model.code
        self._circuits = circuits
        self._loads = loads
        self._grouped = {tag: self._code.grouped(load) for tag, load in loads.items()}
        self._sized: dict[tuple[str, int], tuple[Circuit, float, float] | None] = {}
        self._pull_box_counts: dict[tuple[Reach, Reach, bool, bool], int] = {}

    def bundles(self, first: Reach, runs: Sequence[str]) -> list[SizedBundle]:
        """Of the runs that leave the board by one reach."""
        least = [0.0]
        chosen: list[list[SizedBundle]] = [[]]
        for count in range(1, len(runs) + 1):
            self._check_in()
            best = (math.inf, count - 1, _IMPOSSIBLE)
            for start in reversed(range(count)):
                bundle = self._bundle(first, runs[start:count])
                if least[start] + bundle.cost < best[0] - 1e-9:
                    best = (least[start] + bundle.cost, start, bundle)
                elif bundle is _IMPOSSIBLE or best[1] - start >= _MISSES:
                    break
            least.append(best[0])
            chosen.append([*chosen[best[1]], best[2]])
        return self._joined(first, chosen[-1])

    def _joined(self, first: Reach, bundles: list[SizedBundle]) -> list[SizedBundle]:
        while 2 < len(bundles) <= _MOST_TO_PAIR:
            for one, other in combinations(range(len(bundles)), 2):
                both = self._bundle(first, [*bundles[one].circuits, *bundles[other].circuits])
                if both.cost < bundles[one].cost + bundles[other].cost - 1e-6:
                    bundles[one] = both
                    del bundles[other]
                    break
            else:
                break
        return bundles

    def _bundle(self, first: Reach, runs: Sequence[str]) -> SizedBundle:
        grouped = sum(self._grouped[tag] for tag in runs)
        circuits = {}
        filled = {}
        cost = 0.0
        for tag in runs:
            if (sized := self._in_bundle(tag, grouped)) is None:
                return _IMPOSSIBLE
            circuits[tag], filled[tag], cable = sized
            cost += cable
        spans = spans_of(first, runs, not self._loads[runs[0]].is_feeder)
        for span in spans:
            size = self._code.conduit(sum(filled[tag] for tag in span.runs), span.buried)
            if size is None:
                return _IMPOSSIBLE
            span.size = largest(self._code, [size, *(circuits[tag].conduit for tag in span.runs)])
        cost += sum(self._span_cost(span, span is spans[0], circuits) for span in spans)
        return SizedBundle(cost, spans, circuits)

    def _in_bundle(self, tag: str, grouped: int) -> tuple[Circuit, float, float] | None:
        """The circuit, the area that it fills, and the price of its cable."""
        if (tag, grouped) not in self._sized:
            circuit = in_bundle(self._code, self._circuits[tag], self._loads[tag], grouped)
            self._sized[tag, grouped] = None
            if circuit:
                cable = circuit.cable_length * self._cost_model.cable(circuit)
                self._sized[tag, grouped] = (circuit, self._code.filled(circuit), cable)
        return self._sized[tag, grouped]

    def _span_cost(self, span: Span, at_board: bool, circuits: dict[str, Circuit]) -> float:
        prices = self._cost_model.prices
        inside = [circuits[tag] for tag in span.runs]
        has_box = span.onward and not span.charger
        ends = at_board + (not has_box)
        length = plain = ends * self._code.design.vertical / 2
        holes = 0
        bends = 90.0 * (ends + len(span.reaches) - 1)
        for reach in span.reaches:
            length += reach.length
            plain += reach.plain
            holes += reach.holes
            bends += reach.bends
        cost = (plain * self._cost_model.conduit(span.size) + holes * prices.core_hole) * inside[0].sets
        if length > LONGEST_PULL or bends > MOST_BENDS:
            size = box_size(self._code, inside, [span.size] * 2, straight=True, turning=False)
            cost += self._pull_boxes(span, at_board, not has_box) * box_price(
                prices, as_built(size, span.buried), span.buried
            )
        if has_box:
            conduits = [span.size, *(each.size for each in span.onward)]
            size = box_size(self._code, inside, conduits, straight=True, turning=True)
            cost += box_price(prices, as_built(size, span.buried), span.buried)
        return cost

    def _pull_boxes(self, span: Span, rises: bool, drops: bool) -> int:
        key = (span.reaches[0], span.reaches[-1], rises, drops)
        if key not in self._pull_box_counts:
            self._pull_box_counts[key] = (
                len(pulls_of(span.nodes, self._code.design.vertical / 2, rises, drops)) - 1
            )
        return self._pull_box_counts[key]
