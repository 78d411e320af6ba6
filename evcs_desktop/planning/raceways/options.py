"""The least that a circuit can pay in any bundle, under a code.

A conduit holds only so much. Split its price among its circuits by their conductors, and each has a share
that falls as the bundle grows, while derating makes its cable dearer. For four 32 A circuits at the default
prices:

    conductors in the bundle        8      20
    cable, a metre               22.1    31.0      8 AWG alone, 6 AWG from ten conductors
    share of the conduit         17.0    10.4

Each column is an *option*. Whatever bundle the run is in, it pays at least what one of its options says.
"""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...electrical.boxes import box_price, box_size
from ...electrical.loads import Load
from ...model.electrical import Circuit
from ..costs.code_costs import CodeCostModel, ladder_of
from .sizes import enlarged

MOST_OPTIONS = 4
_LARGEST_BUNDLE = 48
"""In conductors or circuits. No code derates any further beyond this."""


class Option(NamedTuple):
    cable: float
    """A metre of cable."""
    conduit: float
    """Its share of a metre of conduit."""
    hole: float
    """Its share of a core hole."""
    pull_box: float
    """Its share of a pull box. Branches that share may be pulled at each other's chargers, for nothing."""


class Options:
    def __init__(self, cost_model: CodeCostModel, ports: int, most_circuits: int) -> None:
        """`ports` are those of the whole plan, which limit what a run can share with.

        No branch has more than `most_circuits`, and each has a ground of its own.
        """
        self._most_circuits = most_circuits
        self._cost_model = cost_model
        self._code = code = cost_model.code
        self._ports = ports
        # A user's list may price a larger size lower.
        listed = np.array([cost_model.conduit(size) for size in code.conduits])
        lowest = np.minimum.accumulate(listed[::-1])[::-1]
        self._least_prices = dict(zip(code.conduits, lowest.tolist(), strict=True))
        room = 0.4 * np.array(list(code.conduits.values()))
        slope = ((lowest[1:] - lowest[0]) / (room[1:] - room[0])).min()
        self._price_an_area = float(min(slope, (lowest / room).min()))
        self._price_a_conduit = float((lowest - self._price_an_area * room).min())
        """Every conduit costs at least this, and `_price_an_area` for what fills it."""

    def of(self, circuit: Circuit, load: Load, ports: int) -> list[Option]:
        """For a run that carries at least so many ports. The first is that of a conduit to itself."""
        alone = Option(
            self._cost_model.cable(circuit),
            circuit.sets * self._least_prices[circuit.conduit],
            circuit.sets * self._cost_model.prices.core_hole,
            self._pull_box(circuit),
        )
        if circuit.sets > 1 or ports >= self._ports:
            return [alone]
        shared = (self._of_feeder if load.is_feeder else self._of_branch)(circuit, load, ports, alone)
        kept = [alone, *shared][: MOST_OPTIONS - 1]
        rest = shared[MOST_OPTIONS - 2 :]
        return [*kept, Option(*np.min(rest, axis=0).tolist())] if rest else kept

    def _pull_box(self, circuit: Circuit) -> float:
        conduits = [circuit.conduit] * (1 + circuit.sets)
        side = min(
            box_size(self._code, [circuit] * circuit.sets, conduits, straight=not turns, turning=turns)
            for turns in (False, True)
        )
        prices = self._cost_model.prices
        return min([box_price(prices, side, False), *(price for most, price in prices.boxes if most >= side)])

    def _among(self, circuit: Circuit, load: Load, grouped: int) -> Circuit | None:
        sizes = enlarged(self._code, circuit.conductor, circuit.ground, circuit.breaker, load, grouped)
        return replace(circuit, conductor=sizes[0], ground=sizes[1]) if sizes else None

    def _of_branch(self, circuit: Circuit, load: Load, ports: int, alone: Option) -> list[Option]:
        """All of a board's circuits are alike, so a bundle is known by their number. One a conductor."""
        code = self._code
        single = self._cost_model.supply.branch(1)
        smallest = ladder_of(code, single, 0.0)[0].circuit
        found: dict[str, Option] = {}
        conduit = alone.conduit
        for circuits in range(load.circuits + 1, load.circuits + self._ports - ports + 1):
            grouped = circuits * code.grouped(single)
            own = self._among(circuit, load, grouped)
            others = self._among(smallest, single, grouped)
            if not (own and others):
                break
            grounds = max(-(-circuits // self._most_circuits), 2)
            size = code.conduit(
                circuits * load.wires * code.area(others.conductor) + grounds * code.area(smallest.ground)
            )
            if not size:
                break
            part = load.circuits / circuits
            conduit = min(conduit, part * self._least_prices[size])
            if grouped > _LARGEST_BUNDLE:
                part = 0.0
                conduit = min(
                    conduit, self._price_an_area * load.circuits * load.wires * code.area(others.conductor)
                )
            found[own.conductor] = Option(self._cost_model.cable(own), conduit, part * alone.hole, 0.0)
            if not part:
                break
        return list(found.values())

    def _of_feeder(self, circuit: Circuit, load: Load, ports: int, alone: Option) -> list[Option]:
        """The others may be of any size, so its share goes by what it fills: beside one, two, and more."""
        code = self._code
        own = code.grouped(load)
        lightest = min(own, code.grouped(self._cost_model.supply.feeder(1)))
        least_box = min(price for _, price in self._cost_model.prices.boxes)
        found = []
        for others, part in ((1, 1 / 2), (2, 1 / 3), (3, 0.0))[: self._ports - ports]:
            if larger := self._among(circuit, load, own + others * lightest):
                conduit = min(
                    self._price_an_area * code.filled(larger) + part * self._price_a_conduit, alone.conduit
                )
                found.append(
                    Option(self._cost_model.cable(larger), conduit, part * alone.hole, part * least_box)
                )
        return found
