"""The chart of a building's measured demand."""

from datetime import datetime, timedelta

import numpy as np

from ..model.existing import LoadProfile
from .chart import Chart, Series

_MOST_STEPS = 24 * 14
"""A longer record is drawn by the day."""
_MINUTES_A_DAY = 1440
_DAYS_FOR_MONTHS = 100


def demand_chart(profile: LoadProfile, title: str) -> Chart:
    """The peak is ringed, and a gap in the record is a gap in the line."""
    start = datetime.fromisoformat(profile.start)
    kw = np.array(profile.kw, dtype=float)
    days = np.arange(len(kw)) * profile.step_minutes / _MINUTES_A_DAY
    series = {"Demand": kw}
    if len(kw) > _MOST_STEPS:
        days, first = np.unique(days // 1, return_index=True)
        series = {"Highest each day": np.fmax.reduceat(kw, first), "Lowest": np.fmin.reduceat(kw, first)}
    dates = [(day, start + timedelta(day)) for day in range(int(days[-1]) + 1)]
    if len(dates) > _DAYS_FOR_MONTHS:
        labels = [(day, f"{date:%b %Y}") for day, date in dates if date.day == 1]
    else:
        labels = [(day, f"{date.day} {date:%b}") for day, date in dates]
    highest = next(iter(series.values()))
    return Chart(
        f"{title} (kW)",
        "lines",
        days.tolist(),
        [
            Series(name, [None if np.isnan(v) else v for v in values.tolist()])
            for name, values in series.items()
        ],
        "number",
        marked=[int(np.nan_to_num(highest, nan=-np.inf).argmax())],
        labels=labels,
    )
