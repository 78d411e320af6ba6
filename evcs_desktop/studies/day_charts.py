"""A simulation's typical day and its worst, against the building's load and the limit."""

from collections.abc import Callable

import numpy as np

from ..energy.simulation import simulate
from ..energy.year import Year, is_full, is_overnight
from ..errors import Progress
from ..model.geometry import Floats
from ..records.moments import DAY, HOUR, as_datetime, is_weekend
from ..reports.chart import Chart, Series
from ..reports.table import Heading, Table

_WORST_LISTED = 5
_FAR_ABOVE = 1.8
"""A limit this many times the highest load would flatten the chart, and is left out."""
_OVERNIGHT_SHARE = 0.25
"""Where more of the cars than this stay overnight, a day runs from noon to noon."""


class Days:
    """A session belongs to the day on which it starts."""

    def __init__(self, year: Year, progress: Progress) -> None:
        self._year = year
        clock = year.clock
        sessions = year.sessions
        by_night = is_overnight(sessions).mean() > _OVERNIGHT_SHARE
        self.word = "night" if by_night else "day"
        self._first_hour = 12 * by_night
        self.unmanaged = simulate(sessions, year.network.ports._replace(tiers=[]), progress=progress).kw
        """[step]: if every car drew its port's full power until it was full."""
        # Day 0 is the one before the first, whose night may reach into it.
        day = ((sessions.arrivals - self._first_hour * HOUR) // DAY).astype(int) - clock.first_day + 1
        self._asked, self._given, self._cars, self._full = (
            np.bincount(day, each, clock.days + 1)
            for each in (sessions.kwh, year.outcome.delivered, None, is_full(year.outcome))
        )
        self._ranked = np.lexsort((-self._asked, (self._given - self._asked).round(3)))
        self.worst_share = float(self._given[self._ranked[0]] / max(self._asked[self._ranked[0]], 1e-9))

    def typical_chart(self) -> Chart:
        """The mean of the weekdays on which a car came."""
        days = self._year.clock.first_day - 1 + np.arange(len(self._asked))
        busy = self._asked > 0
        chosen = busy & ~is_weekend(days) if (busy & ~is_weekend(days)).any() else busy
        return self._chart(f"A typical {self.word}", lambda by_day: by_day[chosen].mean(axis=0))

    def worst_chart(self) -> Chart:
        worst = self._ranked[0]
        return self._chart(f"The worst {self.word}, {self._name(worst)}", lambda by_day: by_day[worst])

    def worst_table(self) -> Table:
        counts = [Heading(name, "count") for name in ("Cars", "Left full", "Asked (kWh)", "Short (kWh)")]
        rows = [
            [
                self._name(day),
                self._cars[day].item(),
                self._full[day].item(),
                asked,
                asked - self._given[day].item(),
            ]
            for day in self._ranked[:_WORST_LISTED].tolist()
            if (asked := self._asked[day].item())
        ]
        note = "By the energy that cars went without; where none did, by the energy asked for."
        return Table(f"The worst {self.word}s", [Heading(self.word.capitalize()), *counts], rows, note=note)

    def _name(self, day: int) -> str:
        date = as_datetime((self._year.clock.first_day - 1 + day) * DAY)
        has_year = self._year.project.studies.energy.sessions is not None
        return f"{date:%a} {date.day} {date:%b}" + f" {date.year}" * has_year

    def _chart(self, title: str, pick: Callable[[Floats], Floats]) -> Chart:
        year = self._year
        a_day = year.clock.a_day
        shift = a_day * self._first_hour // 24
        building = year.network.building
        ceiling = year.project.electrical.limit_kw

        def day_of(kw: Floats) -> Floats:
            return pick(np.pad(kw, (a_day - shift, shift), mode="edge").reshape(-1, a_day))

        base = day_of(building.kw) if building else np.zeros(a_day)
        lines = {"Building and charging" if building else "Charging": base + day_of(year.kw)}
        if abs(self.unmanaged - year.kw).max() > 0.01:
            lines["With no management"] = base + day_of(self.unmanaged)
        if building:
            lines["Building alone"] = base
        limit = building.limit_kw if building else None
        if building and limit and limit < _FAR_ABOVE * (building.kw + self.unmanaged).max():
            lines[f"Limit of {building.name}"] = np.full(a_day, limit)
        elif ceiling:
            lines["Building and ceiling" if building else "Ceiling"] = base + ceiling
        hours = self._first_hour + year.clock.hours * np.arange(a_day)
        labels = [(hour, f"{hour % 24:02}:00") for hour in range(self._first_hour, self._first_hour + 24, 3)]
        series = [Series(name, kw.tolist()) for name, kw in lines.items()]
        return Chart(f"{title} (kW)", "lines", hours.tolist(), series, "number", labels=labels)
