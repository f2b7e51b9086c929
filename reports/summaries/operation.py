"""The parts of a day's summary that are about money, the weather, pilots and classes of order."""

from collections import defaultdict

import numpy as np

from ...scenarios import Scenario
from ...sim.results.groups import service_of
from ...sim.results.money import days_begun
from ...sim.results.months import CAUSES, weather_start
from ...sim.results.result import Result
from ..sections import Section, with_most_rows
from ..wording import counted, duration, number, share, some

_MOST_ROWS = 24


def money(scenario: Scenario, amount: float) -> str:
    currency = scenario.prices and scenario.prices.currency
    figure = f"{amount:,.0f}" if abs(amount) >= 10_000 else f"{amount:,.2f}"
    return f"{figure} {currency}" if currency else figure


def operating_figures(result: Result) -> list[tuple[str, str]]:
    kpis, scenario, rows = result.kpis, result.scenario, []
    if scenario.has_prices:
        each = (
            f", {money(scenario, kpis['cost_per_delivery'])} a delivery" if kpis["served"] else ""
        )
        days = counted(int(days_begun(result._day, kpis["makespan_s"])), "day")
        rows.append(("Cost", f"{money(scenario, kpis['total_cost'])} for {days} begun{each}"))
    if kpis["co2_kg"]:
        rows.append(("CO2", f"{number(kpis['co2_kg'])} kg"))
    if start := weather_start(result._day):
        flyable = f"drones could fly for {share(kpis['availability'])} of their working time"
        rows.append(("Weather", f"from {start:%Y-%m-%d}, {flyable}"))
    if scenario.pilots:
        pilots = result.resources.query("resource == 'pilots'").fillna({"site": "shared"})
        rows_used = pilots[pilots["uses"] > 0].to_dict("records")
        uses = [f"{row['site']} {share(row['utilisation'])}" for row in rows_used]
        busy = f"drones {share(kpis['utilisation'])}; pilots' places: {some(uses) or 'none'}"
        rows.append(("Time in use", busy))
    return rows


def harm(result: Result) -> list[str]:
    """What must be said even if every order was served."""
    day, kpis, found = result._day, result.kpis, []
    for kpi, column, words in (
        ("lost_drones", "failure", f"{counted(kpis['lost_drones'], 'drone')} lost"),
        (
            "reserve_breaches",
            "breaches",
            f"the battery reserve breached on {counted(kpis['reserve_breaches'], 'trip')}",
        ),
    ):
        if kpis[kpi]:
            names = [day.world.vehicle_ids[at] for at in np.flatnonzero(day.vehicles[column])]
            found.append(f"{words} ({some(names)})")
    return found


def operating_sections(result: Result) -> list[Section | None]:
    return [_costs(result), _weather(result), _classes(result)]


def _costs(result: Result) -> Section | None:
    totals, whole = defaultdict[str, float](float), result.kpis["total_cost"]
    for entry in result._cost_items:
        totals[entry.item] += entry.cost
    if whole <= 0:
        return None
    scenario, served = result.scenario, max(result.kpis["served"], 1)
    rows = [
        (item, money(scenario, cost), money(scenario, cost / served), share(cost / whole))
        for item, cost in sorted(totals.items(), key=lambda entry: -entry[1])
    ]
    return Section("Costs", rows, header=("item", "cost", "a delivery", "share"))


def _weather(result: Result) -> Section | None:
    months = result._months
    causes = [cause for cause in CAUSES if any(month[cause] for month in months)]
    if not causes:
        return None
    rows = [
        (month["month"], *(share(month[key]) for key in ("availability", *causes)))
        for month in months
    ]
    notes = ["Each cause has the share of the working time that it rules out. They may overlap."]
    section = Section("Weather", rows, notes, header=("month", "flyable", *causes))
    return with_most_rows(section, _MOST_ROWS, "--json")


def _classes(result: Result) -> Section | None:
    names = np.array([order.class_ or "" for order in result.scenario.orders], object)
    if not names.any():
        return None
    (is_wanted, is_on_time, responses_s), rows = service_of(result._day), []
    for name in sorted(set(names.tolist())):
        is_own = (names == name) & is_wanted
        own_s = responses_s[is_own & ~np.isnan(responses_s)]
        times = map(duration, np.percentile(own_s, [50, 95])) if len(own_s) else ("-", "-")
        on_time = share(is_on_time[is_own].mean()) if is_own.any() else "-"
        rows.append((name or "(none)", f"{is_own.sum():,}", on_time, *times))
    header = ("class", "orders", "on time", "half within", "95% within")
    return with_most_rows(Section("Classes", rows, header=header), _MOST_ROWS, "--by class --json")
