"""Tiers in the window."""

from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs

from ..helpers import garage, panel, row


def test_a_rule_and_a_pasted_list_reach_the_plan_and_the_file(user, tmp_path):
    user.start(garage(row((0, 20), (20, 20)), panel(-5, 10), ports=2))
    tiers = user.pane("Plan settings").tiers
    user.fill(tiers.stalls, rule="IECC, offices and garages")
    assert user.project.settings.layout == "network"
    assert "not checked" in tiers.remark.text()
    user.fill(tiers.stalls, **{"capable share": "10"})
    assert "Changed from" in tiers.remark.text()
    user.fill(tiers.sharing, per_circuit="4")

    def paste(dialog):
        QApplication.clipboard().setText("A7\tUnit 12\nA8\tUnit 12\nQ1\tUnit 3")
        dialog.text.paste()
        assert "Q1" in dialog.remarks.text()
        user.push(dialog, "Apply")

    with user.answering(paste):
        user.menu("Stall List")
    plan = user.optimize()
    owned = {stall.id for stall in user.level.stalls if stall.owner == "Unit 12"}
    assert len(owned) == 2
    assert owned <= {stall for each in plan.chargers if each.tier != "capable" for stall in each.stalls}
    user.save_as(tmp_path / "tiers.evcs")
    assert evcs.current_plan(evcs.load(tmp_path / "tiers.evcs")) == plan
