"""Finds what ships with the program, in a checkout, in an installed wheel and in a packaged program."""

import sys
from pathlib import Path

FOLDERS = ("resources", "sample_projects", "docs")
COMMAND_LINE = "evcs"
WINDOW = "evcs-desktop"
"""Windows has a second executable, which opens no console."""
READER_FLAG = "--serve-reader"
"""Makes a packaged program a reader's child process, as it has no Python to start."""
_PACKAGE = Path(__file__).resolve().parent


def is_packaged() -> bool:
    """Whether this is the program that `run.py package` builds."""
    return getattr(sys, "frozen", False)


def bundled(folder: str) -> Path:
    """One of FOLDERS: beside a packaged executable, inside an installed package, or else in the checkout."""
    if is_packaged():
        return Path(sys.executable).parent / folder
    installed = _PACKAGE / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def executable(name: str) -> Path:
    """COMMAND_LINE or WINDOW, of a packaged program."""
    return Path(sys.executable).with_stem(name if sys.platform == "win32" else COMMAND_LINE)
