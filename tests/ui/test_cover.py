"""The cover's notes and revisions, in the window."""

from PySide6.QtTest import QTest

from evcs_desktop.reports.cover import general_notes, usual_notes
from evcs_desktop.ui.dialogs.cover import CoverTabs

from ..helpers import grid


def test_a_note_and_a_revision_are_added_as_one_undo_step(user):
    user.start(grid("S.PPP", ports=2, sizing="nec"))

    def edit(dialog):
        tabs = dialog.findChild(CoverTabs)
        QTest.keyClicks(tabs.notes, "First: ")
        tabs.setCurrentIndex(1)
        user.push(dialog, "Add")
        user.form_answer(owner="The co-op")(dialog)

    with user.answering(edit):
        user.menu("Project Details")
    details = user.project.details
    assert general_notes(user.project) == (f"First: {usual_notes('nec')[0]}", *usual_notes("nec")[1:])
    assert (details.owner, details.revision, len(details.revisions)) == ("The co-op", "1", 1)
    user.menu("Undo")
    assert user.project.details.general_notes is None
