"""Labour, markups, rebates, suppliers' lists and the proposal."""

import openpyxl
import pypdfium2
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.exporting.formats import export
from evcs_desktop.model.pricing.estimating import Estimating, OwnLine, Rebate
from evcs_desktop.model.pricing.installed import installed_prices
from evcs_desktop.model.pricing.items import items_of
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.templates import TEMPLATES
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.records.supplier import applied, read_supplier_list
from evcs_desktop.reports.estimate import estimate, shares, subtotals
from evcs_desktop.reports.published import A_PORT, unit_cost
from evcs_desktop.studies.catalogue import run_study

from ..helpers import SAMPLES, checked_plan, grid, priced, settled
from .test_network import recalculated

GARAGE = "S............ ............. ...PPPPPPPP.. ...PPPPPPPP.. ............."


def with_terms(project, **terms):
    return priced(project, estimating=replace(project.prices.estimating, **terms))


def planned(project):
    return replace(project, plan=checked_plan(project))


def test_an_estimate_by_hand():
    lines = (OwnLine("Permit", "fixed", 500), OwnLine("Tests", "port", 50), OwnLine("Design", "percent", 5))
    plain = planned(grid("S.PP", ports=2))
    terms = Estimating((("conduit", 0.2),), 80, 1.25, 1.1, tax=10, markup=20, contingency=10, lines=lines)
    project = planned(priced(plain, estimating=terms, sign=100))
    metres = sum(run.length for run in project.plan.runs)
    work = ((plain.plan.costs.initial + 2 * 100) * 1.1 + 0.2 * metres * 80 * 1.25 * 1.1) * 1.2
    assert project.plan.costs.initial == pytest.approx((work * 1.05 + 500 + 2 * 50) * 1.1)


@pytest.mark.parametrize("name", list(TEMPLATES)[1:5:3] + list(TEMPLATES)[2:3])
def test_a_templates_estimate_adds_up_and_its_workbook_is_live(tmp_path, name):
    template = TEMPLATES[name]
    lines = (*template.prices.estimating.lines, OwnLine("Paint", "metre", 2))
    project = replace(
        template, levels=grid(GARAGE).levels, settings=replace(template.settings, ports=8, escalation=3)
    )
    project = planned(with_terms(project, tax=7, lines=lines, rebates=(Rebate("City", "port", 500, 3000),)))
    plan = project.plan
    table = estimate(project, plan)
    assert table.totals()[-1] == pytest.approx(plan.costs.initial, abs=0.006)
    assert [abs(row[-1]) < 25 for row in table.rows if row[0].startswith("Rounding")] in ([], [True])
    assert subtotals(project, plan).totals()[-1] == pytest.approx(plan.costs.initial - 3000, abs=0.011)
    assert shares(project, plan).totals()[-2] == pytest.approx(plan.costs.initial - 3000)
    assert A_PORT[0] < unit_cost(project, plan)[0] < A_PORT[1]

    export(project, tmp_path / "estimate.xlsx")
    book = openpyxl.load_workbook(tmp_path / "estimate.xlsx")
    assert recalculated(book, "Summary", "B5") == pytest.approx(plan.npv, abs=0.05)
    book["Bill of materials"]["D2"] = book["Bill of materials"]["D2"].value + 100
    more = 100 * book["Bill of materials"]["B2"].value * 1.07 * 1.1 * 1.08 * 1.1
    assert recalculated(book, "Summary", "B5") == pytest.approx(plan.npv + more, abs=0.1)


def test_the_labour_rate_changes_the_best_plan():
    project = with_terms(grid(GARAGE, ports=4), hours=(("installation/4-port pedestal", 30),))
    assert checked_plan(with_terms(project, labour_rate=10)).mix[4] == 1
    assert checked_plan(with_terms(project, labour_rate=200)).mix[4] == 0


@pytest.mark.parametrize("cap", [None, 500, 12_000, 12_600, 13_500, 1e6])
def test_a_percentage_rebate_with_a_cap_gives_the_cheapest_plan_after_it(cap):
    """The dual is dear to buy and cheap to keep."""
    rows = [
        replace(row, unit=9600, maintenance=0) if row.ports == 2 else replace(row, maintenance=300)
        for row in evcs.Prices().chargers
    ]
    project = with_terms(
        priced(grid("S.PP", ports=2), chargers=tuple(rows)), rebates=(Rebate("State", "percent", 70, cap),)
    )
    gross = [checked_plan(with_terms(settled(project, types=(ports,)), rebates=())) for ports in (1, 2)]
    assert gross[0].npv < gross[1].npv
    least = min(plan.npv - min(0.7 * plan.costs.initial, cap or 1e9) for plan in gross)
    plan = checked_plan(project)
    assert plan.npv == pytest.approx(least)
    assert plan.lower_bound <= least + 0.005
    assert plan.status == "optimal" or cap in (12_000, 12_600, 13_500)


def test_a_study_says_that_it_is_before_rebates():
    project = with_terms(grid("S.PP", ports=2), rebates=(Rebate("City", "fixed", 900),), markup=10)
    study = run_study("curve", project, no_progress)
    assert study.figures["points"][-1]["npv"] == pytest.approx(checked_plan(project).npv + 900, abs=0.01)
    assert study.cautions == ("This study's figures are before rebates.",)


def test_planning_prices_lie_in_the_trades_ranges():
    installed = {
        item.key: item.price for item in items_of(installed_prices(planning_prices("nec"), "nec"), "nec")
    }
    ranges = {
        "transformers/75": (7000, 13_000),
        "hubs/250": (3000, 5500),
        "breakers/40": (100, 250),
        "core_hole": (150, 500),
    }
    assert {key: low <= installed[key] <= high for key, (low, high) in ranges.items()} == dict.fromkeys(
        ranges, True
    )


@pytest.mark.parametrize("name", ["indoor-garage", "multi-level"])
def test_a_samples_cost_a_port_is_within_the_published_range(name):
    sample = evcs.load(SAMPLES / f"{name}.evcs")
    plan = best_plan(sample, effort="quick")
    assert evcs.current_plan(replace(sample, plan=plan))
    assert A_PORT[0] < unit_cost(sample, plan)[0] < A_PORT[1]


def test_the_proposal_has_two_pages_in_plain_words(cli, tmp_path):
    evcs.save(
        with_terms(grid(GARAGE, ports=4), rebates=(Rebate("<City>", "port", 500),)), tmp_path / "yard.evcs"
    )
    assert cli("report", tmp_path / "yard.evcs", "--proposal", "-o", tmp_path / "offer.pdf").status == 0
    first, second = (
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(tmp_path / "offer.pdf")
    )
    assert "4 stalls can charge from the first day" in first
    assert "has yet to be confirmed" in first
    assert "Rebate: <City> −$2,000.00" in second
    assert "NPV" not in first + second


LIST = """Price list of 1 December
Item no.;Description;UOM;Net price
100;THHN #8 stranded copper;MFT;609,60
101;250 MCM AL XHHW;ft;3,048
102;1-1/4" EMT conduit, 10 ft;C;304,80
103;3/4 EMT connector;ea;1,10
104;Breaker 2P 40A;ea;31,50
105;Breaker 2P 40A, bolt-on;each;$44,00
106;75 kVA transformer 480-208Y;ea;5.200,00
107;Bollard;;150
108;Coffee;lb;call
"""


def test_a_suppliers_list_is_matched_by_the_trades_words(tmp_path):
    (tmp_path / "list.csv").write_text(LIST, "utf-8")
    prices = planning_prices("nec")
    listed = read_supplier_list(tmp_path / "list.csv", prices, "nec", {})
    assert ([line for line, _ in listed.unmatched], listed.faults, listed.repeats) == ([6, 11], [], 1)
    old, new = (
        {item.key: item.price for item in items_of(each, "nec")}
        for each in (prices, applied(prices, "nec", listed))
    )
    assert {key: price for key, price in new.items() if price != old[key]} == pytest.approx(
        {
            "conductors/8 AWG": 2,
            "conductors/250 kcmil Al": 10,
            'conduits/1-1/4"': 10,
            "breakers/40": 44,
            "transformers/75": 5200,
            "bollard": 150,
        }
    )


def test_a_bad_cell_is_named_and_nothing_is_applied(tmp_path):
    (tmp_path / "list.csv").write_text(LIST.replace("31,50", "call").replace(";ft;", ";reel;"), "utf-8")
    listed = read_supplier_list(tmp_path / "list.csv", evcs.Prices(), "nec", {})
    assert [fault[:15] for fault in listed.faults] == ["Line 4: “reel” ", "Line 7: “call” "]
    with pytest.raises(evcs.InputError, match="Nothing was changed"):
        applied(evcs.Prices(), "nec", listed)
