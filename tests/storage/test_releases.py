"""What released versions promise. A fixture is never rewritten; a new format version adds one."""

import inspect
import json
import os
import subprocess
import sys

import msgspec
import pytest

import evcs_desktop as evcs
from evcs_desktop.exporting.formats import export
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


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_project_opens_whole_with_its_plan_current(qapp, tmp_path, version):
    path = FIXTURES / f"format-{version}.evcs"
    project = evcs.load(path)
    stored, now = (json.loads(data)["project"] for data in (path.read_bytes(), encode(project)))
    assert dict(leaves(stored)).items() <= dict(leaves(now)).items()
    assert evcs.current_plan(project) is not None
    assert evcs.check(project) == []
    assert evcs.optimize(project).plan.npv == pytest.approx(project.plan.npv, rel=0.005)
    # The other formats are drawn from the same sheets and tables.
    for suffix in (".pdf", ".dxf", ".xlsx"):
        export(project, tmp_path / f"out{suffix}")
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_price_list_opens_with_its_prices(version):
    prices = evcs.load(FIXTURES / f"format-{version}.evcs").prices
    assert load_prices(FIXTURES / f"format-{version}.evcsprices") == (prices, "€")


def structs_in(value):
    if isinstance(value, msgspec.Struct):
        yield type(value).__name__
        value = msgspec.structs.astuple(value)
    for inner in value if isinstance(value, tuple) else ():
        yield from structs_in(inner)


def test_the_newest_fixture_holds_every_kind_of_thing_that_a_project_can():
    schemas = msgspec.json.schema_components([evcs.Project])[1].values()
    held = set(structs_in(evcs.load(FIXTURES / f"format-{VERSION}.evcs")))
    assert {schema["title"] for schema in schemas} == held


def test_a_script_for_version_1_gives_what_it_gave(tmp_path):
    done = subprocess.run(
        [sys.executable, FIXTURES / "script-1.0.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(FIXTURES.parents[1])},
        capture_output=True,
        check=True,
    )
    then = json.loads((FIXTURES / "script-1.0.json").read_bytes())
    now = dict(leaves(json.loads(done.stdout)))
    assert {path: now.get(path) for path, _ in leaves(then)} == dict(leaves(then))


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
