"""Finds a building's peak demand in the interval file of its utility meter."""

import argparse
from pathlib import Path

from ..metering.record import read_record
from ..records.moments import as_datetime, moment_text
from ..records.units import UNITS
from .answers import add_answer_options, answers_from
from .output import print_json, print_warnings, showing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="Green Button XML, CSV, XLSX or a ZIP of one")
    parser.add_argument("--json", action="store_true", help="print the answer as one JSON object")
    add = add_answer_options(parser)
    add("--unit", metavar="UNIT", help=f"of the readings: {', '.join(UNITS)}")


def run(options: argparse.Namespace) -> None:
    with showing_progress() as progress:
        record = read_record(options.file, answers_from(options), progress)
    warnings = [note.text for note in record.notes]
    minutes = record.interval_minutes
    if options.json:
        figures = {
            "peak_kw": round(record.peak_kw, 4),
            "peak_at": as_datetime(record.peak_at).isoformat(timespec="minutes"),
            "interval_minutes": int(minutes) if minutes.is_integer() else minutes,
            "days": round(record.days, 2),
        }
        print_json({**figures, "warnings": warnings})
        return
    print(f"Peak demand: {record.peak_kw:,.2f} kW, from {moment_text(record.peak_at)}")
    print(f"Record: {record.days:,.1f} days from {moment_text(record.starts[0])}, every {minutes:g} minutes")
    print_warnings(warnings)
