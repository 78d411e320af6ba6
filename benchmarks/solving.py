"""The optimizer beside its baselines, and the studies."""

import json
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.model.edits.items import update
from evcs_desktop.planning.optimizer import best_plan, with_settings
from evcs_desktop.studies.risk import risk

from .flat_milp import flat_milp
from .garages import CASES, SAMPLE, case
from .memory import measured
from .timing import report, span, timed


def methods() -> None:
    regular = case("regular", ports=25, max_blocks=3)
    ours, plan = timed(partial(best_plan, regular), 15)
    report("regular: 240 stalls, 25 ports, at most 3 blocks", span(ours))
    _baselines(regular, plan.npv, ours, "200×")
    paper, enumerated = timed(partial(best_plan, with_settings(regular, method="enumerate")), 3)
    assert abs(plan.npv - enumerated.npv) < 0.01
    report("… by the paper's method", f"{span(paper)}, {paper / ours:.1f}×")

    large = case("large", ports=250)
    ours, plan = timed(partial(best_plan, large))
    report("large: 2,400 stalls, 250 ports", span(ours), "0.3 s")
    flat, straight = _baselines(large, plan.npv, ours, "70×")
    whole, answer = timed(partial(_command, "large", 250), cold=False)
    assert abs(plan.npv - answer[0]) < 0.01
    report(
        "… as a whole `evcs optimize` process",
        f"{span(whole)}; the MILPs take {flat / whole:.0f}× and {straight / whole:.1f}×",
        "12×",
    )

    huge, plan = timed(partial(best_plan, case("huge", ports=1000)), 3)
    report(
        f"huge: 10,000 stalls, 1,000 ports, {plan.status}",
        f"{span(huge)}, {huge / ours:.1f}× large",
        "1 s, 8×",
    )
    report("the peak memory of its process", f"{_command('huge', 1000)[1]:.0f} MB", "500 MB")


def replanning() -> None:
    for name, ports, target in (("regular", 25, "16 ms"), ("large", 250, "100 ms")):
        project = case(name, ports=ports)
        best_plan(project)
        (panel,), level = project.panels[:1], project.levels[0]
        x, y = panel.position
        moves = [
            update(project, level.id, [replace(panel, position=(x + 1.1 * step, y))]) for step in range(1, 22)
        ]
        seconds = median(timed(partial(best_plan, moved), 1, cold=False)[0] for moved in moves)
        report(f"a re-plan after moving a panel, {len(level.stalls):,} stalls", span(seconds), target)


def studies() -> None:
    report(
        "1,000 re-optimized draws, 236 stalls",
        span(timed(partial(risk, evcs.load(SAMPLE), no_progress), 1)[0]),
        "15 s",
    )


def files() -> None:
    project = evcs.optimize(case("huge", ports=1000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "huge.evcs"
        report(
            "save 10,000 stalls with their plan", span(timed(partial(evcs.save, project, path))[0]), "0.5 s"
        )
        report("open them", span(timed(lambda: evcs.current_plan(evcs.load(path)))[0]), "0.5 s")


def _command(name: str, ports: int) -> tuple[float, float]:
    """The NPV, and the peak megabytes."""
    output, peak = measured("optimize", CASES / f"{name}.csv", "--ports", ports, "--json")
    return json.loads(output)["npv"], peak


def _baselines(project: evcs.Project, npv: float, ours: float, target: str) -> list[float]:
    spans = []
    for straight, name in (
        (False, "… as one flat MILP"),
        (True, "… as a smaller MILP, for straight cable prices only"),
    ):
        seconds, least = timed(partial(flat_milp, project, straight=straight), 1)
        assert abs(npv - least) < 0.01
        report(name, f"{span(seconds)}, {seconds / ours:.0f}×", "" if straight else target)
        spans.append(seconds)
    return spans
