"""The review step of an import, revisions, and tracing."""

import time

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.importing.review import Review
from evcs_desktop.model.edits.blocks import stall_size
from evcs_desktop.model.garage.underlay import Tracing
from evcs_desktop.model.templates import TEMPLATES
from evcs_desktop.ui.plan_bar import ProgressStrip

from ..helpers import box, garage, row, shapes
from ..importing.test_dxf import Draft
from ..importing.test_scans import plan
from .user import LEFT, PLAIN, SHIFT

pytestmark = pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    details = Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier
    QApplication.sendEvent(window, QDragEnterEvent(window.rect().center(), *details))
    QApplication.sendEvent(window, QDropEvent(QPointF(window.rect().center()), *details))


class Reviewer:
    """Points are those of the draft."""

    def __init__(self, user, dialog, draft):
        self.user, self.dialog, self.draft = user, dialog, draft
        dialog.activateWindow()
        user.qtbot.waitUntil(dialog.isActiveWindow)
        user.wait()

    @property
    def count(self):
        self.user.wait()
        return self.dialog.findings.count.text()

    def spot(self, point):
        frame = self.dialog.session.state.imported.frames[0]
        return self.dialog.preview.view.point(frame.on_level(self.draft.at(point)[0][:2])).toPoint()

    def click(self, point, keys=PLAIN):
        QTest.mouseMove(self.dialog.preview, self.spot(point))
        QTest.mouseClick(self.dialog.preview, LEFT, keys, self.spot(point))
        self.user.wait()

    def drag(self, start, end):
        QTest.mousePress(self.dialog.preview, LEFT, PLAIN, self.spot(start))
        QTest.mouseMove(self.dialog.preview, self.spot(end))
        QTest.mouseRelease(self.dialog.preview, LEFT, PLAIN, self.spot(end))
        self.user.wait()


def review(user, draft, act=None, *answers):
    def answer(dialog):
        reviewer = Reviewer(user, dialog, draft)
        if act:
            act(reviewer, dialog)
        user.wait()
        user.push(dialog, "Import")

    with user.answering(answer, *answers):
        drop(user.window, draft.saved())


@pytest.fixture
def draft(tmp_path):
    return Draft(tmp_path, turn=0)


def test_clicks_drop_and_take_stalls_and_walls_and_the_import_is_one_undo_step(user, draft):
    def correct(reviewer, dialog):
        assert reviewer.count == "32 stalls"
        assert not dialog.findings.table.isVisible()
        reviewer.click((1, 2))
        assert reviewer.count == "31 stalls"
        reviewer.click((1, 18), SHIFT)
        assert reviewer.count == "15 stalls"
        user.press("Ctrl+Z")
        assert reviewer.count == "31 stalls"
        user.press("Ctrl+Y")
        reviewer.click((1, 18))
        reviewer.click((1, 2))
        assert reviewer.count == "32 stalls"
        reviewer.click((10, 8))
        assert "No stall" in dialog.hint.text()
        user.press("W")
        reviewer.click((24, 4))
        assert len(dialog.preview.level.walls) == 2
        reviewer.click((24, 4))
        assert len(dialog.preview.level.walls) == 1
        user.push(dialog, "Layers")
        dialog.findings.table.enter(1, 0, [["Underlay"]])

    draft.double_row("PARKING")
    draft.double_row("PARKING-OLD", y=16)
    draft.line("X", (24, 2), (24, 6))
    draft.line("X", (24, 12), (24, 16))
    review(user, draft, correct)
    assert (shapes(user.project), len(user.level.walls)) == ([(8, 8)], 1)
    assert "16 stalls" in user.notice
    user.press("Ctrl+Z")
    assert user.project == evcs.Project()


def test_the_preview_frames_the_stalls_and_not_a_view_far_off(user, draft):
    def look(reviewer, dialog):
        assert dialog.preview.rect().contains(reviewer.spot((19, 4)))
        assert not dialog.preview.rect().contains(reviewer.spot((400, 0)))

    draft.double_row("PARKING")
    draft.line("WALLS", (400, 0), (420, 0))
    review(user, draft, look)


def test_floors_that_were_guessed_can_be_left_on_one_level(user, draft):
    def undo_the_guess(reviewer, dialog):
        assert (reviewer.count, dialog.floors.count()) == ("40 stalls", 2)
        user.fill(dialog.findings.form, split=False)
        assert (reviewer.count, dialog.floors.count()) == ("40 stalls", 1)

    for left in (0, 60):
        draft.outline("WALLS", box(left - 7, -1, left + 26, 17))
        for x, y in ((left + 2.5 * n, y) for n in range(10) for y in (0, 11)):
            draft.outline("PARKING", box(x, y, x + 2.5, y + 5))
    review(user, draft, undo_the_guess)
    assert [len(level.stalls) for level in user.project.levels] == [40]


def test_a_doubtful_stall_says_why_and_waits_to_be_taken(user, draft):
    def accept(reviewer, dialog):
        assert reviewer.count == "16 stalls"
        assert "Doubtful" in dialog.findings.doubts.text()
        QTest.mouseMove(dialog.windowHandle(), dialog.preview.mapTo(dialog, reviewer.spot((41, 2))))
        assert "Doubtful" in dialog.hint.text()
        assert "row" in dialog.hint.text()
        reviewer.click((41, 2))
        assert reviewer.count == "17 stalls"
        user.push(dialog, "Take All")
        assert reviewer.count == "18 stalls"

    draft.double_row("7")
    draft.outline("7", box(40, 0, 42.5, 5))
    draft.outline("7", box(-25, 0, -22.5, 5))
    review(user, draft, accept)
    assert len(user.level.stalls) == 18


def test_a_box_crops_and_two_clicks_set_the_scale(user, draft):
    def correct(reviewer, dialog):
        user.press("R")
        reviewer.drag((-1, -6), (21, 6))
        assert reviewer.count == "16 stalls"
        user.press("A")
        reviewer.click((0.03, 5.02))
        reviewer.click((20.02, 5.03))

    draft.double_row("PARKING")
    draft.double_row("PARKING", y=16)
    review(user, draft, correct, user.form_answer(length="22"))
    assert stall_size(user.project.blocks[0]) == pytest.approx((2.75, 5.5))


@pytest.mark.parametrize("has_walls", [False, True])
def test_a_lot_with_no_roof_is_taken_as_outdoors(user, draft, has_walls):
    draft.double_row("PARKING")
    if has_walls:
        draft.outline("WALLS", box(-7, -12, 27, 12))
    review(user, draft)
    assert (user.level.buried, user.project.settings.conduit == "shared") == (not has_walls, not has_walls)


def test_floors_are_tabs_and_a_click_acts_on_the_one_in_view(user, draft):
    def drop_upstairs(reviewer, dialog):
        QTest.mouseClick(dialog.floors, LEFT, PLAIN, dialog.floors.tabRect(1).center())
        reviewer.click((1, 2))
        assert [dialog.floors.tabText(tab)[-3:] for tab in range(2)] == ["(8)", "(7)"]

    for height in (0, 3000):
        for place in range(8):
            corners = draft.at(*box(2.5 * place, 0, 2.5 * place + 2.5, 5))
            draft.space.add_lwpolyline(
                corners, close=True, dxfattribs={"layer": "PARKING", "elevation": height}
            )
    review(user, draft, drop_upstairs)
    assert [(len(level.stalls), level.buried) for level in user.project.levels] == [(8, False), (7, False)]


def test_a_scan_can_be_taken_as_a_plain_underlay(user, tmp_path):
    plan().crop((100, 100, 700, 640)).save(tmp_path / "scan.png")
    with user.answering(lambda dialog: user.push(dialog, "Picture Only")):
        drop(user.window, tmp_path / "scan.png")
    assert (user.level.blocks, user.level.picture.locked) == ((), False)
    assert user.level.picture.size[0] == pytest.approx(30, rel=0.1)


def test_stopping_keeps_the_last_result(user, draft, monkeypatch):
    def endless(review, project, level, progress):
        while True:
            progress(0.5, "Working")
            time.sleep(0.01)

    def stop(reviewer, dialog):
        monkeypatch.setattr(Review, "imported", endless)
        QTest.mouseClick(dialog.preview, LEFT, PLAIN, reviewer.spot((1, 2)))
        user.qtbot.waitUntil(dialog.findChild(ProgressStrip).isVisible)
        user.push(dialog, "Stop")

    draft.double_row("PARKING")
    review(user, draft, stop)
    assert len(user.level.stalls) == 16


def test_a_revision_keeps_the_panel_and_says_what_changed(user, draft, tmp_path):
    def as_revision(reviewer, dialog):
        user.fill(dialog.findings.form, target="A revision of Level 1")
        assert reviewer.count == "18 stalls"
        assert any(note.startswith("2 stalls added") for note in dialog.findings.notes)

    draft.double_row("PARKING")
    review(user, draft)
    user.tool("P")
    user.click(user.level.stalls[0].head)
    panels = user.level.panels
    revision = Draft(tmp_path, turn=0)
    revision.double_row("PARKING", count=9)
    review(user, revision, as_revision)
    assert (shapes(user.project), user.level.panels) == ([(9, 9)], panels)
    assert "2 stalls added" in user.notice


def test_opening_a_drawing_replaces_the_project_only_once_it_is_imported(user, draft, tmp_path):
    project = garage(row((0, 20), (10, 20)))
    user.start(project)
    (tmp_path / "broken.dxf").write_text("no drawing")
    assert "broken.dxf" in user.open(tmp_path / "broken.dxf", "OK")[0]
    assert user.project == project
    draft.double_row("PARKING", count=5)
    user.open(draft.saved(), "Cancel")
    assert user.project == project
    user.open(draft.saved(), lambda dialog: (user.wait(), user.push(dialog, "Import")))
    assert (shapes(user.project), len(user.project.levels)) == ([(5, 5)], 1)


def test_a_drawing_that_starts_a_project_takes_the_template_chosen_in_its_review(user, draft):
    draft.double_row("PARKING", count=5)
    name = next(name for name in TEMPLATES if "IEC" in name)

    def answer(dialog):
        user.wait()
        user.fill(dialog.template, template=name)
        user.push(dialog, "Import")

    user.open(draft.saved(), answer)
    assert (user.project.settings.sizing, shapes(user.project)) == ("iec", [(5, 5)])


def test_tracing_snaps_to_the_drawing_and_a_row_fits_its_count(user):
    lines = (((0.3, 0.4), (40.3, 0.4)), ((27.3, -5), (27.3, 5)), ((0.3, 20.4), (40.3, 20.4)))
    user.start(evcs.Project(levels=(replace(evcs.Project().levels[0], tracing=Tracing(lines)),)))
    user.tool("R", count="10")
    user.drag((0.5, 0.2), (27.5, 0.6))
    assert shapes(user.project) == [(10, 10)]
    assert stall_size(user.project.blocks[0]) == pytest.approx((2.7, 5))
    user.tool("P")
    user.click((12.1, 20.2))
    assert user.level.panels[0].position == (pytest.approx(12.1, abs=0.2), 20.4)
