"""`evcs study energy` and `evcs study service`."""

import json

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.energy.year import Year
from evcs_desktop.model.existing import Existing, LoadProfile, MeasuredDemand, Upstream
from evcs_desktop.studies.promise import management_text

from ..helpers import CASES, REAL_DATA, checked_plan, grid, needs_real_data

GRID = CASES / "regular.csv"
SESSIONS = [
    "arrival,departure,kWh",
    "2024-03-13 18:00,2024-03-14 07:00,20",
    "2024-03-13 19:00,2024-03-13 20:00,9",
]


@pytest.fixture
def energy(cli, tmp_path):
    def run(lines, *options, tariff=None):
        (tmp_path / "sessions.csv").write_text("\n".join(lines), "utf-8")
        if tariff is not None:
            (tmp_path / "rate.json").write_text(json.dumps(tariff), "utf-8")
            options = (*options, "--tariff", tmp_path / "rate.json")
        return cli(
            "study", "energy", GRID, "--ports", 4, "--sessions", tmp_path / "sessions.csv", "--json", *options
        )

    return run


@needs_real_data
@pytest.mark.parametrize(("ceiling", "percent"), [(400, 100), (100, 95.6), (60, 68.2), (40, 48.9)])
def test_a_workplace_day_agrees_with_acn_sim(cli, ceiling, percent):
    sessions = REAL_DATA / "sessions" / "workplace-day.csv"
    answer = cli(
        "study", "energy", GRID, "--ports", 52, "--limit-kw", ceiling, "--sessions", sessions, "--json"
    ).json
    assert 100 * answer["delivered_kwh"] / answer["requested_kwh"] == pytest.approx(percent, abs=0.3)
    assert answer["peak_kw"] <= ceiling


@needs_real_data
def test_the_norwegian_record_loads_as_it_is(cli):
    sessions = REAL_DATA / "sessions" / "norway-apartments.csv"
    answer = cli("study", "energy", GRID, "--ports", 60, "--sessions", sessions, "--json").json
    assert answer["sessions"] == 6878 - 34 - 17
    assert "34 rows with no end (lines 5053" in " ".join(answer["warnings"])


@pytest.mark.parametrize(
    "lines",
    [
        SESSIONS,
        [
            "Nr;Plug in;Plug out;Energy (Wh)",
            "1;13.03.2024 18:00;14.03.2024 07:00;20000",
            "2;13.03.2024 19:00;13.03.2024 20:00;9000",
        ],
        [
            "Date,Start Time,End Time,kWh,Fee",
            "3/13/2024,6:00 PM,7:00 AM,20,$4",
            "3/13/2024,7:00 PM,8:00 PM,9,$2",
        ],
        ["Start,Total Duration (hh:mm:ss),kWh", "2024-03-13T18:00,13:00:00,20", "2024-03-13T19:00,1:00:00,9"],
        [
            "connectionTime,doneChargingTime,disconnectTime,kWhDelivered",
            "2024-03-13 18:00,2024-03-13 18:30,2024-03-14 07:00,20",
            "2024-03-13 19:00,,2024-03-13 20:00,9",
        ],
    ],
)
def test_sessions_as_they_were_saved(energy, lines):
    answer = energy(lines).json
    assert (answer["requested_kwh"], answer["turned_away"], answer["bill"]) == (29, 0, None)
    assert answer["delivered_kwh"] == pytest.approx(20 + 6.656)
    assert answer["peak_kw"] == pytest.approx(2 * 6.656)


def test_rows_that_cannot_be_used_are_counted_and_named(energy):
    answer = energy(
        [*SESSIONS, "2024-03-13 19:00,,5", "2024-03-13 19:00,2024-03-13 18:00,5", "soon,2024-03-13 18:00,5"]
    ).json
    assert answer["requested_kwh"] == 29
    for words in ("1 row with no end (line 4)", "not after the start (line 5)", "no start (line 6)"):
        assert words in " ".join(answer["warnings"])


def urdb(**more):
    hours = [[0] * 19 + [1] * 2 + [0] * 3] * 12
    return {
        "name": "Evening peak",
        "energyratestructure": [[{"rate": 0.1}], [{"rate": 0.3, "adj": 0.1}]],
        "energyweekdayschedule": hours,
        "energyweekendschedule": [[0] * 24] * 12,
        "flatdemandstructure": [[{"rate": 10}]],
        "flatdemandmonths": [0] * 12,
        "fixedchargefirstmeter": 30,
        **more,
    }


def test_a_urdb_tariff_is_billed_and_what_is_not_modelled_is_named(energy):
    answer = energy(SESSIONS, tariff={"items": [urdb(mincharge=5, lookbackpercent=0.5)]}).json
    on_peak = 3 * 6.656
    assert answer["bill"] == pytest.approx(
        0.4 * on_peak + 0.1 * (26.656 - on_peak) + 10 * 13.312 + 30, abs=0.01
    )
    assert "a least charge and a ratchet" in " ".join(answer["warnings"])
    unpriced = energy(SESSIONS, tariff=urdb(energyratestructure=[[{"rate": None}], [{"rate": 0.3}]])).json
    assert "a period that gives none" in " ".join(unpriced["warnings"])
    waiting = energy(SESSIONS, "--policy", "off-peak", tariff=urdb()).json
    assert waiting["delivered_kwh"] == answer["delivered_kwh"]
    assert waiting["bill"] < answer["bill"] - 60


@pytest.mark.parametrize(
    ("tariff", "reason"),
    [
        ({"items": []}, "no rate"),
        ({"items": [urdb(label="a"), urdb(label="b")]}, "--rate a or b"),
        (urdb(energyweekendschedule=[[2] * 24] * 12), "each from 0 to 1"),
        (urdb(energyratestructure=[[{"rate": "dear"}]]), "not as OpenEI writes"),
    ],
)
def test_a_tariff_that_cannot_be_used(energy, tariff, reason):
    outcome = energy(SESSIONS, tariff=tariff)
    assert outcome.status == 2
    assert reason in outcome.err


def test_revenue_at_the_break_even_price_pays_for_everything(cli, tmp_path):
    (tmp_path / "rate.json").write_text(json.dumps(urdb()), "utf-8")
    options = (
        "study",
        "energy",
        GRID,
        "--ports",
        4,
        "--sizing",
        "nec",
        "--tariff",
        tmp_path / "rate.json",
        "--json",
    )
    yearly = cli(*options).json["yearly"]
    assert 0 < yearly["losses"] < 0.05 * yearly["bill"]
    paid = cli(*options, "--driver-price", yearly["break_even"]).json["yearly"]
    assert paid["revenue"] * sum(1.1**-year for year in range(1, 11)) == pytest.approx(
        paid["life_cycle"], rel=1e-3
    )
    assert 5 < paid["payback"] < 7


def test_a_ceiling_that_follows_the_building():
    """200 A at 208 V carry 57.6 kVA for hours. The building takes 50 kW in the evening, and 10 otherwise."""
    day = (10.0,) * 17 + (50.0,) * 4 + (10.0,) * 3
    measured = MeasuredDemand(50, 1, profile=LoadProfile("2024-01-01T00:00", 60, day * 14))
    service = Upstream(1, "Service", "service", Existing(rating=200, measured=measured))
    project = replace(
        grid("S........ ......... .PPPPPPPP", ports=6, sizing="nec", layout="network"), upstream=(service,)
    )
    with pytest.raises(evcs.InfeasibleError):
        checked_plan(project)
    project = replace(project, electrical=replace(project.electrical, follows_building=True))
    plan = checked_plan(project)
    assert {"controller", "sensors"} <= {device.kind for device in plan.devices}
    year = Year(project, plan)
    assert (year.kw + year.network.building.kw).max() == pytest.approx(57.64, abs=0.01)
    assert year.kw.max() > 20


def test_a_design_names_each_kind_of_sharing_that_it_relies_on():
    project = evcs.Project(settings=evcs.Settings(layout="network"))
    shared = replace(project, electrical=evcs.Electrical(sharing="charger", per_circuit=2))
    assert management_text(shared) == "Power shared within each charger and up to 2 ports on a circuit"


def test_the_design_from_a_promise_keeps_it_with_a_smaller_transformer(cli):
    options = (
        GRID,
        "--ports",
        12,
        "--types",
        1,
        "--layout",
        "network",
        "--sizing",
        "nec",
        "--voltage",
        480,
        "--json",
    )
    answer = cli("study", "service", *options, "--promise", "every-stall:16,8").json
    assert (answer["kept"], answer["limit_kw"]) == (True, 12 * 16 / 8)
    # Four cars on 6.7 kW get only 13 kWh in 8 hours.
    assert answer["per_circuit"] < 4
    assert answer["transformer_kva"] < max(point["transformer_kva"] for point in answer["points"])
    assert all(point["npv"] >= answer["npv"] for point in answer["points"] if point["service"] >= 100)
