"""EVCS Desktop: the cheapest EV chargers and wiring for a parking garage.

The names exported here are the public API. Everything in the subpackages is private.
"""

from .api import check, optimize
from .errors import EvcsError, InfeasibleError, InputError
from .model.detection.regroup import add_stalls
from .model.electrical import Electrical
from .model.existing import Existing, ExistingFeeder, MeasuredDemand, Upstream
from .model.garage.items import Block, Column, Level, Panel, Riser, ShutOut, Site, Solid, Stall, Wall, Zone
from .model.pricing.chargers import ChargerPrice
from .model.pricing.prices import Prices
from .model.project import Project
from .model.results.fingerprint import current_plan
from .model.results.plan import Charger, Costs, Feeder, Plan
from .model.settings import Pin, Settings
from .storage.project_file import load, save
from .version import __version__

__all__ = [
    "Block",
    "Charger",
    "ChargerPrice",
    "Column",
    "Costs",
    "Electrical",
    "EvcsError",
    "Existing",
    "ExistingFeeder",
    "Feeder",
    "InfeasibleError",
    "InputError",
    "Level",
    "MeasuredDemand",
    "Panel",
    "Pin",
    "Plan",
    "Prices",
    "Project",
    "Riser",
    "Settings",
    "ShutOut",
    "Site",
    "Solid",
    "Stall",
    "Upstream",
    "Wall",
    "Zone",
    "__version__",
    "add_stalls",
    "check",
    "current_plan",
    "load",
    "optimize",
    "save",
]
