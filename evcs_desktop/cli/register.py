"""Adds the program to this user's desktop, and has it open .evcs files."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from ..bundled import bundled
from ..errors import InputError
from ..storage.files import write_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> None:
    if sys.platform == "darwin":
        raise InputError(
            "macOS ties file types to application bundles, and this is none. Open projects with `evcs FILE`."
        )
    try:
        if sys.platform == "win32":
            _on_windows()
        else:
            _on_linux()
    except OSError as error:
        raise InputError(f"the desktop entry cannot be written ({error}).") from error
    print("EVCS Desktop now opens .evcs files.")


def _on_linux() -> None:
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    # The desktop entry format unescapes a value once, and then its quoted arguments again.
    python = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    for folder, suffix in (
        ("applications", ".desktop"),
        ("mime/packages", ".xml"),
        ("icons/hicolor/scalable/apps", ".svg"),
    ):
        text = (bundled("resources") / f"evcs-desktop{suffix}").read_text("utf-8")
        (share / folder).mkdir(parents=True, exist_ok=True)
        write_bytes(
            share / folder / f"evcs-desktop{suffix}",
            text.replace("Exec=evcs", f'Exec="{python}" -m evcs_desktop').encode(),
        )
    for program, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(program):
            subprocess.run([program, share / folder], check=False, capture_output=True)


def _on_windows() -> None:
    if sys.platform == "win32":
        import winreg

        opening = f'"{Path(sys.executable).with_name("pythonw.exe")}" -m evcs_desktop "%1"'
        for key, value in (
            (".evcs", "EVCS.Project"),
            ("EVCS.Project", "EVCS Desktop project"),
            (r"EVCS.Project\shell\open\command", opening),
        ):
            winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{key}", winreg.REG_SZ, value)
