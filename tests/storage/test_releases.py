"""What released versions promise. A fixture is never rewritten; a new format version adds one."""

import inspect
import json

import pytest

import evcs_desktop as evcs
from evcs_desktop.exporting.formats import EXPORTS, export
from evcs_desktop.storage.price_list import load_prices
from evcs_desktop.storage.project_file import VERSION, encode

from ..helpers import FIXTURES


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value


def test_each_format_version_has_a_fixture():
    assert {path.name for path in FIXTURES.glob("*.evcs")} == {
        f"format-{number}.evcs" for number in range(1, VERSION + 1)
    }


def test_format_1_opens_whole_with_its_plan_current(qapp, tmp_path):
    project = evcs.load(FIXTURES / "format-1.evcs")
    stored, now = (
        json.loads(data)["project"] for data in ((FIXTURES / "format-1.evcs").read_bytes(), encode(project))
    )
    assert dict(leaves(stored)).items() <= dict(leaves(now)).items()
    assert evcs.current_plan(project) is not None
    assert evcs.check(project) == []
    assert evcs.optimize(project).plan.npv == pytest.approx(project.plan.npv, rel=0.005)
    for suffix in EXPORTS:
        export(project, tmp_path / f"out{suffix}")
    assert len(list(tmp_path.iterdir())) == len(EXPORTS)


def test_a_price_list_of_format_1_opens_with_its_prices():
    assert load_prices(FIXTURES / "format-1.evcsprices") == (
        evcs.load(FIXTURES / "format-1.evcs").prices,
        "€",
    )


def test_the_migration_names_each_chargers_subpanel():
    plan = evcs.load(FIXTURES / "format-1.evcs").plan
    tags = {feeder.block: feeder.tag for feeder in plan.feeders}
    assert [charger.subpanel for charger in plan.chargers] == [
        tags[charger.block] for charger in plan.chargers
    ]


def test_the_public_names_keep_their_arguments():
    """Later fields may be added at the end, with defaults."""
    released = json.loads((FIXTURES / "api.json").read_text("utf-8"))
    assert released.keys() <= set(evcs.__all__)
    for name, arguments in released.items():
        if arguments:
            assert list(inspect.signature(getattr(evcs, name)).parameters)[: len(arguments)] == arguments
