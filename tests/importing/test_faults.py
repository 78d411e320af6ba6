"""Small made-up files, each of which stands for a kind of fault in real ones."""

import io
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from PIL import Image

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.exporting.formats import export
from evcs_desktop.importing.kinds import read_source
from evcs_desktop.importing.review import review_of
from evcs_desktop.model.edits.blocks import stall_size

FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize(
    ("name", "stalls", "walls"),
    [
        ("stripes.dwg", 12, 0),
        ("circles.dxf", 0, 0),
        ("compact-layer.dxf", 28, 0),
        ("walls-in-name.geojson", 24, 2),
        ("xclip.dxf", 10, 0),
        ("layer-case.dxf", 10, 0),
        ("stray-z.dxf", 12, 0),
        ("paperspace.dxf", 10, 0),
        ("stalls.kml", 24, 0),
    ],
)
def test_stalls_and_walls_on_one_level(imported, name, stalls, walls):
    (level,) = imported(FAULTS / name)[0].levels
    assert (len(level.stalls), len(level.walls)) == (stalls, walls)


def test_a_vector_pdf_is_read_at_its_printed_scale(imported):
    project, warnings = imported(FAULTS / "vector-plan.pdf")
    assert (len(project.levels[0].stalls), len(project.levels[0].walls)) == (24, 1)
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5), abs=0.01)
    assert "1:200" in warnings


def test_a_street_on_the_stalls_layer_gives_no_stalls(imported):
    project, warnings = imported(FAULTS / "one-layer-street.dxf")
    assert (len(project.levels[0].stalls), project.levels[0].solids) == (12, ())
    assert project.drawing_unit == "ft"
    assert "doubtful" in warnings


def test_an_outline_is_a_wall_and_electric_stalls_are_served(imported):
    (level,) = imported(FAULTS / "unnamed-walls.dxf")[0].levels
    assert len(level.walls) == 1
    assert [stall.kind for stall in level.stalls].count("served") == 3


@pytest.mark.parametrize("name", ["diagonal-row.dxf", "tilted-axes.dxf"])
def test_the_axes_are_the_buildings(imported, name):
    assert imported(FAULTS / name)[0].levels[0].angle == pytest.approx(0, abs=0.01)


def test_decimal_commas_are_read_and_told(imported):
    project, warnings = imported(FAULTS / "decimal-comma.dxf")
    assert len(project.levels[0].stalls) == 10
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 4.8))
    assert "204 decimal commas" in warnings


def test_a_repair_that_changes_a_number_is_told(imported, tmp_path):
    data = (FAULTS / "decimal-comma.dxf").read_bytes().replace(b"\n4,8", b"\n4x8", 1)
    (tmp_path / "plan.dxf").write_bytes(data)
    assert "faulty number" in imported(tmp_path / "plan.dxf")[1]


def test_a_stretched_dynamic_block_keeps_its_name(imported):
    kinds = [stall.kind for stall in imported(FAULTS / "dynamic.dxf")[0].levels[0].stalls]
    assert (len(kinds), kinds.count("accessible")) == (10, 2)


def test_survey_feet_go_in_and_out(imported, tmp_path, qapp):
    project, warnings = imported(FAULTS / "survey-feet.dxf")
    export(project, tmp_path / "out.dxf")
    corners = [
        np.concatenate(
            [list(line.vertices()) for line in ezdxf.readfile(path).modelspace().query("LWPOLYLINE")]
        )
        for path in (FAULTS / "survey-feet.dxf", tmp_path / "out.dxf")
    ]
    assert ezdxf.readfile(tmp_path / "out.dxf").units == 21
    assert abs(corners[1] - corners[0][0]).sum(axis=1).min() < 1e-3
    assert "unit" not in warnings


def test_a_second_map_lines_up_with_the_first():
    project = evcs.Project()
    for name in ("map-stalls.geojson", "map-walls.geojson"):
        project = review_of(read_source(FAULTS / name, no_progress)).imported(project, 1).project
    (level,) = project.levels
    east = max(x for stall in level.stalls for x, _ in stall.corners)
    assert level.walls[0].points[0][0] - east == pytest.approx(15, abs=0.1)


def test_korean_labels(imported):
    assert imported(FAULTS / "cp949.geojson")[0].levels[0].stalls[0].label.startswith("지하")


def test_formulas_without_values_are_named(imported):
    assert "C2 and D2" in imported(FAULTS / "formulas.xlsx")[1]


def test_a_key_colour_is_white(imported):
    picture = imported(FAULTS / "key-colour.png")[0].levels[0].picture
    assert np.median(np.array(Image.open(io.BytesIO(picture.data)).convert("L"))) == 255


@pytest.mark.parametrize(
    ("name", "words"), [("a.rvt", "In Revit"), ("a.SHP", "QGIS"), ("a.ifc", "IFC model"), ("a.svg", "PDF")]
)
def test_a_format_that_is_not_read_is_named(refusal, tmp_path, name, words):
    (tmp_path / name).write_text("P,P,P")
    assert words in refusal(tmp_path / name)
