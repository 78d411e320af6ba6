"""The window at 10,000 stalls. With no display, Qt draws off screen."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise

from evcs_desktop.cli.window import has_display
from evcs_desktop.model.edits.items import delete

from .garages import ROOT, case
from .timing import forget, report, span

_START = """
import os
from evcs_desktop.ui import application
def begin(window, path):
    window.file_menu.welcome()
    window.repaint()
    os._exit(0)
application.MainWindow.begin = begin
application.run_window(None)
"""


def window() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ |= {"EVCS_DATA": folder} | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})
        spans = []
        for _ in range(5):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", _START], cwd=ROOT, check=True, capture_output=True)
            spans.append(time.perf_counter() - start)
        report("start to a window that shows the sample", span(statistics.median(spans)), "1.5 s")
        forget()
        _interact(folder)


def _interact(folder: str) -> None:
    from PySide6.QtCore import QEventLoop, QPoint, QPointF, QSettings, Qt, QTimer
    from PySide6.QtTest import QTest

    from evcs_desktop.ui.application import make_application, settle
    from evcs_desktop.ui.jobs import Runner
    from evcs_desktop.ui.main_window import MainWindow

    from .editing import drag_plans

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
    application, main = make_application(), MainWindow()
    main.showNormal()
    main.resize(1920, 1080)
    settle()
    main.storage.start(case("huge", ports=1000))
    canvas, left = main.canvas, Qt.MouseButton.LeftButton

    def gaps(each: Callable[[int], object], steps: int, pause: int = 0) -> list[float]:
        """The times between turns of the event loop, until the steps and all background work are done."""
        loop, timer, ticks = QEventLoop(), QTimer(interval=1), [time.perf_counter()]
        done, due = 0, 0.0

        def tick() -> None:
            nonlocal done, due
            ticks.append(time.perf_counter())
            if ticks[-1] >= due and done < steps:
                each(done)
                canvas.repaint()
                done, due = done + 1, time.perf_counter() + pause / 1000
            elif ticks[-1] >= due and not any(runner.busy for runner in main.findChildren(Runner)):
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        timer.stop()
        return [after - before for before, after in pairwise(ticks)]

    def frames(work: str, each: Callable[[int], object]) -> None:
        spans = gaps(each, 600)[:601]
        report(
            work,
            f"{len(spans) / sum(spans):.0f} frames a second, "
            f"longest {span(max(spans + gaps(lambda _: None, 1, 300)))}",
            "30, 100 ms",
        )

    gaps(lambda _: None, 1, 2500)
    report(
        "the longest stall while 1,000 ports are solved and shown",
        span(max(gaps(lambda _: main.planner.optimize(), 1, 100))),
        "100 ms",
    )
    frames("pan with 10,000 stalls in sight", lambda step: canvas.pan(QPointF(1 if step < 300 else -1, 0)))
    frames("zoom in and out", lambda step: canvas.zoom(1.008 if step < 300 else 1 / 1.008))
    stalls = main.document.level.stalls

    def erase(step: int) -> None:
        spot: QPoint = canvas.view.point(stalls[997 * step + 500].centre).toPoint()
        QTest.mouseClick(canvas, left, pos=spot)
        main.document.edit(
            "Delete", lambda project, level: (delete(project, level, main.document.selection), set())
        )

    def shown(step: int) -> float:
        stall = stalls[991 * step + 300]
        start = time.perf_counter()
        main.document.edit("Delete", lambda project, level: (delete(project, level, {stall.id}), set()))
        canvas.repaint()
        seconds = time.perf_counter() - start
        gaps(lambda _: None, 1, 400)
        return seconds

    canvas.fit()
    gaps(lambda _: None, 1, 400)
    edits = [shown(step) for step in range(9)]
    figures = f"{span(statistics.median(edits))}, at most {span(max(edits))}"
    report("deleting one of 10,000 stalls, until it is painted", figures, "33 ms")
    report("the longest stall on deleting a stall", span(max(gaps(erase, 4, 800))), "100 ms")
    main.planner.set_live(True)
    report("the same with Live on", span(max(gaps(lambda step: erase(step + 4), 4, 1500))), "100 ms")
    main.document.mark_saved(main.document.committed)
    drag_plans(main)
    main.close()
    application.processEvents()
