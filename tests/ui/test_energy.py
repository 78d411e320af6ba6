"""Drivers, tariff and the design from a promise, in the window."""

import json

from PySide6.QtTest import QTest

import evcs_desktop as evcs
from evcs_desktop.sheets.plan_set import plan_set

from ..energy.test_studies import SESSIONS, urdb
from ..helpers import grid
from .user import LEFT, PLAIN


def garage():
    project = grid("S.......... ........... ..PPPPPPPP. ...........", ports=8, layout="network", sizing="nec")
    return evcs.Project(levels=project.levels, settings=project.settings, electrical=evcs.Electrical(480))


def test_charged_by_morning_takes_one_run_and_one_click(user, tmp_path):
    user.start(garage())
    (before,) = [each.transformer.kva for each in user.optimize().feeders]
    pane = user.pane("Studies")
    user.fill(pane.form, name="Design from a promise")
    user.push(pane, "Run")
    user.wait()
    assert "charged by morning" in pane.finding.text()
    pane.chart.repaint()
    (best,) = pane.chart.charts[0].marked
    QTest.mouseClick(pane.chart, LEFT, PLAIN, pane.chart.drawn[0].spots[best].toPoint())
    assert [each.transformer.kva < before for each in user.document.current_plan.feeders] == [True]
    assert pane.chart.isEnabled()
    assert [sheet.title for sheet in plan_set(user.project).sheets].count("Level of service") == 1
    user.save_as(tmp_path / "garage.evcs")
    assert evcs.load(tmp_path / "garage.evcs") == user.project
    user.menu("Undo")
    assert (user.project.electrical.limit_kw, user.project.studies.energy.promise) == (None, None)


def test_sessions_and_a_tariff_are_loaded_and_edited(user, tmp_path):
    (tmp_path / "log.csv").write_text(
        "\n".join(SESSIONS).replace("2024-03-13", "03/04/2024").replace("2024-03-14", "03/05/2024")
    )
    (tmp_path / "rate.json").write_text(json.dumps(urdb(mincharge=4)))
    user.start(garage())
    pane = user.pane("Studies")
    user.fill(pane.form, name="Energy")

    def take(dialog):
        user.qtbot.waitUntil(lambda: not dialog.runner.busy)
        for box in dialog.questions.values():
            assert not dialog.ok.isEnabled()
            QTest.keyClicks(box, "4")
        user.qtbot.waitUntil(dialog.ok.isEnabled)
        QTest.mouseClick(dialog.ok, LEFT)

    def edit(dialog):
        user.push(dialog, "Load Sessions…")
        dialog.tabs.setCurrentIndex(1)
        user.push(dialog, "Load URDB File…")
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.isActiveWindow)
        user.enter(dialog.tariff.table, 1, 5, "6 pm")
        user.fill(dialog.tariff.form, driver_price="0.45", in_life_cycle=True)
        dialog.reject()

    with user.answering(edit, tmp_path / "log.csv", take, tmp_path / "rate.json", take):
        user.push(pane, "Drivers and Tariff…")
    energy = user.project.studies.energy
    assert (energy.sessions.name, energy.tariff.energy[1].from_hour, energy.driver_price) == (
        "log.csv",
        18,
        0.45,
    )
    user.push(pane, "Run")
    user.wait()
    assert "Power costs" in pane.finding.text()
    assert "a least charge" in pane.cautions.text()
    user.optimize()
    assert "Energy" in [sheet.title for sheet in plan_set(user.project).sheets]
    user.save_as(tmp_path / "garage.evcs")
    assert evcs.load(tmp_path / "garage.evcs") == user.project
