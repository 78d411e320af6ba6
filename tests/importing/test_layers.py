import numpy as np
import pytest

from evcs_desktop.importing.guessing import guess_roles
from evcs_desktop.importing.names import stall_kind
from evcs_desktop.importing.source import Shape, Source

from ..helpers import box


def stripes(layer):
    return [Shape(layer, np.array([(x, 0), (x, 5)])) for x in np.arange(10) * 2.5]


def outlines(layer, y=0, pitch=2.5):
    return [Shape(layer, np.array(box(x, y, x + 2.5, y + 5)), True) for x in np.arange(9) * pitch]


def roles(shapes):
    return guess_roles(Source(shapes, "m"), 1.0)


@pytest.mark.parametrize("draw", [stripes, outlines])
@pytest.mark.parametrize(
    "layer",
    [
        "A-ANNO-PKNG",
        "PARKING_GRID",
        "Parking Signage and Linemarking",
        "Parking-Wheelchair",
        "Cornwall Parking",
        "Wallace St Parking",
        "Satellite Parking",
        "Viaduct Car Park",
        "Designated parking",
        "Parking Area",
        "Showroom Parking",
        "Parking Ramp",
        "Walls and grid$0$A-PKNG",
        "Lighting plan|A-PKNG",
    ],
)
def test_names_that_hold_stalls(layer, draw):
    assert roles(draw(layer)) == {layer: "stalls"}


@pytest.mark.parametrize("draw", [stripes, outlines])
@pytest.mark.parametrize(
    ("layer", "role"),
    [
        ("Parking Lighting", "underlay"),
        ("E-LITE-PKNG", "underlay"),
        ("ParkingLights", "underlay"),
        ("A-PKNG-TEXT", "underlay"),
        ("Parking dimensions", "underlay"),
        ("PARKING-WALLS", "walls"),
        ("ParkingWall", "walls"),
        ("Parking Area Walls", "walls"),
        ("Parking_Columns", "columns"),
        ("Parking stairs", "solids"),
        ("Parking wheel stops", "kerbs"),
        ("A-AREA-STORAGE", "underlay"),
        ("A-AREA", "underlay"),
        ("Storerooms", "underlay"),
        ("Parking Storage", "underlay"),
        ("Bike parking", "underlay"),
        ("S-GRID", "underlay"),
    ],
)
def test_names_that_hold_none_whatever_is_drawn(layer, role, draw):
    assert roles(draw(layer)) == {layer: role}


def test_a_doubtful_name_needs_stalls_in_rows_of_their_own():
    frames, covers = outlines("Parking signs", y=20, pitch=8), outlines("A-ANNO-PKNG", y=1)
    wall = Shape("Parking drywall", np.array([(0, -1), (30, -1)]))
    assert roles([*stripes("A-PKNG"), *frames, *covers, wall]) == {
        "A-PKNG": "stalls",
        "Parking signs": "underlay",
        "A-ANNO-PKNG": "underlay",
        "Parking drywall": "walls",
    }


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("PARKING-RESERVED", "ordinary"),
        ("Inaccessible", "ordinary"),
        ("Stalls non-accessible", "ordinary"),
        ("MainAccessible", "accessible"),
        ("A-PKNG-STALL-ACCESSIBLE", "accessible"),
        ("A-PKNG-STALL-SERVED-L1", "served"),
    ],
)
def test_a_word_inside_another_does_not_set_the_kind_of_stall(name, kind):
    assert stall_kind(name) == kind


def test_stall_blocks_on_a_frozen_layer_are_left_out():
    source = Source(
        [*outlines("PARKING"), *outlines("OLD [STALL]", y=20)], "m", hidden_layers=frozenset({"OLD"})
    )
    assert guess_roles(source, 1.0) == {"PARKING": "stalls", "OLD [STALL]": "ignore"}
