"""A template on a garage that is already drawn, and the words that come with its code."""

import re

import pytest

import evcs_desktop as evcs
from evcs_desktop.model.templates import TEMPLATES, with_template
from evcs_desktop.reports.cautions import plan_findings
from evcs_desktop.reports.contents import chapters

from ..helpers import first_plan, garage, panel, row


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


def test_an_existing_feeder_in_the_other_codes_sizes_is_named():
    existing = evcs.Existing(feeder=evcs.ExistingFeeder("350 kcmil", 12))
    project = garage(row((0, 20), (10, 20)), panel(-5, 20, existing=existing), ports=2)
    for code in ("NEC", "IEC"):
        planned = first_plan(
            with_template(project, next(TEMPLATES[name] for name in TEMPLATES if code in name))
        )
        codes = {each.code for each in plan_findings(planned, planned.plan)}
        assert ("foreign-feeder" in codes) == (code == "IEC")
