"""The simulation's invariants, on random sessions under random trees of limits."""

import numpy as np
import pytest

from evcs_desktop.energy import simulation
from evcs_desktop.energy.bills import bill_for
from evcs_desktop.energy.limits import Tier, line_loads
from evcs_desktop.energy.presets import drawn_sessions
from evcs_desktop.energy.sessions import Sessions, in_order
from evcs_desktop.energy.simulation import Ports, clock_for, simulate
from evcs_desktop.model.energy import Energy, Rate, Tariff

HOUR, DAY = 3600, 86_400
POLICIES = ("equal", "first-come", "off-peak")


def sessions(seed, days=3):
    random = np.random.default_rng(seed)
    arrivals = random.uniform(0, days * DAY, 14 * days)
    return in_order(
        arrivals,
        arrivals + random.uniform(0.1, 30, len(arrivals)) * HOUR,
        random.uniform(1, 60, len(arrivals)),
    )


def ports(ceiling, lines="pairs"):
    """Twelve of 7 kW, two to a circuit, on two boards."""
    port = np.arange(12)
    tiers = [
        Tier(port // 2, np.array([7.0] * 6 + [np.inf])),
        Tier(port // 6, np.array([9.0, 5.0, np.inf]), lines),
        Tier(port * 0, np.array([ceiling, np.inf])),
    ]
    return Ports(np.full(12, 7.0), port // 2 % 3, port // 6, tiers)


def run(given, limits, policy):
    prices = np.where(clock_for(given).moments % DAY < 6 * HOUR, 0.1, 0.3)
    return simulate(given, limits, policy, prices)


@pytest.mark.parametrize("lines", ["pairs", "neutral", "sum"])
@pytest.mark.parametrize("policy", POLICIES)
def test_energy_is_conserved_and_no_limit_is_passed(policy, lines):
    given = sessions(len(policy + lines))
    outcome = run(given, ports(15, lines), policy)
    assert outcome.delivered.sum() == pytest.approx(outcome.kw.sum() * outcome.clock.hours)
    assert (outcome.delivered <= given.kwh + 1e-6).all()
    assert (outcome.delivered <= 7 * ((given.departures - given.arrivals) / HOUR + outcome.clock.hours)).all()
    assert not outcome.delivered[outcome.ports < 0].any()
    on_lines = {"pairs": line_loads, "neutral": np.asarray, "sum": lambda kw: kw.sum(axis=2, keepdims=True)}
    first, second = on_lines[lines](outcome.board_kw).max(axis=(0, 2))
    assert first <= 9 + 1e-9
    assert second == pytest.approx(5)
    assert outcome.board_kw.max() <= 7 + 1e-9
    assert outcome.kw.max() <= 15 + 1e-9


@pytest.mark.parametrize("policy", POLICIES[:2])
@pytest.mark.parametrize("seed", range(2))
def test_a_higher_ceiling_never_delivers_less(seed, policy):
    delivered = [run(sessions(seed, 2), ports(kw), policy).delivered.sum() for kw in (2, 5, 9, 13, 17, 25)]
    assert (np.diff(delivered) >= -1e-6).all()
    assert delivered[0] < delivered[-1]


def test_days_side_by_side_give_what_days_in_order_do(monkeypatch):
    given = sessions(1, 16)
    together = run(given, ports(8), "equal").delivered
    monkeypatch.setattr(simulation, "_DAYS_APART", 1000)
    assert together == pytest.approx(run(given, ports(8), "equal").delivered, abs=1e-5)


def cars(*each):
    """Each from its hours of arrival and departure, and its kWh."""
    arrivals, departures, kwh = np.array(each, dtype=float).T
    return Sessions(arrivals * HOUR, departures * HOUR, kwh)


TWO_PORTS = Ports(
    np.full(2, 7.0), np.zeros(2, int), np.zeros(2, int), [Tier(np.zeros(2, int), np.array([8, np.inf]))]
)


@pytest.mark.parametrize(("policy", "delivered"), [("equal", [15, 8, 0]), ("first-come", [21, 2, 0])])
def test_two_cars_share_and_a_third_is_turned_away(policy, delivered):
    outcome = run(cars((0, 3, 50), (1, 3, 50), (2, 9, 50)), TWO_PORTS, policy)
    assert outcome.delivered == pytest.approx(delivered)
    assert outcome.ports[2] == -1


def test_off_peak_first_takes_early_only_what_the_night_cannot_give():
    outcome = run(cars((18, 30, 30)), TWO_PORTS, "off-peak")
    assert outcome.delivered == pytest.approx([30])
    # With both ports busy it would be sure of 4 kW for the six cheap hours.
    assert outcome.kw[: outcome.clock.a_day].sum() * outcome.clock.hours == pytest.approx(6)


@pytest.mark.parametrize("use", ["home", "workplace", "public"])
def test_a_preset_is_seeded_and_scales(use):
    energy = Energy(use, cars=20, kwh_a_day=5)
    drawn = drawn_sessions(energy, 10, 1)
    assert drawn.kwh.sum() == pytest.approx(20 * 365 * 5, rel=0.01)
    assert np.array_equal(drawn, drawn_sessions(energy, 10, 1))
    assert drawn.arrivals[0] != drawn_sessions(energy, 10, 2).arrivals[0]


def test_a_months_bill_by_hand():
    """June 2025 has 21 weekdays and 9 other days.

    Each day draws 10 kW from 15 to 19 h, and 20 kW from 0 to 2 h.
    """
    moments = 20_240 * DAY + np.arange(30 * 96) * 900.0
    hour = moments % DAY / HOUR
    kw = 10.0 * ((hour >= 15) & (hour < 19)) + 20.0 * (hour < 2)
    peak = {"first_month": 6, "last_month": 9, "days": "weekdays", "from_hour": 16, "to_hour": 21}
    energy = (Rate(0.2), Rate(0.1, from_hour=23, to_hour=7), Rate(0.5, **peak), Rate(9, 10, 5))
    tariff = Tariff("", energy, (Rate(15), Rate(8, **peak)), 25)
    kwh_cost = 30 * 40 * 0.1 + 21 * (10 * 0.2 + 30 * 0.5) + 9 * 40 * 0.2
    assert bill_for(tariff, moments, kw).total == pytest.approx(kwh_cost + 20 * 15 + 10 * 8 + 25)
    # The building peaks at 50 kW at noon, and draws 44 kW in the evening and 20 kW at night.
    building = np.select([hour == 12, hour >= 15], [50, 44], 20)
    assert bill_for(tariff, moments, kw, building).total == pytest.approx(kwh_cost + (54 - 50) * 15 + 10 * 8)
