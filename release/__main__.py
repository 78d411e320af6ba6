"""Builds this system's package in dist/."""

import argparse
import contextlib
import shutil
import sys

from . import linux, macos, windows
from .program import DIST, WORK

argparse.ArgumentParser(prog="run.py package", description=__doc__).parse_args()
shutil.rmtree(WORK, ignore_errors=True)
WORK.mkdir(parents=True)
DIST.mkdir(exist_ok=True)
build = {"win32": windows.installer, "darwin": macos.disk_image}.get(sys.platform, linux.archive)
# In the checkout, cx_Freeze would take its settings from the wheel's, in pyproject.toml.
with contextlib.chdir(WORK):
    package = build()
print(f"Built {package} ({package.stat().st_size / 1e6:.0f} MB).")
