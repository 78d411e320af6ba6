"""Checks that all in a packaged program may ship, and writes its `licences` folder."""

import platform
import re
import shutil
import sys
import sysconfig
import zipfile
from importlib import metadata
from pathlib import Path

from .libraries import native_libraries

_TEXTS = Path(__file__).with_name("licence_texts")
"""The notice, and the texts that no wheel brings."""
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_OWN = "evcs-desktop"


def write_licences(program: Path) -> None:
    """Stops the build at a package under the GPL or AGPL, and at a native library that is not listed."""
    packages = _packages_in(program)
    libraries, files = native_libraries(program)
    refused = [str(path.relative_to(program)) for path in files]
    refused += [f"{each.name} ({_licence(each)})" for each in packages if not may_ship(_licence(each))]
    if refused:
        sys.exit(
            "These are under the GPL, or their licence has not been checked:\n  "
            + "\n  ".join(refused)
            + "\nLeave each out in release/unused.py, or check it and list it in release/libraries.py."
        )

    folder = shutil.copytree(_TEXTS, program / "licences")
    shutil.copy(_python_licence(), folder / "Python.txt")
    shutil.copy(program / "resources" / "fonts" / "OFL.txt", folder)
    (program / "frozen_application_license.txt").rename(folder / "cx_Freeze.txt")
    for package in packages:
        for file in package.files or ():
            if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc"):
                copy = folder / package.name / Path(*file.parts[1:]).as_posix().removeprefix("licenses/")
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(str(file.locate()), copy)
    lines = ["", "Python packages", "", f"  Python {platform.python_version()}: PSF-2.0"]
    lines += [f"  {each.name} {each.version}: {_licence(each)}" for each in packages]
    lines += ["", "Native libraries", "", *(f"  {each.name}: {each.licence}" for each in libraries)]
    with (folder / "README.txt").open("a", encoding="utf-8") as notice:
        notice.write("\n".join(lines) + "\n")


def may_ship(licence: str) -> bool:
    """Whether a licence is stated, and leaves a choice that is neither the GPL nor the AGPL."""
    barred = r"(?<!L)GPL|(?<!Lesser )General Public"
    return any(choice and not re.search(barred, choice) for choice in licence.split(" OR "))


def _packages_in(program: Path) -> list[metadata.Distribution]:
    """The installed packages of which the program holds a module."""
    with zipfile.ZipFile(program / "lib" / "library.zip") as zipped:
        paths = [*zipped.namelist(), *(path.name for path in (program / "lib").iterdir())]
    modules = {re.split(r"[./]", path)[0] for path in paths}
    owners = metadata.packages_distributions()
    names = {name for module in modules for name in owners.get(module, ())} - {_OWN}
    return [metadata.distribution(name) for name in sorted(names, key=str.lower)]


def _licence(package: metadata.Distribution) -> str:
    fields = package.metadata
    stated = fields.get_all("License-Expression") or fields.get_all("License") or [""]
    classified = [each for each in fields.get_all("Classifier") or () if each.startswith("License")]
    # Some packages put the whole text in that field.
    if stated[0] and "\n" not in stated[0]:
        return stated[0]
    return " AND ".join(each.rpartition(" :: ")[2] for each in classified)


def _python_licence() -> Path:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    for path in (path for folder in folders for path in sorted(folder.glob("LICENSE*.txt"))):
        return path
    sys.exit(f"Python's LICENSE.txt is in neither {folders[0]} nor {folders[1]}, and must ship with it.")
