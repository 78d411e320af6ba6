"""The existing power and the ways out of a shortage, in the window."""

from datetime import datetime, timedelta

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import evcs_desktop as evcs
from evcs_desktop.model.results.fingerprint import fingerprint
from evcs_desktop.planning import optimizer
from evcs_desktop.ui.dialogs.existing import ExistingDialog

from ..helpers import garage, panel, row, settled


def opened(user, **settings):
    user.start(garage(row((0, 0), (10, 0)), panel(-5, 0), **settings))
    pane = user.pane("Electrical")
    assert not pane.upstream.isVisible()
    user.push(pane, "Existing power")
    return pane


def lines(pane):
    tree = pane.upstream.tree
    items = tree.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
    return [[item.text(column) for column in range(3)] for item in items]


def test_a_service_with_bills_is_short_and_a_way_out_is_taken(user):
    pane = opened(user, sizing="nec")
    with user.answering(user.form_answer(rating="200", basis="Peaks on the bills", peak_kw="24 27.2; 19")):
        user.push(pane, "Service…")
    with user.answering(user.form_answer(rating="150", impedance="2")):
        user.push(pane, "Transformer…")
    assert lines(pane) == [
        ["Utility transformer", "150 kVA", "110.0 kVA"],
        ["Service", "200 A", "32.1 kVA"],
        ["P1", "", ""],
    ]
    assert round(user.project.upstream[0].existing.measured.days) == 91
    assert user.optimize(8) is None
    results = user.window.results
    assert "kVA at Service" in results.mix.text()

    def take_the_ceiling(dialog):
        user.qtbot.waitUntil(lambda: bool(dialog.ways), timeout=30_000)
        assert dialog.table.content.texts[0][0] == "A managed ceiling of 25.6 kW"
        user.push(dialog, "Take This Way")

    with user.answering(take_the_ceiling):
        user.push(results, "Ways Out…")
    user.wait()
    assert user.project.electrical.limit_kw == 25.6
    assert evcs.check(user.project) == []
    for name, first in (
        ("Service", "Utility transformer"),
        ("Faults", "Utility transformer"),
        ("Devices", "LC1"),
    ):
        results.tabs.setCurrentIndex(list(results.tables).index(name))
        assert results.tables[name].content.texts[0][0] == first

    npv = user.project.plan.npv
    user.enter(user.pane("Prices").devices.table, 0, 1, "3500")
    assert round(user.optimize().npv - npv, 2) == 500
    user.canvas.setFocus()
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.project.electrical.limit_kw is None


def test_a_way_out_keeps_its_plan_when_the_search_ends_on_a_dearer_one(user, monkeypatch):
    user.start(garage(row((0, 0), (10, 0)), panel(-5, 0, spare_kva=20), sizing="nec"))
    assert user.optimize(8) is None
    offered = []

    def dearer(project, progress, improved):
        return replace(optimizer.best_plan(settled(project, types=(1,))), **marks(project))

    def marks(project):
        return {"inputs": fingerprint(project), "status": "feasible", "single_port_npv": 1e6}

    def take_another_panel(dialog):
        user.qtbot.waitUntil(lambda: bool(dialog.ways), timeout=30_000)
        number = [way.code for way in dialog.ways].index("another-panel")
        offered.append(dialog.ways[number].plan)
        user.click_cell(dialog.table, number, 0)
        user.push(dialog, "Take This Way")

    monkeypatch.setattr(optimizer, "compared_plan", dearer)
    with user.answering(take_another_panel):
        user.push(user.window.results, "Ways Out…")
    user.wait()
    assert (user.project.plan.npv, user.project.plan.single_port_npv) == (offered[0].npv, 1e6)
    assert evcs.check(user.project) == []
    dialog = ExistingDialog(user.window, user.window.document, user.project, user.project.panels[1])
    with user.answering(user.form_answer(is_new="Existing")):
        dialog.run()
    assert not user.project.panels[1].is_new


def test_a_panels_load_is_read_from_an_interval_file(user, tmp_path):
    path = tmp_path / "meter.csv"
    times = [datetime(2025, 1, 13) + timedelta(minutes=15 * step) for step in range(200)]
    path.write_text(
        "Time,kW\n" + "".join(f"{time:%Y-%m-%d %H:%M},{10 + step % 8}\n" for step, time in enumerate(times))
    )
    pane = opened(user, sizing="cec")

    def read_the_file(dialog):
        user.fill(dialog.form, rating="400", basis="From an interval file")
        QTest.keyClick(dialog, Qt.Key.Key_Return)
        assert "Choose the interval file" in dialog.refusal.text()
        user.push(dialog, "From Interval File…")
        assert "17 kW" in dialog.record.text()
        user.push(dialog, "OK")

    def use_the_peak(dialog):
        user.qtbot.waitUntil(lambda: bool(dialog.peak.text()), timeout=30_000)
        user.push(dialog, "Use This Peak")

    with user.answering(read_the_file, path, use_the_peak):
        user.push(pane, "Edit…")
    assert user.project.panels[0].existing.measured.source == "meter.csv"
    assert lines(pane) == [["P1", "400 A", "119.1 kVA"]]


def test_a_ports_current_keeps_between_the_least_and_its_connectors(user):
    pane = opened(user, sizing="nec")
    user.fill(pane.form, port_amps="100")
    assert pane.form.refusals() == ["The most is 80."]
    user.fill(pane.form, sharing="Within a charger", least_amps="16", port_amps="12")
    assert "more than its full current" in pane.form.refusals()[0]
    user.fill(pane.form, port_amps="32", nec_edition="NEC 2026")
    user.push(pane, "Protection and meters")
    user.fill(pane.protection, local_disconnects=True, metering="One for all")
    assert {each.kind for each in user.optimize(2).devices} == {
        "disconnect",
        "meter",
        "shutoff",
        "shunt_trip",
    }
