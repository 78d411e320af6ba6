import csv
import os
import subprocess
import sys

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from tests.helpers import CASES, ROOT, SAMPLES

EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['grid']} {case['options']}")
def test_proven_optima(cli, tmp_path, case):
    done = cli(
        "optimize", CASES / case["grid"], *case["options"].split(), "--json", "--save", tmp_path / "out.evcs"
    )
    if case["npv"] == "infeasible":
        assert (done.status, done.json["status"]) == (1, "infeasible")
        assert done.json["reason"] in done.err
        assert not (tmp_path / "out.evcs").exists()
    else:
        assert (done.status, done.json["status"], done.json["npv"]) == (0, "optimal", float(case["npv"]))
        assert evcs.check(evcs.load(tmp_path / "out.evcs")) == []


def test_json_of_the_smallest_case(cli):
    plan = cli("optimize", CASES / "tiny.csv", "--ports", 3, "--json").json
    assert [plan[key] for key in ("initial", "annual", "overhaul", "dismantling")] == [18054.6, 210, 210, 290]
    assert plan["lower_bound"] == plan["npv"] == 19587.16
    [feeder] = plan["feeders"]
    assert (feeder["block"], feeder["panel"], feeder["ports"], feeder["route"][0]) == (
        "A",
        "P1",
        3,
        [3.75, 7.5],
    )
    assert all(charger["route"][0] == feeder["route"][-1] for charger in plan["chargers"])
    stalls = [stall for charger in plan["chargers"] for stall in charger["stalls"]]
    assert stalls == [{"label": f"A{n + 1}", "centre": [6.25 + 2.5 * n, 12.5]} for n in range(3)]


def test_in_the_rows_layout_the_subpanels_are_the_hubs(cli):
    plan = cli("optimize", CASES / "tiny.csv", "--ports", 3, "--direct-ports", 1, "--json").json
    [feeder] = plan["feeders"]
    [subpanel] = plan["subpanels"]
    assert (subpanel["tag"], subpanel["position"], subpanel["ports"]) == (
        feeder["hub"],
        feeder["route"][-1],
        3,
    )
    assert {subpanel[key] for key in ("site", "size", "working_space", "transformer")} == {None}
    assert {charger["board"] for charger in plan["chargers"]} == {feeder["hub"]}
    assert "--direct-ports has no effect in the rows layout" in plan["warnings"][0]


def test_the_voltage_is_that_of_every_panel(cli, tmp_path):
    project = evcs.load(SAMPLES / "paper-case.evcs")
    level = project.levels[0]
    level = replace(level, panels=tuple(replace(panel, voltage=480.0) for panel in level.panels))
    evcs.save(project.with_level(level), tmp_path / "high.evcs")
    command = ("optimize", tmp_path / "high.evcs", "--sizing", "nec", "--ports", 4, "--json")
    assert "277 V" in cli(*command).json["reason"]
    assert {charger["voltage"] for charger in cli(*command, "--voltage", 240).json["chargers"]} == {240}


def test_summary_and_the_papers_method(cli):
    done = cli("optimize", CASES / "rough.csv", "--ports", 25, "--max-blocks", 3, "--method", "enumerate")
    assert "proven optimal" in done.out
    assert "$83,512.39" in done.out
    assert "scenarios" in done.out


def test_a_project_keeps_its_settings_unless_overridden(cli):
    for extra, ports in (((), 25), (("--ports", 7), 7)):
        plan = cli("optimize", SAMPLES / "paper-case.evcs", "--json", *extra).json
        assert sum(charger["ports"] for charger in plan["chargers"]) == ports


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("P,P\n.,.", "--ports 1", "no panel"),
        ("S,.\n.,.", "--ports 1", "no stalls"),
        ("S,P\nP,Q", "--ports 1", "cell B2"),
        ("", "--ports 1", "no grid"),
        ("S,P", "", "--ports"),
        ("S,P", "--ports 0", "whole number"),
        ("S,P", "--ports 1 --types 3", "1, 2 and 4"),
        ("S,P", "--ports 1 --layout tree", "network"),
        ("S,P", "--ports 1 --sites walls,roof", "walls, row-ends and drawn"),
        ("S,P", "--ports 1 --subpanels 12", "12:900"),
        ("S,P", "--ports 1 --subpanels 12:900,12:800", "one size twice"),
        ("S,P", "--ports 1 --subpanels 0:900", "whole number"),
        ("S,P", "--ports 1 --subpanels 12:inf", "not a number"),
        ("S,P", "--ports 1 --direct-ports 1.5", "whole number"),
        ("S,P", "--ports 1 --voltage 48", "from 100 to 1000"),
        ("S,P", "--ports 1 --cell 2", "2.5x5"),
        ("S,P", "--ports 1 --discount-rate nan", "not a number"),
        ("S,P", "--ports 1 --min-blocks 3 --max-blocks 2", "fewest blocks"),
        ("S,P", "--ports 1 --save out.csv", ".evcs"),
        ("S" + ",P,P,P,P,." * 30, "--ports 60 --method enumerate", "too many to finish"),
    ],
)
def test_bad_input(cli, tmp_path, content, options, message):
    (tmp_path / "garage.csv").write_text(content)
    done = cli("optimize", tmp_path / "garage.csv", *options.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def run_python(*arguments, **environment):
    kept = {
        name: value
        for name, value in os.environ.items()
        if "DISPLAY" not in name and not name.startswith("QT_")
    }
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=kept | environment,
    )


def test_optimize_repeats_itself_and_never_loads_qt():
    command = ("-X", "importtime", "-m", "evcs_desktop", "optimize", SAMPLES / "indoor-garage.evcs", "--json")
    first, second = (run_python(*command, PYTHONHASHSEED=seed) for seed in "12")
    assert first.returncode == 0
    assert first.stdout == second.stdout
    assert "PySide6" not in first.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_command_line_is_named():
    done = run_python("-m", "evcs_desktop")
    assert done.returncode == 2
    assert "no display" in done.stderr
    assert "evcs optimize" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="writes a Linux desktop entry")
def test_register_adds_a_desktop_entry_and_the_file_type(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert cli("register").status == 0
    assert "-m evcs_desktop %f" in (tmp_path / "applications" / "evcs-desktop.desktop").read_text()
    assert "*.evcs" in (tmp_path / "mime" / "packages" / "evcs-desktop.xml").read_text()


def test_json_of_a_network(cli):
    options = ("--ports", 5, "--layout", "network", "--sites", "drawn", "--direct-ports", 1)
    plan = cli("optimize", CASES / "net-tiny.csv", *options, "--subpanels", "24:1500,12:900", "--json").json
    [feeder] = plan["feeders"]
    [subpanel] = plan["subpanels"]
    assert plan["npv"] == 27387.92
    assert (feeder["hub"], feeder["block"], feeder["board"]) == (subpanel["tag"], None, "P1")
    assert [subpanel[key] for key in ("position", "site", "size", "transformer")] == [
        [18.75, 7.5],
        "drawn",
        12,
        None,
    ]
    assert len(subpanel["working_space"]) == 4
    starts = {"P1": [3.75, 7.5], subpanel["tag"]: subpanel["position"]}
    assert all(charger["route"][0] == starts[charger["board"]] for charger in plan["chargers"])
    assert all(charger["legs"][-1]["route"][-1] == charger["position"] for charger in plan["chargers"])


def test_a_network_at_480_volts_names_its_transformer(cli):
    options = ("--ports", 5, "--layout", "network", "--sizing", "nec", "--voltage", 480)
    plan = cli("optimize", CASES / "net-tiny.csv", *options, "--json").json
    assert {charger["voltage"] for charger in plan["chargers"]} == {208}
    assert [(each["size"], each["transformer"]["kva"]) for each in plan["subpanels"]] == [(225, 75)]
    assert "(75 kVA, 480 to 208 V)" in cli("optimize", CASES / "net-tiny.csv", *options).out


def test_the_summary_lists_direct_circuits_under_their_panel(cli):
    done = cli("optimize", CASES / "net-tiny.csv", "--ports", 2, "--layout", "network")
    assert "Panel P1: 2 ports, fed directly\n  EV1  2-port" in done.out
