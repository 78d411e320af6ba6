"""A chart, before it is drawn."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from .table import Kind


class Series(NamedTuple):
    name: str
    values: Sequence[float | None]


class Chart(NamedTuple):
    title: str
    style: Literal["columns", "bars", "lines"]
    """Columns stand and bars lie, one for each place. Lines need places that are numbers."""
    places: Sequence[str] | Sequence[float]
    series: Sequence[Series]
    kind: Kind = "money"
    axis: str = ""
    """What the places are."""
    base: float = 0.0
    """Where bars start. With any other than zero, the series of a place share one bar, as in a tornado."""
    marked: Sequence[int] = ()
    """Places to ring."""
    labels: Sequence[tuple[float, str]] = ()
    """For lines along time: where to label the places, and how. Such a chart's values start from zero."""
