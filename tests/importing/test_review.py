"""The user's word on a drawing, and what stays of an import's warnings."""

import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from benchmarks.drawings.files import made_up
from benchmarks.importing import without_hints
from evcs_desktop.exporting.formats import export
from evcs_desktop.importing.joining import joined
from evcs_desktop.importing.review import review_of
from evcs_desktop.importing.source import Shape, Source
from evcs_desktop.reports.cautions import import_findings

from ..helpers import box, panel, settled
from ..reports.reading import page_texts

FAR = np.array([5000.0, 9000.0])


def shape(layer, points, closed=False, text=""):
    """In millimetres, far from the origin, which the import moves back to (0, 0)."""
    return Shape(layer, (np.array(points, dtype=float) + FAR) * 1000, closed, text=text)


def row(layer, y, count=10):
    return [shape(layer, [(2.5 * n, y), (2.5 * n, y + 5)]) for n in range(count + 1)]


def start(*shapes, **more):
    review = review_of(Source([*row("A", 0), *row("A", 11), *shapes], "mm", **more))
    return review, result(review)


def result(review):
    return review.imported(evcs.Project(), 1)


def at(last, *point):
    return tuple(FAR + point + last.frames[0].shift)


def counts(imported):
    level = imported.project.levels[0]
    return len(level.stalls), len(imported.doubtful), len(level.walls)


def test_a_click_takes_all_stalls_drawn_alike():
    review, last = start(*row("Furniture", 22, 4))
    assert counts(last) == (20, 0, 0)
    assert review.take_like(last, 1, (1, 8), "stalls") is None
    assert counts(result(review.take_like(last, 1, (1, 24), "stalls"))) == (24, 0, 0)
    assert counts(result(review.take_like(last, 1, (1, 24), "stalls", only=True)))[0] == 4


def test_a_click_on_a_stall_does_not_vouch_for_its_pens_strays():
    review, last = start(shape("A", box(30, 0, 36, 12), True))
    assert counts(result(review.take_like(last, 1, (1, 2), "stalls"))) == (20, 1, 0)


@pytest.mark.parametrize("layer", ["A", "B"])
def test_a_click_takes_all_walls_drawn_alike_and_another_drops_one(layer):
    review, last = start(shape(layer, [(-6, -1), (31, -1)]), shape(layer, [(-6, 17), (31, 17)]))
    review = review.take_like(last, 1, at(last, -3, -0.8), "walls")
    last = result(review)
    assert counts(last) == (20, 0, 2)
    (wall,) = result(review.drop(last, 1, at(last, 10, 17.2))).project.levels[0].walls
    assert wall.points[0][1] == pytest.approx(at(last, 0, -1)[1])


def test_a_dropped_stall_stays_dropped_at_another_scale_and_can_be_restored():
    review, last = start()
    assert review.drop(last, 1, (1, 8)) is None
    review = review.drop(last, 1, (23.5, 2)).stretched(1.1).accept_all()
    last = result(review)
    assert counts(last) == (19, 1, 0)
    assert counts(result(review.accept(last, 1, tuple(np.mean(last.doubtful[0].corners, axis=0))))) == (
        20,
        0,
        0,
    )


def test_a_doubtful_stall_is_left_out_until_accepted():
    review, last = start(shape("A", box(45, 0, 47.5, 5), True), shape("T", [(4, 2)], text="STORAGE"))
    assert counts(last) == (19, 2, 0)
    assert counts(result(review.accept(last, 1, (46, 2)))) == (20, 1, 0)
    assert counts(result(review.accept_all())) == (21, 0, 0)


def test_a_crop_leaves_whole_stalls():
    review, last = start()
    review = review.with_roles({"A": "stalls"}).cropped(last, 1, [(-1, -1), (11, 4)])
    last = result(review)
    assert counts(last) == (4, 0, 0)
    assert counts(result(review.cropped(last, 1, None))) == (20, 0, 0)


def test_a_building_that_a_crop_cuts_stays_whole():
    building = [shape("X", box(0, 20, 30, 40), True), shape("T", [(15, 35)], text="NEW BUILDING")]
    review, last = start(*building)
    cropped = result(review.cropped(last, 1, [at(last, -5, -5), at(last, 40, 25)]))
    assert len(last.project.levels[0].solids) == 1
    assert cropped.project.levels[0].solids == last.project.levels[0].solids


def test_words_and_blocks_tell_accessible_stalls_and_chargers():
    charger = shape("E", box(3.5, -0.6, 4, -0.2), True)._replace(tags={"block": "EVSE-WALL"})
    words = [shape("T", [(x, 2)], text=text) for x, text in ((1, "ADA"), (6, "EV"), (9, "FUTURE EV"))]
    stalls = start(charger, *words)[1].project.levels[0].stalls
    kinds = [stall.kind for stall in sorted(stalls, key=lambda stall: stall.centre[::-1])]
    assert kinds[:4] == ["accessible", "served", "served", "ordinary"]


def test_a_table_is_no_double_row():
    rules = [shape("A", [(45, 2.3 * n), (56, 2.3 * n)]) for n in range(6)]
    rules += [shape("A", [(x, 0), (x, 11.5)]) for x in (45, 50.5, 56)]
    assert counts(start(*rules)[1])[:2] == (20, 10)


def test_two_areas_with_no_structure_are_told_and_can_be_split():
    review, last = start(*row("A", 40), *row("A", 51))
    assert "floors" in {warning.code for warning in last.project.levels[0].import_warnings}
    assert (counts(last)[0], last.is_split) == (40, False)
    assert [len(level.stalls) for level in result(review.with_split(True)).project.levels] == [20, 20]


@pytest.mark.parametrize("layer", ["A-WALL", "X", "A"])
def test_areas_with_the_same_walls_are_guessed_to_be_floors(layer):
    walls = [shape(layer, box(-7, y - 0.3, 32, y + 16.3), True) for y in (0, 40)]
    review, last = start(*row("A", 40, 9), *row("A", 51), *walls)
    upper, lower = last.project.levels
    assert [(len(level.stalls), level.elevation) for level in (upper, lower)] == [(19, 0), (20, 3)]
    assert {stall.centre for stall in upper.stalls} < {stall.centre for stall in lower.stalls}
    assert "guessed to be floors" in upper.import_warnings[0].text

    assert [level.elevation for level in review.imported(last.project, None).project.levels] == [0, 3, 6, 9]

    # The guess is undone, and a click on the second floor still holds.
    review = review.drop(last, lower.id, lower.stalls[0].centre)
    assert [len(level.stalls) for level in result(review).project.levels] == [19, 19]
    (level,) = result(review.with_split(False)).project.levels
    assert len(level.stalls) == 38
    assert "floors" not in {warning.code for warning in level.import_warnings}


@pytest.mark.parametrize("layer", ["A-WALL", "X"])
def test_two_halls_within_one_wall_are_one_floor(layer):
    columns = [shape("S-COLS", box(x, y, x + 0.5, y + 0.5), True) for x in (-1, 26) for y in (0, 15, 40, 55)]
    last = start(*row("A", 40), *row("A", 51), *columns, shape(layer, box(-7, -1, 33, 57), True))[1]
    assert (len(last.project.levels), last.is_split) == (1, False)


def test_stalls_that_are_filled_by_triangles():
    corners = [np.array(box(2.5 * n, 0, 2.5 * n + 2.5, 5)) for n in range(6)]
    halves = [
        Shape("F", each[half], True, tags={"fill": "#ffcc00"})
        for each in corners
        for half in ([0, 1, 3], [1, 2, 3])
    ]
    assert counts(result(review_of(Source(joined(halves, 1e-6), "m"))))[0] == 6


def test_warnings_are_saved_and_printed_while_they_hold(tmp_path, qapp):
    project = start(printed_counts=(24,))[1].project
    project = project.with_level(replace(project.levels[0], panels=(replace(panel(-5, 8), id=900),)))
    evcs.save(evcs.optimize(settled(project, ports=2)), tmp_path / "a.evcs")
    export(evcs.load(tmp_path / "a.evcs"), tmp_path / "a.pdf")
    printed = " ".join(" ".join(page_texts(tmp_path / "a.pdf")).split())
    assert "states 24 stalls, but 20 were found" in printed
    assert "Found no walls" in printed
    walled = project.with_level(replace(project.levels[0], walls=(evcs.Wall(901, ((0, -1), (25, -1))),)))
    assert len(import_findings(walled)) == 1
    assert import_findings(evcs.add_stalls(walled, [box(25, 0, 27.5, 5)])) == []


@pytest.mark.parametrize(("seed", "suffix"), [(15, ".pdf"), (34, ".dxf"), (1001, ".pdf")])
def test_made_up_drawings(tmp_path, seed, suffix):
    drawing = made_up(seed, suffix, tmp_path)
    (level,) = without_hints(drawing.path).project.levels
    assert len(level.stalls) == len(drawing.plan.stalls)
    assert bool(level.walls) == drawing.plan.garage
