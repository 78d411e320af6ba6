import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from evcs_desktop.model.studies import Phase


@pytest.fixture
def pane(user):
    user.window.begin(None)
    return user.pane("Studies")


def run(user, pane, name):
    user.fill(pane.form, name=name)
    user.push(pane, "Run")
    user.wait()
    return pane.finding.text()


def test_a_point_of_the_curve_shows_its_plan_and_leaves_the_project_alone(user, pane):
    before = user.project
    assert run(user, pane, "Curve").startswith("The NPV is $82,083 for 25 ports")
    pane.chart.repaint()
    QTest.mouseClick(pane.chart, Qt.LeftButton, pos=pane.chart.drawn[0].spots[7].toPoint())
    user.wait()
    assert (user.canvas.visit.plan.ports, pane.table.selected_rows(), user.project) == (8, [7], before)
    user.canvas.setFocus()
    user.press("Esc")
    assert user.canvas.visit is None
    user.fill(user.window.plan_bar.form, ports="12")
    assert "has changed" in pane.finding.text()


@pytest.mark.parametrize("name", ["Compare", "Sensitivity", "Phasing"])
def test_every_part_of_a_study_draws_and_its_rows_can_be_visited(user, pane, name):
    assert "$" in run(user, pane, name)
    for place in range(pane.exhibits.count()):
        pane.exhibits.setCurrentIndex(place)
        user.click_cell(pane.table, 0, 0)
        user.wait()
        user.window.repaint()
        assert user.canvas.visit is not None or pane.exhibits.currentText().startswith("Materials")


def test_demand_comes_from_todays_chargers(user, pane):
    user.fill(user.window.plan_bar.form, ports="3")
    with user.answering(user.form_answer("Set Ports")):
        user.push(pane, "Ports Needed…")
    assert user.project.settings.ports == 25


def test_phases_and_scenarios_are_entered(user, pane):
    def set_phases(dialog):
        dialog.table.enter(0, 0, [["0", "8"], ["3", "16"], ["9", "25"]])
        dialog.table.enter(1, 1, [["30"]])
        assert "more ports" in dialog.table.refusal.text()
        user.push(dialog, "Close")

    user.fill(pane.form, name="Phasing")
    with user.answering(set_phases):
        user.push(pane, "Phasing…")
    assert user.project.studies.phases == (Phase(0, 8), Phase(3, 16), Phase(9, 25))
    assert "$59,602" in run(user, pane, "Phasing")
    user.fill(pane.form, name="Compare")
    with user.answering(lambda dialog: (user.push(dialog, "Add Current"), user.push(dialog, "Close"))):
        user.push(pane, "Scenarios…")
    user.fill(user.window.plan_bar.form, ports="8")
    run(user, pane, "Compare")
    pane.exhibits.setCurrentIndex(3)
    assert [cells[:2] for cells in pane.table.content.texts] == [
        ["The project", "$32,665.12"],
        ["Scenario 1", "$82,082.79"],
    ]


def test_a_long_study_is_cancelled(user, pane):
    user.fill(pane.form, name="Risk")
    user.push(pane, "Run")
    user.qtbot.waitUntil(
        lambda: any(button.isVisible() for button in pane.findChildren(type(user.window.progress)))
    )
    user.push(pane, "Cancel")
    user.wait()
    assert "$" not in pane.finding.text()


def test_a_study_joins_the_print_preview(user, pane):
    def look(dialog):
        assert "Cost curve" in dialog.list.item(dialog.list.count() - 1).text()
        user.push(dialog, "Close")

    user.fill(pane.form, printed=True)
    with user.answering("Optimize", look):
        user.menu("Print")
