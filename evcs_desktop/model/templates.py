"""What a new project starts from."""

from .electrical import Electrical
from .garage.items import Grid, Level
from .project import Display, Project
from .settings import Settings
from .units import FOOT

TEMPLATES = {
    "North America: NEC, 208 V, feet": Project(
        display=Display("imperial"),
        settings=Settings(sizing="nec", conduit="shared"),
        electrical=Electrical(vertical=10 * FOOT),
        levels=(Level(1, grid=Grid((0.0, 360 * FOOT), (9 * FOOT, 18 * FOOT))),),
    ),
    "IEC 60364: 400 V, metres": Project(
        display=Display(currency="€"), settings=Settings(sizing="iec", conduit="shared")
    ),
    "Simple prices, as in the paper": Project(),
}
