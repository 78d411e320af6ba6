"""Each sample's network, rebuilt in pandapower from what the plan says is built."""

import cmath
import math
from collections import Counter

import pytest

import evcs_desktop as evcs
from evcs_desktop.electrical.distribution import path_drop
from evcs_desktop.electrical.nec_tables import CONDUCTORS
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.reports.boards import panel_board

from ..helpers import SAMPLES, settled, with_existing_panels

pytestmark = pytest.mark.filterwarnings("ignore")
FAULT_KA = 25
# pandapower always applies the IEC's voltage factor. A North American network is built that much lower.
VOLTAGE_FACTOR = 1.05


def ohms_a_km(conductor, cold):
    if conductor.endswith("mm²"):
        return (18.5 if cold else 22.5) / float(conductor.split()[0]), 0.08
    resistance, reactance = (each / 0.3048 for each in CONDUCTORS[conductor].in_steel)
    return (resistance * 254.5 / 309.5, 0.8 * reactance) if cold else (resistance, reactance)


class Network:
    """One panel with all that it feeds. `runs` holds the two buses of each, by its tag."""

    def __init__(self, pp, project, plan, for_faults):
        self.pp = pp
        self.for_faults = for_faults
        self.slack = 1.05 if for_faults else 1
        self.root = panel_board(project, plan, project.panels[0])
        self.scale = 1 / VOLTAGE_FACTOR if for_faults and project.settings.sizing != "iec" else 1
        self.net = pp.create_empty_network(sn_mva=0.1)
        self.runs = {}
        self.boards = {}
        self.phases = {}
        volts = self.root.supply.panel_volts
        source = self.bus(volts)
        mva = math.sqrt(3) * volts * self.scale * FAULT_KA / 1000 if for_faults else 1e6
        pp.create_ext_grid(self.net, source, s_sc_max_mva=mva, rx_max=0.2, x0x_max=1, r0x0_max=0.2)
        self.add_board(self.root, source)

    def bus(self, volts):
        return self.pp.create_bus(self.net, volts * self.scale / 1000)

    def line(self, tag, start, circuit, volts):
        end = self.bus(volts)
        r, x = ohms_a_km(circuit.conductor, self.for_faults)
        km = circuit.cable_length / self.slack / 1000
        # With a neutral of the lines' size, the zero-sequence impedance is four times theirs.
        zero = {"r0_ohm_per_km": 4 * r, "x0_ohm_per_km": 4 * x, "c0_nf_per_km": 0}
        self.pp.create_line_from_parameters(
            self.net, start, end, km, r, x, 0, 1, parallel=circuit.sets, **zero
        )
        self.runs[tag] = (start, end)
        return end

    def add_board(self, board, bus):
        supply = board.supply
        if feeder := board.feeder:
            transformer = feeder.transformer
            bus = self.line(
                feeder.tag, bus, feeder.circuit, supply.panel_volts if transformer else supply.voltage
            )
            if transformer:
                bus = self.line(
                    transformer.tag, self.winding(bus, transformer), transformer.secondary, supply.voltage
                )
        self.boards[board.feeder.tag if board.feeder else ""] = bus
        busiest = Counter(phase for _, phase in board.circuits).most_common(1)
        for charger, phase in board.circuits if not self.for_faults else ():
            # On a neutral, the worst case is that of one phase's cars alone.
            if supply.three_phase_chargers or not supply.to_neutral or phase == busiest[0][0]:
                self.add_car(self.line(charger.tag, bus, charger.circuit, supply.voltage), supply, phase)
                self.phases[charger.tag] = phase
        for each in board.downstream:
            self.add_board(each, bus)

    def winding(self, primary, transformer):
        secondary = self.bus(transformer.secondary_volts)
        percent = 0.9 * 3 if self.for_faults else 0.01
        kv = [volts * self.scale / 1000 for volts in (transformer.primary_volts, transformer.secondary_volts)]
        self.pp.create_transformer_from_parameters(
            self.net, primary, secondary, transformer.kva / 1000 * self.scale**2, *kv,
            percent / math.sqrt(5), percent, 0, 0, shift_degree=30, vector_group="Dyn", vk0_percent=percent,
            vkr0_percent=percent / math.sqrt(5), mag0_percent=100, mag0_rx=0, si0_hv_partial=0.9,
        )  # fmt: skip
        return secondary

    def add_car(self, bus, supply, phase):
        mw = supply.design.port_amps * supply.load_volts / 1e6
        powers = [mw * (supply.three_phase_chargers or each == phase) for each in range(3)]
        self.pp.create_asymmetric_load(self.net, bus, *powers, type="wye" if supply.to_neutral else "delta")

    def volts(self, bus):
        """[phase]: a share of the nominal, to the neutral or between lines as the cars are."""
        result = self.net.res_bus_3ph.loc[bus]
        lines = [
            cmath.rect(result[f"vm_{each}_pu"], math.radians(result[f"va_{each}_degree"])) for each in "abc"
        ]
        if self.root.supply.to_neutral:
            return [abs(line) for line in lines]
        return [abs(lines[each] - lines[(each + 1) % 3]) / math.sqrt(3) for each in range(3)]

    def drop(self, tag):
        """Percent, on the worst phase."""
        start, end = map(self.volts, self.runs[tag])
        return 100 * max(before - after for before, after in zip(start, end, strict=True))

    def charge(self):
        """A car draws a set current, and pandapower's loads a set power, so they are scaled once."""
        self.pp.runpp_3ph(self.net, numba=False)
        loads = self.net.asymmetric_load
        loads["scaling"] = [min(self.volts(bus)) for bus in loads.bus]
        self.pp.runpp_3ph(self.net, numba=False)


@pytest.mark.parametrize(
    ("sample", "sizing"), [("paper-case", "cec"), ("indoor-garage", "iec"), ("multi-level", "nec")]
)
def test_drops_and_fault_currents_agree_with_pandapower(sample, sizing):
    # Slow to load, so not while tests are collected. `run.py oldest` goes without it.
    pandapower = pytest.importorskip("pandapower")
    from pandapower.shortcircuit import calc_sc

    project = settled(evcs.load(SAMPLES / f"{sample}.evcs"), sizing=sizing, conduit="separate")
    project = with_existing_panels(project, fault_ka=FAULT_KA)
    plan = best_plan(project, effort="quick")

    network = Network(pandapower, project, plan, for_faults=True)
    calc_sc(network.net, case="max", lv_tol_percent=6)
    assert len(plan.ratings) == len(network.boards) > 1
    for rating in plan.ratings:
        theirs = network.net.res_bus_sc.ikss_ka[network.boards[rating.subpanel]]
        assert rating.fault_ka == pytest.approx(theirs, rel=0.05)

    network = Network(pandapower, project, plan, for_faults=False)
    network.charge()
    for run in (run for run in plan.runs if run.tag in network.runs):
        assert run.circuit.drop == pytest.approx(network.drop(run.tag), abs=0.2)
        assert 100 * (1 - min(network.volts(network.runs[run.tag][1]))) <= path_drop(plan, run) + 0.2
