import evcs_desktop as evcs


def test_a_code_template_is_sized_within_a_panels_capacity(user):
    with user.answering(user.form_answer(template="North America: NEC, 208 V, feet")):
        user.press("Ctrl+N")
    user.tool("R")
    user.drag((20, 80), (37, 80))
    user.tool("P")
    user.click((10, 80))
    user.tool("V")
    with user.answering(user.form_answer(spare_kva="30")):
        user.double_click(user.project.panels[0].position)
    assert user.optimize(8) is None
    assert "Power is short by 44.9 kVA" in user.window.results.mix.text()

    user.fill(user.pane("Electrical").form, sharing="Within a board", least_amps="12")
    plan, results = user.optimize(), user.window.results
    assert evcs.check(user.project) == []
    assert results.figures()["A car, when all charge"] == "2.5 kW"
    for tab in range(results.tabs.count()):
        results.tabs.setCurrentIndex(tab)
    assert results.tables["Panels"].content.texts[0][:6] == ["P1", "8", "20.0", "28.1", "30.0", "93.6"]
    assert "Continuous load" in results.tables["Runs"].content.texts[0]

    npvs = []
    for price in ("1300", "1400"):
        user.enter(user.pane("Prices").sizes.tables["hubs"], 1, 1, price)
        npvs.append(user.optimize().npv)
    # The template's markups come on top.
    assert npvs[0] > plan.npv
    assert 100 < npvs[1] - npvs[0] < 150


def test_a_level_is_buried_by_one_tick_and_its_trench_is_priced(user):
    user.tool("R")
    user.drag((50, 80), (60, 80))
    user.tool("P")
    user.click((10, 80))
    with user.answering(user.form_answer(buried=True)):
        user.menu("Name and Height")
    plan, results = user.optimize(4), user.window.results
    assert evcs.check(user.project) == []
    for name, first in (("Conduit", "CD1"), ("Boxes", "PB1")):
        results.tabs.setCurrentIndex(list(results.tables).index(name))
        assert results.tables[name].content.texts[0][0] == first

    items = user.pane("Prices").items
    names = [items.model().index(row, 0).data() for row in range(items.model().rowCount())]
    user.enter(items, names.index("Trench"), 1, "110")
    dug = sum(trunk.length for trunk in plan.trunks)
    assert round(user.optimize().npv - plan.npv, 2) == round(10 * dug, 2)
