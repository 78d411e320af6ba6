"""A garage that is slow to draw shows an edit in one part first."""

from evcs_desktop.ui.canvas import stage

from ..helpers import garage, row


def test_an_edit_shows_at_once_and_ends_as_a_whole_drawing_would(user, monkeypatch):
    monkeypatch.setattr(stage, "_PATCH_BUDGET", 0)
    user.start(garage(row((0, 20), (20, 20)), row((0, 60), (20, 60))))
    canvas, spot = user.canvas, user.spot((18.75, 22.5))
    user.click((18.75, 22.5))
    before = canvas.grab().toImage()
    user.press("Delete")
    at_once = canvas.grab().toImage()
    assert at_once.pixel(spot) != before.pixel(spot)
    user.qtbot.wait(3 * stage._SETTLE_MS)
    settled = canvas.grab().toImage()
    assert settled.pixel(spot) == at_once.pixel(spot)
    for shown in (False, True):
        canvas.set_layer("grid", shown)
        whole = canvas.grab().toImage()
    assert settled == whole
