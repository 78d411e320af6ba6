"""Fits the presets for charging sessions to public records, and writes `presets.json`.

    python -m scripts.fit_sessions NORWAY.csv JPL.csv

The first is the data set of Sørensen et al. 2021 (doi 10.17632/jbks2rcwyj), and the second one day of
ACN-Data at JPL. Neither may be shipped; only the figures fitted here are.
"""

import csv
import json
import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np

from evcs_desktop.energy import presets
from evcs_desktop.energy.sessions import read_sessions, unpacked
from evcs_desktop.records.moments import DAY, HOUR, is_weekend

_QUANTILES = np.linspace(0.01, 0.99, 21)
_FEWEST = 8
_FEWEST_DAYS = 60


def main(homes: Path, workplace: Path) -> None:
    chance, kwh_a_day = _habits(homes)
    sessions = unpacked(read_sessions(homes, {}))
    weekend = is_weekend(sessions.arrivals // DAY).mean()
    at_work = _shape(workplace)
    fitted = {
        "home": {
            "basis": "Fitted to Norwegian apartment garages (Sørensen et al. 2021, CC BY 4.0).",
            "cars_a_port": 1,
            "chances": [round(chance * (1 - weekend) * 7 / 5, 3), round(chance * weekend * 7 / 2, 3)],
            **_shape(homes),
            "kwh_a_day": round(kwh_a_day, 1),
            "most_kw": 3.6,
        },
        "workplace": {
            "basis": "Fitted to one day at one workplace (ACN-Data, Lee, Li and Low 2019, CC BY 4.0); "
            "how often a car comes is assumed.",
            "cars_a_port": 1,
            "chances": [0.8, 0.05],
            **at_work,
            "kwh_a_day": round(
                unpacked(read_sessions(workplace, {})).kwh.mean() * (5 * 0.8 + 2 * 0.05) / 7, 1
            ),
            "most_kw": 6.0,
        },
        "public": {
            "basis": "Assumed, and fitted to no record.",
            "cars_a_port": 2,
            "chances": [1, 1],
            "arrivals": [[0.2] * 6 + [1, 3] + [6] * 11 + [4, 3, 2, 1, 0.5]] * 2,
            "stays": [[0.5, 1.2, 2, 3, 6]] * 3 + [[0.5, 1.2, 2, 3, 11]],
            "kwh": [2, 6, 9, 13, 30],
            "kwh_a_day": 9.0,
            "most_kw": 6.0,
        },
    }
    blocks = (
        f'  "{use}": {{\n'
        + ",\n".join(f'    "{key}": {json.dumps(v, ensure_ascii=False)}' for key, v in each.items())
        for use, each in fitted.items()
    )
    text = "{\n" + "\n  },\n".join(blocks) + "\n  }\n}\n"
    Path(presets.__file__).with_name("presets.json").write_text(text, "utf-8")


def _shape(path: Path) -> dict[str, object]:
    arrivals, departures, kwh = unpacked(read_sessions(path, {}))
    hours = arrivals % DAY / HOUR
    stays = (departures - arrivals) / HOUR
    weekend = is_weekend(arrivals // DAY)
    days = [kind if kind.sum() >= _FEWEST else ~weekend for kind in (~weekend, weekend)]
    parts = [presets.part_of_day(hours) == part for part in range(len(presets.PARTS_OF_DAY))]
    pooled = [part if part.sum() >= _FEWEST else hours >= presets.PARTS_OF_DAY[1] for part in parts]
    return {
        "arrivals": [
            (100 * np.bincount(hours[on].astype(int), minlength=24) / on.sum()).round(1).tolist()
            for on in days
        ],
        "stays": [np.quantile(stays[part], _QUANTILES).round(1).tolist() for part in pooled],
        "kwh": np.quantile(kwh, _QUANTILES).round(1).tolist(),
    }


def _habits(path: Path) -> tuple[float, float]:
    """Of drivers with a charger of their own: the chance of plugging in on a day, and the kWh a day."""
    by_driver = defaultdict(list)
    for row in csv.DictReader(path.read_text("utf-8").splitlines(), delimiter=";"):
        if row["User_type"] == "Private":
            day = datetime.strptime(row["Start_plugin"], "%d.%m.%Y %H:%M").toordinal()
            by_driver[row["User_ID"]].append((day, float(row["El_kWh"].replace(",", "."))))
    drivers = [np.array(each) for each in by_driver.values() if each[-1][0] - each[0][0] >= _FEWEST_DAYS]
    days = sum(np.ptp(each[:, 0]) + 1 for each in drivers)
    return sum(len(set(each[:, 0])) for each in drivers) / days, sum(
        each[:, 1].sum() for each in drivers
    ) / days


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
