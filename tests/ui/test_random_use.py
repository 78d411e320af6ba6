"""Seeded random use of the window. EVCS_ROUNDS=20 runs twenty seeds, of 600 acts each."""

import os
import random

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QTimer
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.model.templates import TEMPLATES

from ..helpers import garage, panel, row, settled
from .user import CTRL, PLAIN, SHIFT

ROUNDS = int(os.environ.get("EVCS_ROUNDS", "0"))
TOOLS = "VVVVVVBRRAEMWSCPGZDNI"
KEYS = [
    "Del",
    "X",
    "Y",
    "H",
    "K",
    "Q",
    "L",
    "Up",
    "Left",
    "Return",
    "Esc",
    "Backspace",
    "5",
    "PgUp",
    "PgDown",
]
KEYS += [f"Ctrl+{key}" for key in "ZZZZYYDRACXV"]


@pytest.fixture
def dismissing(qapp):
    """Closes every dialog and menu that opens."""

    def dismiss():
        if widget := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            widget.close()

    timer = QTimer(interval=5)
    timer.timeout.connect(dismiss)
    timer.start()
    yield
    timer.stop()


@pytest.mark.parametrize("seed", range(ROUNDS or 1))
def test_nothing_crashes_and_every_save_reopens_equal(user, dismissing, tmp_path, seed):
    chance, path = random.Random(seed), tmp_path / "random.evcs"
    drawn = garage(row((0, 20), (20, 20)), row((0, 4), (15, 4)), panel(-5, 12))
    template = chance.choice(list(TEMPLATES.values()))
    evcs.save(settled(replace(template, levels=drawn.levels), ports=4, time_limit=0.3), path)
    user.window.storage.open(path)

    def point():
        """Half of the time on a part of the plan or on a stall, where most can happen."""
        plan = user.project.plan
        spots = [stall.head for stall in user.level.stalls[:3]]
        spots += [spot for run in (plan.runs if plan else ()) for leg in run.legs for spot in leg.route]
        if spots and chance.random() < 0.5:
            return chance.choice(spots)
        return user.canvas.view.world(QPointF(chance.uniform(200, 700), chance.uniform(40, 380)))

    def keys():
        return chance.choice([PLAIN] * 4 + [SHIFT, CTRL])

    def interrupted_drag():
        user.hold(point(), point())
        user.press(chance.choice(KEYS))
        user.release(point())

    def optimize():
        user.press("Esc", "F5")
        if chance.random() < 0.7:
            user.wait()

    def save():
        user.press("Ctrl+S")
        assert evcs.load(path) == user.document.saved
        assert user.document.saved.levels == user.document.committed.levels

    acts = {
        lambda: user.press("Esc", chance.choice(TOOLS)): 5,
        lambda: user.drag(point(), point(), keys()): 8,
        lambda: user.click(point(), keys=keys()): 4,
        lambda: user.double_click(point()): 1,
        lambda: user.press(chance.choice(KEYS)): 7,
        lambda: user.push(user.window.plan_bar, chance.choice(["Rows", "Network"])): 0.5,
        lambda: user.menu("Copy Level") if len(user.project.levels) < 3 else None: 0.1,
        interrupted_drag: 2,
        optimize: 2,
        save: 1,
    }
    for act in [*chance.choices(list(acts), list(acts.values()), k=600 if ROUNDS else 25), save]:
        if not user.window.isActiveWindow():
            user.activate()
        user.canvas.setFocus()
        act()
        QApplication.processEvents()
