"""Shared conduit: how near its trees come to the shortest, its gaps, and its speed with everything on."""

from functools import partial

from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.planning.optimizer import best_plan, with_settings
from evcs_desktop.studies.risk import risk
from tests.electrical.exact_steiner import lot, scattered, shortest_tree

from .garages import ROOT, SAMPLE, case, with_everything
from .steiner_bounds import SEEDS, TERMINALS, stored_bound
from .timing import report, span, timed

_SMALL_TREES = 10
_LAYOUTS = ("rows", "network")


def raceways() -> None:
    _trees()
    _samples()
    _everything()


def _trees() -> None:
    excesses = []
    for seed in range(_SMALL_TREES):
        points, boxes = scattered(seed, 10)
        excesses.append(_length(best_plan(lot(points, boxes))) / shortest_tree(points, boxes) - 1)
    report(
        f"{_SMALL_TREES} trees of 10 terminals, against the exact optimum",
        f"at most {max(excesses):+.2%}",
        "3 %",
    )
    for terminals in TERMINALS:
        times, excesses = [], []
        for seed in SEEDS:
            seconds, project = timed(partial(evcs.optimize, lot(*scattered(seed, terminals))), 1)
            times.append(seconds)
            excesses.append(_length(project.plan) / stored_bound(terminals, seed) - 1)
        report(
            f"{len(SEEDS)} trees of {terminals} terminals, against an independent bound",
            f"at most {span(max(times))} and {max(excesses):+.1%}",
            "10 s, 3 %",
        )


def _length(plan: evcs.Plan) -> float:
    return sum(trunk.length for trunk in plan.trunks)


def _samples() -> None:
    for path in sorted((ROOT / "sample_projects").glob("*.evcs")):
        sample = evcs.load(path)
        _solved(f"{path.stem} as it is", sample, "2 %")
        for sizing in dict.fromkeys((sample.settings.sizing, "nec")):
            project = with_settings(sample, conduit="shared", sizing=sizing)
            _solved(f"{path.stem} with shared conduit, {sizing}", project, "2 %")


def _everything() -> None:
    sample = with_everything(evcs.load(SAMPLE), [120.0])
    large = with_everything(case("large", ports=250), [250.0, 300.0, 280.0, 350.0])
    for layout in _LAYOUTS:
        _solved(f"everything on, {layout}: 236 stalls, 25 ports", with_settings(sample, layout=layout), "2 s")
        _solved(
            f"everything on, {layout}: 2,400 stalls, 250 ports", with_settings(large, layout=layout), "15 s"
        )
        seconds = timed(partial(risk, with_settings(sample, layout=layout), no_progress), 1)[0]
        report(f"everything on, {layout}: 1,000 draws of risk, 236 stalls", span(seconds), "15 s")


def _solved(work: str, project: evcs.Project, target: str) -> None:
    seconds, plan = timed(partial(best_plan, project), 1)
    assert not evcs.check(replace(project, plan=plan))
    report(work, f"{span(seconds)}, a gap of {1 - plan.lower_bound / plan.npv:.2%}", target)
