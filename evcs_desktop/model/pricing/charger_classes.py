"""Generic classes of charger, for planning before a product is chosen. docs/chargers.md lists them.

Prices are hardware alone, in US dollars of 2026, and are no quotes. Classes that cannot bill a driver, or
that charge slowly, are not allowed until the engineer says so.
"""

from msgspec.structs import replace

from .chargers import ChargerPrice, Ports

_FEE = 200.0
"""For a charging network, a port a year."""
_POST = 600.0
_NORTH_AMERICAN = ChargerPrice("wall", 1, 0.0, 0.0, 0.0, 0.0, volts=(208.0, 240.0), phases=1, fee=_FEE)
_EUROPEAN = replace(_NORTH_AMERICAN, volts=(220.0, 240.0), phases=3, most_amps=32.0)
"""They have sockets, so no cord."""


def charger_classes(sizing: str) -> tuple[ChargerPrice, ...]:
    """Those of the market that uses that code."""
    return _european() if sizing == "iec" else _north_american()


def _north_american() -> tuple[ChargerPrice, ...]:
    networked = replace(_NORTH_AMERICAN, most_amps=48.0, cord=7.0)
    high_power = replace(networked, least_amps=48.0, most_amps=80.0, cord=7.5, terminal="2 AWG")
    outlet = replace(_NORTH_AMERICAN, allowed=False, is_outlet=True, most_amps=16.0, fee=_FEE / 2)
    plain = replace(networked, allowed=False, least_amps=12.0, sharing="none", fee=0.0)
    return (
        *_on_both_mounts(networked, "Networked single", 1, 2200.0),
        *_on_both_mounts(networked, "Networked dual", 2, 4000.0),
        _on_both_mounts(networked, "Four-port post", 4, 8000.0)[1],
        *_on_both_mounts(high_power, "High-power single", 1, 3500.0),
        *_on_both_mounts(plain, "Plain unit", 1, 650.0),
        *_on_both_mounts(outlet, "Level 2 outlet", 1, 650.0),
        *_on_both_mounts(replace(outlet, volts=(110.0, 125.0)), "Level 1 outlet", 1, 500.0),
    )


def _european() -> tuple[ChargerPrice, ...]:
    outlet = replace(_EUROPEAN, allowed=False, is_outlet=True, phases=1, most_amps=16.0, fee=_FEE / 2)
    return (
        *_on_both_mounts(_EUROPEAN, "Type 2 single", 1, 1600.0),
        *_on_both_mounts(_EUROPEAN, "Type 2 dual", 2, 3100.0),
        *_on_both_mounts(outlet, "Metered outlet", 1, 500.0),
    )


def _on_both_mounts(like: ChargerPrice, model: str, ports: Ports, unit: float) -> tuple[ChargerPrice, ...]:
    """O&M is 3 % of the hardware a year. Mounting and removal are near the paper's."""
    labour = 70.0 + 50.0 * ports
    wall = replace(
        like,
        model=model,
        ports=ports,
        unit=unit,
        installation=labour,
        maintenance=round(0.03 * unit, -1),
        dismantling=labour,
    )
    on_a_post = labour + 30.0
    return wall, replace(
        wall, mount="pedestal", unit=unit + _POST, installation=on_a_post, dismantling=on_a_post
    )
