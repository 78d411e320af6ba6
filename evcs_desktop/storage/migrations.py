"""Brings the project in a file of an earlier format up to date, in memory.

A migration works on JSON, not on the model's types, so that it stays right as those change. What it does not
understand it leaves alone, for the reader to report with its place in the file.
"""

from collections.abc import Callable
from contextlib import suppress

import msgspec
from msgspec import Raw


def _name_each_chargers_subpanel(body: bytes) -> bytes:
    """In format 1 a charger is fed by its block's subpanel.

    Format 2's other fields have defaults that suit.
    """
    with suppress(msgspec.ValidationError, KeyError, TypeError):
        project = msgspec.json.decode(body, type=dict[str, Raw])
        plan = msgspec.json.decode(project["plan"])
        tags = {feeder["block"]: feeder["tag"] for feeder in plan["feeders"]}
        for charger in plan["chargers"]:
            charger["subpanel"] = tags[charger["block"]]
        return msgspec.json.encode(project | {"plan": plan})
    return body


def _print_the_new_sections(body: bytes) -> bytes:
    """A project that printed every section of format 1 goes on printing every section."""
    with suppress(msgspec.ValidationError, KeyError, TypeError):
        project = msgspec.json.decode(body, type=dict[str, Raw])
        printing = msgspec.json.decode(project["printing"])
        if printing["sections"] == ["summary", "plans", "schedules", "electrical", "materials", "life-cycle"]:
            del printing["sections"]
            return msgspec.json.encode(project | {"printing": printing})
    return body


def _from_format_1(body: bytes) -> bytes:
    return _print_the_new_sections(_name_each_chargers_subpanel(body))


MIGRATIONS: dict[int, Callable[[bytes], bytes]] = {1: _from_format_1}
"""Entry n turns the project of a format n file into that of format n + 1."""
