"""Scans and photographs of a made-up garage."""

import io

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFilter, ImageOps

PIXELS = 20
"""To a metre."""
STALLS = 64


def plan(fill=None):
    """Four rows of 16 stalls of 2.5 by 5 m within a wall, with numbers, and a note across three stripes."""
    image = Image.new("RGB", (64 * PIXELS, 48 * PIXELS), "white")
    draw = ImageDraw.Draw(image)

    def at(*metres):
        return [(8 + value) * PIXELS for value in metres]

    draw.rectangle(at(-1.2, -0.6, 41.2, 33.6), outline="black", width=8)
    for y in (0, 11.5, 16.5, 28):
        for place in range(17):
            x = 2.5 * place
            if fill and place < 16:
                draw.rectangle(at(x, y, x + 2.5, y + 5), fill=fill, outline="black")
            draw.line(at(x, y, x, y + 5), "black", 2)
            if place < 16:
                draw.text(at(x + 0.8, y + 2), str(place + 10), "black", font_size=15)
    for x in range(0, 41, 5):
        draw.rectangle(at(x - 0.25, 16.25, x + 0.25, 16.75), "black")
    draw.line(at(0, 16.5, 40, 16.5), "black", 2)
    draw.text(at(11, 3.2), "NO PARKING WHILE SWEEPING", "black", font_size=19, stroke_width=1)
    return image


def worn(image, tilt):
    grey = image.convert("L").rotate(tilt, Image.Resampling.BICUBIC, True, fillcolor=255)
    pixels = np.asarray(grey.filter(ImageFilter.GaussianBlur(0.7))) * np.linspace(0.75, 1, grey.width)
    return Image.fromarray(
        (pixels + np.random.default_rng(1).normal(0, 4, pixels.shape)).clip(0, 255).astype("u1")
    )


def photographed(image):
    slant = (1.12, 0.06, -130, -0.03, 1.13, -70, 2e-5, 6e-5)
    return image.transform(
        (1400, 1080), Image.Transform.PERSPECTIVE, slant, Image.Resampling.BICUBIC, fillcolor="#543"
    )


PICTURES = {
    "tilted.jpg": lambda: worn(plan(), 2.3),
    "scan.pdf": lambda: worn(plan(), -1.1),
    "filled.png": lambda: plan("#fe9"),
    "blueprint.png": lambda: ImageOps.colorize(plan().convert("L"), "white", "#124"),
    "photograph.jpg": lambda: photographed(plan()),
}


@pytest.mark.parametrize("name", PICTURES)
def test_rows_and_walls_are_found_upright_and_the_scale_is_said_to_be_a_guess(imported, tmp_path, name):
    PICTURES[name]().save(tmp_path / name, **{"resolution": 200} if name.endswith("pdf") else {})
    project, warnings = imported(tmp_path / name)
    (level,) = project.levels
    assert len(level.stalls) == STALLS
    assert level.walls
    assert len(level.columns) == 9
    corners = np.concatenate([stall.corners for stall in level.stalls])
    assert np.ptp(corners, axis=0) == pytest.approx((40, 33), rel=0.06)
    assert {"file", "scale"} <= {warning.code for warning in level.import_warnings}
    assert "10 % off" in warnings

    # The underlay lies under what was read from it.
    picture = level.picture
    grey = np.asarray(Image.open(io.BytesIO(picture.data)).convert("L"), dtype=float)
    x, y = ((np.array(level.walls[0].points[:2]).mean(axis=0) - picture.origin) / picture.size).tolist()
    assert abs(grey[round((1 - y) * len(grey)), round(x * grey.shape[1])] - np.median(grey)) > 100


def test_a_lot_gives_its_building_and_no_stalls_on_islands_or_walkways(imported, tmp_path):
    image = Image.new("L", (70 * PIXELS, 55 * PIXELS), "white")
    draw = ImageDraw.Draw(image)

    def at(*metres):
        return [(8 + value) * PIXELS for value in metres]

    for y in (0, 11.5):
        for x in np.arange(17) * 2.5:
            draw.line(at(x, y, x, y + 5), "black", 2)
    draw.arc(at(10.1, 2.6, 12.4, 4.9), 0, 180, "black", 2)
    draw.rectangle(at(25.1, 0, 27.4, 5), 170)
    for y in np.arange(11.5, 15.5, 0.8):
        draw.line(at(5, y, 7.5, y + 1.2), "black", 2)
    draw.polygon(at(0, 20, 30, 20, 30, 30, 18, 30, 18, 36, 0, 36), outline="black", width=2)
    draw.line(at(40, 38, 12, 24), "black", 2)
    worn(image, 1.2).save(tmp_path / "lot.png")
    project, warnings = imported(tmp_path / "lot.png", "--width", 71)
    (level,) = project.levels
    assert len(level.stalls) == 29
    assert [shapely.Polygon(solid.points).area for solid in level.solids] == [pytest.approx(408, rel=0.05)]
    for words in ("1 with an island's kerb", "1 with hatching", "1 in another shade", "taken for buildings"):
        assert words in warnings


def test_a_known_width_sets_the_scale(imported, tmp_path):
    plan().save(tmp_path / "plan.png")
    project, warnings = imported(tmp_path / "plan.png", "--width", 64)
    corners = np.concatenate([stall.corners for stall in project.levels[0].stalls])
    assert np.ptp(corners, axis=0) == pytest.approx((40, 33), abs=0.4)
    assert "10 % off" not in warnings


def test_a_picture_of_something_else_gives_no_stalls(imported, tmp_path):
    image = Image.new("RGB", (900, 700), "white")
    for line in range(25):
        ImageDraw.Draw(image).text(
            (30, 20 + 26 * line), "Little hills fill Illinois. " * 4, "black", font_size=20
        )
    image.save(tmp_path / "letter.png")
    project, warnings = imported(tmp_path / "letter.png")
    assert not project.blocks
    assert project.levels[0].picture
    assert "underlay" in warnings
