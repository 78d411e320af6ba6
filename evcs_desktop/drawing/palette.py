"""Colours of a drawing. Nothing is told apart by colour alone."""

from typing import NamedTuple

from PySide6.QtGui import QColor


class Palette(NamedTuple):
    background: str
    ink: str
    faint: str
    grid: str
    stall: str
    stripe: str
    accessible: str
    unusable: str
    planned: str
    solid: str
    structure: str
    zone: str
    charger: str
    feeder: str
    accent: str
    warning: str


LIGHT = Palette(
    background="#fbfbf9", ink="#1d2329", faint="#66707a", grid="#e8e9e6", stall="#eceff2", stripe="#929ca6",
    accessible="#c9e0fa", unusable="#dcdddf", planned="#c6ecd2", solid="#c3c7cc", structure="#3b434b",
    zone="#8a5cc2", charger="#0b7a43", feeder="#c9500a", accent="#1769d2", warning="#b3261e",
)  # fmt: skip
DARK = Palette(
    background="#1b1e22", ink="#e8ebee", faint="#9aa4ae", grid="#272b30", stall="#2b3138", stripe="#69747f",
    accessible="#23456b", unusable="#222529", planned="#1d4d34", solid="#474e56", structure="#b9c1c9",
    zone="#b592e6", charger="#4fd48c", feeder="#ff9a4d", accent="#62a8ff", warning="#ff8a80",
)  # fmt: skip
PAPER = LIGHT._replace(
    background="#ffffff",
    ink="#000000",
    faint="#4a4a4a",
    stall="#ffffff",
    stripe="#7a7a7a",
    structure="#1a1a1a",
)


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def paler(colour: str, palette: Palette) -> QColor:
    """Halfway to the background. Unlike a faded colour, it looks the same on top of a wall."""
    own = QColor(colour)
    behind = QColor(palette.background)
    return QColor(
        (own.red() + behind.red()) // 2,
        (own.green() + behind.green()) // 2,
        (own.blue() + behind.blue()) // 2,
    )
