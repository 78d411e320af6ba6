"""What a new project starts from."""

from msgspec.structs import replace

from .electrical import Electrical
from .garage.items import Grid, Level
from .project import Display, Project
from .settings import Settings
from .units import FOOT

_DIRECT_PORTS = 6
"""The trade's rule of thumb for an existing panel, whose free spaces are not known at first."""
_NEC = Project(
    display=Display("imperial"),
    settings=Settings(sizing="nec", conduit="shared", layout="network", direct_ports=_DIRECT_PORTS),
    electrical=Electrical(vertical=10 * FOOT),
    levels=(Level(1, grid=Grid((0.0, 360 * FOOT), (9 * FOOT, 18 * FOOT))),),
)
TEMPLATES = {
    "North America: NEC, 208 V, feet": _NEC,
    "North America: NEC, 480 V, feet": replace(_NEC, electrical=replace(_NEC.electrical, voltage=480.0)),
    "IEC 60364: 400 V, metres": Project(
        display=Display(currency="€"), settings=replace(_NEC.settings, sizing="iec")
    ),
    "Simple prices, as in the paper": Project(),
}
