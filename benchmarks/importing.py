"""Importing: how often the stalls of a made-up drawing are found, and how long large files take."""

import random
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

import ezdxf
import shapely

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.importing.imported import Imported
from evcs_desktop.importing.kinds import read_source
from evcs_desktop.importing.pdf import source_of
from evcs_desktop.importing.pdf_page import read_page
from evcs_desktop.importing.review import Review, review_of
from evcs_desktop.importing.sheets import read_sheet
from evcs_desktop.importing.source import Source

from .drawings.clicks import after_a_click
from .drawings.files import made_up, write_pdf
from .drawings.layouts import Layout, box
from .drawings.scans import scanned
from .garages import ROOT
from .timing import report, span, timed

_SEEDS = range(1000, 1100)
"""The rules were worked out mostly on seeds below 1,000."""
_SCANS = 40


def recognition() -> None:
    for suffix in (".dxf", ".pdf"):
        tally: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as folder:
            for seed in _SEEDS:
                drawing = made_up(seed, suffix, Path(folder))
                review = _review(drawing.path)
                imported = review.imported(evcs.Project(), 1)
                levels = imported.project.levels
                error = _error(imported, drawing.plan)
                codes = {warning.code for level in levels for warning in level.import_warnings}
                tally["near"] += error <= 0.03
                tally["exact"] += not error
                is_warned = not imported.project.blocks or codes & {"count", "doubtful", "scale"}
                tally["silent"] += error > 0.03 and not is_warned
                for _ in range(2):
                    if _error(imported, drawing.plan) > 0.03:
                        review = after_a_click(review, imported, drawing)
                        imported = review.imported(evcs.Project(), 1)
                tally["clicked"] += _error(imported, drawing.plan) <= 0.03
        report(
            f"stalls of {len(_SEEDS)} made-up {suffix[1:].upper()} drawings, with no hints",
            f"{tally['near']} within 3 %, {tally['exact']} exact; {tally['silent']} further off with no "
            "warning",
            "80",
        )
        report("… after at most two clicks", f"{tally['clicked']} within 3 %", "nearly all")


def _error(imported: Imported, plan: Layout) -> float:
    """Of the count of stalls, as a share."""
    return abs(sum(len(level.stalls) for level in imported.project.levels) / len(plan.stalls) - 1)


def scans() -> None:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in _SEEDS[:_SCANS]:
            tally += scan_tally(seed, Path(folder))
    report(
        f"stalls of {_SCANS} scans of made-up drawings, with no hints",
        f"{tally['near']} within 3 %, {tally['exact']} exact, {tally['roughly']} within 10 %",
        "",
    )
    report(
        "their buildings",
        f"{tally['found']} of {tally['buildings']} found; {tally['false']} scans with a false one",
        "",
    )


def scan_tally(seed: int, folder: Path) -> Counter[str]:
    drawing = scanned(seed, folder)
    level = without_hints(drawing.path).project.levels[0]
    error = abs(len(level.stalls) / len(drawing.plan.stalls) - 1)
    true = [shapely.Polygon(mark.points).area for mark in drawing.plan.marks if mark.kind == "building"]
    # The scale of a scan is a guess, and may be 15 % off.
    right = [any(0.7 < shapely.Polygon(s.points).area / area < 1.35 for area in true) for s in level.solids]
    return Counter(
        near=error <= 0.03,
        exact=not error,
        roughly=error <= 0.1,
        buildings=len(true),
        found=any(right),
        false=not all(right),
    )


def without_hints(path: Path) -> Imported:
    return _review(path).imported(evcs.Project(), 1)


def _review(path: Path) -> Review:
    if path.suffix == ".jpg":
        content = read_sheet(path, 1, no_progress).content
        source = content if isinstance(content, Source) else Source([], "m")
    elif path.suffix == ".pdf":
        source = source_of(read_page(path, 1, no_progress), None, no_progress)
    else:
        source = read_source(path, no_progress)
    return review_of(source)


def importing() -> None:
    """Each as a whole `evcs import` process."""
    for work, write, name, status, target in (
        ("import a DXF of {} MB with 2,400 stalls", large_dxf, "a.dxf", 0, "15 s"),
        ("import a PDF sheet of 100,000 paths with 600 stalls", large_pdf, "a.pdf", 0, "10 s"),
        ("refuse a DXF of 600,000 lines", partial(_lines, 600_000), "a.dxf", 2, "5 s"),
        ("refuse a DXF whose blocks multiply to 262,144 stalls", multiplying_dxf, "a.dxf", 2, "5 s"),
        ("refuse a PDF page of 600,000 lines", _crowded_pdf, "a.pdf", 2, "5 s"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            write(path)
            command = [sys.executable, "-m", "evcs_desktop", "import", path, "-o", path.with_suffix(".evcs")]
            seconds, done = timed(
                partial(subprocess.run, command, capture_output=True, cwd=ROOT), 1, cold=False
            )
            assert done.returncode == status, done.stderr
            report(work.format(round(path.stat().st_size / 1e6)), span(seconds), target)


def large_dxf(path: Path) -> None:
    """A garage with cars and numbers, under a services plan on layers that say nothing."""
    rng = random.Random(1)
    document = ezdxf.new("R2013", units=6)
    space = document.modelspace()
    car = document.blocks.new("CAR")
    car.add_lwpolyline(box(-0.9, -2.2, 0.9, 2.2), close=True)
    car.add_lwpolyline(box(-0.7, -1.2, 0.7, 0.6), close=True)
    for row in range(24):
        y = 16 * (row // 2) + 5 * (row % 2)
        for place in range(101):
            space.add_line((2.5 * place, y), (2.5 * place, y + 5), dxfattribs={"layer": "A-PKNG"})
        for place in range(100):
            middle = (2.5 * place + 1.25, y + 2.5)
            space.add_text(str(100 * row + place), dxfattribs={"layer": "A-TEXT", "insert": middle})
            space.add_blockref("CAR", middle, dxfattribs={"layer": "A-CARS"})
    space.add_lwpolyline(box(-7, -7, 257, 193), close=True, dxfattribs={"layer": "A-WALL"})
    for _ in range(104_000):
        x = rng.uniform(0, 250)
        y = rng.uniform(0, 190)
        size = rng.expovariate(1.5)
        style = {"layer": f"M-{rng.randrange(30)}"}
        kind = rng.random()
        if kind < 0.7:
            space.add_line((x, y), rng.choice(((x + size, y), (x, y + size))), dxfattribs=style)
        elif kind < 0.85:
            space.add_lwpolyline(box(x, y, x + size, y + 0.2), close=True, dxfattribs=style)
        elif kind < 0.98:
            space.add_arc((x, y), size / 2, 0, rng.choice((90, 180)), dxfattribs=style)
        else:
            space.add_hatch(dxfattribs=style).paths.add_polyline_path(box(x, y, x + size, y + 0.2))
    document.saveas(path)


def large_pdf(path: Path) -> None:
    rng = random.Random(1)
    metre = 72 / 0.0254 / 200
    lines = ["BT /Font 12 Tf 100 40 Td (Scale 1:200) Tj ET", "0.5 w"]
    for row in range(12):
        y = 200 + metre * (16 * (row // 2) + 5 * (row % 2))
        for x in (200 + 2.5 * metre * place for place in range(51)):
            lines.append(f"{x:.2f} {y:.2f} m {x:.2f} {y + 5 * metre:.2f} l S")
    for _ in range(100_000):
        x = rng.uniform(100, 2200)
        y = rng.uniform(100, 1600)
        size = rng.expovariate(0.2)
        ending = rng.choice(
            (f"{x + size:.2f} {y:.2f} l", f"{x:.2f} {y + size:.2f} l {x + 2:.2f} {y + size:.2f} l")
        )
        lines.append(f"{rng.randrange(1, 9) / 10} G 0.2 w {x:.2f} {y:.2f} m {ending} S")
    write_pdf(path, "\n".join(lines), (2384, 1684))


def multiplying_dxf(path: Path) -> None:
    document = ezdxf.new(units=6)
    document.blocks.new("B0").add_lwpolyline(box(0, 0, 2.5, 5), close=True, dxfattribs={"layer": "PARKING"})
    for depth in range(9):
        block = document.blocks.new(f"B{depth + 1}")
        for x, y in box(0, 0, 2.5 * 2**depth, 11 * 2**depth):
            block.add_blockref(f"B{depth}", (x, y))
    document.modelspace().add_blockref("B9", (0, 0))
    document.saveas(path)


def _lines(count: int, path: Path) -> None:
    lines = (f"  0\nLINE\n  8\nL\n 10\n{n}.0\n 20\n0.0\n 11\n{n}.0\n 21\n5.0\n" for n in range(count))
    path.write_text(f"  0\nSECTION\n  2\nENTITIES\n{''.join(lines)}  0\nENDSEC\n  0\nEOF\n")


def _crowded_pdf(path: Path) -> None:
    lines = (f"{n % 800} {n // 800} m {n % 800}.5 {n // 800} l S" for n in range(600_000))
    write_pdf(path, "\n".join(lines), (842, 842))
