"""Picks the command, and turns errors into a sentence and an exit status."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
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
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    options = argparse.Namespace()
    try:
        if not words or (len(words) == 1 and words[0] not in COMMANDS and not words[0].startswith("-")):
            return open_window(Path(words[0]) if words else None)
        options = _parser().parse_args(words)
        COMMANDS[options.command].run(options)
        sys.stdout.flush()
    except InfeasibleError as error:
        if getattr(options, "json", False):
            ways = {"ways_out": options.ways_out} if "ways_out" in options else {}
            print_json({"status": "infeasible", "reason": str(error), **ways, "warnings": []})
        print(f"evcs: {options.file}: no plan exists. {error}", file=sys.stderr)
        return NO_PLAN
    except EvcsError as error:
        print(f"evcs: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"evcs: {getattr(options, 'file', '')}: there is not enough memory for this.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return DONE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="evcs",
        usage="evcs [FILE]\n       evcs COMMAND FILE [options]",
        description=(
            "Plans the cheapest EV chargers and wiring for a garage. With no command, opens the window."
        ),
        epilog="Exit status: 0 done, 1 no plan can exist, 2 bad input or usage.",
    )
    parser.add_argument("--version", action="version", version=f"EVCS Desktop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="evcs")
    for name, command in COMMANDS.items():
        command.add_arguments(
            commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        )
    return parser
