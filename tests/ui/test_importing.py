import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication, QSpinBox

import evcs_desktop as evcs
from evcs_desktop.exporting.formats import export

from ..helpers import garage, panel, row
from ..reports.reading import page_texts, pixels


def test_pasted_cells_become_stalls_and_an_unknown_code_is_asked_about(user):
    QApplication.clipboard().setText("S\t\tP\tP\tHC\n")
    with user.answering(user.form_answer("Import", width="3"), user.form_answer(meaning="Accessible stall")):
        user.press("Ctrl+V")
    user.wait()
    assert [(stall.kind, stall.centre[0]) for stall in user.level.stalls] == [
        ("ordinary", 7.5),
        ("ordinary", 10.5),
        ("accessible", 13.5),
    ]


def test_a_pdf_page_is_chosen_scaled_locked_and_printed(user, tmp_path):
    def second_page(dialog):
        dialog.findChild(QSpinBox).setValue(2)
        user.push(dialog, "Import")

    Image.new("RGB", (100, 100), "blue").save(
        tmp_path / "plans.pdf", save_all=True, append_images=[Image.new("RGB", (200, 100), "red")]
    )
    with user.answering(tmp_path / "plans.pdf", second_page):
        user.menu("Import")
    user.wait()
    with user.answering(user.form_answer(length="25", square_up=True)):
        user.click((10, 10), (110, 12))
    assert user.level.picture.size == pytest.approx((30, 15), rel=0.01)
    assert user.level.picture.angle == pytest.approx(-1.15, abs=0.2)
    with user.answering(user.form_answer(opacity="100", locked=True)):
        user.menu("Underlay")
    user.save_as(tmp_path / "traced.evcs")
    export(evcs.load(tmp_path / "traced.evcs"), tmp_path / "traced.pdf")
    page = pixels(tmp_path / "traced.pdf", 0)
    assert sorted(page[page.shape[0] // 2, page.shape[1] // 2, :3]) == pytest.approx([0, 0, 254], abs=3)


def test_levels_are_copied_named_joined_and_printed(user, tmp_path):
    user.start(garage(row((0, 20), (10, 20)), panel(-5, 20), ports=12))
    user.menu("Copy Level")
    with user.answering(user.form_answer(name="Roof", elevation="4")):
        user.menu("Name and Height")
    assert user.optimize() is None
    user.tool("I")
    user.click((-2.5, 20))
    (climbing,) = [feeder for feeder in user.optimize().feeders if len(feeder.legs) == 2]
    assert (climbing.core_holes, climbing.length) == (1, pytest.approx(climbing.hub[0] + 5 + 4))
    export(user.project, tmp_path / "set.pdf")
    assert [
        name
        for text in page_texts(tmp_path / "set.pdf")
        for name in ("Level 1", "Roof")
        if f"{name}: allocation plan" in text
    ] == ["Level 1", "Roof"]
    user.menu("Move Down")
    assert [(level.name, level.elevation) for level in user.project.levels] == [("Roof", 0), ("Level 1", 4)]
    user.press("PgUp")
    user.menu("Delete Level")
    assert (user.level.name, user.project.risers) == ("Roof", ())
