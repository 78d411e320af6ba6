"""Tells whether a stored plan still answers the project."""

import hashlib
from functools import lru_cache
from typing import Any

import numpy as np
from msgspec import Struct, structs

from ..garage.items import Block, Level
from ..pricing.prices import Prices
from ..project import Project
from ..settings import Settings
from .plan import Plan

_COSMETIC = frozenset(
    {
        "details",
        "display",
        "offset",
        "drawing_unit",
        "map_centre",
        "printing",
        "studies",
        "plan",
        "name",
        "grid",
        "notes",
        "dimensions",
        "tracing",
        "import_warnings",
        "from_drawing",
        "picture",
        "citation",
        "is_checked",
    }
)
_fields = lru_cache(maxsize=None)(structs.fields)


def fingerprint(project: Project) -> str:
    """A digest of all that a plan depends on. Names, labels and backgrounds are no part of it."""
    return _digest(_canonical(project).encode())


def design_fingerprint(project: Project) -> str:
    """The same, leaving out what only changes a plan's price, and the locks."""
    default = Settings()
    money = ("discount_rate", "years", "overhaul_year", "overhaul_factor", "time_limit", "escalation")
    settings = structs.replace(project.settings, **{name: getattr(default, name) for name in money})
    constraints = tuple(each for each in project.constraints if each.act != "lock")
    return fingerprint(structs.replace(project, prices=Prices(), settings=settings, constraints=constraints))


def issued_plans(project: Project) -> list[Plan]:
    """The plans that are locked as a whole, if nothing but prices has changed since."""
    issued = [each.issued for each in project.constraints if each.issued]
    return [plan for plan in issued if plan.inputs == design_fingerprint(project)]


def is_as_issued(project: Project, plan: Plan) -> bool:
    """Whether a plan is the locked one, at whatever prices."""

    def wiring(plan: Plan) -> list[object]:
        return [(run.tag, run.legs, run.circuit) for run in plan.runs]

    return any(wiring(issued) == wiring(plan) for issued in issued_plans(project))


def current_plan(project: Project) -> Plan | None:
    """The stored plan, unless its inputs have changed since."""
    plan = project.plan
    return plan if plan is not None and plan.inputs == fingerprint(project) else None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _canonical(value: Any) -> str:
    if isinstance(value, Block):
        return _block_digest(value)
    if isinstance(value, Struct):
        return _struct_text(value) if isinstance(value, Project | Level) else _struct_digest(value)
    if isinstance(value, tuple):
        return f"({','.join(map(_canonical, value))})"
    return repr(float(value) + 0.0) if isinstance(value, int | float) else repr(value)


def _struct_text(value: Struct) -> str:
    # Defaults are left out, so that a field added by a later release does not outdate stored plans.
    return ",".join(
        f"{field.name}={_canonical(getattr(value, field.name))}"
        for field in _fields(type(value))
        if field.name not in _COSMETIC and getattr(value, field.name) != field.default
    )


@lru_cache(maxsize=4096)
def _struct_digest(value: Struct) -> str:
    return _digest(_struct_text(value).encode())


@lru_cache(maxsize=4096)
def _block_digest(block: Block) -> str:
    corners = np.array([stall.corners for stall in block.stalls], dtype="<f8") + 0.0
    rows = [[(stall.id, stall.kind) for stall in row] for row in block.rows]
    marks = "".join(f"{stall.id}{stall.tier}" for stall in block.stalls if stall.tier)
    text = repr((block.id, block.rule, block.max_ports, rows)) + marks
    return _digest(text.encode() + corners.tobytes())
