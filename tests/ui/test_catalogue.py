"""The charger catalogue in the window."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.results.parts import part_of
from evcs_desktop.ui.part_bar import PartBar

from ..helpers import grid, priced

GARAGE = "######## #PPPP... ........ .......S"
CLASSES = planning_prices("nec").chargers


def test_a_catalogue_is_pasted_refused_edited_and_undone(user):
    user.start(grid(GARAGE, ports=2))
    before = user.project

    def edit(dialog):
        QApplication.clipboard().setText("Name\tPorts\tMount\tPrice\nA\t2\twall\tsoon\n")
        user.push(dialog, "Paste Table")
        assert dialog.project == before
        QApplication.clipboard().setText(
            "Name\tPorts\tMount\tPrice\tCord (m)\nA\t2\twall\t10\t4\nB\t2\twall\t20\t6"
        )
        user.push(dialog, "Paste Table")
        assert "Passed over: it has a cord of 4 m, where 5 m is needed" in dialog.table.content.texts[6]
        dialog.table.enter(7, 0, [["A"]])
        assert "twice" in dialog.table.refusal.text()
        user.push(dialog, "OK")

    with user.answering(edit, "OK", "Add") as texts:
        user.push(user.pane("Prices"), "Catalogue…")
    assert "Row 2, Price: “soon” is not a number." in texts[0]
    user.optimize()
    assert [charger.model for charger in user.project.plan.chargers] == ["B"]
    user.press("Ctrl+Z")
    assert user.project.prices == before.prices


def test_allowing_only_outlets_offers_to_lower_the_current(user):
    rows = tuple(replace(row, allowed=row.model == "Level 2 outlet") for row in CLASSES)
    user.start(priced(grid(GARAGE, ports=2), chargers=rows))
    user.push(user.pane("Problems"), "Design for Chargers of 16 A")
    user.wait()
    assert user.project.electrical.port_amps == 16
    assert {charger.model for charger in user.document.current_plan.chargers} == {"Level 2 outlet"}


def test_a_charger_on_the_plan_takes_another_model(user):
    user.start(priced(grid(GARAGE, ports=1), chargers=CLASSES))
    user.optimize()
    user.document.select_parts({part_of(user.project.plan.chargers[0])})
    box = user.window.findChild(PartBar).boxes["model"]
    assert [box.itemText(at) for at in range(box.count())] == ["Networked single", "Plain unit"]
    QTest.keyClick(box, Qt.Key.Key_Down)
    user.wait()
    assert [charger.model for charger in user.document.current_plan.chargers] == ["Plain unit"]
