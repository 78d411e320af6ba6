"""The places where a newcomer could get stuck."""

from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QAbstractButton, QApplication, QPushButton

from evcs_desktop.model.electrical import Electrical
from evcs_desktop.model.templates import TEMPLATES, with_template

from ..helpers import garage, panel, row

GRID = Path(__file__).parents[1] / "cases" / "tiny.csv"
NEC, IEC = (next(name for name in TEMPLATES if code in name) for code in ("NEC", "IEC"))


def small():
    return garage(row((0, 20), (20, 20)), panel(-5, 20))


def test_a_grid_is_opened_planned_and_printed_by_keyboard(user, tmp_path):
    def choose(dialog):
        assert all(suffix in dialog.selectedNameFilter() for suffix in (".evcs", ".pdf", ".csv"))
        user._answer(dialog, GRID)

    def size_cells(dialog):
        assert list(dialog.form.editors) == ["width", "height"]
        dialog.accept()

    def save(dialog):
        assert not any(dialog.form.editors[key].isVisible() for key in ("underlays", "electrical"))
        user.qtbot.keyClick(dialog.list, "\r")

    with user.answering(choose, size_cells):
        user.press("Ctrl+O")
    user.wait()
    user.press("Ctrl+E")
    user.type("3")
    user.press("F5")
    user.wait()
    assert sum(len(charger.stalls) for charger in user.project.plan.chargers) == 3
    with user.answering(save, tmp_path / "set.pdf"):
        user.press("Ctrl+P")
    user.wait()
    assert (tmp_path / "set.pdf").read_bytes().startswith(b"%PDF")


def test_an_import_replaces_an_untouched_sample(user):
    user.window.begin(None)
    with user.answering(GRID, "Import"):
        user.menu("Import")
    user.wait()
    assert (len(user.project.levels), user.project.details.name) == (1, "tiny")


def test_optimizing_without_a_panel_asks_for_one_and_only_one(user):
    user.start(garage(row((0, 20), (30, 20))))
    user.press("F5")
    user.click((-2, 20))
    assert user.optimize(2)
    user.click((10, 24))
    assert len(user.project.panels) == 1


def test_settings_stay_folded_unless_a_limit_is_in_force(user):
    form = user.pane("Plan settings").form
    assert not any(form.editors[key].isVisible() for key in ("max_blocks", "hub", "years"))
    user.push(form, "Subpanels")
    assert (form.editors["hub"].isVisible(), form.editors["walls"].isVisible()) == (True, False)
    user.window.begin(None)
    assert user.project.settings.max_blocks
    assert form.editors["max_blocks"].isVisible()
    user.start(small())
    assert not form.editors["max_blocks"].isVisible()


def test_tab_never_enters_a_pane_behind_another(user):
    user.pane("Studies")
    for key in ["Tab"] * 25 + ["Shift+Tab"] * 25:
        user.press(key)
        assert not user.window.settings_pane.isAncestorOf(QApplication.focusWidget())


def test_buttons_can_be_read_after_a_change_of_theme(user):
    user.pane("Electrical")
    user.window.repaint()
    user.menu("Dark")
    QApplication.processEvents()
    buttons = [each for each in user.window.findChildren(QAbstractButton) if each.isVisible() and each.text()]
    assert [each.text() for each in buttons if each.palette().buttonText().color().lightness() < 100] == []


def test_a_question_has_a_key_for_each_answer(user):
    def check(box):
        assert {each.text() for each in box.findChildren(QPushButton)} == {"&Save", "&Discard", "Cancel"}
        box.reject()

    user.start(small())
    user.fill(user.window.plan_bar.form, ports="3")
    with user.answering(check):
        user.menu("Quit")


def test_problems_lead_to_the_panel_and_every_table_is_listed(user):
    user.start(with_template(small(), TEMPLATES[NEC]))
    user.optimize(2)
    tabs = user.window.results.tabs
    tabs.menu.aboutToShow.emit()
    tabs.menu.actions()[-1].trigger()
    assert tabs.tabText(tabs.currentIndex()) == "Charts"
    problems = user.pane("Problems")
    with user.answering(user.form_answer(fault_ka="10")):
        user.push(problems, "Panel's Supply…")
    user.optimize()
    with user.answering(user.form_answer(spare_kva="50", free_spaces="12")):
        user.push(user.pane("Problems"), "Panel's Capacity…")
    (entered,) = user.project.panels
    assert (entered.existing.fault_ka, entered.spare_kva, entered.free_spaces) == (10, 50, 12)


def test_a_template_keeps_load_management(user):
    user.start(replace(small(), electrical=Electrical(per_circuit=2, limit_kw=40.0, least_amps=20.0)))
    with user.answering(user.form_answer(template=IEC)):
        user.menu("Apply Template")
    design = user.project.electrical
    assert (design.per_circuit, design.limit_kw, design.least_amps, design.port_amps) == (2, 40, 16, 16)
    assert user.pane("Electrical").form.editors["least_amps"].isVisible()
