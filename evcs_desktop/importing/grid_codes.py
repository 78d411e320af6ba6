"""The paper's occupancy matrix: one cell is one stall, and the first row is north."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np
import shapely
from msgspec.structs import replace

from ..errors import InputError
from ..model.detection.regroup import regroup
from ..model.garage.grid import cell_outlines, from_cells
from ..model.garage.items import Grid, Level, Panel, Site, Solid, Stall, StallKind
from ..model.geometry import as_point, as_points
from ..model.project import Project, next_id
from ..model.values import MAX_STALLS, Point
from ..model.wording import listed

DEFAULT_CELL = (2.5, 5.0)
MAX_SIDE = 1000
MEANINGS = {
    "P": "stall",
    "A": "accessible stall",
    "X": "excluded stall",
    "E": "stall with an existing charger",
    "#": "solid",
    "S": "panel",
    "B": "site for a subpanel",
    ".": "aisle",
}
LEGEND = (
    "P or 1 stall, A accessible, X excluded, E existing charger, # obstruction, S panel, "
    "B site for a subpanel, and empty, . or 0 aisle"
)
_SYNONYMS = {"1": "P", "0": ".", "": "."}
_KINDS: dict[str, StallKind] = {"P": "ordinary", "A": "accessible", "X": "excluded", "E": "served"}


class NoGridError(InputError):
    """The cells hold words, or nothing."""


class UnknownCodeError(InputError):
    """Carries the code, so that the window can ask what it means."""

    def __init__(self, code: str, row: int, column: int) -> None:
        self.code = code
        shown = code if len(code) <= 30 else code[:30] + "…"
        super().__init__(
            f"cell {cell_name(row, column)} (row {row}, column {column}) holds “{shown}”. Use {LEGEND}."
        )


def cell_name(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def read_codes(
    rows: Sequence[Sequence[str]], meanings: Mapping[str, str] | None = None
) -> tuple[np.ndarray, list[str]]:
    """The grid as an array of the keys of MEANINGS, without titles around it, and notes on what was left out.

    `meanings` gives such a key for any code of the user's own.
    """
    known = {code: code for code in MEANINGS} | _SYNONYMS | dict(meanings or {})
    cleaned = {text: _cleaned(text) for row in rows for text in set(row)}
    lines = [(number, [cleaned[text] for text in row]) for number, row in enumerate(rows, 1)]
    in_grid = [place for place, (_, cells) in enumerate(lines) if not _is_caption(cells, known)]
    if not in_grid:
        raise NoGridError(f"there is no grid in it. Each cell should hold one code: {LEGEND}.")
    titles = [str(number) for number, cells in lines[: in_grid[0]] + lines[in_grid[-1] + 1 :] if any(cells)]
    lines = lines[in_grid[0] : in_grid[-1] + 1]
    spacers = _spacers(lines)
    notes = [f"Row {listed(titles)} of the file was taken as a title and left out."] if titles else []
    if spacers:
        notes.append(
            f"Blank row {listed([str(row) for row in sorted(spacers)])} was left out. Fill a row with . "
            "to make it an aisle."
        )
    lines = [line for line in lines if line[0] not in spacers]
    width = max(max((place for place, cell in enumerate(cells, 1) if cell), default=0) for _, cells in lines)
    if max(width, len(lines)) > MAX_SIDE:
        raise InputError(
            f"the grid is {len(lines):,} by {width:,} cells; the limit is {MAX_SIDE:,} each way."
        )
    codes = np.full((len(lines), width), ".")
    for row, (number, cells) in enumerate(lines):
        for column, cell in enumerate(cells[:width], 1):
            if cell not in known:
                raise UnknownCodeError(cell, number, column)
        codes[row, : len(cells)] = [known[cell] for cell in cells[:width]]
    return codes, notes


def with_grid(
    project: Project, level_id: int, codes: np.ndarray, cell: tuple[float, float] = DEFAULT_CELL
) -> Project:
    """Draws the grid on a level, with its bottom left corner at (0, 0)."""
    if (stall_count := int(np.isin(codes, list(_KINDS)).sum())) > MAX_STALLS:
        raise InputError(f"the grid has {stall_count:,} stalls; the limit is {MAX_STALLS:,} stalls.")
    grid = Grid((0.0, len(codes) * cell[1]), cell)
    ids = count(next_id(project))
    level: Level = project.level(level_id)
    panels = tuple(
        Panel(next(ids), f"P{number}", _cell_centre(grid, place))
        for number, place in enumerate(np.argwhere(codes == "S"), len(project.panels) + 1)
    )
    solids = tuple(
        Solid(next(ids), as_points(from_cells(grid, outline))) for outline in _solid_outlines(codes)
    )
    cells = [(row + 1, column + 1) for row, column in np.argwhere(np.isin(codes, list(_KINDS))).tolist()]
    stalls = [
        Stall(next(ids), corners, _KINDS[codes[row - 1, column - 1]])
        for (row, column), corners in zip(cells, cell_outlines(grid, cells), strict=True)
    ]
    sites = tuple(Site(next(ids), _cell_centre(grid, place)) for place in np.argwhere(codes == "B"))
    level = replace(
        level,
        grid=grid,
        angle=level.angle if level.blocks else 0.0,
        panels=level.panels + panels,
        solids=level.solids + solids,
        sites=level.sites + sites,
    )
    return regroup(project.with_level(level), level_id, added=stalls)


def _cell_centre(grid: Grid, row_and_column: np.ndarray) -> Point:
    return as_point(from_cells(grid, row_and_column[::-1].astype(float) + 0.5))


def _cleaned(text: str) -> str:
    code = re.sub(r"[\s\u200b\ufeff]+", " ", unicodedata.normalize("NFKC", text)).strip().upper()
    whole = re.fullmatch(r"([01])[.,]0+", code)
    return whole[1] if whole else code.removeprefix("'") if len(code) == 2 else code


def _is_caption(cells: list[str], known: Mapping[str, str]) -> bool:
    """A blank row, or one that is words and not codes."""
    filled = [cell for cell in cells if cell]
    words = [cell for cell in filled if cell not in known]
    return not filled or (
        len(words) > len(filled) / 2 and max(map(len, words)) > 2 and (len(set(words)) > 1 or len(words) == 1)
    )


def _spacers(lines: list[tuple[int, list[str]]]) -> set[int]:
    """The blank rows that are not aisles: the grid spells its aisles out, or its outer wall would be cut."""
    filled = [[cell for cell in cells if cell] for _, cells in lines if any(cells)]
    walled = all(cells[0] == cells[-1] == "#" for cells in filled)
    spelled_out = any("." in cells or "0" in cells for cells in filled)
    double_spaced = len(lines) > 5 and not any(cells for _, cells in lines[1::2])
    return {
        number
        for number, cells in lines
        if not any(cells) and (walled or double_spaced or (spelled_out and len(cells) <= 1))
    }


def _solid_outlines(codes: np.ndarray) -> list[np.ndarray]:
    """Rectangles, in cells, that cover the solids. A panel that is walled in is inside a solid room."""
    solid = np.pad(codes == "#", 1, constant_values=True)
    walled_in = solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]
    filled = (codes == "#") | (walled_in & (codes == "S"))
    boxes: list[tuple[int, int, int, int]] = []
    open_since: dict[tuple[int, int], int] = {}
    for row, cells in enumerate([*filled, np.zeros(codes.shape[1], dtype=bool)]):
        changes = np.flatnonzero(np.diff(cells, prepend=False, append=False)).tolist()
        spans = list(zip(changes[::2], changes[1::2], strict=True))
        for left, right in [span for span in open_since if span not in spans]:
            boxes.append((left, open_since.pop((left, right)), right, row))
        open_since = {span: open_since.get(span, row) for span in spans}
    return [shapely.get_coordinates(shapely.box(*box, ccw=False))[:4] for box in boxes]
