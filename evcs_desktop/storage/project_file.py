"""The `.evcs` file: one UTF-8 JSON document with a format version."""

import codecs
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from ..errors import InputError
from ..model.detection.regroup import interned
from ..model.garage.items import Block
from ..model.project import Project
from ..model.results.coherence import plan_holds_together
from ..model.results.fingerprint import current_plan
from ..model.settings import Settings
from ..model.validation import check_project
from .files import MAX_FILE_BYTES, naming, read_bytes, write_bytes
from .migrations import MIGRATIONS

SUFFIX = ".evcs"
FORMAT = "evcs-project"
VERSION = 2


class _Envelope(msgspec.Struct):
    format: str = ""
    version: int = 0
    project: msgspec.Raw = msgspec.field(default_factory=lambda: msgspec.Raw(b"null"))


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def load(path: str | os.PathLike[str]) -> Project:
    """Reads a project file, and never changes it. Raises InputError for one that is damaged or too new."""
    with naming(Path(path)):
        return decode(read_bytes(Path(path)))


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Writes a project with its plan. Whatever goes wrong, the file is either the old one or the new."""
    with naming(Path(path)):
        data = encode(project)
        if len(data) > MAX_FILE_BYTES:
            raise InputError(
                f"the project is over the limit of {MAX_FILE_BYTES // 2**20} MB. Remove an underlay."
            )
        try:
            decode(data)
        except InputError as error:
            raise InputError(f"the project was not saved, as it would not open again: {error}") from error
        write_bytes(Path(path), data)


def encode(project: Project) -> bytes:
    return _laid_out({"format": FORMAT, "version": VERSION, "project": project}, b"\n") + b"\n"


def decode(data: bytes) -> Project:
    try:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16").encode()
        envelope = msgspec.json.decode(data.removeprefix(codecs.BOM_UTF8), type=_Envelope)
        if envelope.format != FORMAT or envelope.version < 1:
            raise InputError("this is not an EVCS Desktop project.")
        if envelope.version > VERSION:
            raise InputError(
                f"this project has format {envelope.version}, from a newer EVCS Desktop; "
                f"this one reads up to format {VERSION}. Update the program to open it."
            )
        body = bytes(envelope.project)
        for version in range(envelope.version, VERSION):
            body = MIGRATIONS[version](body)
        project = msgspec.json.decode(body, type=Project)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(
            f"the file is damaged or is no project ({error}). Restore it from a backup."
        ) from error
    levels = (replace(level, blocks=tuple(map(interned, level.blocks))) for level in project.levels)
    project = replace(project, levels=tuple(levels))
    check_project(project)
    if project.plan and not plan_holds_together(project, project.plan):
        # The garage is what matters: it opens, and its plan counts as outdated.
        return replace(project, plan=replace(project.plan, inputs="")) if current_plan(project) else project
    return project


def _laid_out(value: Any, newline: bytes) -> bytes:
    """JSON with one stall, wall or charger to a line, so that versions of a project diff well."""
    if isinstance(value, Block):
        return _block_laid_out(value, newline)
    return _nested(value, newline) if _is_nested(value) else msgspec.json.encode(value)


@lru_cache(maxsize=4096)
def _block_laid_out(block: Block, newline: bytes) -> bytes:
    return _nested(block, newline)


def _nested(value: Any, newline: bytes) -> bytes:
    inner = newline + b" "
    if isinstance(value, tuple):
        return b"[" + b",".join(inner + _laid_out(item, inner) for item in value) + newline + b"]"
    fields = value if isinstance(value, dict) else msgspec.structs.asdict(value)
    lines = (inner + b'"%s": %s' % (name.encode(), _laid_out(item, inner)) for name, item in fields.items())
    return b"{" + b",".join(lines) + newline + b"}"


def _is_nested(value: Any) -> bool:
    if isinstance(value, msgspec.Struct):
        fields = value.__struct_fields__
        return isinstance(value, Settings) or any(_holds_structs(getattr(value, name)) for name in fields)
    return isinstance(value, dict) or _holds_structs(value)


def _holds_structs(value: Any) -> bool:
    while isinstance(value, tuple) and value:
        value = value[0]
    return isinstance(value, msgspec.Struct)
