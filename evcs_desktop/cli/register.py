"""Adds the program to this user's desktop, and has it open .evcs files."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ..bundled import WINDOW, bundled, executable, is_packaged
from ..errors import InputError
from ..storage.files import write_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> None:
    if sys.platform == "darwin":
        raise InputError(
            "on macOS the application bundle declares the file type, so move it to Applications. "
            "Without a bundle, open projects with `evcs FILE`."
        )
    try:
        if sys.platform == "win32":
            _on_windows()
        else:
            _on_linux()
    except OSError as error:
        raise InputError(f"the desktop entry cannot be written ({error}).") from error
    print("EVCS Desktop now opens .evcs files.")


def _window_command() -> tuple[str, str]:
    """The program that opens the window, and what follows it before the file's name."""
    if is_packaged():
        return str(executable(WINDOW)), ""
    python = Path(sys.executable)
    return str(python.with_name("pythonw.exe") if sys.platform == "win32" else python), " -m evcs_desktop"


def _on_linux() -> None:
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    program, arguments = _window_command()
    # The desktop entry format unescapes a value once, and then its quoted arguments again.
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", program).replace("\\", "\\\\").replace("%", "%%")
    for folder, suffix in (
        ("applications", ".desktop"),
        ("mime/packages", ".xml"),
        ("icons/hicolor/scalable/apps", ".svg"),
    ):
        text = (bundled("resources") / f"evcs-desktop{suffix}").read_text("utf-8")
        (share / folder).mkdir(parents=True, exist_ok=True)
        write_bytes(
            share / folder / f"evcs-desktop{suffix}",
            text.replace("Exec=evcs", f'Exec="{quoted}"{arguments}').encode(),
        )
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            subprocess.run([tool, share / folder], check=False, capture_output=True)


def windows_classes(command: str, icon: str) -> dict[str, str]:
    """The registry's keys under Software\\Classes, with their values. The installer writes the same."""
    classes = {
        ".evcs": "EVCS.Project",
        "EVCS.Project": "EVCS Desktop project",
        r"EVCS.Project\shell\open\command": f'{command} "%1"',
    }
    return classes | ({r"EVCS.Project\DefaultIcon": icon} if icon else {})


def _on_windows() -> None:
    if sys.platform == "win32":
        import winreg

        program, arguments = _window_command()
        icon = f"{program},0" if is_packaged() else ""
        for key, value in windows_classes(f'"{program}"{arguments}', icon).items():
            winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{key}", winreg.REG_SZ, value)
