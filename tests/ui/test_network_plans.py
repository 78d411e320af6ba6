"""Planning a network in the window."""

import threading

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.errors import CancelledError
from evcs_desktop.model.garage.items import Site
from evcs_desktop.planning import optimizer

from ..helpers import FIXTURES, garage, panel, row


def small(*items, volts=None, **settings):
    return garage(row((0, 20), (10, 20)), panel(-15, 10, voltage=volts), *items, ports=4, **settings)


def problems(user):
    listed = user.window.problems.list
    return [listed.item(place).text() for place in range(listed.count())]


@pytest.fixture
def slow_search(monkeypatch):
    """Reports a plan 10 % too dear, then searches until the event is set or it is stopped."""
    go = threading.Event()
    real = optimizer.compared_plan

    def search(project, progress, improved):
        best = real(project)
        first = replace(best, status="feasible", costs=replace(best.costs, npv=1.0999 * best.npv))
        improved(first)
        try:
            while not go.wait(0.005):
                progress(0.5, "Searching")
        except CancelledError:
            return first
        return best

    monkeypatch.setattr(optimizer, "compared_plan", search)
    return go


def test_the_best_plan_so_far_shows_with_its_gap_and_stop_keeps_it(user, slow_search):
    user.start(small(layout="network"))
    status = user.window.results.status
    user.press("F5")
    user.qtbot.waitUntil(user.window.progress.isVisible)
    user.qtbot.waitUntil(lambda: status.text() == "Best so far, at most 10\u00a0% above the optimum")
    first = user.document.current_plan
    user.push(user.window.progress, "Stop")
    user.wait()
    assert user.document.current_plan == first
    assert status.text().startswith("Best found, at most 10")


def test_a_live_plan_improves_and_a_second_run_never_makes_it_worse(user, slow_search):
    user.start(small(layout="network"))
    user.press("Ctrl+L")
    user.qtbot.waitUntil(lambda: user.document.current_plan is not None)
    assert user.window.planner.runner.busy
    slow_search.set()
    user.wait()
    best = user.document.current_plan
    assert best.status == "optimal"
    slow_search.clear()
    user.press("F5", "Shift+F5")
    user.wait()
    assert user.document.current_plan == best


def test_a_panel_at_480_volts_says_why_there_is_no_plan_and_offers_transformers(user):
    user.start(small(volts=480.0))
    user.qtbot.waitUntil(lambda: len(problems(user)) == 1)
    assert user.optimize() is None
    assert "would put 277 V" in user.window.results.mix.text()
    assert len(problems(user)) == 1
    user.push(user.window.results, "Plan with Transformers")
    user.wait()
    results = user.window.results
    assert "1 transformer" in results.mix.text()
    assert evcs.check(user.project) == []
    for tab in range(results.tabs.count()):
        results.tabs.setCurrentIndex(tab)
    assert results.tables["Boards"].content.texts[0][1] == "P1 via TX1, 45 kVA"


def test_an_old_plan_at_480_volts_is_called_unsafe(user):
    user.open(FIXTURES / "unsafe" / "format-1-at-480-volts.evcs")
    assert user.window.results.status.text() == "Unsafe"
    user.qtbot.waitUntil(lambda: any("Do not build" in text for text in problems(user)))


def test_every_warning_of_the_plan_is_a_problem(user):
    user.start(small(Site(0, (3.7, 22), required=True), layout="network"))
    plan = user.optimize()
    assert any("working space" in text for text in plan.warnings)
    assert set(plan.warnings) <= set(problems(user))


def test_changing_the_layout_plans_again(user):
    user.start(small())
    assert user.optimize().feeders
    user.push(user.window.plan_bar, "Network")
    user.wait()
    assert not user.document.current_plan.feeders
    assert "4 ports fed directly" in user.window.results.mix.text()


def test_the_code_templates_use_the_network_layout(user):
    with user.answering(user.form_answer(template="North America: NEC, 480 V, feet")):
        user.press("Ctrl+N")
    settings = user.project.settings
    assert (settings.layout, settings.direct_ports, user.project.electrical.voltage) == ("network", 6, 480)
