"""What a project keeps of a meter's record."""

from typing import Literal

import numpy as np

from ..model.existing import LoadProfile, MeasuredDemand
from ..records.moments import DAY, HOUR, as_datetime
from .record import Record

Correction = Literal["factor", "lbnl", "none"]
_KEPT = 366 * DAY
_SAID_BY_THE_CODE = ("short",)
"""The plan's own warnings say this, by the project's code."""


def from_hourly(kw: float, correction: Correction) -> float:
    """The likely 15-minute peak behind a highest hourly average. Both methods were made for houses."""
    if correction == "lbnl":
        return 2.2 + 1.4 * kw if kw < 7.5 else kw + 5.2
    return 1.3 * kw if correction == "factor" else kw


def is_coarse(record: Record) -> bool:
    """Whether its readings are averages over longer than the codes' 15 minutes."""
    return 15 < record.interval_minutes <= 60


def measured_demand(
    record: Record, source: str, power_factor: float, correction: Correction
) -> MeasuredDemand:
    """`correction` applies only to a coarse record, and `power_factor` only to one in kW."""
    warnings = [note.text for note in record.notes if note.code not in _SAID_BY_THE_CODE]
    peak = from_hourly(record.peak_kw, correction) if is_coarse(record) else record.peak_kw
    if peak != record.peak_kw:
        method = "by 30 %" if correction == "factor" else "by LBNL's formula"
        warnings.append(
            f"The peak of {record.peak_kw:,.1f} kW was raised {method}, a method made for houses."
        )
    return MeasuredDemand(
        min(round(peak, 3), 1e6),
        1.0 if any(note.code == "apparent" for note in record.notes) else power_factor,
        as_datetime(record.peak_at).isoformat(timespec="minutes"),
        round(record.covered_days, 1),
        min(record.interval_minutes, 1e5),
        source,
        tuple(warnings),
        _profile(record) if record.interval_minutes <= 60 else None,
    )


def _profile(record: Record) -> LoadProfile:
    """The highest demand in each hour of the latest year, from a midnight."""
    start = max(record.starts[0], record.starts[-1] - _KEPT + DAY) // DAY * DAY
    kept = record.starts >= start
    hours = ((record.starts[kept] - start) // HOUR).astype(int)
    highest = np.full(hours[-1] + 1, np.nan)
    np.fmax.at(highest, hours, record.kw[kept].clip(-1e6, 1e6))
    kw = tuple(None if np.isnan(each) else round(each, 2) for each in highest.tolist())
    return LoadProfile(as_datetime(start).isoformat(timespec="minutes"), 60, kw)
