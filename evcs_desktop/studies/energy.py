"""Will the cars be charged, and what will the power cost?"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from ..energy.bills import energy_prices
from ..energy.economics import Economics, economics_of
from ..energy.presets import cars_of, preset
from ..energy.year import Year, is_full
from ..errors import Progress
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.units import format_money, format_number
from ..model.wording import counted, listed
from ..planning.optimizer import best_plan
from ..planning.stages import stage
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .day_charts import Days
from .study import Exhibit, Study

_POLICIES = {
    "equal": "Cars share equally, and take turns rather than go under the least current.",
    "first-come": "The car that came first is served first.",
    "off-peak": "Cars wait for a lower price where they are sure to be full, and otherwise share equally.",
}
_USES = {"home": "residents'", "workplace": "commuters'", "public": "visitors'"}
FIGURES = (Heading("Figure"), Heading("Value"))


def energy(project: Project, progress: Progress) -> Study:
    plan = current_plan(project) or best_plan(project, stage(progress, 0, 0.4))
    year = Year(project, plan, stage(progress, 0.4, 0.8))
    days = Days(year, stage(progress, 0.8, 1))
    economics = economics_of(year)
    service = Table("Service", FIGURES, service_rows(year, days), note=basis_text(year))
    exhibits = [
        Exhibit(service, days.typical_chart()),
        Exhibit(days.worst_table(), days.worst_chart()),
        _boards(year),
    ]
    if economics:
        exhibits += [_bill(year), _money(year, economics)]
    return Study(
        "Energy",
        _finding(year, economics),
        exhibits,
        _figures(year, economics),
        cautions=tuple(cautions(year)),
    )


def percent(year: Year, share: float) -> str:
    """Never rounded up, so that 100 % means all."""
    return f"{format_number(np.floor(1000 * share + 1e-4) / 10, year.project.display, 1, trim=True)}\u00a0%"


def service_rows(year: Year, days: Days) -> list[list[Cell]]:
    outcome = year.outcome
    display = year.project.display
    asked = year.sessions.kwh.sum()
    return [
        ["Sessions", f"{format_number(len(outcome.ports), display, 0)} in {counted(year.clock.days, 'day')}"],
        ["Energy asked for", f"{format_number(asked, display, 0)} kWh"],
        ["Energy delivered", percent(year, outcome.delivered.sum() / asked)],
        ["Cars that leave full", percent(year, is_full(outcome).mean())],
        ["Cars that find no free port", format_number((outcome.ports < 0).sum(), display, 0)],
        [f"Delivered on the worst {days.word}", percent(year, days.worst_share)],
        ["Peak of all charging", f"{format_number(year.kw.max(), display, 1)} kW"],
        ["The same with no management", f"{format_number(days.unmanaged.max(), display, 1)} kW"],
        ["Ports' time with a car", percent(year, outcome.plugged_in.mean() / year.plan.ports)],
        ["Most ports in use at once", f"{outcome.plugged_in.max()} of {year.plan.ports}"],
    ]


def basis_text(year: Year) -> str:
    """What was simulated."""
    inputs = year.project.studies.energy
    if inputs.sessions:
        drivers = f"The sessions are those of {inputs.sessions.name}."
    else:
        cars = cars_of(inputs, year.plan.ports)
        kwh = format_number(year.sessions.kwh.sum() / cars / year.clock.days, year.project.display, 1)
        drivers = (
            f"A made-up year of {cars:,} {_USES[inputs.use]} cars, at {kwh} kWh a day each. "
            f"{preset(inputs.use).basis}"
        )
    policy = "equal" if inputs.policy == "off-peak" and not inputs.tariff else inputs.policy
    return f"{drivers} {_POLICIES[policy]} A car takes at most {inputs.car_kw:g} kW, and does not taper."


def cautions(year: Year) -> Iterator[str]:
    """What was left out or could not be checked."""
    inputs = year.project.studies.energy
    tariff = inputs.tariff
    if inputs.sessions:
        yield from inputs.sessions.warnings
    elif inputs.kwh_a_day:
        drawn = year.sessions.kwh.sum() / cars_of(inputs, year.plan.ports) / year.clock.days
        if drawn < 0.97 * inputs.kwh_a_day:
            yield f"Such stays are too short for {inputs.kwh_a_day:g} kWh a day; {drawn:.1f} were taken."
    if year.project.settings.sizing == "table":
        yield "Under table prices conductors have no size, so they limit nothing and lose nothing."
    if not tariff:
        if inputs.policy == "off-peak" or inputs.in_life_cycle or inputs.driver_price:
            yield "There is no tariff, so no bill was worked out and no car waits for a lower price."
        return
    if tariff.left_out:
        yield f"The bill leaves out what the tariff says of {listed(tariff.left_out, most=20)}."
    if np.isnan(energy_prices(tariff, year.clock.moments)[year.kw > 0]).any():
        yield "The tariff has no price of energy at some of the times of charging. That energy is not billed."
    if not (year.shares_meter or inputs.own_meter) and (tariff.demand or tariff.fixed):
        yield "With no record of the building's meter, charging is billed as if it had a meter of its own."
    if year.clock.days < 360:
        yield f"Yearly amounts are scaled up from {counted(year.clock.days, 'day')}."


def _finding(year: Year, economics: Economics | None) -> str:
    outcome = year.outcome
    display = year.project.display
    text = (
        f"Cars get {percent(year, outcome.delivered.sum() / year.sessions.kwh.sum())} of the energy that "
        "they "
        f"ask for, and {percent(year, is_full(outcome).mean())} leave full. Charging peaks at "
        f"{format_number(year.kw.max(), display, 1)} kW."
    )
    if away := int((outcome.ports < 0).sum()):
        text += f" {counted(away, 'car')} {'finds' if away == 1 else 'find'} no free port."
    if economics:
        text += f" Power costs {format_money(economics.bill + economics.losses, display, 0)} a year."
    return text


def _boards(year: Year) -> Exhibit:
    boards = [(board, float(year.board_kw(board).max())) for board in year.network.boards]
    boards = [(board, peak) for board, peak in boards if peak]
    limits = [board.limit_kw if np.isfinite(board.limit_kw) else None for board, _ in boards]
    table = Table(
        "Peak at each board",
        [
            Heading("Board"),
            Heading("Peak (kW)", "number"),
            Heading("Limit (kW)", "number"),
            Heading("Used", "percent"),
        ],
        [
            [board.name, peak, limit, limit and 100 * peak / limit]
            for (board, peak), limit in zip(boards, limits, strict=True)
        ],
        note="A limit is for evenly loaded lines. One line can reach it sooner.",
    )
    series = [Series("Peak", [peak for _, peak in boards])]
    chart = Chart("Peak at each board (kW)", "columns", [board.name for board, _ in boards], series, "number")
    return Exhibit(table, chart if boards else None)


def _bill(year: Year) -> Exhibit:
    bill = year.bill(year.kw)
    tariff = year.project.studies.energy.tariff
    assert bill and tariff
    months = [f"{date(1970 + month // 12, month % 12 + 1, 1):%b %Y}" for month in bill.months.tolist()]
    amounts = (bill.kwh, bill.energy, bill.demand, bill.fixed, bill.energy + bill.demand + bill.fixed)
    money = [Heading(name, "money") for name in ("Energy", "Demand", "Fixed", "Bill")]
    meter = "On the building's meter, demand is what charging adds to its peak." * year.shares_meter
    table = Table(
        "The bill",
        [Heading("Month"), Heading("kWh", "count"), *money],
        [[month, *row] for month, row in zip(months, np.transpose(amounts).tolist(), strict=True)],
        summed=range(1, 6),
        note=f"{tariff.name or 'The tariff'}, before losses. {meter}".strip(),
    )
    series = [Series("Energy", bill.energy.tolist()), Series("Demand", bill.demand.tolist())]
    return Exhibit(table, Chart("The bill by month", "columns", [month[:3] for month in months], series))


def _money(year: Year, economics: Economics) -> Exhibit:
    display = year.project.display

    def money(amount: float, places: int = 0) -> str:
        return format_money(amount, display, places)

    rows: list[list[Cell]] = [
        ["The bill, a year", money(economics.bill)],
        ["Losses in wire and transformers, a year", money(economics.losses)],
        ["NPV of the installation", money(year.plan.npv)],
        ["NPV with the bill and the losses", money(economics.life_cycle)],
        ["Break-even price of a kWh", money(economics.break_even, 3)],
    ]
    if economics.revenue is not None:
        payback = f"{format_number(economics.payback, display, 1)} years" if economics.payback else "Never"
        rows += [["Revenue, a year", money(economics.revenue)], ["Payback", payback]]
    note = "Every year is taken to be like this one, from the first. Payback is not discounted."
    return Exhibit(Table("Life-cycle cost with power", FIGURES, rows, note=note))


def _figures(year: Year, economics: Economics | None) -> dict[str, Any]:
    outcome = year.outcome
    bill = year.bill(year.kw)
    return {
        "requested_kwh": round(float(year.sessions.kwh.sum()), 3),
        "delivered_kwh": round(float(outcome.delivered.sum()), 3),
        "turned_away": int((outcome.ports < 0).sum()),
        "peak_kw": round(float(year.kw.max()), 3),
        "bill": bill and round(bill.total, 2),
        "sessions": len(outcome.ports),
        "days": year.clock.days,
        "left_full": int(is_full(outcome).sum()),
        "lost_kwh": round(float(year.lost_kw.sum() * year.clock.hours), 3),
        "boards": {board.name: round(float(year.board_kw(board).max()), 3) for board in year.network.boards},
        "yearly": economics
        and {key: value and round(value, 4) for key, value in economics._asdict().items()},
    }
