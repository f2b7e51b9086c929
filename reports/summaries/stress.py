"""The summary of a stress test."""

from collections.abc import Callable, Mapping
from typing import Any

from ...scenarios import Scenario
from ...studies.stress.result import PROBABILITIES, StressResult
from ...studies.stress.statistics import SHARES
from ..sections import Section, with_most_rows
from ..wording import counted, duration, hours, length, number, share
from .day import MOST_TRUCKS
from .groups import group_sections
from .plain import (
    NO_DUE_TIMES,
    days_to_settle,
    has_due_times,
    kpi_format,
    kpi_words,
    objective_sentence,
    outcome,
)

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
_OF_DUE_TIMES = ("on_time_share", "lateness_s")
_TAIL = ("p50", "p95", "cvar95")
_MOST_NAMED = 5


def stress_sections(result: StressResult) -> list[Section]:
    found, scenario = result.to_dict(), result.scenario
    runs = found["runs"]
    kpis = [
        *(kpi for kpi in _ALWAYS_SHOWN if kpi not in _OF_DUE_TIMES or has_due_times(scenario)),
        *(kpi for kpi in _SHOWN_IF_NONZERO if any(run["kpis"][kpi]["mean"] for run in runs)),
    ]
    if scenario.uncertainty.weather:
        kpis.append("availability")
    if scenario.pilots:
        kpis.append("utilisation")
    sections = [Section(stress_title(found), notes=_method(scenario, found))]
    if "cases" in found:
        sections.insert(1, side_by_side(scenario, found))
    for run in runs:
        sections += _run_sections(run, kpis) if "cases" not in found else []
        sections += group_sections(scenario, run.get("by", {}), run["name"])
    return sections + [
        _difference(entry, kpis, found["replications"]) for entry in found["differences"]
    ]


def stress_title(found: Mapping[str, Any]) -> str:
    days = counted(found["replications"], "random day")
    return f"{found['scenario']}: {days}, seed {found['seed']}, {found['engine']} engine"


def _method(scenario: Scenario, found: Mapping[str, Any]) -> list[str]:
    notes = [objective_sentence(scenario)]
    tail = "One day in 20 is worse than p95. cvar95 is the mean of those worst days."
    notes.append("cvar95 is the mean of the worst run in 20." if "cases" in found else tail)
    if "flown_with" in found:
        notes.append(f"Each case is flown with {' and with '.join(found['flown_with'])}.")
    if not has_due_times(scenario):
        notes.append(f"There is no share on time: {NO_DUE_TIMES}.")
    if "rescue" in found:
        notes.append(f"Plans hand their stranded orders to {found['rescue']}.")
    if "precision" in found:
        kpi, reached = found["precision"]["kpi"], found["precision"]["reached"]
        known = f"Each mean {kpi} is known to within {reached:.2%} of itself."
        # The rule of three: what is never seen in n days has a chance below 3 / n.
        days = max(found["replications"] // 3, 1)
        rare = f"A rare event, of under 1 day in {days:,}, may be unseen."
        notes.append(f"{known if reached else f'Every day had the same {kpi}.'} {rare}")
    return notes


def means_of(run: Mapping[str, Any]) -> dict[str, float]:
    return {kpi: found["mean"] for kpi, found in run["kpis"].items()}


def side_by_side(scenario: Scenario, found: Mapping[str, Any]) -> Section:
    """A row for each run, in plain units."""
    kpis = ["on_time_share", "lateness_s"] if has_due_times(scenario) else []
    kpis += [kpi for kpi in scenario.weights if kpi not in kpis][:1]
    kpis += [
        kpi
        for kpi in ("unserved", "cost_per_delivery")
        if kpi not in kpis and any(means_of(run)[kpi] for run in found["runs"])
    ]
    verdicts = ["", *map(_word_for, found["differences"])]
    for at, run in enumerate(found["runs"]):
        if _other_orders(found["runs"][0], run):
            verdicts[at] = f"for {number(means_of(run)['orders'])} orders"
    rows = [
        (run["name"], verdict, *(kpi_format(scenario, kpi)(means_of(run)[kpi]) for kpi in kpis))
        for run, verdict in zip(found["runs"], verdicts, strict=True)
    ]
    header = ("", f"beside {found['runs'][0]['name']}", *map(kpi_words, kpis))
    return Section("The mean of a run", rows, header=header)


def _word_for(entry: Mapping[str, Any]) -> str:
    low, high = entry["kpis"]["objective"]["ci95"]
    if low <= 0 <= high:
        return "the same" if low == high else "unclear"
    return "better" if high < 0 else "worse"


def stress_answer(result: StressResult) -> list[str]:
    """The sentences that a page opens with."""
    found, scenario = result.to_dict(), result.scenario
    runs, first = found["runs"], found["runs"][0]
    alike = [run for run in runs if not _other_orders(first, run)]
    best = min(alike, key=lambda run: means_of(run)["objective"])
    figures = outcome(scenario, means_of(best))
    answer = [
        f"{best['name']} does best, with {figures}."
        if alike[1:]
        else f"On average, {best['name']} gives {figures}."
    ]
    for run in (run for run in runs if run is not best):
        figures = outcome(scenario, means_of(run))
        answer.append(f"{run['name']} gives {figures}{_other_orders(first, run)}.")
    if has_due_times(scenario) and (bad_share := best["kpis"]["on_time_share"]["p95"]) < 1:
        answer.append(f"On one run in 20, {best['name']} is {share(bad_share)} on time or less.")
    unclear = [entry for entry in found["differences"] if _word_for(entry) == "unclear"]
    return answer + [verdict_on(entry, found["replications"])[0] for entry in unclear]


def _other_orders(first: Mapping[str, Any], run: Mapping[str, Any]) -> str:
    """A warning, if the run is for other orders than the first."""
    ours, theirs = means_of(run)["orders"], means_of(first)["orders"]
    return "" if ours == theirs else f", but for {number(ours)} orders, not {number(theirs)}"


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


def _difference(entry: Mapping[str, Any], kpis: list[str], days: int) -> Section:
    kpis = ["orders"] * bool(entry["kpis"]["orders"]["mean"]) + kpis
    rows = [(kpi, *_estimate(entry["kpis"][kpi], _formatter(kpi))) for kpi in kpis]
    rows.append(("cvar95 of objective", *_estimate(entry["objective_cvar95"], number)))
    title = f"{entry['name']} minus {entry['against']}, on the same days"
    notes = [" ".join(verdict_on(entry, days))]
    return Section(title, rows, notes, header=("KPI", "mean", "95% interval"))


def verdict_on(entry: Mapping[str, Any], days: int) -> list[str]:
    """Return sentences that say which run is better, for one of a result's `differences`."""
    name, first = entry["name"], entry["against"]
    low, high = entry["kpis"]["objective"]["ci95"]
    if low == high == 0:
        return [f"{name} and {first} have the same objective on every day."]
    if low <= 0 <= high:
        verdict = f"These days do not tell {name} and {first} apart. "
        verdict += days_to_settle(days, (low + high) / 2, (high - low) / 2)
    else:
        better, worse = (name, first) if high < 0 else (first, name)
        verdict = f"{better} has a better objective than {worse}, with 95% confidence."
    return [verdict, f"{name} does better on {share(entry['better_share'])} of the days."]


def _estimate(found: Mapping[str, Any], show: Callable[[float], str]) -> tuple[str, str]:
    if "ci95" not in found:
        return show(found["mean"]), "needs 500 days"
    mean, low, high = (round(each, 9) for each in (found["mean"], *found["ci95"]))
    return show(mean), f"{show(low)} to {show(high)}"


def _formatter(kpi: str) -> Callable[[float], str]:
    return "{:.2%}".format if kpi in SHARES else number
