"""A network in every output."""

import math
import re
from functools import cache

import ezdxf
import openpyxl
import pytest
import shapely
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.distribution import path_drop
from evcs_desktop.electrical.loads import supply_of
from evcs_desktop.exporting.formats import export
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.edits.levels import copy_level
from evcs_desktop.model.garage.items import Site
from evcs_desktop.model.printing import PageSetup
from evcs_desktop.planning.costs.takeoff import site_lines, takeoff
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.reports.power import panel_schedule, primary_line_amps
from evcs_desktop.reports.schedules import board_schedule, run_schedule
from evcs_desktop.reports.single_line import diagram, diagram_table

from ..helpers import FIXTURES, garage, panel, priced, row
from .reading import page_texts, rectangles

pytestmark = pytest.mark.usefixtures("qapp")


def two_rows(volts=None, **settings):
    """With a wall between the panel and the stalls."""
    wall = evcs.Wall(0, ((-3, -40), (-3, 60)))
    rows = [row((5, 20), (15, 20)), row((5, 0), (15, 0))]
    return garage(*rows, wall, panel(-8, 10, voltage=volts), layout="network", **settings)


def upstairs():
    """The only panel is on a level with no stalls, and feeds every charger directly."""
    project, level = copy_level(garage(ports=3, layout="network", sizing="nec", sites=()), 1)
    project = add(project, level, row((5, 20), (15, 20)))[0]
    return add(project, 1, [panel(0, 0), evcs.Riser(0, "", (2, 10), (1, level))])[0]


def central():
    """Two required subpanels, and transformers so dear that they share one."""
    project = two_rows(480.0, ports=12, sizing="nec", sites=("drawn",))
    project = add(project, 1, [Site(0, (2, 20), required=True), Site(0, (2, 0), required=True)])[0]
    return priced(project, transformers=((500.0, 50_000.0),))


GARAGES = {
    "table": lambda: two_rows(ports=12, direct_ports=2),
    "rack": lambda: two_rows(ports=8, direct_ports=0, sites=("row-ends",), sizing="iec"),
    "shared": lambda: two_rows(ports=12, direct_ports=4, sizing="nec", conduit="shared"),
    "480 V": lambda: two_rows(480.0, ports=8, sizing="nec"),
    "central": central,
    "upstairs": upstairs,
}


@cache
def planned(name):
    project = GARAGES[name]()
    return replace(project, plan=best_plan(project))


def column(table, title):
    place = [heading.title for heading in table.headings].index(title)
    return [line[place] for line in table.rows]


def squeezed(path):
    return [text.replace(" ", "") for text in page_texts(path)]


@pytest.mark.parametrize("name", GARAGES)
def test_the_materials_add_up_and_every_run_is_listed_once(name):
    project = planned(name)
    plan = project.plan
    lines = [*takeoff(project, plan), *site_lines(project)]
    assert sum(line.quantity * line.price for line in lines) == pytest.approx(plan.costs.initial, abs=1e-4)
    ends = [end.split(", ")[-1] for end in column(run_schedule(project, plan), "To")]
    assert sorted(ends) == sorted(run.tag for run in plan.runs)
    assert sum(column(board_schedule(project, plan), "Ports")) == plan.ports


@pytest.mark.parametrize("name", ["table", "central", "upstairs"])
def test_every_tag_is_on_the_plans_and_in_the_dxf(name, tmp_path):
    project = planned(name)
    plan = project.plan
    tags = {run.tag for run in plan.runs} | {
        each.transformer.tag for each in plan.feeders if each.transformer
    }
    export(replace(project, printing=PageSetup(sections=("plans",))), tmp_path / "set.pdf")
    text = "".join(squeezed(tmp_path / "set.pdf"))
    assert [tag for tag in tags if tag not in text] == []

    export(project, tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    assert not drawing.audit().errors
    space = drawing.modelspace()
    assert tags <= {insert.get_attrib_text("TAG") for insert in space.query("INSERT")}
    lines = space.query("LWPOLYLINE[layer ? 'E-POWR-(FEED|BRCH).*']")
    drawn = sum(shapely.LineString(line.get_points("xy")).length for line in lines)
    climbed = project.levels[-1].elevation * len(plan.chargers)
    assert drawn + climbed == pytest.approx(sum(run.length for run in plan.runs))


def test_a_working_space_is_printed_to_scale(tmp_path):
    export(replace(planned("480 V"), printing=PageSetup(sections=("plans",))), tmp_path / "set.pdf")
    last = len(page_texts(tmp_path / "set.pdf")) - 1
    assert "1:50" in page_texts(tmp_path / "set.pdf")[last]
    # 762 by 915 mm, and the board's 150 by 510 mm, at 1:50.
    for sides in ((15.24, 18.3), (3, 10.2)):
        assert pytest.approx(sides, abs=0.05) in rectangles(tmp_path / "set.pdf", last)


def test_a_central_transformer_is_drawn_ahead_of_both_subpanels(tmp_path):
    project = planned("central")
    plan = project.plan
    rows = diagram_table(diagram(project, plan)).rows
    boards = [(row[0], row[3]) for row in rows if not row[3].startswith("EV")]
    assert boards == [("Existing supply", "P1"), ("P1", "TX1"), ("TX1", "SP1"), ("SP1", "SP2")]
    assert rows[0][4].startswith("480Y/277 V, 3Ø, 4W")
    runs = run_schedule(project, plan)
    assert max(column(runs, "Path")) == max(path_drop(plan, charger) for charger in plan.chargers)
    assert max(column(runs, "Path")) > max(column(runs, "Drop"))
    # Twelve ports of 32 A at 208 V are 79.9 kVA, which is 96.1 A at 480 V.
    assert column(panel_schedule(project, plan), "L1 (A)") == [pytest.approx(96.07, abs=0.01)]

    export(project, tmp_path / "set.pdf")
    text = "".join(squeezed(tmp_path / "set.pdf"))
    wanted = (
        "208Y/120",
        "to electrode",
        "A/3P main",
        "set its taps",
        "4 hours a day",
        "20 % of each",
        "Losses",
    )
    assert [words for words in wanted if words.replace(" ", "") not in text] == []


def test_one_circuit_behind_a_delta_wye_transformer_loads_all_three_lines():
    project = GARAGES["480 V"]()
    amps = primary_line_amps(supply_of(project, project.panels[0]), (32, 0, 0))
    winding = 32 * 208 / math.sqrt(3) / 480
    assert amps == pytest.approx((2 * winding, winding, winding))


def recalculated(book, sheet, address):
    """Works a cell out from its formula. It knows only what our workbooks use."""
    value = book[sheet][address].value
    if not str(value).startswith("="):
        return value or 0

    def cells(place, span):
        found = book[place][span] if ":" in span else [[book[place][span]]]
        values = [recalculated(book, place, cell.coordinate) for line in found for cell in line]
        return values if ":" in span else values[0]

    text = value[1:].replace("^", "**").replace("=", "==")
    for name, defined in book.defined_names.items():
        text = re.sub(rf"\b{name}\b", defined.attr_text.replace("$", ""), text)
    reference = r"(?:'?([A-Z][\w ]*)'?!)?([A-Z]\d+(?::[A-Z]\d+)?)"
    text = re.sub(reference, lambda found: repr(cells(found[1] or sheet, found[2])), text)
    return eval(
        text,
        {
            "IF": lambda test, yes, no: yes if test else no,
            "SUM": sum,
            "MAX": max,
            "ROUND": lambda x, n: round(x + 1e-7, n),
        },
    )


def test_the_workbooks_formulas_give_the_npv_with_losses_left_out_of_the_overhaul(tmp_path):
    project = planned("480 V")
    assert project.plan.costs.losses > 100
    export(project, tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book["Summary"]["B5"].value.startswith("=")
    assert recalculated(book, "Summary", "B5") == pytest.approx(project.plan.npv, abs=0.1)


def test_an_old_plan_at_480_volts_is_flagged_in_every_output(cli, tmp_path):
    old = FIXTURES / "unsafe" / "format-1-at-480-volts.evcs"
    for suffix in (".pdf", ".csv", ".dxf"):
        outcome = cli("report", old, "-o", tmp_path / f"out{suffix}")
        assert (outcome.status, outcome.out.count("Do not build")) == (0, 1)
    assert all("Donotbuildthisplan" in text for text in squeezed(tmp_path / "out.pdf"))
    for suffix in (".csv", ".dxf"):
        assert "would put 277 V" in (tmp_path / f"out{suffix}").read_text("utf-8")
