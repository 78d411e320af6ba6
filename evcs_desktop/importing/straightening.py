"""Takes the tilt out of a scan, and the perspective out of a photograph of a sheet."""

import cv2
import numpy as np

from ..model.geometry import Floats, norm

_MOST_TILT = 6.0
"""Degrees. A plan that is turned further was drawn so."""
_LEAST_TILT = 0.05
_SMALL_SIDE = 800
_LEAST_PAGE = 0.3
"""Of the photograph's area."""
_DARKER = 40
"""Grey levels by which the table under a sheet is darker than its paper."""


def flattened(image: np.ndarray) -> np.ndarray | None:
    """The sheet alone, as seen from above. None unless all four of its corners are in the picture."""
    shrink = min(_SMALL_SIDE / max(image.shape[:2]), 1)
    small = cv2.resize(image.max(axis=2), None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    small = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((9, 9), np.uint8))
    paper = cv2.threshold(small, 0, 255, cv2.THRESH_BINARY | cv2.THRESH_OTSU)[1]
    outlines = cv2.findContours(paper, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    rim = np.concatenate([small[0], small[-1], small[:, 0], small[:, -1]])
    if not outlines or np.percentile(rim, 98) > np.median(small[paper > 0]) - _DARKER:
        return None
    outline = max(outlines, key=cv2.contourArea)
    corners = cv2.approxPolyDP(outline, 0.01 * cv2.arcLength(outline, True), True).reshape(-1, 2)
    area = cv2.contourArea(corners)
    # The outer wall of a blueprint is a bright outline too, but round a dark inside.
    if len(corners) != 4 or area < _LEAST_PAGE * small.size or np.count_nonzero(paper) < 0.7 * area:
        return None
    # The contour runs anticlockwise on the screen; this starts it at the top left.
    corners = (np.roll(corners, -corners.sum(axis=1).argmin(), axis=0).astype(np.float64) + 0.5) / shrink
    left, bottom, right, top = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    width = round((top + bottom) / 2)
    height = round((left + right) / 2)
    square = np.array([(0, 0), (0, height), (width, height), (width, 0)], dtype=np.float32)
    warp = cv2.getPerspectiveTransform(corners.astype(np.float32), square)
    return cv2.warpPerspective(image, warp, (width, height), flags=cv2.INTER_CUBIC)


def tilt_of(lines: Floats) -> float:
    """In degrees, by the long lines [line, end, xy] that are nearly level or upright.

    Zero if there are few.
    """
    spans = lines[:, 1] - lines[:, 0]
    angles = (np.degrees(np.arctan2(spans[:, 1], spans[:, 0])) + 45) % 90 - 45
    weights = norm(spans) ** 2
    near = abs(angles) < _MOST_TILT
    if weights[near].sum() <= 0.2 * weights.sum():
        return 0.0
    order = np.argsort(angles[near])
    totals = weights[near][order].cumsum()
    tilt = float(angles[near][order][np.searchsorted(totals, totals[-1] / 2)])
    return tilt if abs(tilt) > _LEAST_TILT else 0.0


def turned(image: np.ndarray, lines: Floats, tilt: float) -> tuple[np.ndarray, Floats]:
    """Both with the tilt taken out, on a canvas that is large enough to lose no corner."""
    height, width = image.shape[:2]
    matrix = cv2.getRotationMatrix2D((0, 0), tilt, 1)
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)]) @ matrix[:, :2].T
    matrix[:, 2] = -corners.min(axis=0)
    size = np.ceil(np.ptp(corners, axis=0)).astype(int).tolist()
    paper = np.median(image[::16, ::16].reshape(-1, 3), axis=0).tolist()
    upright = cv2.warpAffine(image, matrix, size, flags=cv2.INTER_CUBIC, borderValue=paper)
    return upright, lines @ matrix[:, :2].T + matrix[:, 2]
