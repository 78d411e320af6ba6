from pathlib import Path

import pytest
from PIL import Image
from PySide6.QtPrintSupport import QPrintDialog

from evcs_desktop.ui.theme import apply_theme

from ..helpers import garage, panel, row
from ..reports.reading import page_texts, pixels, rectangles


@pytest.fixture
def sample(user):
    user.window.begin(None)


def test_an_export_is_not_offered_the_name_of_the_imported_drawing(user, sample, tmp_path):
    def look(dialog):
        assert Path(dialog.selectedFiles()[0]).name == "lot.plan.dxf"
        dialog.reject()

    user.optimize()
    user.save_as(tmp_path / "lot.evcs")
    with user.answering(look):
        user.menu("DXF drawing")


def test_the_dark_theme_prints_black_on_white_at_scale(user, sample, tmp_path):
    def set_up(dialog):
        user.fill(dialog.form, paper="A1", scale="1:200", summary=False)
        assert dialog.list.item(0).text() == "1  Level 1: allocation plan"
        user.push(dialog, "Save PDF…")

    apply_theme("dark")
    with user.answering("Optimize", set_up, tmp_path / "dark"):
        user.menu("Print")
    user.wait()
    assert (
        sum(sides == pytest.approx((12.5, 25), rel=0.005) for sides in rectangles(tmp_path / "dark.pdf", 0))
        == 236
    )
    assert user.project.printing.paper == "A1"
    apply_theme("light")
    with user.answering(tmp_path / "light"):
        user.menu("PDF plan set")
    user.wait()
    assert (pixels(tmp_path / "dark.pdf", 0) == pixels(tmp_path / "light.pdf", 0)).all()


def test_printing_after_an_export_leaves_that_file_alone(user, sample, tmp_path, monkeypatch):
    def choose_printer(dialog):
        assert dialog.printer().outputFileName() != str(tmp_path / "exported.pdf")
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return 1

    user.optimize()
    with user.answering(tmp_path / "exported"):
        user.menu("PDF plan set")
    user.wait()
    exported = (tmp_path / "exported.pdf").read_bytes()
    monkeypatch.setattr(QPrintDialog, "exec", choose_printer)
    with user.answering(lambda dialog: user.push(dialog, "Print…")):
        user.menu("Print")
    assert (tmp_path / "exported.pdf").read_bytes() == exported
    assert page_texts(tmp_path / "printed.pdf") == page_texts(tmp_path / "exported.pdf")


def test_results_show_the_cash_flow_and_its_charts(user, sample):
    user.optimize()
    results = user.window.results
    for tab in range(results.tabs.count()):
        results.tabs.setCurrentIndex(tab)
    assert results.tables["Cash flow"].content.texts[-1][-1] == "$82,082.79"
    results.charts.repaint()
    assert [len(chart.spots) for chart in results.charts.drawn] == [11, 10, 3, 8]


def test_the_title_block_takes_details_and_a_logo(user, sample, tmp_path):
    def fill_in(dialog):
        user.push(dialog, "Logo…")
        user.form_answer(author="Design office", revision="C")(dialog)

    Image.new("RGB", (200, 100), (255, 0, 255)).save(tmp_path / "logo.png")
    with user.answering(fill_in, tmp_path / "logo.png"):
        user.menu("Project Details")
    with user.answering("Garage Only", tmp_path / "set"):
        user.menu("PDF plan set")
    user.wait()
    assert "Design office" in page_texts(tmp_path / "set.pdf")[0]
    assert (
        abs(pixels(tmp_path / "set.pdf", 0)[..., :3].astype(int) - (255, 0, 255)).max(axis=2) < 8
    ).sum() > 1000


def test_a_change_of_paper_does_not_name_the_project_after_its_file(user):
    def set_up(dialog):
        user.fill(dialog.form, paper="A1")
        dialog.reject()

    user.start(garage(row((0, 0), (10, 0)), panel(-5, 0), ports=2))
    user.optimize()
    with user.answering(set_up):
        user.menu("Print")
    assert (user.project.printing.paper, user.project.details.name) == ("A1", "")
