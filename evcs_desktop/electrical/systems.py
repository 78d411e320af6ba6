"""A panel's system of lines: the voltage that it puts on a charger, and the poles that a breaker needs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..model.electrical import Electrical

HIGHEST_BETWEEN_LINES = 260
"""Above this voltage, a single-phase charger goes between a line and the neutral."""


class System(NamedTuple):
    voltage: float
    phases: int
    design: Electrical
    sizing: str
    primary_volts: float | None = None
    """The panel's own voltage, where transformers step it down to `voltage`."""

    @property
    def panel_volts(self) -> float:
        return self.primary_volts or self.voltage

    @property
    def suits_chargers(self) -> bool:
        """Whether the voltage at the chargers is within their range."""
        lowest, highest = self.design.charger_volts
        return lowest <= round(self.load_volts) <= highest

    @property
    def circuit_poles(self) -> int:
        """Of one circuit's breaker."""
        if self.three_phase_chargers:
            return 3
        return 1 if self.has_neutral else 2

    @property
    def has_neutral(self) -> bool:
        """Whether circuits and their feeders have one. Chargers between lines need none."""
        return self.to_neutral or self._is_line_and_neutral

    @property
    def has_board_rcds(self) -> bool:
        """Whether each circuit has an RCD with its breaker, and not in its charger."""
        return self.sizing == "iec" and self.design.residual_current != "charger"

    @property
    def feeder_poles(self) -> int:
        return 3 if self.phases == 3 else self.circuit_poles

    @property
    def _is_line_and_neutral(self) -> bool:
        """One phase is two lines in North America, from 208 V up."""
        return self.phases == 1 and (self.sizing == "iec" or self.voltage < 200)

    @property
    def three_phase_chargers(self) -> bool:
        return self.phases == self.design.charger_phases == 3

    @property
    def to_neutral(self) -> bool:
        """Also where the chargers take only the lower voltage, as 120 V outlets on 208Y/120 do."""
        lowest, highest = self.design.charger_volts
        is_low = lowest <= round(self.voltage / math.sqrt(3)) <= highest < round(self.voltage)
        return self.phases == 3 and (
            self.three_phase_chargers or self.voltage > HIGHEST_BETWEEN_LINES or is_low
        )

    @property
    def load_volts(self) -> float:
        return self.voltage / math.sqrt(3) if self.to_neutral else self.voltage

    @property
    def volts_to_ground(self) -> float:
        if self.phases == 3:
            return self.voltage / math.sqrt(3)
        is_split = not self._is_line_and_neutral and self.voltage <= HIGHEST_BETWEEN_LINES
        return self.voltage / 2 if is_split else self.voltage

    @property
    def kva_an_amp(self) -> float:
        return self.load_volts * (3 if self.three_phase_chargers else 1) / 1000

    def doubts(self) -> Iterator[str]:
        """What the engineer may not have meant."""
        if self.phases < self.design.charger_phases:
            yield "is single-phase, so its chargers are too"

    def line_amps(self, counts: tuple[float, float, float]) -> tuple[float, ...]:
        """The current in each line, from what is drawn on each phase or between each pair of lines."""
        if self.phases == 1 or self.three_phase_chargers:
            return (sum(counts),) * self.phases
        if self.to_neutral:
            return counts
        return tuple(
            math.sqrt(a * a + a * b + b * b)
            for a, b in zip(counts, (counts[2], counts[0], counts[1]), strict=True)
        )
