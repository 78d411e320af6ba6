"""Gathers Python, the libraries and our own files in one folder, the same way on every system."""

import platform
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cx_Freeze
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from evcs_desktop.bundled import COMMAND_LINE, FOLDERS
from evcs_desktop.version import __version__

from .licences import write_licences
from .trial import try_program
from .unused import UNUSED_MODULES, remove_unused

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"
WORK = ROOT / "build" / "package"
PROGRAM = WORK / "evcs-desktop"
TITLE = "EVCS Desktop"
LAUNCHER = ROOT / "release" / "launcher.py"

_WHOLE_PACKAGES = [
    "evcs_desktop",
    "charset_normalizer",
    "encodings",
    "ezdwg",
    "highspy",
    "msgspec",
    "PIL",
    "pypdfium2_raw",
]
"""These load modules by name or from compiled code, where no search for imports can follow."""
_ICON_SIZE = 1024


def package_path(system: str, suffix: str) -> Path:
    """Where the finished package goes."""
    return DIST / f"evcs-desktop-{__version__}-{system}-{platform.machine().lower()}{suffix}"


def icon(suffix: str) -> Path:
    """The program's icon, as .ico or .icns."""
    image = QImage(_ICON_SIZE, _ICON_SIZE, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "evcs-desktop.svg")).render(painter)
    path = WORK / f"evcs-desktop{suffix}"
    Image.frombytes("RGBA", (_ICON_SIZE, _ICON_SIZE), bytes(image.constBits())).save(path)
    return path


def freeze(
    command: str,
    executables: list[cx_Freeze.Executable],
    add_libraries: Callable[[], None] = lambda: None,
    options: dict[str, Any] | None = None,
    commands: dict[str, type] | None = None,
) -> None:
    """Runs a command of cx_Freeze, with its options. Each first builds PROGRAM, checks it and tries it.

    `add_libraries` copies what the program needs from this system and cannot expect on another.
    """

    class BuildProgram(cx_Freeze.build_exe):
        def run(self) -> None:
            print("Gathering the program.", flush=True)
            super().run()
            remove_unused(PROGRAM)
            add_libraries()
            for folder in FOLDERS:
                shutil.copytree(ROOT / folder, PROGRAM / folder, ignore=shutil.ignore_patterns(".*"))
            shutil.copy(ROOT / "README.md", PROGRAM)
            write_licences(PROGRAM)
            try_program(PROGRAM / COMMAND_LINE)

    gathering = {
        "build_exe": str(PROGRAM),
        "packages": _WHOLE_PACKAGES,
        "excludes": UNUSED_MODULES,
        "zip_include_packages": ["encodings"],
        "path": [str(ROOT), *sys.path],
        "silent_level": 2,
    }
    cx_Freeze.setup(
        name=TITLE,
        version=__version__,
        description=TITLE,
        author=TITLE,
        packages=[],
        executables=executables,
        cmdclass={"build_exe": BuildProgram, **(commands or {})},
        options={"build_exe": gathering, **(options or {})},
        script_args=["--quiet", command],
    )
