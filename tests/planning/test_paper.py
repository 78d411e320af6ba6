"""Figures and examples of Khalili et al. (2025), and the checker that holds plans to its constraints."""

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.garage.grid import grid_span
from evcs_desktop.planning.costs.lifecycle import cash_flow, net_present_value
from evcs_desktop.planning.rows.enumeration import block_combinations, port_mixes
from tests.helpers import SAMPLES, grid, ids, settled


def test_table_9():
    settings = evcs.Settings()
    npv = net_present_value(settings, evcs.Costs(60358.75, 0, 0, 0, 0, 0, 11840, 11840, 8700, 0))
    assert round(npv, 2) == 143816.36
    rows = cash_flow(settings, evcs.Costs(60358.75, 0, 0, 0, 0, 0, 11840, 11840, 8700, npv))
    assert [rows[year].discounted for year in (1, 5, 10)] == pytest.approx(
        [10763.63, 14703.4, 7919.05], abs=0.03
    )
    assert sum(row.discounted for row in rows) == pytest.approx(npv)


def test_five_ports_have_four_mixes():
    assert sorted(port_mixes(5)) == [(1, 0, 1), (1, 2, 0), (3, 1, 0), (5, 0, 0)]


def test_equation_2():
    assert block_combinations(23, 1, 3) == 23 + 253 + 1771


def test_enumeration_counts_the_scenarios_that_can_be_built():
    # Either block takes two singles or a dual, or each takes one single.
    assert evcs.optimize(grid("SPP.PP", ports=2, method="enumerate")).plan.scenarios == 5


def test_reconstruction_has_what_the_paper_states():
    project = evcs.load(SAMPLES / "paper-case.evcs")
    level, blocks = project.levels[0], {block.name: block for block in project.blocks}
    assert "reconstruction" in project.details.name
    assert len(level.stalls) == 236
    assert sum(stall.kind == "served" for stall in level.stalls) == 4
    assert "".join(blocks) == "ABCDEFGHIJKLMNOPQRSTUVW"
    assert grid_span(level.grid, blocks["F"]) == (4, 5, 7, 14)
    assert len(blocks["G"].stalls) >= 23
    assert len(blocks["L"].rows) == 1
    assert (project.settings.ports, project.settings.max_blocks) == (25, 3)


@pytest.fixture(scope="module")
def solved():
    return evcs.optimize(grid("......... .PPPPX... .PPPPP... ....##... .......S.", ports=6, types=(2, 4)))


def with_charger(project, ports, **changes):
    chargers = tuple(replace(c, **changes) if c.ports == ports else c for c in project.plan.chargers)
    return replace(project, plan=replace(project.plan, chargers=chargers))


@pytest.mark.parametrize(
    ("ports", "labels", "fault"),
    [
        (2, "A1 A3", "Eq. 7"),  # Figure 5: a stall lies between the two
        (2, "A1 A7", "Eq. 7"),
        (4, "A1 A2 A3 A4", "Eq. 8"),
        (4, "A1 A2 A7 A8", "Eq. 8"),
        (2, "A1", "Eq. 3"),
        (2, "A4 A5", "excluded"),
    ],
)
def test_checker_rejects_stalls_that_cannot_share(solved, ports, labels, fault):
    assert evcs.check(solved) == []
    assert fault in " ".join(evcs.check(with_charger(solved, ports, stalls=ids(solved, labels))))


def test_checker_rejects_wrong_totals_mounts_and_prices(solved):
    def faults(project):
        return " ".join(evcs.check(project))

    plan = solved.plan
    assert "A3" in faults(replace(solved, plan=replace(plan, chargers=plan.chargers * 2)))
    assert "A4" in faults(settled(solved, ports=7))
    assert "A5" in faults(settled(solved, min_blocks=2))
    assert "wall-mounted" in faults(with_charger(solved, 4, mount="wall"))
    assert "NPV" in faults(
        replace(solved, plan=replace(plan, costs=replace(plan.costs, npv=plan.npv + 0.02)))
    )


@pytest.mark.parametrize(
    ("via", "fault"), [([(12.0, 2.5), (12.0, 15.0)], "crosses an obstruction"), ([(30.0, 30.0)], "axes")]
)
def test_checker_rejects_a_feeder_that_cuts_corners(solved, via, fault):
    [feeder] = solved.plan.feeders
    leg = replace(feeder.legs[0], route=(feeder.legs[0].route[0], *via, feeder.hub))
    plan = replace(solved.plan, feeders=(replace(feeder, legs=(leg,)),))
    assert fault in " ".join(evcs.check(replace(solved, plan=plan)))
