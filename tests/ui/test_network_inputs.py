"""Sites, shut-out areas, and the settings and prices of the network layout."""

import ezdxf
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.exporting.formats import export
from evcs_desktop.model.garage.items import Site

from ..helpers import garage, panel, row


def small(**settings):
    return garage(row((0, 20), (20, 20)), panel(-5, 10), ports=4, **settings)


def shown(form):
    return {key for key, editor in form.editors.items() if editor.isVisibleTo(form)}


def items(pane):
    return {pane.items.model().index(line, 0).data() for line in range(pane.items.model().rowCount())}


def test_a_site_is_drawn_turned_copied_edited_and_saved(user, tmp_path):
    user.start(small(layout="network"))
    user.tool("U", required=True)
    user.drag((25, 10), (30, 10.2))
    user.tool("U", required=False)
    user.click((25, 25))
    faced, free = user.level.sites
    assert (faced.position, faced.required, faced.facing) == ((25, 10), True, 0)
    assert (free.required, free.facing) == (False, None)

    user.tool("V")
    user.click(faced.position)
    user.press("Ctrl+R")
    assert user.level.sites[0].facing == 90
    user.press("Y", "Ctrl+C")
    user.hover((10, 5))
    user.press("Ctrl+V")
    assert [(site.required, site.facing) for site in user.level.sites[::2]] == [(True, 270)] * 2
    user.press("Ctrl+Z")
    with user.answering(user.form_answer(facing="45", required=True)):
        user.double_click(free.position)
    assert user.level.sites[1:] == (replace(free, facing=45, required=True),)
    user.save_as(tmp_path / "sites.evcs")
    assert evcs.load(tmp_path / "sites.evcs").levels[0].sites == user.level.sites


def test_a_shut_out_area_leaves_its_stalls_to_be_picked_and_reaches_the_dxf(user, tmp_path):
    user.start(small(layout="network"))
    user.tool("O")
    user.drag((-2.5, 10), (10, 27.5))
    user.tool("U")
    user.click((25, 25))
    (area,) = user.level.shut_outs
    user.tool("V")
    user.click((3.7, 22))
    assert len(user.document.selection & {stall.id for stall in user.level.stalls}) == 1
    user.click((5, 12.5))
    assert user.document.selection == {area.id}
    export(user.project, tmp_path / "plan.dxf")
    layers = {entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "plan.dxf").modelspace()}
    assert {"E-POWR-SITE", "E-POWR-SITE-SHUT"} <= layers
    user.press("Delete")
    assert not user.level.shut_outs


def test_one_click_changes_the_layout_and_unfolds_what_applies(user):
    user.start(small())
    settings = user.pane("Plan settings").form
    settings.unfold("hub")
    assert shown(settings) & {"hub", "method", "direct_ports", "walls"} == {"hub", "method"}
    user.press("U")
    assert user.canvas.tool.name == "Select"

    user.push(user.window.plan_bar, "Network")
    assert shown(settings) & {"hub", "method", "direct_ports", "walls"} == {"direct_ports", "walls"}
    user.fill(settings, direct_ports="2", walls=False)
    assert (user.project.settings.direct_ports, user.project.settings.sites) == (2, ("row-ends", "drawn"))
    prices = user.pane("Prices")
    assert (prices.subpanels.isVisible(), prices.transformers.isVisible()) == (True, False)
    user.enter(prices.subpanels.table, 0, 1, "950")
    assert user.project.prices.subpanels[0] == (12, 950)

    electrical = user.pane("Electrical").form
    assert not shown(electrical) & {"spare_spaces", "charging_hours"}
    user.fill(electrical, sizing="Sized to the NEC", voltage="480", charging_hours="6", spare_spaces="10")
    assert (user.project.electrical.charging_hours, user.project.electrical.spare_spaces) == (6, 10)
    user.fill(electrical, lowest_volts="250")
    assert electrical.refusals() == ["The lowest voltage cannot be more than the highest."]
    prices = user.pane("Prices")
    assert (prices.subpanels.isVisible(), prices.transformers.isVisible()) == (False, True)
    assert {"Board space", "Rack and bollards", "Lost energy"} <= items(prices)

    user.tool("U")
    user.push(user.window.plan_bar, "Rows")
    assert user.canvas.tool.name == "Select"
    assert not {"Board space", "Rack and bollards", "Lost energy"} & items(prices)
    user.press("Ctrl+Z")
    assert user.project.settings.layout == "network"


def test_sites_that_the_layout_cannot_use_are_a_problem(user):
    user.start(garage(row((0, 20), (20, 20)), panel(-5, 10), Site(0, (25, 20))))
    problems = user.pane("Problems").list
    user.qtbot.waitUntil(lambda: problems.count() == 1)
    assert "choose the network layout" in problems.item(0).text()


def test_a_panels_free_spaces_are_entered_in_its_properties(user):
    user.start(small())
    with user.answering(user.form_answer(free_spaces="9")):
        user.double_click((-5, 10))
    assert user.project.panels[0].free_spaces == 9
