"""Lays a meter's record of the building's load over the days of a simulation."""

from datetime import datetime

import numpy as np

from ..model.existing import LoadProfile
from ..model.geometry import Floats
from ..records.moments import DAY, MINUTE, as_datetime
from .simulation import Clock

_YEAR = 365.25


def building_kw(profile: LoadProfile, clock: Clock) -> Floats:
    """[step]. Each day takes the recorded one of the same weekday that is nearest in the season.

    A gap takes the highest load that was recorded at its time of day.
    """
    start = (datetime.fromisoformat(profile.start).replace(tzinfo=None) - as_datetime(0)).total_seconds()
    step = profile.step_minutes * MINUTE
    recorded = np.arange(start // DAY, np.ceil((start + step * len(profile.kw)) / DAY))
    places = ((recorded[:, None] * DAY + clock.step * np.arange(clock.a_day) - start) // step).astype(int)
    kw = np.array([*profile.kw, None], dtype=float)
    by_day = kw[np.where((places >= 0) & (places < len(profile.kw)), places, -1)]
    highest = np.fmax.reduce(by_day, axis=0, initial=np.nan)
    highest = np.where(np.isnan(highest), np.nanmax(kw, initial=0), highest)
    by_day = np.where(np.isnan(by_day), highest, by_day)
    apart = clock.first_day + np.arange(clock.days)[:, None] - recorded
    in_season = abs((apart + _YEAR / 2) % _YEAR - _YEAR / 2)
    return (
        by_day[(in_season + _YEAR * (apart % 7 != 0)).argmin(axis=1)].ravel()
        if len(recorded)
        else np.zeros(len(clock.moments))
    )
