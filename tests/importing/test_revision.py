"""`evcs import --update`."""

import json

import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.cli.main import main
from evcs_desktop.model.constraints import ChargerRule, Constraint
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.edits.stalls import set_kind
from evcs_desktop.model.garage.items import Panel, Site, Wall, Zone
from evcs_desktop.model.project import next_id, stall_index
from evcs_desktop.model.settings import Pin

from ..helpers import box
from .test_dxf import Draft


def drawn(folder, origin=(0, 0), first=0, last=8, aisle=16, turn=0):
    draft = Draft(folder, turn=turn)
    for x in np.arange(first, last) * 2.5:
        draft.outline("PARKING", np.add(box(x, 0, x + 2.5, 5), origin))
    for x in np.arange(6) * 2.5:
        draft.outline("PARKING", np.add(box(x, aisle, x + 2.5, aisle + 5), origin))
    draft.outline("WALLS", np.add(box(-8, -0.2, 35, 24), origin))
    return str(draft.saved())


@pytest.fixture
def worked_on(tmp_path, capsys):
    path = tmp_path / "garage.evcs"
    main(["import", drawn(tmp_path), "-o", str(path)])
    project = evcs.load(path)
    south = [
        stall.id
        for stall in sorted(project.levels[0].stalls, key=lambda s: (round(s.centre[1]), s.centre[0]))
    ]
    own = [
        Panel(0, "Main", (1, 9)),
        Wall(0, ((3, 8), (6, 8))),
        Site(0, (4, 9)),
        Zone(0, ((0, 7), (9, 7)), False),
    ]
    project = set_kind(add(project, 1, own)[0], 1, {south[5]}, "served")
    level = project.levels[0]
    project = replace(
        project.with_level(replace(level, blocks=tuple(replace(b, max_ports=4) for b in level.blocks))),
        pins=(Pin((south[0],)), Pin((south[2], south[3]))),
        required_stalls=(south[4],),
        constraints=(Constraint(next_id(project), "move", chargers=(ChargerRule((south[6],)),)),),
    )
    evcs.save(project, path)
    capsys.readouterr()
    return path, project, south


@pytest.mark.parametrize("origin", [(0, 0), (2.5, 0), (-731.3, 4200.7)])
def test_a_revision_keeps_the_engineers_work_wherever_its_origin_is(worked_on, tmp_path, capsys, origin):
    path, old, south = worked_on
    revision = drawn(tmp_path, origin, first=1, last=10, aisle=16.5)
    assert main(["import", revision, "--update", str(path), "-o", str(path), "--json"]) == 0
    changes = json.loads(capsys.readouterr().out)["changes"]
    new = evcs.load(path)
    assert [line.partition(":")[0] for line in changes[:3]] == [
        "2 stalls added",
        "1 stall removed",
        "6 stalls moved",
    ]
    assert f"Dropped the pinned charger at {stall_index(old)[south[0]].label}." in changes
    assert any("origin moved" in line for line in changes) == any(origin)
    assert new.levels[0].features == old.levels[0].features
    assert (new.pins, new.required_stalls, new.constraints) == (
        old.pins[1:],
        old.required_stalls,
        old.constraints,
    )
    assert stall_index(new)[south[5]].stall == stall_index(old)[south[5]].stall
    assert [(b.name, b.max_ports) for b in new.blocks] == [(b.name, 4) for b in old.blocks]
    assert new.offset == pytest.approx(np.add(old.offset, origin))


@pytest.mark.parametrize("turn", [0.8, 40, -90, 180])
def test_a_turned_revision_is_turned_back(worked_on, tmp_path, capsys, turn):
    path, old, south = worked_on
    revision = drawn(tmp_path, (300, -40), last=9, turn=turn)
    assert main(["import", revision, "--update", str(path), "-o", str(path), "--json"]) == 0
    changes = json.loads(capsys.readouterr().out)["changes"]
    new = evcs.load(path)
    assert changes[0].startswith("1 stall added")
    assert f"turned by {-turn if turn != 180 else turn:.1f}°" in changes[-1].replace("-180", "180")
    assert [stall_index(new)[each].stall for each in south] == [
        stall_index(old)[each].stall for each in south
    ]
    assert (new.levels[0].features, new.pins, new.offset) == (old.levels[0].features, old.pins, old.offset)


@pytest.mark.parametrize(
    ("turn", "width", "cause"), [(30, 2.5, "fits it as well at"), (0, 3.3, "does not line up")]
)
def test_a_revision_that_fits_both_ways_round_or_not_at_all_is_refused(tmp_path, capsys, turn, width, cause):
    def even(turn, width):
        draft = Draft(tmp_path, turn=turn)
        for x, y in ((n * width, y * width) for n in range(12) for y in (0, 4.4)):
            draft.outline("PARKING", box(x, y, x + width, y + 2 * width))
        return str(draft.saved())

    path = tmp_path / "garage.evcs"
    main(["import", even(0, 2.5), "-o", str(path)])
    old = evcs.load(path)
    assert main(["import", even(turn, width), "--update", str(path), "-o", str(path)]) == 2
    assert cause in capsys.readouterr().err
    assert evcs.load(path) == old
