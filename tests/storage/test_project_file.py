import errno
import os

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from tests.helpers import SAMPLES, grid, priced, settled


@pytest.fixture
def saved(tmp_path):
    project = evcs.optimize(grid("##### .PPP. S....", ports=3, discount_rate=7))
    evcs.save(project, tmp_path / "garage.evcs")
    return project, tmp_path / "garage.evcs"


def test_a_saved_project_reopens_with_its_plan_current(saved):
    project, path = saved
    assert evcs.load(path) == project
    assert evcs.current_plan(evcs.load(path)) == project.plan


def test_a_plan_is_outdated_by_its_inputs_and_not_by_names(saved):
    project, _ = saved
    assert evcs.current_plan(priced(project, fuse=51)) is None
    assert evcs.current_plan(settled(project, years=11)) is None
    assert evcs.current_plan(project.with_level(replace(project.levels[0], name="Roof"))) == project.plan


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 99', "newer EVCS Desktop"),
        ('"evcs-project"', '"other"', "not an EVCS Desktop project"),
        ('"ports": 3', '"ports": -3', r"\$\.settings\.ports"),
        ('"levels"', '"levels', "damaged"),
        ('"id": 1,', '"id": 2,', "id 2 is used more than once"),
        ('"required_stalls": []', '"required_stalls": [777]', "777"),
    ],
)
def test_a_damaged_or_newer_file_is_named_and_left_alone(saved, old, new, message):
    _, path = saved
    damaged = path.read_text().replace(old, new, 1)
    path.write_text(damaged)
    with pytest.raises(evcs.InputError, match=f"garage.evcs: .*{message}"):
        evcs.load(path)
    assert path.read_text() == damaged


def test_a_failed_save_leaves_the_old_file_whole(saved, monkeypatch):
    project, path = saved

    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(evcs.InputError, match="not saved"):
        evcs.save(priced(project, fuse=float("nan")), path)
    path.chmod(0o444)
    with pytest.raises(evcs.InputError, match="read-only"):
        evcs.save(settled(project, ports=1), path)
    path.chmod(0o644)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(evcs.InputError, match="no space left"):
        evcs.save(settled(project, ports=1), path)
    assert evcs.load(path) == project
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.evcs")), ids=lambda path: path.stem)
def test_samples_have_plans_that_pass_the_checker(sample):
    assert evcs.check(evcs.optimize(evcs.load(sample))) == []
