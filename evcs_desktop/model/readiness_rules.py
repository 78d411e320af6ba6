"""Common rules on the share of stalls in each tier. Most bind new buildings only, and all change often."""

from .settings import Readiness
from .tiers import EVERY_STALL_CAPABLE, EVERY_STALL_READY

_CALGREEN = "California Green Building Standards Code"
_IECC = "International Energy Conservation Code 2024, Appendix CG, where adopted"
_EPBD = "Directive (EU) 2024/1275, Article 14; national law sets the details"

PRESETS: dict[str, Readiness] = {
    "every-stall-ready": EVERY_STALL_READY,
    "every-stall-capable": EVERY_STALL_CAPABLE,
    "calgreen-homes": Readiness(
        10, 40, 0, "CALGreen, apartments", f"{_CALGREEN} 4.106.4.2.2, July 2024", False
    ),
    "calgreen-other": Readiness(
        5, 0, 15, "CALGreen, other", f"{_CALGREEN} 2022, Table 5.106.5.3.1, over 200 stalls", False
    ),
    "iecc-homes": Readiness(20, 5, 75, "IECC, apartments", _IECC, False),
    "iecc-other": Readiness(15, 0, 30, "IECC, offices and garages", _IECC, False),
    "vancouver": Readiness(0, 100, 0, "Vancouver, residents", "City of Vancouver, new homes from 2019"),
    "toronto-homes": Readiness(0, 100, 0, "Toronto, residents", "Toronto Green Standard, version 4"),
    "toronto-other": Readiness(0, 25, 0, "Toronto, other", "Toronto Green Standard, version 4"),
    "eu-homes": Readiness(0, 50, 50, "EU, new homes", _EPBD, False),
    "eu-other": Readiness(20, 30, 50, "EU, new, other", _EPBD, False),
    "eu-existing": Readiness(10, 0, 0, "EU, existing, other", f"{_EPBD}. Over 20 stalls, by 2027"),
}


def preset_of(rule: Readiness) -> str | None:
    """The key of the preset that a rule came from, even if its figures were changed since."""
    return next((key for key, preset in PRESETS.items() if preset.name == rule.name), None)


def source_text(rule: Readiness) -> str:
    """Where its figures are from, and how far they can be trusted."""
    if not rule.citation:
        return ""
    if (key := preset_of(rule)) and PRESETS[key] != rule:
        return f"Changed from: {rule.citation}."
    doubt = "" if rule.is_checked else " The figures were not checked against its text."
    return f"Source: {rule.citation}.{doubt} Confirm the edition in force."
