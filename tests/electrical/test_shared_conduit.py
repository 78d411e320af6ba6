import random

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.boxes import box_price
from evcs_desktop.errors import CancelledError
from evcs_desktop.planning.optimizer import compared_plan

from ..helpers import SAMPLES, checked_plan, garage, grid, panel, priced, row, settled
from ..planning.brute_force import random_grid
from .exact_shared import exact_shared


def small_garage(seed):
    rng = random.Random(seed)
    lines, blocks = random_grid(rng, panels=1)
    usable = "".join(lines).count("P")
    project = grid(" ".join(lines), ports=rng.randint(min(5, usable), min(10, usable)), conduit="shared")
    return lines, blocks, priced(project, conduit=rng.choice([15.0, 40.0, 90.0]))


@pytest.mark.parametrize("seed", range(5))
def test_within_half_a_percent_of_an_exact_milp(seed):
    lines, blocks, project = small_garage(seed)
    plan, exact = checked_plan(project), exact_shared(lines, blocks, project)
    assert plan.lower_bound <= exact + 0.5
    assert exact - 0.5 <= plan.npv <= exact * 1.005
    assert plan.npv <= checked_plan(settled(project, conduit="separate")).npv + 0.005


def test_feeders_through_one_wall_pay_for_conduit_and_the_hole_once():
    wall = evcs.Wall(0, ((-5, -900), (-5, 900)))
    project = garage(
        row((0, 0), (2.5, 0), double=False),
        row((10, 0), (12.5, 0), double=False),
        wall,
        panel(-10, 0),
        ports=2,
    )
    separate, shared = checked_plan(project), checked_plan(settled(project, conduit="shared"))
    assert sum(trunk.core_holes for trunk in shared.trunks) == 1
    assert sum(trunk.length for trunk in shared.trunks) == pytest.approx(21.25)
    assert separate.npv - shared.npv == pytest.approx(250 + 11.25 * 18)


@pytest.mark.parametrize("sizing", ["table", "nec", "iec"])
def test_never_dearer_than_separate_but_for_its_boxes_and_honest_about_it(sizing):
    project = settled(evcs.load(SAMPLES / "paper-case.evcs"), sizing=sizing)
    plan = checked_plan(settled(project, conduit="shared"))
    boxes = sum(box_price(project.prices, box.size, box.buried) for box in plan.boxes)
    assert 0.98 * plan.npv < plan.lower_bound < plan.npv <= checked_plan(project).npv + boxes + 0.005
    assert plan.status == "feasible"
    assert (
        any(len(conduit.runs) > 1 for trunk in plan.trunks for conduit in trunk.conduits) or sizing != "table"
    )


@pytest.mark.parametrize("reports", [1, 30, 60])
def test_cancel_ends_the_search_with_its_best_plan(reports):
    seen = []

    def cancel(share, step):
        seen.extend([step] * (step == "Sharing conduit"))
        if len(seen) >= reports:
            raise CancelledError

    project = settled(evcs.load(SAMPLES / "paper-case.evcs"), conduit="shared")
    plan = compared_plan(project, cancel)
    assert plan.status == "feasible"
    assert evcs.check(replace(project, plan=plan)) == []
