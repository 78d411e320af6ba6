"""macOS: an application bundle, in a disk image."""

import subprocess
from pathlib import Path

from cx_Freeze import Executable

from evcs_desktop.bundled import COMMAND_LINE
from evcs_desktop.version import __version__

from .program import LAUNCHER, TITLE, WORK, freeze, icon, package_path


def disk_image() -> Path:
    """Builds the .dmg file."""
    project_type = {
        "CFBundleTypeName": f"{TITLE} project",
        "CFBundleTypeExtensions": ["evcs"],
        "CFBundleTypeIconFile": "icon.icns",
        "CFBundleTypeRole": "Editor",
        "LSHandlerRank": "Owner",
    }
    options = {
        "bundle_name": TITLE,
        "iconfile": str(icon(".icns")),
        "plist_items": [
            ("CFBundleIdentifier", "evcs-desktop"),
            ("CFBundleName", TITLE),
            ("CFBundleShortVersionString", __version__),
            ("CFBundleDocumentTypes", [project_type]),
        ],
    }
    freeze("bdist_mac", [Executable(LAUNCHER, target_name=COMMAND_LINE)], options={"bdist_mac": options})
    (bundle,) = WORK.glob(f"*/{TITLE}.app")
    path = package_path("macos", ".dmg")
    subprocess.run(["hdiutil", "create", "-ov", "-volname", TITLE, "-srcfolder", bundle, path], check=True)
    return path
