"""Any input gives a project or a clear error."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.exporting.formats import export
from evcs_desktop.importing.grids import place_sheets
from evcs_desktop.planning.findings import findings
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.storage.project_file import decode
from evcs_desktop.storage.text import decode_text, split_rows

from ..helpers import CASES, FIXTURES, ROOT, settled
from .test_releases import leaves

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WHOLE = (FIXTURES / "format-1.evcs").read_bytes()
PATHS = [path for path, _ in leaves(json.loads(WHOLE)) if "nec" not in path and "iec" not in path]
ODD = [
    0,
    1,
    2,
    3,
    -1,
    7,
    0.5,
    1e-9,
    99_999,
    1e7,
    -1e8,
    1e308,
    10**30,
    float("nan"),
    None,
    True,
    "",
    "x",
    "\x00",
    [],
    {},
    [[0, 0]] * 4,
]

SAVING = """
import os, sys
import evcs_desktop as evcs
projects = [evcs.load(name) for name in sys.argv[2:]]
for _ in sys.stdin:
    child = os.fork()
    while not child:
        for project in projects:
            evcs.save(project, sys.argv[1])
    print(child, flush=True)
    os.waitpid(child, 0)
    print(flush=True)
"""


def used(project, folder):
    """All that a user would do with a project that opened."""
    findings(project)
    evcs.check(project)
    with suppress(evcs.EvcsError):
        export(project, folder / "out.svg")
        export(project, folder / "out.csv")
    with suppress(evcs.EvcsError):
        return replace(project, plan=best_plan(project, effort="quick"))
    return None


@pytest.mark.parametrize("seed", range(12))
def test_a_project_with_odd_values(qapp, tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(25):
        document = json.loads(WHOLE)
        *parents, key = rng.choice(PATHS)[: rng.choice([None] * 5 + [-1])]
        holder = document
        for parent in parents:
            holder = holder[parent]
        holder[key] = (
            rng.choice(ODD)
            if rng.random() < 0.8
            else holder[rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))]
        )
        try:
            project = decode(json.dumps(document).encode())
        except evcs.InputError as error:
            assert len(str(error)) > 20
        else:
            planned = used(project, tmp_path)
            assert planned is None or planned.plan.ports == project.settings.ports


@settings(max_examples=150)
@given(st.integers(0, len(WHOLE)), st.integers(0, 40), st.binary(max_size=6))
def test_a_project_with_damaged_bytes(start, length, filler):
    with suppress(evcs.InputError):
        assert decode(WHOLE[:start] + filler + WHOLE[start + length :]).levels


def first_stall(project):
    return project["levels"][0]["blocks"][0]["rows"][0][0]


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda p: first_stall(p).update(corners=[[0, 0], [1, 1], [1, 0], [0, 1]]), "Stall 101"),
        (lambda p: first_stall(p).update(corners=[[0, 0]] * 4), "Stall 101 has no area"),
        (lambda p: first_stall(p).update(id=p["levels"][0]["id"]), "used more than once"),
        (lambda p: p["prices"].update(breaker=-1), "prices.breaker"),
        (lambda p: p["prices"].update(breaker=float("nan")), "damaged"),
        (lambda p: p["pins"][0].update(stalls=[987654]), "987654"),
        (lambda p: p["risers"][0].update(levels=[1, 987654]), "Riser R1"),
    ],
)
def test_faults_are_named(damage, reason):
    document = json.loads(WHOLE)
    damage(document["project"])
    with pytest.raises(evcs.InputError, match=reason):
        decode(json.dumps(document).encode())


def test_a_stored_plan_that_refers_to_nothing_is_not_current():
    document = json.loads(WHOLE)
    document["project"]["plan"]["chargers"][0]["stalls"] = [987654]
    assert evcs.current_plan(decode(json.dumps(document).encode())) is None


@settings(max_examples=200)
@given(
    st.one_of(
        st.binary(max_size=60), st.text('PPPPAXE#S.01,,,,,;\t\n\n\r" é-', max_size=120).map(str.encode)
    ),
    st.integers(1, 4),
)
def test_any_grid(data, ports):
    with suppress(evcs.EvcsError):
        project = place_sheets(evcs.Project(), 1, {"": split_rows(decode_text(data))}).project
        assert evcs.check(evcs.optimize(settled(project, ports=ports))) == []


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_kill_during_a_save_leaves_the_old_file_or_the_new(tmp_path):
    sources = [FIXTURES / "format-1.evcs", ROOT / "sample_projects" / "paper-case.evcs"]
    projects, target, rng = [evcs.load(path) for path in sources], tmp_path / "saved.evcs", random.Random(1)
    evcs.save(projects[0], target)
    seen = set()
    with subprocess.Popen(
        [sys.executable, "-c", SAVING, target, *sources],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=ROOT,
    ) as saver:
        for _ in range(60):
            print(file=saver.stdin, flush=True)
            child = int(saver.stdout.readline())
            time.sleep(rng.uniform(0.005, 0.05))
            os.kill(child, signal.SIGKILL)
            saver.stdout.readline()
            seen.add(projects.index(evcs.load(target)))
        saver.stdin.close()
    assert seen == {0, 1}


def test_limits_of_size(cli, tmp_path):
    with (tmp_path / "big.evcs").open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    (tmp_path / "wide.csv").write_text(",".join("P" * 1001))
    (tmp_path / "full.csv").write_text((",".join("P" * 400) + "\n") * 300)
    (tmp_path / "long.csv").write_text("P\n" * 60_000)
    for name, reason in (
        ("long.csv", "50,000 lines"),
        ("big.evcs", "200 MB"),
        ("wide.csv", "1,000"),
        ("full.csv", "100,000 stalls"),
    ):
        outcome = cli("optimize", tmp_path / name, "--ports", "1")
        assert (outcome.status, reason in outcome.err) == (2, True)
    assert cli("optimize", CASES / "tiny.csv", "--ports", "100001").status == 2
