"""The options of the studies that simulate charging."""

import argparse
import re
from pathlib import Path
from typing import Any, get_args

from msgspec.structs import replace

from ..model.energy import Energy, Policy, Promise, Use
from .answers import add_answer_options, answers_from
from .numbers import number, whole


def add_energy_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("energy and service", "Each overrides the project's own.").add_argument
    add("--sessions", type=Path, metavar="FILE", help="a table of arrivals, departures and kWh")
    add("--tariff", type=Path, metavar="FILE", help="a rate as JSON from OpenEI's URDB")
    add("--use", choices=get_args(Use), help="the preset for sessions (default home)")
    add("--cars", type=whole(1, 10_000), metavar="N", help="that charge here")
    add("--kwh-a-day", type=number(0.1, 200), metavar="KWH", help="that each car uses")
    add("--policy", choices=get_args(Policy), help="how cars share power (default equal)")
    add("--driver-price", type=number(0, 1e6), metavar="PRICE", help="of a kWh, for revenue and payback")
    add(
        "--promise",
        type=_promise,
        metavar="PROMISE",
        help="morning:98 (percent of cars), share:98 (percent of energy) or every-stall:12,8 (kWh, hours)",
    )
    add = add_answer_options(parser)
    add("--unit", choices=("kWh", "Wh", "MWh"), help="of the sessions' energy")
    add("--stays", choices=("hours", "minutes", "seconds"), help="of the sessions' length")
    add("--rate", metavar="LABEL", help="the rate in a tariff file that holds several")


def energy_from(energy: Energy, options: argparse.Namespace) -> Energy:
    names = ("use", "cars", "kwh_a_day", "policy", "driver_price", "promise")
    given: dict[str, Any] = {name: value for name in names if (value := getattr(options, name)) is not None}
    if given.keys() & {"use", "cars", "kwh_a_day"}:
        given["sessions"] = None
    if options.sessions:
        from ..energy.sessions import read_sessions

        given["sessions"] = read_sessions(options.sessions, answers_from(options))
    if options.tariff:
        from ..energy.urdb import read_tariff

        given["tariff"] = read_tariff(options.tariff, answers_from(options))
    return replace(energy, **given)


def _promise(text: str) -> Promise:
    if found := re.fullmatch(r"(morning|share)(?::(.+))?", text):
        kind: Any = found[1]
        return Promise(kind, number(1, 100)(found[2])) if found[2] else Promise(kind)
    if found := re.fullmatch(r"every-stall:(.+),(.+)", text):
        return Promise("every-stall", kwh=number(0.1, 500)(found[1]), hours=number(0.25, 48)(found[2]))
    raise argparse.ArgumentTypeError(f"“{text}” is not like morning:98, share:98 or every-stall:12,8")
