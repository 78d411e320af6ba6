"""That the words on a plan can be read."""

from itertools import combinations

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from evcs_desktop.drawing import raceways
from evcs_desktop.drawing.dimensioning import dimension_box, text_box
from evcs_desktop.drawing.labels import Labels, crosses
from evcs_desktop.drawing.palette import PAPER
from evcs_desktop.sheets import equipment, work_areas
from evcs_desktop.sheets.plan_set import page_of

from ..helpers import designed, first_plan, garage, panel, row

SPOT = QPointF(200, 200)


@pytest.fixture
def painter(qapp):
    image = QImage(400, 400, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    yield painter
    painter.end()


@pytest.fixture
def labels(painter):
    return Labels(painter, QRectF(0, 0, 400, 400), PAPER, rings=9)


@pytest.mark.parametrize("ends", [(0, 188, 400, 188), (200, 0, 200, 400), (0, 380, 380, 0)])
def test_a_tag_and_its_length_keep_off_a_wall(labels, ends):
    wall = QLineF(*ends)
    labels.avoid(wall, 3)
    tag = labels.place(SPOT, "EVR1", 8, PAPER.ink, clear=8)
    length = labels.place(SPOT, "4 m", 7, PAPER.ink, clear=8, follows=tag)
    assert not crosses(wall, tag) and not crosses(wall, length)
    assert length.center().x() == pytest.approx(tag.center().x())


def test_a_leader_goes_round_other_labels_or_its_optional_label_is_left_out(labels):
    above, left, right = QRectF(150, 180, 100, 12), QRectF(150, 192, 42, 40), QRectF(208, 192, 42, 40)
    for box in (above, left, right):
        labels.reserve(box)
    assert labels.place(SPOT, "C1 (20 mm)", 7, PAPER.ink, clear=2, optional=True).top() > left.bottom()
    assert labels.place(SPOT, "C2 (20 mm)", 7, PAPER.ink, clear=2, optional=True) is None
    assert labels.place(SPOT, "EV1", 7, PAPER.ink, clear=2)


@pytest.mark.parametrize("line", [((0, 0), (10, 0)), ((10, 0), (0, 0)), ((0, 0), (7, 7))])
def test_the_dimensions_of_a_work_area_do_not_overprint(painter, monkeypatch, line):
    project = first_plan(garage(row(*line), panel(-5, -5), ports=2, sizing="nec"))
    project = replace(project, printing=replace(project.printing, paper="A4"))
    boxes = []
    monkeypatch.setattr(
        work_areas, "draw_dimension", lambda _, *each, share: boxes.append(text_box(*each, share))
    )
    (sheet,) = work_areas.work_area_sheets(project, project.plan, page_of(project))
    sheet.draw_body(painter)
    assert len(boxes) >= 3
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_tags_keep_clear_of_the_dimensions_of_equipment(painter, monkeypatch):
    project = garage(row((0, 0), (10, 0)), panel(-15, -5), ports=8, sizing="nec", layout="network")
    project = first_plan(designed(project, voltage=480))
    dimensions, placers = [], []
    monkeypatch.setattr(equipment, "draw_dimension", lambda _, *each: dimensions.append(dimension_box(*each)))
    monkeypatch.setattr(raceways, "label_conduits", lambda *each: placers.append(each[3]))
    equipment.equipment_sheets(project, project.plan, page_of(project))[0].draw_body(painter)
    assert len(dimensions) == 3
    for box in dimensions:  # As for a conduit that runs under it.
        tag = placers[0].place(box.center(), "CD1", 7, PAPER.ink, clear=2)
        assert not any(tag.intersects(each) for each in dimensions)
