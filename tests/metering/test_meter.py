"""`evcs meter` on made-up files, spelled as utilities and spreadsheets spell them."""

import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest

from evcs_desktop.metering.demand import from_hourly

START = datetime(2024, 1, 10)
PEAK = datetime(2024, 1, 13, 18, 15)


def load(start=START, days=5, minutes=15):
    """Times and kW, with a peak of 90 kW."""
    times = [start + timedelta(minutes=minutes * step) for step in range(days * 1440 // minutes)]
    return [(time, 90.0 if time == PEAK else 20.0 + step * 7 % 23) for step, time in enumerate(times)]


@pytest.fixture
def meter(cli, tmp_path):
    def run(content, *options, name="meter.csv"):
        path = tmp_path / name
        text = content if isinstance(content, str | bytes) else "\n".join(content)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return cli("meter", path, "--json", *options)

    return run


def figures(outcome):
    assert outcome.status == 0, outcome.err
    return tuple(outcome.json[key] for key in ("peak_kw", "peak_at", "interval_minutes", "days"))


def said(outcome):
    return " ".join(outcome.json["warnings"])


def later(time, minutes):
    return time + timedelta(minutes=minutes)


def comma(value):
    return str(value).replace(".", ",")


RIGHT = (90, "2024-01-13T18:15", 15, 5)
SPELLINGS = {
    "iso": ("time,kW", lambda t, kw: f"{t.isoformat()},{kw}"),
    "offset": ("time,kWh", lambda t, kw: f"{t.isoformat()}-08:00,{kw / 4}"),
    "us": ("Date,Time,Demand (kW)", lambda t, kw: f"{t.month}/{t.day}/{t:%y},{t:%I:%M %p},{kw}"),
    "german": ("Datum;Uhrzeit;Verbrauch [kWh]", lambda t, kw: f"{t:%d.%m.%Y;%H:%M};{comma(kw / 4)}"),
    "named month": ("When\tWh", lambda t, kw: f"{t:%a, %b %d, %Y %I:%M %p}\t{kw * 250}"),
    "spaced unit": ("time,Usage (k Wh)", lambda t, kw: f"{t},{kw / 4}"),
    "packed": ("stamp|usage_kwh", lambda t, kw: f"{t:%Y%m%d%H%M}|{kw / 4}"),
    "ending": ("Interval End,kW", lambda t, kw: f"{later(t, 15)},{kw}"),
    "end time": (
        "Date,End Time,kW",
        lambda t, kw: f"{t:%Y-%m-%d},{t.hour + (t.minute == 45)}:{later(t, 15):%M},{kw}",
    ),
    "both ends": ("interval_start,interval_end,interval_kWh", lambda t, kw: f"{t},{later(t, 15)},{kw / 4}"),
    "unit in cell": ("time,use", lambda t, kw: f"{t},{kw / 4} kWh"),
    "grouped": ("time,Power (W),Temperature", lambda t, kw: f'{t},"{kw * 1000:,.1f}",12'),
    "serial": ("Date,kW", lambda t, kw: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.6f},{kw}"),
    "range": ("Date,Period,kWh", lambda t, kw: f"{t:%Y-%m-%d},{t:%H:%M} - {later(t, 15):%H:%M},{kw / 4}"),
    "green button": (
        "Name,A Building\nAccount Number,1234567\nService,2024-01-10\n\n"
        "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES",
        lambda t, kw: f"Electric usage,{t:%Y-%m-%d,%H:%M},{later(t, 14):%H:%M},{kw / 4},kWh,$1.20,",
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("step", [1, -1], ids=["forward", "newest first"])
def test_any_spelling_gives_the_same_peak(meter, spelling, step):
    heading, row = SPELLINGS[spelling]
    outcome = meter([heading, *(row(*each) for each in load()[::step])])
    assert figures(outcome) == RIGHT
    assert len(outcome.json["warnings"]) == 1
    assert "too short" in said(outcome)


def test_a_row_for_each_day(meter):
    readings = load()
    heading = ",".join(["Date", *(f"{later(time, 15):%H:%M}" for time, _ in readings[:96]), "Total"])
    days = [readings[first : first + 96] for first in range(0, len(readings), 96)]
    rows = [",".join([f"{day[0][0]:%Y-%m-%d}", *(str(kw / 4) for _, kw in day), "999"]) for day in days]
    assert figures(meter(["Usage in kWh", heading, *rows])) == RIGHT


def test_numbered_hours(meter):
    rows = [
        f"{time:%Y-%m-%d},{time.hour + 1},{kw + 100 * (time.hour == 23)}"
        for time, kw in load(minutes=60)[:24]
    ]
    assert figures(meter(["Date,Hour Ending,kWh", *rows]))[1:] == ("2024-01-10T23:00", 60, 1)


def test_a_workbook_and_a_zip(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover"])
    sheet = book.create_sheet("Data")
    for row in [["Day", "Time", "kWh"], *([time.date(), time.time(), kw / 4] for time, kw in load())]:
        sheet.append(row)
    book.save(tmp_path / "meter.xlsx")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.write(tmp_path / "meter.xlsx", "meter.xlsx")
    for name in ("meter.xlsx", "download.zip"):
        assert figures(cli("meter", tmp_path / name, "--json")) == RIGHT


def green_button(*series):
    def entry(address, content, related=""):
        return f'<entry><link rel="self" href="{address}"/><link rel="related" href="{related}"/><content>{content}</content></entry>'  # noqa: E501

    entries = [entry("t", "<e:LocalTimeParameters><e:tzOffset>-28800</e:tzOffset></e:LocalTimeParameters>")]
    blocks = []
    for number, (uom, flow, scale) in enumerate(series):
        kind = f"<e:flowDirection>{flow}</e:flowDirection><e:uom>{uom}</e:uom>"
        kind += "<e:powerOfTenMultiplier>-3</e:powerOfTenMultiplier>"
        entries.append(entry(f"Type/{number}", f"<e:ReadingType>{kind}</e:ReadingType>"))
        entries.append(entry(f"U/1/MeterReading/{number}", "<e:MeterReading/>", f"Type/{number}"))
        readings = "".join(
            f"<e:IntervalReading><e:timePeriod><e:duration>900</e:duration>"
            f"<e:start>{(time - datetime(1970, 1, 1)).total_seconds() + 28800:.0f}</e:start></e:timePeriod>"
            f"<e:value>{kw * scale:.0f}</e:value></e:IntervalReading>"
            for time, kw in load()
        )
        blocks.append(
            entry(f"U/1/MeterReading/{number}/Block/1", f"<e:IntervalBlock>{readings}</e:IntervalBlock>")
        )
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi"'
    return f'<?xml version="1.0"?><feed {spaces}>{"".join(entries + blocks)}</feed>'


def test_green_button_xml_keeps_only_the_electricity_drawn(meter):
    outcome = meter(green_button((169, 1, 9e6), (72, 1, 250_000), (72, 19, 7e6)), name="usage.xml")
    assert figures(outcome) == RIGHT
    assert "2 series" in said(outcome)
    assert "hides load" in said(outcome)


@pytest.mark.parametrize(
    ("heading", "row", "option", "peak_at"),
    [
        ("time,kW", "{0:%d/%m/%Y %H:%M},{1}", ["--dates", "day-first"], "2024-02-01"),
        ("time,kW", "{0:%d/%m/%Y %H:%M},{1}", ["--dates", "month-first"], "2024-01-02"),
        ("time,Usage", "{0},{1}", ["--unit", "kw"], "2024-02-01"),
        ("time,North kW,South kW", "{0},1,{1}", ["--column", "South kW"], "2024-02-01"),
        ("time;kW", "{0};{1:.3f}", ["--decimal", "point"], "2024-02-01"),
    ],
)
def test_what_is_ambiguous_is_asked(meter, heading, row, option, peak_at):
    lines = [heading, *(row.format(*each) for each in load(datetime(2024, 2, 1), 1))]
    asked = meter(lines)
    assert asked.status == 2
    assert option[0] in asked.err
    answered = meter(lines, *option).json
    assert (answered["peak_kw"], answered["peak_at"][:10]) == (42, peak_at)


def plain(readings, unit="kWh"):
    return [f"time,{unit}", *(f"{time},{kw / 4}" for time, kw in readings)]


def test_gaps_repeats_and_bad_rows_are_named(meter):
    readings = load()
    lines = plain([*readings[:100], *readings[108:], readings[5], (readings[7][0], 3.0)])
    lines[30] = lines[30].split(",")[0] + ",n/a"
    outcome = meter([*lines, "Total,12345"])
    assert figures(outcome) == RIGHT
    for words in (
        "2 gaps",
        "2024-01-11 01:00 to 2024-01-11 03:00",
        "exactly: 1",
        "another value",
        "lines 31 and",
    ):
        assert words in said(outcome)


def test_clock_changes_are_no_gaps_and_no_repeats(meter):
    spring = [each for each in load(datetime(2024, 3, 9), 3) if (each[0].day, each[0].hour) != (10, 2)]
    assert "forward on 2024-03-10" in (words := said(meter(plain(spring))))
    assert "gap" not in words
    autumn = load(datetime(2024, 11, 2), 3)
    autumn += [(time, 50.0) for time, _ in autumn if (time.day, time.hour) == (3, 1)]
    outcome = meter(plain(autumn))
    assert outcome.json["peak_kw"] == 50
    assert "back on 2024-11-03" in said(outcome)
    assert "Repeated" not in said(outcome)


def test_mixed_intervals_each_keep_their_own(meter):
    hourly = [(time, 4 * kw) for time, kw in load(START + timedelta(5), 2, 60)]
    outcome = meter(plain([*load(), *hourly]))
    assert figures(outcome) == (*RIGHT[:3], 7)
    assert "15 and 60 minutes" in said(outcome)


def test_hourly_data_in_disguise(meter):
    outcome = meter(
        plain([(later(time, part), kw) for time, kw in load(minutes=60) for part in (0, 15, 30, 45)])
    )
    assert figures(outcome)[::2] == (42, 60)
    assert "understate" in said(outcome)


def test_a_running_total_gas_rows_and_two_meters(meter):
    totals = [(time, 4e5 + sum(kw for _, kw in load()[:step])) for step, (time, _) in enumerate(load())]
    assert figures(meter(plain(totals)))[:3] == RIGHT[:3]
    rows = [
        f"{kind},{name},{time},{kw / 2}" for time, kw in load() for kind, name in ("E1", "E2", ("Gas", "3"))
    ]
    outcome = meter(["Type,Meter,Time,kW", *rows])
    assert figures(outcome) == RIGHT
    assert "2 meters" in said(outcome)
    assert "480 rows of “Gas”" in said(outcome)


def test_a_whole_year_has_no_warning(meter):
    outcome = meter(["time,kW", *(f"{time},{kw + 50}" for time, kw in load(days=366))])
    assert outcome.json["warnings"] == []


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "empty"),
        ("a,b\n1,2", "no rows with a date"),
        ("date,kWh\n2024-01-01,900\n2024-02-01,800\n2024-03-01,850", "cannot give a peak"),
        ("t,kW\n13/01/2024 00:00,1\n01/14/2024 00:00,2", "change places"),
        ("t,kW\n2024-01-01 00:00,1,5\n2024-01-01 00:15,2,5", "line 2 has more cells"),
        ("<feed><entry>", "damaged at line 1"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "document type"),
        (b"PK\x03\x04junk", "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused(meter, content, reason):
    outcome = meter(content)
    assert outcome.status == 2
    assert reason in outcome.err
    assert "meter.csv" in outcome.err


def test_the_published_corrections_of_an_hourly_peak():
    assert from_hourly(4.77, "factor") == pytest.approx(6.20, rel=0.005)
    assert from_hourly(4.77, "lbnl") == pytest.approx(8.87, rel=0.005)
