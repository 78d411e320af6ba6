"""What the commands print."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import Progress
from ..model.project import Display
from ..reports.table import Table


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> None:
    """`right` lists the columns that hold figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(widths[at]) if at in right else cell.ljust(widths[at]) for at, cell in enumerate(row)
        )
        print("  " + "  ".join(cells).rstrip())


def print_report_table(table: Table, display: Display) -> None:
    print(f"\n{table.title}")
    figures = [at for at, heading in enumerate(table.headings) if heading.kind != "text"]
    print_table([[heading.text(display) for heading in table.headings], *table.texts(display)], figures)


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Note: {warning}")


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Reports on standard error once work has taken a moment: in place on a terminal, else by the line."""
    in_place = sys.stderr.isatty()
    due = time.monotonic() + (0.3 if in_place else 1.0)
    shown = False

    def report(share: float, step: str) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due = time.monotonic() + (0.1 if in_place else 2.0)
            shown = True
            print(
                f"{share:4.0%} {step}".ljust(60 * in_place), end="\r" if in_place else "\n", file=sys.stderr
            )

    try:
        yield report
    finally:
        if shown and in_place:
            print(" " * 60, end="\r", file=sys.stderr)
