"""Labour, the user's lines, rebates and a supplier's list in the Prices pane."""

import pytest
from PySide6.QtTest import QTest

import evcs_desktop as evcs

from ..helpers import grid
from ..reports.test_estimate import LIST
from .user import LEFT


def test_lines_rebates_and_hours_reach_the_plan_and_the_file(user, tmp_path):
    user.start(grid("S.PP", ports=2))
    before = user.optimize()
    pane = user.pane("Prices")
    box = pane.estimating
    assert not box.isVisible()
    user.push(pane, "Labour, markups and rebates")
    user.fill(box.form, labour_rate="90")
    user.push(pane, "Add Line")
    user.enter(box.lines.table, 0, 2, "700")
    user.push(pane, "Add Rebate")
    user.enter(box.rebates.table, 0, 2, "400")
    user.enter(box.rebates.table, 0, 3, "650")
    user.push(pane, "Hours of each item")
    user.enter(box.hours, [row[0] for row in box.hours.content.texts].index("Software"), 1, "2")
    assert user.optimize().npv == pytest.approx(before.npv + 700 - 650 + 2 * 90)
    user.save_as(tmp_path / "garage.evcs")
    assert evcs.load(tmp_path / "garage.evcs") == user.project


def test_a_suppliers_list_is_previewed_and_taken_in_one_step(user, tmp_path):
    (tmp_path / "good.csv").write_text(LIST, "utf-8")
    (tmp_path / "bad.csv").write_text(LIST.replace("31,50", "call"), "utf-8")
    user.start(grid("S.PP", ports=2, sizing="nec"))
    pane = user.pane("Prices")
    seen = []

    def look(dialog):
        user.qtbot.waitUntil(lambda: bool(dialog.summary.text()))
        seen.append((dialog.ok.isEnabled(), dialog.faults.isVisible()))
        QTest.mouseClick(dialog.ok, LEFT) if dialog.ok.isEnabled() else dialog.reject()

    for name in ("bad.csv", "good.csv"):
        assert user.project.prices == evcs.Prices()
        with user.answering(tmp_path / name, look):
            user.push(pane, "Supplier…")
    assert seen == [(False, True), (True, False)]
    assert user.project.prices.bollard == 150
    user.menu("Undo")
    assert user.project.prices == evcs.Prices()
