"""A template on a garage that is already drawn, and the words that come with its code."""

import re

import pytest

from evcs_desktop.model.templates import TEMPLATES
from evcs_desktop.reports.contents import chapters

from ..helpers import garage, panel, row


@pytest.mark.parametrize(
    ("code", "used", "unused"),
    [
        ("NEC", ("subpanel", "EGC"), ("distribution board", "PE")),
        ("CEC", ("subpanel", "bond"), ("distribution board", "EGC")),
        ("IEC", ("distribution board", "PE"), ("subpanel", "EGC")),
    ],
)
def test_a_template_keeps_the_garage_and_brings_its_words(user, code, used, unused):
    before = garage(row((0, 20), (50, 20)), panel(-5, 20))
    user.start(before)
    name = next(name for name in TEMPLATES if code in name)
    with user.answering(user.form_answer(template=name)):
        user.menu("Apply Template")
    project = user.project
    assert (project.levels, project.prices) == (before.levels, TEMPLATES[name].prices)
    user.press("Ctrl+Z")
    assert user.project == before
    user.press("Ctrl+Shift+Z")
    user.optimize(20)
    text = repr(chapters(user.project, user.project.plan)).replace("kind='subpanel'", "")
    said = {word for word in (*used, *unused, "hub") if re.search(rf"\b{word}\b", text, re.IGNORECASE)}
    assert said == set(used)
