"""The options that answer a reader's questions about a table."""

import argparse
from collections.abc import Callable

from ..records.questions import Answers

_TOPICS = ("dates", "decimal", "column", "sheet", "part", "unit", "stays", "rate")


def add_answer_options(parser: argparse.ArgumentParser) -> Callable[..., argparse.Action]:
    """Returns the function that adds another option to their group."""
    add = parser.add_argument_group(
        "reading a table", "Needed only where the file leaves it open."
    ).add_argument
    add("--dates", choices=("day-first", "month-first", "year-first"), help="how to read 01/02/24")
    add("--decimal", choices=("point", "comma"), help="the mark for decimals")
    add("--column", metavar="HEADING", help="the column of kWh or kW")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--part", metavar="NAME", help="the file in a ZIP file")
    return add


def answers_from(options: argparse.Namespace) -> Answers:
    return {topic: given for topic in _TOPICS if (given := getattr(options, topic, None))}
