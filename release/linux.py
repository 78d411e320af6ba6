"""Linux: a folder that runs from anywhere, in an archive."""

import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from cx_Freeze import Executable

from evcs_desktop.bundled import COMMAND_LINE

from .program import LAUNCHER, PROGRAM, freeze, package_path

_X11_HELPERS = r"libxcb-(?:cursor|icccm|image|keysyms|render-util|util|xkb)|libxkbcommon(?:-x11)?"
"""Qt needs them, and a desktop without Qt programs may lack them.

The two xkbcommon must be of one version.
"""


def archive() -> Path:
    """Builds the archive."""
    freeze("build_exe", [Executable(LAUNCHER, target_name=COMMAND_LINE)], _add_x11_helpers)
    path = package_path("linux", ".tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as packed:
        packed.add(PROGRAM, PROGRAM.name)
    return path


def _add_x11_helpers() -> None:
    (qt,) = PROGRAM.rglob("libQt6XcbQpa.so.6")
    listing = subprocess.run(["ldd", qt], capture_output=True, text=True, check=True).stdout
    patchelf = Path(sys.executable).with_name("patchelf")
    for name, source in re.findall(rf"((?:{_X11_HELPERS})\.so\S*) => (/\S+)", listing):
        copy = shutil.copy(source, qt.with_name(name))
        subprocess.run([patchelf, "--set-rpath", "$ORIGIN", copy], check=True)
