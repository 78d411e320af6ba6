"""Steps through the sessions, and shares power among the cars that are plugged in.

Times are rounded to steps. Within a step each car draws an even power, which also stands for cars that take
turns. A day depends on the one before only through what the cars that stay past midnight still want. So many
days are stepped through side by side, each from a guess at that, and a day is done again if the day before it
ends otherwise than guessed. A wrong guess is forgotten within a day or two, so few days are done twice, and
the result is that of going through the year in order.
"""

from collections import deque
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..errors import Progress, no_progress
from ..model.energy import Policy
from ..model.geometry import Floats, Ints
from ..records.moments import DAY, HOUR, MINUTE
from .limits import Tier, cut_back
from .sessions import Sessions

_FINE_DAYS = 35
"""A record up to this long is stepped through every 5 minutes, and a longer one every 15."""
_DAYS_APART = 7
_SAME_KWH = 1e-7


class Clock(NamedTuple):
    first_day: int
    days: int
    step: int
    """Seconds."""

    @property
    def a_day(self) -> int:
        """Steps."""
        return DAY // self.step

    @property
    def hours(self) -> float:
        """Of one step."""
        return self.step / HOUR

    @property
    def moments(self) -> Floats:
        """[step]: its start."""
        return self.first_day * DAY + self.step * np.arange(self.days * self.a_day, dtype=float)


class Ports(NamedTuple):
    """The arrays are [port]."""

    kw: Floats
    phases: Ints
    """0, 1 or 2: its phase, or its pair of lines."""
    boards: Ints
    """The board where its branch starts."""
    tiers: Sequence[Tier]
    """From the circuits up."""


class Outcome(NamedTuple):
    clock: Clock
    sessions: Sessions
    ports: Ints
    """[session]: the port that it had, or -1 if it found none."""
    delivered: Floats
    """[session]: kWh."""
    heating: Floats
    """[session]: the sum of kW² times hours, which the loss in its branch goes with."""
    board_kw: Floats
    """[step, board, phase]: of the chargers that each board feeds itself."""
    plugged_in: Ints
    """[step]"""

    @property
    def kw(self) -> Floats:
        """[step]: of all chargers."""
        return self.board_kw.sum(axis=(1, 2))


def clock_for(sessions: Sessions) -> Clock:
    first = int(sessions.arrivals[0] // DAY)
    days = max(int(np.ceil(sessions.departures.max() / DAY)) - first, 1)
    return Clock(first, days, (5 if days <= _FINE_DAYS else 15) * MINUTE)


def simulate(
    sessions: Sessions,
    ports: Ports,
    policy: Policy = "equal",
    prices: Floats | None = None,
    progress: Progress = no_progress,
) -> Outcome:
    """`prices` are of a kWh at each step of `clock_for(sessions)`, for cars that charge off-peak first."""
    clock = clock_for(sessions)
    last = clock.days * clock.a_day
    starts, ends = (
        np.round((times - clock.first_day * DAY) / clock.step).astype(int) for times in sessions[:2]
    )
    starts = np.minimum(starts, last - 1)
    ends = np.maximum(ends, starts + 1)
    taken = _ports_taken(starts, ends, len(ports.kw))
    year = _Year(clock, ports, starts, ends, taken, sessions.kwh, policy, prices)
    is_due = np.ones(clock.days, dtype=bool)
    days = np.arange(0, clock.days, _DAYS_APART)
    while len(days):
        is_due[days] = False
        is_due[year.step_through(days, lambda: progress(1 - is_due.mean(), "Simulating"))] = True
        days = np.flatnonzero(is_due & ~np.append(False, is_due[:-1]))
    delivered, heating = (np.bincount(year.session, each, len(taken)) for each in (year.given, year.heating))
    changes = np.bincount(starts[taken >= 0], minlength=last + 1) - np.bincount(
        ends[taken >= 0], minlength=last + 1
    )
    board_kw = year.board_kw.reshape(last, -1, 3)
    return Outcome(
        clock,
        sessions,
        taken,
        delivered.astype(float),
        heating.astype(float),
        board_kw,
        changes.cumsum()[:last],
    )


def _ports_taken(starts: Ints, ends: Ints, count: int) -> Ints:
    """Each car takes the port that has been free the longest."""
    # Neighbouring ports share a circuit, so they are shuffled, always alike.
    free = deque(np.random.default_rng(0).permutation(count).tolist())
    busy: list[tuple[int, int]] = []
    taken = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        while busy and busy[0][0] <= start:
            free.append(heappop(busy)[1])
        taken.append(free.popleft() if free else -1)
        if taken[-1] >= 0:
            heappush(busy, (end, taken[-1]))
    return np.array(taken)


class _Year:
    """A *stay* is the part of a session within one day. Those of a session follow one another."""

    def __init__(
        self,
        clock: Clock,
        ports: Ports,
        starts: Ints,
        ends: Ints,
        taken: Ints,
        kwh: Floats,
        policy: Policy,
        prices: Floats | None,
    ) -> None:
        self._clock = clock
        self._ports = ports
        self._in_turn = policy == "first-come"
        days = ((ends - 1) // clock.a_day - starts // clock.a_day + 1) * (taken >= 0)
        self.session = np.repeat(np.arange(len(taken)), days)
        later = np.arange(len(self.session)) - np.repeat(days.cumsum() - days, days)
        self._day = starts[self.session] // clock.a_day + later
        self._start = starts[self.session] - self._day * clock.a_day
        self._end = ends[self.session] - self._day * clock.a_day
        self._port = taken[self.session]
        self._wants = np.where(later, 0, kwh[self.session])
        """[stay]: kWh at its start. For one that began the day before, a guess until that day is done."""
        self.given = np.zeros(len(self.session))
        self.heating = np.zeros(len(self.session))
        self.board_kw = np.zeros((clock.days, clock.a_day, 3 * (ports.boards.max() + 1)))
        self._tiers = [tier for tier in ports.tiers if _can_bind(tier, ports)]
        self._waiting = (
            _Waiting(prices, ports, clock) if policy == "off-peak" and prices is not None else None
        )

    def step_through(self, days: Ints, check_in: Callable[[], None]) -> Ints:
        """Returns the days whose start has changed."""
        clock = self._clock
        ports = self._ports
        stays = np.flatnonzero(np.isin(self._day, days))
        lane = np.searchsorted(days, self._day[stays])
        port = self._port[stays]
        start = self._start[stays]
        end = self._end[stays]
        wants = self._wants[stays].copy()
        heating = np.zeros(len(stays))
        most = ports.kw[port]
        phase = ports.phases[port]
        nodes = [lane * len(tier.kw) + tier.nodes[port] for tier in self._tiers]
        fixed = [np.tile(tier.kw, len(days)) if tier.kw.ndim == 1 else None for tier in self._tiers]
        width = self.board_kw.shape[2]
        cell = lane * width + 3 * ports.boards[port] + phase
        board_kw = np.zeros((clock.a_day, len(days) * width))
        for step in range(clock.a_day):
            if step % 24 == 0:
                check_in()
            cars = np.flatnonzero((start <= step) & (end > step) & (wants > _SAME_KWH))
            if not len(cars):
                continue
            now = days * clock.a_day + step
            urgent = wants[cars]
            if self._waiting:
                urgent = urgent - self._waiting.later_kwh(now[lane[cars]], end[cars] - step, port[cars])
            kw = np.clip(urgent / clock.hours, 0, most[cars])
            phases = phase[cars]
            for tier, own, limits in zip(self._tiers, nodes, fixed, strict=True):
                limits = tier.kw[:, now].T.ravel() if limits is None else limits
                kw = cut_back(kw, own[cars], phases, limits, tier.lines, self._in_turn)
            wants[cars] -= kw * clock.hours
            heating[cars] += kw * kw
            board_kw[step] = np.bincount(cell[cars], kw, board_kw.shape[1])
        self.board_kw[days] = board_kw.reshape(clock.a_day, len(days), width).swapaxes(0, 1)
        self.given[stays] = self._wants[stays] - wants
        self.heating[stays] = heating * clock.hours
        goes_on = end > clock.a_day
        following = stays[goes_on] + 1
        changed = abs(self._wants[following] - wants[goes_on]) > _SAME_KWH
        self._wants[following[changed]] = wants[goes_on][changed]
        return np.unique(self._day[following[changed]])


class _Waiting:
    """A car puts off what it is sure to get at a lower price before it leaves, even if every port is busy."""

    def __init__(self, prices: Floats, ports: Ports, clock: Clock) -> None:
        levels, self._level = np.unique(prices, return_inverse=True)
        is_cheaper = self._level < np.arange(len(levels))[:, None]
        self._cheaper_hours = np.pad(is_cheaper.cumsum(axis=1), ((0, 0), (1, 0))) * clock.hours
        """[price, step]: the hours at a lower price before that step."""
        self._sure_kw = sure_kw(ports)

    def later_kwh(self, now: Ints, steps_left: Ints, ports: Ints) -> Floats:
        level = self._level[now]
        return (
            self._cheaper_hours[level, now + steps_left] - self._cheaper_hours[level, now]
        ) * self._sure_kw[ports]


def sure_kw(ports: Ports) -> Floats:
    """[port]: what it gets with a car at every port, and each limit at its lowest."""
    kw = ports.kw
    for tier in ports.tiers:
        lowest = tier.kw if tier.kw.ndim == 1 else tier.kw.min(axis=1)
        kw = cut_back(kw, tier.nodes, ports.phases, lowest, tier.lines, in_turn=False)
    return kw


def _can_bind(tier: Tier, ports: Ports) -> bool:
    """Most limits of a plan without load management cannot, and need no time."""
    return bool((sure_kw(ports._replace(tiers=[tier])) < ports.kw).any())
