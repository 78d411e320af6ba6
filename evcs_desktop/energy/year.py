"""Simulates a plan under its project's drivers, and works out what came of it."""

from functools import cached_property

import numpy as np

from ..electrical.distribution import branch_drop, run_loads
from ..electrical.transformers import loss_kw
from ..errors import InputError, Progress, no_progress
from ..model.energy import Promise
from ..model.geometry import Bools, Floats
from ..model.project import Project
from ..model.results.plan import Plan
from ..records.moments import DAY, HOUR
from .bills import Bill, bill_for, energy_prices
from .network import Board, network_of
from .presets import drawn_sessions
from .sessions import Sessions, unpacked
from .simulation import Outcome, Ports, clock_for, simulate

_NEARLY_FULL = 0.1
"""kWh. A car that lacks less, or less than a hundredth of what it asked, is full."""
_OVERNIGHT = (3 * HOUR, 6 * HOUR)
"""A car stays overnight if it is there at this time of day, and for at least so long."""


def sessions_for(project: Project, ports: int, year: int = 0) -> Sessions:
    """The user's own, or those drawn for one of many years."""
    energy = project.studies.energy
    sessions = (
        unpacked(energy.sessions)
        if energy.sessions
        else drawn_sessions(energy, ports, project.studies.seed + year)
    )
    if not len(sessions.kwh):
        raise InputError("No car comes to charge. Raise the number of cars.")
    return sessions


def outcome_of(project: Project, sessions: Sessions, ports: Ports, progress: Progress) -> Outcome:
    """Under the project's way of sharing. Off-peak first needs a tariff, and is equal sharing without one."""
    energy = project.studies.energy
    prices = None
    if energy.tariff and energy.policy == "off-peak":
        prices = np.nan_to_num(energy_prices(energy.tariff, clock_for(sessions).moments))
    return simulate(sessions, ports, energy.policy, prices, progress)


def is_full(outcome: Outcome) -> Bools:
    """[session]"""
    asked = outcome.sessions.kwh
    return (outcome.ports >= 0) & (asked - outcome.delivered <= np.maximum(_NEARLY_FULL, asked / 100))


def is_overnight(sessions: Sessions) -> Bools:
    """[session]"""
    hour, shortest = _OVERNIGHT
    nights = (sessions.departures - hour) // DAY - (sessions.arrivals - hour) // DAY
    return (nights > 0) & (sessions.departures - sessions.arrivals >= shortest)


def service_given(
    project: Project, promise: Promise, sessions: Sessions, ports: Ports, progress: Progress
) -> float:
    """In the promise's own measure, as a percentage. For every stall, it is what the worst one gets."""
    if promise.kind == "every-stall":
        count = len(ports.kw)
        everyone = Sessions(
            np.zeros(count), np.full(count, promise.hours * HOUR), np.full(count, promise.kwh)
        )
        lowest = [tier._replace(kw=tier.kw.reshape(len(tier.kw), -1).min(axis=1)) for tier in ports.tiers]
        return 100 * float(simulate(everyone, ports._replace(tiers=lowest)).delivered.min()) / promise.kwh
    return service_in(promise, outcome_of(project, sessions, ports, progress))


def service_in(promise: Promise, outcome: Outcome) -> float:
    if promise.kind == "share":
        return 100 * float(outcome.delivered.sum() / outcome.sessions.kwh.sum())
    overnight = is_overnight(outcome.sessions)
    if not overnight.any():
        raise InputError("None of these cars stays overnight. Promise a share of the energy instead.")
    return 100 * float(is_full(outcome)[overnight].mean())


def service_due(promise: Promise) -> float:
    """The least that keeps it."""
    return (100 if promise.kind == "every-stall" else promise.percent) - 1e-4


class Year:
    """Or however long the user's sessions run."""

    def __init__(self, project: Project, plan: Plan, progress: Progress = no_progress) -> None:
        self.project = project
        self.plan = plan
        self.sessions = sessions_for(project, plan.ports)
        self.clock = clock_for(self.sessions)
        self.network = network_of(project, plan, self.clock)
        self.outcome = outcome_of(project, self.sessions, self.network.ports, progress)
        self.kw = self.outcome.kw

    def board_kw(self, board: Board) -> Floats:
        """[step]: all that it carries."""
        own = [number for number in board.under if number < self.outcome.board_kw.shape[1]]
        return self.outcome.board_kw[:, own].sum(axis=(1, 2))

    @cached_property
    def lost_kw(self) -> Floats:
        """[step]: in transformers and conductors. Under table prices those have no size, and lose nothing.

        A conductor loses the share of the power that it drops of the voltage, which goes with its load. The
        loss of the branches is spread over the steps in proportion to the load.
        """
        lost = np.zeros(len(self.kw))
        power_factor = self.project.electrical.power_factor
        loads = run_loads(self.project, self.plan)
        for board in self.network.boards:
            feeder = board.feeder
            if feeder and feeder.circuit:
                kw = self.board_kw(board)
                volts = board.supply.panel_volts if feeder.transformer else board.supply.voltage
                design_kw = (
                    loads[feeder.tag].amps * volts * np.sqrt(board.supply.phases) / 1000 * power_factor
                )
                lost += feeder.circuit.drop / 100 * kw**2 / design_kw
                lost += loss_kw(feeder.transformer.kva, kw / power_factor) if feeder.transformer else 0
        circuits = self.network.ports.tiers[0]
        drops = np.array([branch_drop(self.plan, each) for each in self.network.chargers])
        a_kw = (drops / 100 / circuits.kw[circuits.nodes])[self.outcome.ports]
        branches = float(a_kw @ self.outcome.heating) / max(self.outcome.delivered.sum(), 1e-9)
        return lost + branches * self.kw

    @property
    def shares_meter(self) -> bool:
        return self.network.building is not None and not self.project.studies.energy.own_meter

    def bill(self, kw: Floats) -> Bill | None:
        """None without a tariff."""
        tariff = self.project.studies.energy.tariff
        building = self.network.building
        if tariff is None:
            return None
        return bill_for(
            tariff, self.clock.moments, kw, building.kw if building and self.shares_meter else None
        )
