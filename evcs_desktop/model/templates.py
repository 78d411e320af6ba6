"""What a new project starts from."""

from msgspec.structs import replace

from .edits.management import LOAD_MANAGEMENT
from .electrical import Electrical
from .garage.items import Grid, Level
from .pricing.planning_prices import planning_prices
from .project import Display, Project
from .settings import Settings
from .units import FOOT

_DIRECT_PORTS = 6
"""The trade's rule of thumb for an existing panel, whose free spaces are not known at first."""
_NEC = Project(
    display=Display("imperial"),
    prices=planning_prices("nec"),
    settings=Settings(sizing="nec", conduit="shared", layout="network", direct_ports=_DIRECT_PORTS),
    electrical=Electrical(vertical=10 * FOOT),
    levels=(Level(1, grid=Grid((0.0, 360 * FOOT), (9 * FOOT, 18 * FOOT))),),
)
_CEC = Project(settings=replace(_NEC.settings, sizing="cec"), prices=planning_prices("cec"))
_IEC_PRACTICE = Electrical(
    port_amps=16.0, charger_phases=3, breaker_size_up=True, smallest_section=2.5, residual_current="type-a"
)
"""Chargers of 11 kW, which load the three phases evenly, wired as their makers ask."""
TEMPLATES = {
    "North America: NEC, 208 V, feet": _NEC,
    "North America: NEC, 480 V, feet": replace(_NEC, electrical=replace(_NEC.electrical, voltage=480.0)),
    "Canada: CEC, 208 V, metres": _CEC,
    "Canada: CEC, 600 V, metres": replace(_CEC, electrical=Electrical(voltage=600.0)),
    "IEC 60364: 400 V, metres": Project(
        display=Display(currency="€"),
        settings=replace(_NEC.settings, sizing="iec"),
        electrical=_IEC_PRACTICE,
        prices=planning_prices("iec"),
    ),
    "Simple prices, as in the paper": Project(),
}


def with_template(project: Project, template: Project) -> Project:
    """With its code, layout, units, supply and prices. The garage, its ports and load management stay."""
    given = template.settings
    is_buried = any(level.buried for level in project.levels)
    settings = replace(
        project.settings,
        sizing=given.sizing,
        layout=given.layout,
        direct_ports=given.direct_ports,
        conduit="shared" if is_buried else given.conduit,
    )
    sharing = {name: getattr(project.electrical, name) for name in LOAD_MANAGEMENT}
    sharing["least_amps"] = min(project.electrical.least_amps, template.electrical.port_amps)
    return replace(
        project,
        display=template.display,
        settings=settings,
        electrical=replace(template.electrical, **sharing),
        prices=template.prices,
    )
