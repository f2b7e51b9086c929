"""The summary of a stress test."""

from collections.abc import Callable, Mapping
from typing import Any

from ...studies.stress.result import PROBABILITIES, StressResult
from ...studies.stress.statistics import SHARES
from ..sections import Section, with_most_rows
from ..wording import counted, duration, hours, length, number, share
from .day import MOST_TRUCKS

_ALWAYS_SHOWN = ("objective", "on_time_share", "lateness_s", "unserved", "energy_wh", "makespan_s")
_SHOWN_IF_NONZERO = (
    "driven_m",
    *PROBABILITIES.values(),
    "failed_attempts",
    "cancelled",
    "outsourced",
    "lost_drones",
    "reserve_breaches",
    "total_cost",
    "cost_per_delivery",
    "co2_kg",
)
_TAIL = ("p50", "p95", "cvar95")
_MOST_NAMED = 5


def stress_sections(result: StressResult) -> list[Section]:
    found = result.to_dict()
    runs = found["runs"]
    kpis = [
        *_ALWAYS_SHOWN,
        *(kpi for kpi in _SHOWN_IF_NONZERO if any(run["kpis"][kpi]["mean"] for run in runs)),
    ]
    if result.scenario.uncertainty.weather:
        kpis.append("availability")
    if result.scenario.pilots:
        kpis.append("utilisation")
    notes = ["One day in 20 is worse than p95. cvar95 is the mean of those worst days."]
    if "rescue" in found:
        notes.append(f"Plans hand their stranded orders to {found['rescue']}.")
    if "precision" in found:
        kpi, reached = found["precision"]["kpi"], found["precision"]["reached"]
        notes.append(f"Each mean {kpi} is known to within {reached:.2%} of itself.")
    head = Section(
        f"{found['scenario']}: {counted(found['replications'], 'random day')}, "
        f"seed {found['seed']}, {found['engine']} engine",
        notes=notes,
    )
    return [
        head,
        *(section for run in runs for section in _run_sections(run, kpis)),
        *(_difference(entry, kpis) for entry in found["differences"]),
    ]


def _run_sections(run: Mapping[str, Any], kpis: list[str]) -> list[Section]:
    trucks = [_trucks(run)] if run["trucks"] else []
    months = [_months(run)] if len(run.get("months", ())) > 1 else []
    return [_run(run, kpis), *trucks, *months, _weak_points(run)]


def _months(run: Mapping[str, Any]) -> Section:
    keys = ("availability", "on_time_share")
    rows = [
        (row["month"], f"{row['days']:,}", *(share(row[key]) for key in keys))
        for row in run["months"]
    ]
    title = f"{run['name']}: by the month in which a run starts"
    return Section(title, rows, header=("month", "runs", "flyable", "on time"))


def _trucks(run: Mapping[str, Any]) -> Section:
    rows = [
        (row["id"], hours(row["mean_working_s"]), length(row["mean_driven_m"]))
        for row in run["trucks"]
    ]
    title = f"{run['name']}: a truck's mean day"
    return with_most_rows(
        Section(title, rows, header=("truck", "hours", "driven")), MOST_TRUCKS, "--json"
    )


def _run(run: Mapping[str, Any], kpis: list[str]) -> Section:
    rows = []
    for kpi in kpis:
        found, show = run["kpis"][kpi], _formatter(kpi)
        rows.append((kpi, *_estimate(found, show), *(show(found[key]) for key in _TAIL)))
    return Section(run["name"], rows, header=("KPI", "mean", "95% interval", *_TAIL))


def _weak_points(run: Mapping[str, Any]) -> Section:
    def highest(rows: list[Any], key: str) -> str:
        worst = sorted((row for row in rows if row[key] > 0), key=lambda row: -row[key])
        return ", ".join(f"{row['id']} {share(row[key])}" for row in worst[:_MOST_NAMED])

    queues = sorted(run["resources"], key=lambda row: -row["mean_queue_s"])[:3]
    failures = {what: found["chance"] for what, found in run["chances"].items() if found["chance"]}
    worst = run["worst"]
    rows = {
        "Most often late": highest(run["orders"], "late_chance"),
        "Most often unserved": highest(run["orders"], "unserved_chance"),
        "Queueing a day": ", ".join(
            f"{row['site']} {row['resource']} {duration(row['mean_queue_s'])}"
            for row in queues
            if row["mean_queue_s"] > 0
        ),
        "Days with a": ", ".join(f"{k.replace('_', ' ')} {share(v)}" for k, v in failures.items()),
        "Most often lost": highest(run["vehicles"], "lost_chance"),
        "Worst day": f"replication {worst['replication']}, objective {number(worst['objective'])}",
        "Replay it": worst.get("command", ""),
    }
    return Section(f"{run['name']}: what breaks first", [row for row in rows.items() if row[1]])


def _difference(entry: Mapping[str, Any], kpis: list[str]) -> Section:
    rows = [(kpi, *_estimate(entry["kpis"][kpi], _formatter(kpi))) for kpi in kpis]
    rows.append(("cvar95 of objective", *_estimate(entry["objective_cvar95"], number)))
    title = f"{entry['name']} minus {entry['against']}, on the same days"
    notes = [" ".join(verdict_on(entry))]
    return Section(title, rows, notes, header=("KPI", "mean", "95% interval"))


def verdict_on(entry: Mapping[str, Any]) -> list[str]:
    """Return sentences that say which run is better, for one of a result's `differences`."""
    name, first = entry["name"], entry["against"]
    low, high = entry["kpis"]["objective"]["ci95"]
    if low == high == 0:
        return [f"{name} and {first} have the same objective on every day."]
    if low <= 0 <= high:
        verdict = f"These days do not tell {name} and {first} apart. More replications may."
    else:
        better, worse = (name, first) if high < 0 else (first, name)
        verdict = f"{better} has a better objective than {worse}, with 95% confidence."
    return [verdict, f"{name} does better on {share(entry['better_share'])} of the days."]


def _estimate(found: Mapping[str, Any], show: Callable[[float], str]) -> tuple[str, str]:
    if "ci95" not in found:
        return show(found["mean"]), "needs 500 days"
    low, high = found["ci95"]
    return show(found["mean"]), f"{show(low)} to {show(high)}"


def _formatter(kpi: str) -> Callable[[float], str]:
    return "{:.2%}".format if kpi in SHARES else number
