"""Windows: an installer for one user, which needs no administrator."""

import shutil
from pathlib import Path

import PySide6
from cx_Freeze import Executable

from evcs_desktop.bundled import COMMAND_LINE, WINDOW
from evcs_desktop.cli.register import windows_classes

from .program import LAUNCHER, PROGRAM, TITLE, freeze, icon, package_path

_UPGRADE_CODE = "{6B0C5E52-7D1A-4C39-9E6F-3A8D41F2B7C4}"
"""Never change it: by this a later installer finds the version that it replaces."""
_CURRENT_USER = 1
_WORD_COUNT = 15
"""The number of the summary property that holds these flags."""
_COMPRESSED = 2
_NEEDS_NO_ELEVATION = 8


def installer() -> Path:
    """Builds the .msi file."""
    from cx_Freeze.command.bdist_msi import bdist_msi

    class UserInstaller(bdist_msi):
        def add_config(self) -> None:
            super().add_config()
            view = self.db.OpenView("DELETE FROM `Property` WHERE `Property` = 'ALLUSERS'")
            view.Execute(None)
            view.Close()
            summary = self.db.GetSummaryInformation(1)
            summary.SetProperty(_WORD_COUNT, _COMPRESSED | _NEEDS_NO_ELEVATION)
            summary.Persist()

    picture = icon(".ico")
    executables = [
        Executable(LAUNCHER, target_name=COMMAND_LINE, icon=picture),
        Executable(
            LAUNCHER,
            target_name=WINDOW,
            base="gui",
            icon=picture,
            shortcut_name=TITLE,
            shortcut_dir="ProgramMenuFolder",
        ),
    ]
    window = f"[TARGETDIR]{WINDOW}.exe"
    registry = [
        (f"FileType{number}", _CURRENT_USER, rf"Software\Classes\{key}", None, value, "TARGETDIR")
        for number, (key, value) in enumerate(windows_classes(f'"{window}"', f"{window},0").items())
    ]
    path = package_path("windows", ".msi")
    options = {
        "dist_dir": str(path.parent),
        "output_name": path.name,
        "upgrade_code": _UPGRADE_CODE,
        "initial_target_dir": rf"[LocalAppDataFolder]Programs\{TITLE}",
        "install_icon": str(picture),
        "add_to_path": True,
        "data": {"Directory": [("ProgramMenuFolder", "TARGETDIR", ".")], "Registry": registry},
    }
    freeze("bdist_msi", executables, _add_cpp_runtime, {"bdist_msi": options}, {"bdist_msi": UserInstaller})
    return path


def _add_cpp_runtime() -> None:
    """Microsoft's own installer for it needs an administrator. Qt's wheel carries the files."""
    for pattern in ("vcruntime140*.dll", "msvcp140*.dll", "concrt140.dll"):
        for path in Path(PySide6.__file__).parent.glob(pattern):
            shutil.copy(path, PROGRAM)
