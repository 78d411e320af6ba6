"""Which devices the code and the settings ask for. Under table prices, only the controller of a ceiling."""

from ..model.electrical import Circuit
from ..model.pricing.prices import Prices
from ..model.project import Project
from ..model.results.protection import DeviceKind
from ..model.results.runs import Charger
from .loads import NORTH_AMERICAN, Load, Supply
from .sizing import Code
from .upstream import capacities

SHUTOFF_REACH = (6.1, 30.0)
"""The least and most metres from a charger to its emergency shutoff (NEC 2026, 625.43(D))."""
_DISCONNECT_AMPS = 60
_DISCONNECT_VOLTS = 150
"""To ground."""

NAMES: dict[DeviceKind, str] = {
    "disconnect": "Lockable disconnect",
    "breaker_lock": "Breaker lock",
    "shutoff": "Emergency shutoff",
    "shunt_trip": "Shunt trip",
    "rcd_a": "RCD, 30 mA, type A",
    "rcd_b": "RCD, 30 mA, type B",
    "meter": "Meter for all charging",
    "circuit_meter": "Circuit meter",
    "controller": "Load controller",
    "sensors": "Set of current sensors",
    "splice": "Reducing splice",
}
RCD_RATINGS: dict[DeviceKind, str] = {"rcd_a": "30 mA, type A", "rcd_b": "30 mA, type B"}
DRAWN_DEVICES = ("disconnect", "shutoff", "meter", "controller", "sensors")
"""The others are parts of a board or a box."""


def device_price(prices: Prices, kind: DeviceKind) -> float:
    """A splice has no price, and the set says so."""
    return 0.0 if kind == "splice" else float(getattr(prices.devices, kind))


def needs_shutoffs(project: Project) -> bool:
    return (project.settings.sizing, project.electrical.nec_edition) == ("nec", 2026)


def site_devices(project: Project) -> list[DeviceKind]:
    """Those that a plan has one of, whatever its layout."""
    design = project.electrical
    is_sized = project.settings.sizing != "table"
    kinds: list[DeviceKind] = []
    follows = any(level.is_followed for level in capacities(project)) if design.follows_building else False
    if design.limit_kw is not None or follows or (is_sized and design.sharing == "hub"):
        kinds.append("controller")
    if follows:
        kinds.append("sensors")
    if is_sized and design.metering == "all":
        kinds.append("meter")
    return kinds


def circuit_devices(supply: Supply, direct: bool) -> list[DeviceKind]:
    """Those of each branch circuit. A `direct` one starts at a panel."""
    design = supply.design
    if supply.sizing == "table":
        return []
    kinds: list[DeviceKind] = []
    if design.local_disconnects or _must_have_disconnect(supply):
        kinds.append("disconnect")
    elif _is_nec_2026(supply):
        kinds.append("breaker_lock")
    if direct and _is_nec_2026(supply):
        kinds.append("shunt_trip")
    if supply.has_board_rcds:
        kinds.append("rcd_a" if design.residual_current == "type-a" else "rcd_b")
    if design.metering == "circuit":
        kinds.append("circuit_meter")
    return kinds


def branch_devices(supply: Supply, charger: Charger) -> dict[DeviceKind, int]:
    """How many of each a charger or outlet has.

    A shared circuit's are at its first box, and a busway's at each tap. A capable stall gets them later.
    """
    if charger.tier == "capable" or (charger.fed_from and not charger.busway):
        return {}
    kinds = circuit_devices(supply, charger.panel is not None and not charger.fed_from)
    if not charger.busway:
        return dict.fromkeys(kinds, supply.circuits_of(charger))
    return {kind: 1 if kind == "shunt_trip" else supply.circuits(charger.ports) for kind in kinds}


def must_protect_its_ports(supply: Supply, charger: Charger) -> bool:
    """IEC 60364-7-722 asks for a breaker and an RCD for each port, even where ports share a circuit."""
    is_shared = bool(charger.shared_ports) and not charger.busway
    return supply.sizing == "iec" and (is_shared or supply.circuits(charger.ports) < charger.ports)


def splices(code: Code, supply: Supply, charger: Charger, prices: Prices) -> int:
    """How many reducing splices it needs now. A tap has conductors of the usual size."""
    if charger.tier != "installed" or charger.busway or not charger.circuit:
        return 0
    terminal = largest_terminal(code, supply.branch(1), charger.row_in(prices).terminal)
    is_too_large = code.square_millimetres(charger.circuit.conductor) > code.square_millimetres(terminal)
    return charger.circuit.circuits * is_too_large


def overfills_breaker(code: Code, circuit: Circuit) -> bool:
    """Whether its conductor is larger than the terminals of such a breaker commonly take."""
    terminal = next((size for most, size in code.breaker_terminals if circuit.breaker <= most), None)
    return bool(terminal and code.square_millimetres(circuit.conductor) > code.square_millimetres(terminal))


def circuit_poles_text(supply: Supply) -> str:
    """Of a circuit's breaker, such as "2P". With an RCD it switches the neutral too."""
    return f"{supply.circuit_poles}P" + "+N" * (supply.has_board_rcds and supply.has_neutral)


def subpanel_devices(supply: Supply, downstream: bool) -> list[DeviceKind]:
    """Those of each subpanel. A `downstream` one is fed from a central transformer's board."""
    design = supply.design
    if supply.sizing == "table" or downstream:
        return []
    kinds: list[DeviceKind] = ["shunt_trip"] if _is_nec_2026(supply) else []
    # The lines behind a transformer are not the panel's, so a ceiling needs sensors on them too.
    if design.sharing == "hub" or (design.limit_kw is not None and supply.primary_volts):
        kinds.append("sensors")
    return kinds


def largest_terminal(code: Code, load: Load, own: str = "") -> str:
    """The largest conductor that a charger takes: its model's `own`, or the project's, or what is usual."""
    sizes = code.conductors(load, False)
    return next(
        (size for size in (own, code.design.largest_terminal) if size in sizes), code.usual_terminal()
    )


def _must_have_disconnect(supply: Supply) -> bool:
    """The NEC asks for one above 60 A, and the CEC from 60 A."""
    amps = supply.design.port_amps
    is_heavy = amps >= _DISCONNECT_AMPS if supply.sizing == "cec" else amps > _DISCONNECT_AMPS
    return supply.sizing in NORTH_AMERICAN and (is_heavy or supply.volts_to_ground > _DISCONNECT_VOLTS)


def _is_nec_2026(supply: Supply) -> bool:
    return (supply.sizing, supply.design.nec_edition) == ("nec", 2026)
