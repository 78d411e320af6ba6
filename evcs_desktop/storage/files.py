"""Reading and writing bytes, with errors that a user can act on."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

MAX_FILE_BYTES = 200 * 2**20
_SCRATCH_LIFE = 120
"""Seconds. A scratch file that has lain untouched for longer is no longer being written."""


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file.")
        size = path.stat().st_size
        if size <= limit:
            with path.open("rb") as file:
                data = file.read(limit + 1)
            size = len(data)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({_cause(error)}).") from error
    if size > limit:
        raise InputError(f"{path}: the file is over the limit of {limit // 2**20} MB.")
    return data


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name in front of any InputError that lacks it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{path}: "):
            raise
        error.args = (f"{path}: {error}",)
        raise


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch file beside `path`, which takes its place only once it is whole and on the disk."""
    try:
        target = path.resolve()
        if target.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise PermissionError(0, "it is read-only")
        sweep_scratch(target.parent, target.stem)
        scratch = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}.tmp")
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, scratch)
            _move(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: the file cannot be written ({_cause(error)}). Nothing was changed."
        ) from error


def sweep_scratch(folder: Path, stem: str | None = None) -> None:
    """Removes what killed saves left behind: of files with that stem, or of all."""
    name = re.compile(rf"\.{re.escape(stem[:40]) if stem else '.*'}-[0-9a-f]{{8}}\.tmp")
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(OSError):
                if name.fullmatch(path.name) and time.time() - path.stat().st_mtime > _SCRATCH_LIFE:
                    path.unlink()


def title_of(path: Path) -> str:
    """The file's stem as text that can be saved. A name need not be valid in any encoding."""
    return re.sub("[\ud800-\udfff]", "\ufffd", path.stem)


def refuse_to_overwrite(source: Path, output: Path) -> None:
    with suppress(OSError):
        if source.samefile(output):
            raise InputError(f"{output}: that is the input file. Choose another name for the output.")


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _move(scratch: Path, target: Path) -> None:
    # Sync clients and virus scanners hold a new file open for a moment.
    for pause in (0.05, 0.1, 0.3, 0.6):
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(pause)
    scratch.replace(target)


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
