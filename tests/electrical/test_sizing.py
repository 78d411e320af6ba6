"""Published worked examples, and the rules round them."""

import math

import pytest

from evcs_desktop import Electrical, Settings
from evcs_desktop.electrical.iec import Iec
from evcs_desktop.electrical.loads import Load, Supply
from evcs_desktop.electrical.nec import Nec

FOOT = 0.3048


def sized(code, load, length):
    return next(step for step in code.ladder(load) if step.reach >= length).at(length)


def test_1_voltage_drop_without_reactance():
    load = Supply(240, 1, Electrical(port_amps=44), "nec").branch(1)
    circuit = sized(Nec(Electrical()), load, 160 * FOOT)
    assert circuit.conductor == "6 AWG"
    assert (circuit.drop * 2.4, circuit.drop) == pytest.approx((6.9, 2.9), rel=0.01)


@pytest.mark.parametrize(
    ("conductor", "single", "three"), [("2/0 AWG", 14.755, 12.778), ("2/0 AWG Al", 21.385, 18.52)]
)
def test_2_voltage_drop_at_a_power_factor(conductor, single, three):
    design = Electrical(power_factor=0.85, port_amps=65, charger_phases=3)
    ohms = Nec(design).impedance(conductor) * 1000 * FOOT
    loads = [Supply(480, phases, design, "nec").branch(1) for phases in (1, 3)]
    assert [480 * load.drop_amps * ohms / load.volts for load in loads] == pytest.approx(
        [single, three], rel=0.005
    )


@pytest.mark.parametrize(
    ("amps", "breaker", "wire", "ground"),
    [
        (16, 20, 12, 12),
        (24, 30, 10, 10),
        (32, 40, 8, 10),
        (40, 50, 8, 10),
        (48, 60, 6, 10),
        (50, 70, 6, 8),
        (60, 80, 4, 8),
        (80, 100, 3, 8),
    ],
)
def test_3_a_chargers_branch(amps, breaker, wire, ground):
    design = Electrical(port_amps=amps)
    circuit = sized(Nec(design), Supply(240, 1, design, "nec").branch(1), 5)
    assert (circuit.breaker, circuit.conductor, circuit.ground) == (breaker, f"{wire} AWG", f"{ground} AWG")


def test_4_six_loaded_conductors():
    code, load = Nec(Electrical()), Load(24, 30, 48, 240, 2, 2, 3)
    assert code.ampacity("10 AWG", load, 30, code.grouped(load)) == pytest.approx(32)
    assert [code.fault("10 AWG", 1, load, breaker, 6) for breaker in (30, 35)] == [
        "",
        "Small-conductor limit",
    ]


def test_5_ambient_correction():
    derating = Nec(Electrical(ambient=40)).derating("8 AWG", Load(32, 40, 64, 240, 2, 2), 40, 2)
    assert (derating.listed * derating.ambient, derating.ampacity) == pytest.approx((50.05, 50))


def test_6_and_7_conduit_fill():
    code = Nec(Electrical(raceway="pvc"))
    filled = 3 * code.area("500 kcmil") + code.area("250 kcmil") + code.area("3 AWG")
    assert (filled, code.conduit(filled)) == (pytest.approx(2.6162), '3"')
    assert 100 * 0.1197 / code.conduits['1"'] == pytest.approx(14.39, abs=0.01)
    assert [code.conduit(area) for area in (0.3328, 0.3329)] == ['1"', '1-1/4"']


def test_8_the_ground_grows_with_the_lines():
    code = Nec(Electrical())
    assert [code.ground(size, "250 kcmil", 300) for size in ("250 kcmil", "350 kcmil")] == ["4 AWG", "2 AWG"]
    assert code.ground("4 AWG", "8 AWG", 40) == "6 AWG"


def test_9_iec_where_the_drop_governs():
    design = Electrical(port_amps=14, power_factor=0.9, ambient=35)
    circuit = sized(Iec(design), Supply(230, 1, design, "iec").branch(2), 70)
    assert (circuit.breaker, circuit.conductor, circuit.rule) == (16, "6 mm²", "Voltage drop")
    assert (circuit.ampacity, circuit.drop) == pytest.approx((30.83, 2.91), rel=0.005)


def test_a_heavy_feeder_runs_in_parallel():
    design = Electrical()
    circuit = sized(Nec(design), Supply(208, 3, design, "nec").feeder(24), 20)
    assert circuit.amps == pytest.approx(8 * 32 * math.sqrt(3))
    assert (circuit.breaker, circuit.sets, circuit.conductor, circuit.ground) == (
        600,
        2,
        "300 kcmil",
        "1 AWG",
    )


@pytest.mark.parametrize(
    ("sharing", "least", "circuits", "kva"),
    [
        ("none", 8, [1, 2, 4], 26.624),
        ("charger", 8, [1, 1, 1], 6.656),
        ("charger", 12, [1, 1, 2], 13.312),
        ("hub", 10, [1, 2, 4], 8.32),
    ],
)
def test_load_management(sharing, least, circuits, kva):
    supply = Supply(208, 3, Electrical(sharing=sharing, least_amps=least), "nec")
    assert [supply.circuits(ports) for ports in (1, 2, 4)] == circuits
    assert supply.kva(circuits[2]) == pytest.approx(kva)


def test_a_small_unmanaged_port_counts_for_7200_va():
    assert [
        Supply(208, 3, Electrical(port_amps=amps), "nec").demand_kva([1, 2]) for amps in (16, 32)
    ] == pytest.approx([3 * 7.2, 3 * 1.25 * 6.656])


def test_accessible_presets():
    assert [
        Settings(accessible_rule="california").quota(ports) for ports in (4, 5, 25, 26, 75, 100, 101, 161)
    ] == [1, 2, 2, 3, 5, 7, 10, 12]
    assert [
        Settings(accessible_rule="percent", accessible_ports=2).quota(ports) for ports in (10, 60, 61)
    ] == [2, 3, 4]
