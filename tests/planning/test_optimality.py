import random

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.edits.items import transform
from evcs_desktop.model.geometry import rotate
from tests.helpers import checked_plan, grid, rows_sample, settled

from .brute_force import brute_force, random_grid, random_prices


def npv_or_none(project):
    try:
        return pytest.approx(checked_plan(project).npv, abs=0.004)
    except evcs.InfeasibleError:
        return None


@pytest.mark.parametrize("seed", range(60))
def test_both_methods_agree_with_brute_force(seed):
    rng = random.Random(seed)
    lines, blocks = random_grid(rng)
    fewest = rng.choice([1, 1, 1, 2])
    project = grid(
        " ".join(lines),
        ports=rng.randint(1, 9),
        min_blocks=fewest,
        max_blocks=rng.choice([None, fewest, 2]),
        types=rng.choice([(1, 2, 4), (1, 2, 4), (1, 2), (2, 4), (1, 4)]),
        hub=rng.choice(["spine", "corner"]),
        discount_rate=rng.choice([0, 3.5, 10]),
        years=rng.randint(2, 20),
        max_ports_per_panel=rng.choice([None, None, 4]),
    )
    project = replace(project, prices=random_prices(rng))
    expected = brute_force(lines, blocks, project)
    assert expected == npv_or_none(project)
    assert expected == npv_or_none(settled(project, method="enumerate"))


@pytest.mark.parametrize("seed", range(25))
def test_quotas_and_panel_limits_agree_with_brute_force(seed):
    rng = random.Random(1000 + seed)
    lines, blocks = random_grid(rng, panels=2)
    ports = rng.randint(3, 8)
    project = grid(
        " ".join(lines), ports=ports, accessible_ports=rng.randint(1, 2), max_ports_per_panel=ports - 1
    )
    project = replace(project, prices=random_prices(rng))
    assert brute_force(lines, blocks, project) == npv_or_none(project)


def turned(project, degrees, shift):
    level = replace(project.levels[0], angle=degrees)
    everything = {item.id for item in (*level.stalls, *level.features)}
    return transform(
        project.with_level(level), level.id, everything, lambda points: rotate(points, degrees) + shift
    )


@pytest.mark.parametrize("seed", range(16))
def test_turning_and_moving_a_garage_keeps_its_npv(seed):
    rng = random.Random(seed)
    if seed < 4:
        project = settled(rows_sample("indoor-garage"), ports=40 * seed + 9)
    else:
        project = grid(" ".join(random_grid(rng)[0]), ports=2, hub=rng.choice(["spine", "corner"]))
    far = 10 ** rng.randint(0, 6)
    moved = turned(project, rng.uniform(-180, 180), (rng.uniform(-far, far), rng.uniform(-far, far)))
    assert checked_plan(moved).npv == pytest.approx(checked_plan(project).npv, abs=0.01)


@pytest.mark.parametrize(
    ("text", "settings", "reason"),
    [
        ("SPP.PP.PP", {"ports": 7}, "6 usable stalls, too few for 7 ports"),
        ("SPP.PP.PP", {"ports": 5, "max_blocks": 2}, "2 blocks hold at most 4 ports; allow 3 blocks"),
        ("SPP.PP.PP", {"ports": 5, "min_blocks": 4}, "lower the fewest blocks from 4 to 3"),
        ("SPP.PP.PP", {"ports": 3, "types": (2,)}, "ask for 2 or 4 ports, or allow single-port chargers"),
        ("SPP.PP.PP", {"ports": 5, "max_ports_per_panel": 3}, "at most 3 ports, 2 short of 5"),
        ("SPP.PA.PP", {"ports": 5, "accessible_ports": 2}, "1 accessible stall can get one"),
        ("###### #S#PP# #.#..# ######", {"ports": 1}, "No panel can reach block A"),
    ],
)
def test_no_plan_says_why_and_what_would_help(text, settings, reason):
    with pytest.raises(evcs.InfeasibleError, match=reason):
        evcs.optimize(grid(text, **settings))


def test_block_rules_are_kept():
    project = grid("SPPP.PPP.PPP", ports=4)
    near, middle, far = project.blocks
    blocks = (replace(near, rule="forbidden"), replace(middle, max_ports=1, rule="required"), far)
    plan = checked_plan(project.with_level(replace(project.levels[0], blocks=blocks)))
    assert {feeder.block: feeder.ports for feeder in plan.feeders} == {middle.id: 1, far.id: 3}
