"""Reads a DWG drawing with ezdwg, or failing that through a converter that the user has installed."""

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, Progress
from ..model.wording import listed
from ..storage.files import read_bytes
from .child import MAX_SECONDS, ReaderFailedError, in_child
from .source import Source

_ADVICE = "Open it in a CAD program, use Save As and choose DXF, and import that."
_INSTALL = "Or install the free ODA File Converter or LibreDWG, and import it again."
_FAILURE = "the drawing is damaged, has a password, or is of a kind of DWG that cannot be read."
_ODA_FOLDERS = (
    ("C:/Program Files/ODA", "*/ODAFileConverter.exe"),
    ("/Applications", "ODAFileConverter*.app/Contents/MacOS/ODAFileConverter"),
)


def read_dwg(path: Path, progress: Progress) -> Source:
    """A converter is also tried where ezdwg reads the file only in part."""
    from .dwg_entities import read_entities

    data = read_bytes(path)
    if not re.match(rb"AC[\d.]{3}", data):
        raise InputError("this is not a DWG drawing.")
    source = None
    try:
        source, whole = in_child(read_entities, path, progress=progress, failure=_FAILURE)
        if whole:
            return source
    except ReaderFailedError:
        pass
    if source := _converted(data, progress) or source:
        return source
    if tried := [name for name, _ in _converters(path, path)]:
        raise InputError(f"{_FAILURE[:-1]}, and {listed(tried)} could not convert it either. {_ADVICE}")
    raise InputError(f"{_FAILURE} {_ADVICE} {_INSTALL}")


def _converted(data: bytes, progress: Progress) -> Source | None:
    from .dxf import read_dxf

    with tempfile.TemporaryDirectory() as folder:
        dwg = Path(folder, "in", "plan.dwg")
        dxf = Path(folder, "plan.dxf")
        dwg.parent.mkdir()
        dwg.write_bytes(data)
        for name, command in _converters(dwg, dxf):
            dxf.unlink(missing_ok=True)
            if _ran(command, progress) and dxf.exists():
                try:
                    source = read_dxf(dxf, progress)
                except InputError:
                    continue
                if source.shapes:
                    return replace(source, notes=[f"Converted the drawing with {name}.", *source.notes])
    return None


def _converters(dwg: Path, dxf: Path) -> Iterator[tuple[str, list[str]]]:
    installed = (str(path) for folder, pattern in _ODA_FOLDERS for path in Path(folder).glob(pattern))
    if oda := shutil.which("ODAFileConverter") or max(installed, key=_version, default=None):
        yield "the ODA File Converter", [oda, str(dwg.parent), str(dxf.parent), "ACAD2018", "DXF", "0", "1"]
    if libre := shutil.which("dwg2dxf"):
        yield "LibreDWG", [libre, "-y", "-o", str(dxf), str(dwg)]


def _version(path: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", path)]


def _ran(command: list[str], progress: Progress) -> bool:
    """Whether it ended in time. Converters report errors for files that they convert well enough."""
    quiet = subprocess.DEVNULL
    try:
        converter = subprocess.Popen(
            command,
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return False
    deadline = time.monotonic() + MAX_SECONDS
    try:
        while converter.poll() is None and time.monotonic() < deadline:
            progress(0.0, "Converting the drawing")
            time.sleep(0.05)
        return converter.poll() is not None
    finally:
        converter.kill()
        converter.wait()
