"""Drags of the plan on the sample, with mouse events."""

import statistics
import time
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest

import evcs_desktop as evcs
from evcs_desktop.drawing.picking import drawn_circles
from evcs_desktop.planning.optimizer import with_settings
from evcs_desktop.ui.main_window import MainWindow

from .garages import SAMPLE
from .timing import report, span

_STEPS = 60
_LEFT = Qt.MouseButton.LeftButton
_SETTINGS: dict[str, dict[str, object]] = {
    "drag a subpanel, a feeder and a charger: the sample": {},
    "… NEC, shared conduit": {"sizing": "nec", "conduit": "shared"},
    "… NEC, network": {"sizing": "nec", "layout": "network", "direct_ports": 4},
    "… NEC, network, shared conduit": {
        "sizing": "nec",
        "layout": "network",
        "direct_ports": 4,
        "conduit": "shared",
    },
}


def drag_plans(main: MainWindow) -> None:
    """Each drag starts while the search that follows the one before is still running."""
    main.planner.set_live(False)
    for name, settings in _SETTINGS.items():
        main.storage.start(with_settings(evcs.load(SAMPLE), **settings))
        main.planner.optimize()
        _wait(lambda: not main.planner.runner.busy)
        drags = [_drag(main, *ends(main)) for ends in (_subpanel, _feeder, _charger)]
        main.planner.stop()
        main.document.mark_saved(main.document.committed)
        waits = [wait for _, wait in drags]
        report(
            name,
            f"at least {min(rate for rate, _ in drags):.0f} frames a second; "
            f"the new plan in {span(statistics.median(waits))}, at most {span(max(waits))}",
            "30, 200 ms",
        )


def _subpanel(main: MainWindow) -> tuple[QPoint, QPoint]:
    """Taken by its rim, as a charger may stand at its middle."""
    view = main.canvas.view
    plan = _plan(main)
    _, centre, reach = drawn_circles(view, main.document.level, plan, plan.feeders[0])[0]
    x, y = centre
    return view.point((x, y + 0.85 * reach)).toPoint(), view.point((x + 5, y + 1)).toPoint()


def _feeder(main: MainWindow) -> tuple[QPoint, QPoint]:
    view = main.canvas.view
    route = max(_plan(main).feeders, key=lambda feeder: feeder.length).legs[0].route
    start = ((view.point(route[0]) + view.point(route[1])) / 2).toPoint()
    return start, view.point((8.75, 25)).toPoint()


def _charger(main: MainWindow) -> tuple[QPoint, QPoint]:
    view = main.canvas.view
    block = next(block for block in main.document.level.blocks if block.name == "K")
    return view.point(_plan(main).chargers[0].position).toPoint(), view.point(
        block.stalls[2].centre
    ).toPoint()


def _plan(main: MainWindow) -> evcs.Plan:
    plan = main.document.current_plan
    assert plan
    return plan


def _drag(main: MainWindow, start: QPoint, end: QPoint) -> tuple[float, float]:
    """Frames a second, and the seconds from the release until the new plan is painted."""
    canvas = main.canvas
    QTest.mouseMove(canvas, start)
    QTest.mousePress(canvas, _LEFT, pos=start)
    began = time.perf_counter()
    for step in range(1, _STEPS + 1):
        QTest.mouseMove(canvas, start + (end - start) * (step / _STEPS))
        canvas.repaint()
    # The canvas paints on the same signal, and was connected first.
    painted: list[float] = []
    main.planner.acted.connect(lambda: painted.append(time.perf_counter()))
    released = time.perf_counter()
    QTest.mouseRelease(canvas, _LEFT, pos=end)
    _wait(lambda: not main.planner.acting)
    assert painted, main.notice.label.text()
    return _STEPS / (released - began), painted[0] - released


def _wait(is_done: Callable[[], bool]) -> None:
    loop = QEventLoop()
    timer = QTimer(interval=2)
    timer.timeout.connect(lambda: is_done() and loop.quit())
    timer.start()
    loop.exec()
