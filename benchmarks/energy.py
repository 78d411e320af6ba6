"""The simulation of charging, and one day of it beside ACN-Sim where `acnportal` is installed."""

import warnings
from datetime import datetime
from functools import partial

import numpy as np
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.energy.limits import Tier
from evcs_desktop.energy.presets import drawn_sessions
from evcs_desktop.energy.sessions import Sessions
from evcs_desktop.energy.simulation import Ports, simulate
from evcs_desktop.energy.year import Year
from evcs_desktop.errors import no_progress
from evcs_desktop.model.energy import Energy
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.records.moments import DAY
from evcs_desktop.studies.service import service

from .garages import ROOT, case
from .timing import report, span, timed

_PORTS = 52
_AMPS = 32
_VOLTS = 208
_CEILING = 60.0
_STEP = 300


def energy() -> None:
    project = case("large", ports=250, layout="network", sizing="nec")
    project = replace(project, electrical=evcs.Electrical(voltage=480, limit_kw=120))
    plan = best_plan(project, effort="quick")
    for use in ("home", "workplace", "public"):
        asked = replace(project, studies=replace(project.studies, energy=Energy(use)))
        seconds, year = timed(partial(Year, asked, plan), 3)
        work = f"a year at 250 ports under a ceiling, {use}: {len(year.sessions.kwh):,} sessions"
        report(work, span(seconds), "3 s")
    sample = evcs.load(ROOT / "sample_projects" / "residential.evcs")
    report(
        "the design from a promise, on the residential sample",
        span(timed(partial(service, sample, no_progress), 1)[0]),
        "20 s",
    )
    _beside_acn_sim()


def _beside_acn_sim() -> None:
    year = drawn_sessions(Energy("workplace", cars=65), _PORTS, 1)
    first = year.arrivals[0] // DAY * DAY
    chosen = year.departures <= first + DAY
    day = Sessions(
        *(np.round((times[chosen] - first) / _STEP) * _STEP for times in year[:2]), year.kwh[chosen]
    )
    none = np.zeros(_PORTS, dtype=int)
    ports = Ports(
        np.full(_PORTS, _AMPS * _VOLTS / 1000), none, none, [Tier(none, np.array([_CEILING, np.inf]))]
    )
    ours, outcome = timed(partial(simulate, day, ports))
    work = f"one day of {len(day.kwh)} sessions at {_PORTS} ports under {_CEILING:g} kW"
    try:
        theirs, delivered = timed(partial(_acn_sim, day, outcome.ports), 3)
    except ImportError:
        report(work, f"{span(ours)}; install acnportal to compare", "100×")
        return
    shares = (
        f"{outcome.delivered.sum() / day.kwh.sum():.1%} against {delivered / day.kwh.sum():.1%} delivered"
    )
    report(f"{work}, beside ACN-Sim", f"{span(ours)}, {theirs / ours:.0f}×; {shares}", "100×")


def _acn_sim(day: Sessions, ports: np.ndarray) -> float:
    """The kWh that its round robin delivers, with each car at the same port."""
    with warnings.catch_warnings(action="ignore"):
        from acnportal import acnsim, algorithms

        names = [str(port) for port in range(_PORTS)]
        network = acnsim.sites.simple_acn(names, voltage=_VOLTS, aggregate_cap=_CEILING)
        events = []
        for number, (arrival, departure, kwh, port) in enumerate(zip(*day, ports.tolist(), strict=True)):
            if port >= 0:
                battery = acnsim.Battery(1000, 0, 100)
                car = acnsim.EV(
                    int(arrival / _STEP), int(departure / _STEP), kwh, names[port], str(number), battery
                )
                events.append(acnsim.PluginEvent(car.arrival, car))
        scheduler = algorithms.RoundRobin(algorithms.first_come_first_served)
        simulator = acnsim.Simulator(
            network,
            scheduler,
            acnsim.EventQueue(events),
            datetime(2025, 1, 1),
            period=_STEP / 60,
            verbose=False,
        )
        simulator.run()
    return acnsim.total_energy_delivered(simulator)
