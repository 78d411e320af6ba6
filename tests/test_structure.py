"""The rules of docs/architecture.md, and that the manual holds together."""

import ast
import graphlib
import re

import pytest

import evcs_desktop as evcs
from evcs_desktop.ui.dialogs.manual import PAGES
from scripts.make_samples import SAMPLES as MAKERS

from .helpers import ROOT, SAMPLES, first_plan

PACKAGE = ROOT / "evcs_desktop"
LAYERS = [
    "model",
    "storage",
    "records",
    "metering",
    "electrical",
    "planning",
    "energy",
    "reports",
    "studies",
    "importing",
    "drawing",
    "sheets",
    "exporting",
    "ui",
    "cli",
]


def imports(path):
    package = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield (
                ".".join((*package[: len(package) + 1 - node.level], node.module))
                if node.level
                else node.module
            )
        elif isinstance(node, ast.ImportFrom):
            yield from (
                ".".join((*package[: len(package) + 1 - node.level], alias.name)) for alias in node.names
            )
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_uses_only_those_below_it(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    barred = [*above, *["PySide6.QtWidgets"] * ("ui" in above), *["PySide6"] * ("drawing" in above)]
    used = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)}
    assert used
    assert not {name for name in used for each in barred if f"{name}.".startswith(f"{each}.")}


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions, and those for type checking, count too."""
    uses = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): set(imports(path))
        for path in PACKAGE.rglob("*.py")
    }
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index("ui.menus.edit") < order.index("ui.main_window")


def test_every_page_is_in_the_manual_and_every_link_leads_somewhere():
    pages = list((ROOT / "docs").glob("*.md"))
    assert {page.stem for page in pages} == set(PAGES)
    for page in [*pages, ROOT / "README.md"]:
        links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_manuals_script_runs(tmp_path, monkeypatch):
    (script,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "command-line.md").read_text("utf-8"), re.DOTALL
    )
    monkeypatch.chdir(tmp_path)
    exec(script, {})
    assert evcs.load(tmp_path / "garage.evcs").plan.ports == 6


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.evcs")), ids=lambda path: path.stem)
def test_the_samples_are_what_their_script_makes(sample):
    made, stored = MAKERS[sample.stem](), evcs.load(sample)
    assert first_plan(stored).plan.npv == pytest.approx(first_plan(made).plan.npv)
