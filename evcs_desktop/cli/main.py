"""Picks the command, and turns errors into a sentence and an exit status."""

import argparse
import io
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import EvcsError, InfeasibleError
from ..version import __version__
from . import importing, meter, optimize, register, report, study
from .output import print_json
from .window import open_window

COMMANDS = {
    "optimize": optimize,
    "report": report,
    "import": importing,
    "study": study,
    "meter": meter,
    "register": register,
}
DONE = 0
NO_PLAN = 1
BAD_INPUT = 2
FAULT = 3
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        try:
            return _run(words)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _abandon_output()  # The reader has seen enough.
        return DONE
    except OSError as error:
        _abandon_output()
        what = error.filename or "the output cannot be written"
        _complain(f"{what} ({(error.strerror or str(error)).lower()}).")
        return BAD_INPUT
    except Exception:
        # Python's own status would be 1, which here means that no plan exists.
        _complain(f"a fault in the program:\n{traceback.format_exc()}")
        return FAULT


def _complain(text: str) -> None:
    with suppress(OSError):
        print(f"evcs: {text}", file=sys.stderr)


def _abandon_output() -> None:
    """Python would fail again when it flushes on exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(words: list[str]) -> int:
    options = argparse.Namespace()
    try:
        if not words or (len(words) == 1 and words[0] not in COMMANDS and not words[0].startswith("-")):
            return open_window(Path(words[0]) if words else None)
        options = _parser().parse_args(words)
        COMMANDS[options.command].run(options)
    except InfeasibleError as error:
        if getattr(options, "json", False):
            ways = {"ways_out": options.ways_out} if "ways_out" in options else {}
            print_json({"status": "infeasible", "reason": str(error), **ways, "warnings": []})
        _complain(f"{options.file}: no plan exists. {error}")
        return NO_PLAN
    except EvcsError as error:
        _complain(f"{error}")
        return BAD_INPUT
    except MemoryError:
        _complain(f"{getattr(options, 'file', '')}: there is not enough memory for this.")
        return BAD_INPUT
    return DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="evcs",
        usage="evcs [FILE]\n       evcs COMMAND FILE [options]",
        description=(
            "Plans the cheapest EV chargers and wiring for a garage. With no command, opens the window."
        ),
        epilog="Exit status: 0 done, 1 no plan can exist, 2 bad input or usage, 3 a fault in the program.",
    )
    parser.add_argument("--version", action="version", version=f"EVCS Desktop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="evcs")
    for name, command in COMMANDS.items():
        command.add_arguments(
            commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        )
    return parser
