"""The floor that a subpanel and its transformer take.

All is measured from the site: `along` the face that the board hangs on, and `out` from it.

        out
         ^           +-----------+
         |           | working   |
      +-----+        | space     |
      |work.|        +-----------+
      |space|        |transformer|
      +-----+        +-----------+
    ===[board]========================> along
"""

from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, left_of

WORKING_WIDTH = 0.762
"""NEC 110.26(A)(2): 30 in, or the equipment's width if that is more."""
_LOW_VOLTS = 260
"""Between lines. Up to here no line is more than 150 V to ground."""
_LOW_VOLTAGE_DEPTH = 0.915
_HIGH_VOLTAGE_DEPTH = 1.07
"""110.26(A)(1): 3 ft, and 3.5 ft facing concrete. The same depths serve under the IEC."""
_PANELBOARD = (0.51, 0.15)
_POWER_PANEL = (0.92, 0.3)
"""Width and depth."""
_POWER_PANEL_AMPS = 800
_VENTILATION = 0.15
"""Makers ask for 6 in behind a ventilated transformer and at its sides."""
_TRANSFORMERS = {
    15: (0.53, 0.45),
    30: (0.62, 0.52),
    45: (0.66, 0.62),
    75: (0.77, 0.7),
    112.5: (0.82, 0.74),
    150: (0.9, 0.82),
    225: (1.04, 0.9),
    300: (1.16, 0.96),
    500: (1.42, 1.08),
}
"""Typical width and depth by kVA. A size between two takes the larger."""


class SpaceNeed(NamedTuple):
    """What is to stand at a site."""

    bus: int
    """Amps; 0 under table prices."""
    kva: float
    """Of a transformer beside the board; 0 for none."""
    volts: float
    """Of the board, between lines."""
    primary_volts: float
    """Of the transformer; 0 for none."""
    deep: bool = False
    """The CEC asks for 1 m at any voltage (2-308), so its boards get the greater depth."""


class Box(NamedTuple):
    """A rectangle: from `start` to `end` along the face, and from `back` to `front` out from it."""

    start: float
    end: float
    back: float
    front: float

    def holds(self, other: "Box") -> bool:
        """For two that start at the face."""
        return self.start <= other.start and self.end >= other.end and self.front >= other.front

    def corners(self, position: Floats, facing: Floats, hand: int) -> Floats:
        """Anticlockwise. With `hand` 1, `along` runs to the left of `facing`; with -1, to its right."""
        low, high = sorted((hand * self.start, hand * self.end))
        along = np.array([high, low, low, high])[:, None]
        out = np.array([self.back, self.back, self.front, self.front])[:, None]
        return position + along * left_of(facing) + out * facing


def board_boxes(need: SpaceNeed) -> tuple[Box, Box]:
    """The board, and its working space."""
    width, depth = _POWER_PANEL if need.bus >= _POWER_PANEL_AMPS else _PANELBOARD
    return _with_working_space(Box(-width / 2, width / 2, 0, depth), need.deep or need.volts > _LOW_VOLTS)


def transformer_boxes(need: SpaceNeed) -> tuple[Box, Box]:
    """The transformer, and its working space. It stands clear of the board's."""
    largest = _TRANSFORMERS[max(_TRANSFORMERS)]
    width, depth = next((size for kva, size in _TRANSFORMERS.items() if kva >= need.kva), largest)
    start = board_boxes(need)[1].end + _VENTILATION
    outline = Box(start, start + width, _VENTILATION, _VENTILATION + depth)
    return _with_working_space(outline, need.primary_volts > _LOW_VOLTS)


def envelope(need: SpaceNeed) -> Box:
    """The rectangle around all the equipment, its working spaces and its clearances."""
    board_space = board_boxes(need)[1]
    if not need.kva:
        return board_space._replace(back=0)
    transformer, space = transformer_boxes(need)
    end = max(space.end, transformer.end + _VENTILATION)
    return Box(board_space.start, end, 0, max(space.front, board_space.front))


def _with_working_space(outline: Box, deep: bool) -> tuple[Box, Box]:
    extra = max(WORKING_WIDTH - (outline.end - outline.start), 0) / 2
    depth = _HIGH_VOLTAGE_DEPTH if deep else _LOW_VOLTAGE_DEPTH
    return outline, Box(outline.start - extra, outline.end + extra, outline.front, outline.front + depth)


_BOARDS_ALONE = [SpaceNeed(0, 0, 208, 0), SpaceNeed(0, 0, 480, 0), SpaceNeed(_POWER_PANEL_AMPS, 0, 480, 0)]
_LARGEST_FOR_A_PANELBOARD = 150
"""kVA. A larger transformer can feed a bus of 800 A."""
_WITH_TRANSFORMERS = [
    SpaceNeed(_POWER_PANEL_AMPS if kva > _LARGEST_FOR_A_PANELBOARD else 0, kva, 208, 480)
    for kva in _TRANSFORMERS
]
ROOMS = tuple(envelope(need) for need in _BOARDS_ALONE + _WITH_TRANSFORMERS)
"""What a site may reserve, from the least to the most. A *grade* is an index into this."""
FIRST_TRANSFORMER_GRADE = len(_BOARDS_ALONE)
