"""Transformers and taps, against published worked examples and figures derived from the NEC."""

import math

import pytest

import evcs_desktop as evcs
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.loads import Load, Supply
from evcs_desktop.electrical.transformers import (
    SIZES,
    bonding_conductors,
    breaker_for_winding,
    largest_primary_breaker,
    least_tap_amps,
    lost_kwh,
    primary_load,
    rated_amps,
    smallest_kva,
    step_down,
)
from evcs_desktop.model.electrical import Circuit

DESIGN = evcs.Electrical()
NEC = code_for("nec", DESIGN)
FROM_480 = Supply(208, 3, DESIGN, "nec", 480)
FROM_600 = Supply(208, 3, DESIGN, "nec", 600)


def near(value):
    return pytest.approx(value, rel=0.005)


def tap(amps, least):
    return Load(amps, amps, amps, 208, 3, 4, is_feeder=True, tap_amps=least)


def test_a_single_phase_15_kva_transformer_protected_on_both_sides():
    primary = rated_amps(15, 480, 1)
    secondary = rated_amps(15, 240, 1)
    assert (primary, secondary) == (31.25, 62.5)
    assert (largest_primary_breaker(primary), breaker_for_winding(secondary)) == (70, 80)


def test_a_secondary_never_takes_the_next_breaker_up():
    """A primary fuse of 250 A, and a breaker of 600 A within 25 ft."""
    load = tap(400, least_tap_amps(250 * 480 / 208, 7.5))
    assert [2 * NEC.ampacity(size, load, 600, 3) for size in ("250 kcmil", "350 kcmil")] == [510, 620]
    assert NEC.fault("250 kcmil", 2, load, 600, 3) == "Transformer secondary"
    assert NEC.fault("350 kcmil", 2, load, 600, 3) == ""
    assert NEC.fault("250 kcmil", 2, load._replace(tap_amps=0), 600, 3) == ""


def test_six_chargers_of_32_amps_need_75_kva():
    assert FROM_480.demand_kva([6]) == near(49.9)
    assert step_down(FROM_480, 6, False).kva == 75


def test_taps_from_a_feeder_of_400_amps():
    assert least_tap_amps(400, 3) == 40
    assert math.ceil(least_tap_amps(400, 7.5)) == 134
    assert least_tap_amps(400, 7.6) == 400
    assert NEC.ladder(tap(110, least_tap_amps(400, 7.5)))[0].circuit.conductor == "1/0 AWG"


def test_the_highest_line_under_chargers_between_lines():
    amps = [32, 55.4, 55.4, 84.7, 110.9, 110.9, 139.5, 166.3, 166.3, 194.6, 221.7, 221.7]
    assert [FROM_480.feeder(ports).amps for ports in range(1, 13)] == near(amps)


@pytest.mark.parametrize(
    ("kva", "at_480", "at_208", "breakers", "ports", "ports_at_80"),
    [
        (15, 18.0, 41.6, (25, 20), 1, 1),
        (30, 36.1, 83.3, (50, 40), 3, 3),
        (45, 54.1, 124.9, (70, 60), 6, 4),
        (75, 90.2, 208.2, (125, 100), 10, 9),
        (112.5, 135.3, 312.3, (175, 150), 16, 12),
        (150, 180.4, 416.4, (250, 200), 22, 18),
        (225, 270.6, 624.5, (350, 300), 33, 27),
        (300, 360.8, 832.7, (500, 400), 45, 36),
        (500, 601.4, 1388, (800, 700), 75, 60),
    ],
)
def test_the_standard_sizes(kva, at_480, at_208, breakers, ports, ports_at_80):
    assert (rated_amps(kva, 480, 3), rated_amps(kva, 208, 3)) == (near(at_480), near(at_208))
    assert tuple(NEC.breaker(primary_load(supply, kva, 2)) for supply in (FROM_480, FROM_600)) == breakers
    assert FROM_480.feeder(ports).amps <= at_208 < FROM_480.feeder(ports + 1).amps
    assert smallest_kva(FROM_480, ports_at_80) == kva
    assert smallest_kva(FROM_480, ports_at_80 + 1) != kva


@pytest.mark.parametrize("supply", [FROM_480, FROM_600, Supply(240, 1, DESIGN, "nec", 480)])
def test_every_transformer_that_is_offered_is_protected_on_both_sides(supply):
    offered = {ports: each for ports in range(1, 70) if (each := step_down(supply, ports, False))}
    assert list(offered) == list(range(1, len(offered) + 1))
    assert {each.kva for each in offered.values()} == set(SIZES[supply.phases])
    for ports, each in offered.items():
        primary = NEC.breaker(each.primary)
        secondary = each.secondary
        assert primary <= largest_primary_breaker(each.primary.amps)
        assert secondary.ampacity >= secondary.breaker >= 1.25 * supply.feeder(ports).amps - 1e-9
        assert secondary.ampacity >= primary * supply.panel_volts / supply.voltage / 10


def test_losses_are_the_cores_all_day_and_the_windings_by_the_square_of_the_load():
    load = 9 * 32 * 0.208 / 75
    assert lost_kwh(FROM_480, 75, 9) == pytest.approx(8760 * 0.19 + 365 * 4 * 2.0 * load**2)


@pytest.mark.parametrize(
    ("conductor", "sets", "jumper", "electrode"),
    [
        ("2 AWG", 1, "8 AWG", "8 AWG"),
        ("1/0 AWG", 1, "6 AWG", "6 AWG"),
        ("3/0 AWG", 1, "4 AWG", "4 AWG"),
        ("350 kcmil", 1, "2 AWG", "2 AWG"),
        ("250 kcmil", 2, "2 AWG", "1/0 AWG"),
        ("500 kcmil", 2, "1/0 AWG", "2/0 AWG"),
        ("500 kcmil", 3, "1/0 AWG", "3/0 AWG"),
    ],
)
def test_bonding_follows_table_250_66(conductor, sets, jumper, electrode):
    secondary = Circuit(1, 0, 100, sets, 4, conductor, "", "", "", 0)
    assert bonding_conductors(secondary) == (jumper, electrode)
