"""The summary of a sweep."""

from collections.abc import Mapping
from typing import Any

from ...planners.policies.simple import RULES
from ...scenarios import Scenario
from ...studies.sweep.result import SweepResult
from ..sections import Section
from ..wording import counted, number, share
from .operation import money
from .plain import (
    NO_DUE_TIMES,
    has_due_times,
    kpi_format,
    kpi_words,
    objective_sentence,
    rounded_up,
)


def sweep_sections(result: SweepResult) -> list[Section]:
    """The table of points, and then the answers."""
    found = result.to_dict()
    points, target = found["points"], found["target"]
    runs = {point["run"] for point in points}
    has_runs = len(runs) > 1
    heading = (
        f"{found['scenario']}: {counted(len(points), 'point')}, each on the same "
        f"{counted(found['replications'], 'random day' if found['dates'] < 2 else 'random run')}"
    )
    heading += f" of {found['dates']:,} days" * (found["dates"] > 1) + f", seed {found['seed']}"
    columns = list(result.varied)
    if has_runs:
        columns.append("run")
    else:
        heading += f", with {points[0]['run']}"
    extras = ["orders"] * ("radius_km" in result.varied) + ["total_cost"] * found["priced"]
    head = Section(
        heading,
        [_row(result.scenario, point, has_runs, extras) for point in points],
        _notes(result.scenario, found, runs),
        (*columns, "target", "on time", "good days", *map(kpi_words, extras), "objective"),
    )
    answers = [_radius(result, entry, has_runs) for entry in result.radii]
    if found["priced"] and result.varied != ("radius_km",):  # The fewest orders always cost least.
        answers.append(_cheapest(result, has_runs))
    answers += [_answer(entry, str(result.sized), has_runs, found) for entry in result.sizing]
    if "drones" in result.varied and len(result.scenario.drones) > 1:
        mix = ":".join(str(len(row.ids)) for row in result.scenario.drones)
        answers.append(
            f"That keeps the fleet's mix of {mix}. Another mix may do better: vary each kind, "
            f"as in drones.{result.scenario.drones[0].id}.count."
        )
    if found["robust"] is None and any(_lacks_slack(point, target) for point in points):
        answers.append(
            "Some plans are on time at nominal times, but have no slack for a slow day. "
            "Plan for those with --robust cvar."
        )
    title = f"To be {100 * target['on_time']:g}% on time on {100 * target['on_days']:g}% of days"
    return [head, Section(title, [[text] for text in answers])] if answers else [head]


def _notes(scenario: Scenario, found: Mapping[str, Any], runs: set[str]) -> list[str]:
    points, goal = found["points"], f"{100 * found['target']['on_time']:g}%"
    day = "A good day is a date with" if found["dates"] > 1 else "A good day is"
    notes = [f"{day} at least {goal} on time. In brackets are 95% intervals."]
    notes.append(objective_sentence(scenario))
    if not has_due_times(scenario):
        notes.append(f"An order counts as on time if it is served: {NO_DUE_TIMES}.")
    notes += [f"Refused: {point['refusal']}" for point in points if "refusal" in point][:1]
    outsourced = [point["kpis"]["outsourced"]["mean"] for point in points if "kpis" in point]
    if any(outsourced):
        means = ", ".join(f"{mean:.1f}" for mean in outsourced)
        notes.append(f"The fallback's orders count as served. It gets, by row: {means} a day.")
    if runs <= RULES.keys():
        notes.append("A sweep with --policy auto, which weighs the whole fleet, may differ.")
    return notes


def _lacks_slack(point: Mapping[str, Any], target: Mapping[str, float]) -> bool:
    return not point["meets_target"] and point.get("planned_on_time_share", 0) >= target["on_time"]


def described(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def _row(
    scenario: Scenario, point: Mapping[str, Any], has_runs: bool, extras: list[str]
) -> list[str]:
    cells = [str(value) for value in point["values"].values()]
    if has_runs:
        cells.append(point["run"])
    if "refusal" in point:
        return [*cells, "refused", *[""] * (3 + len(extras))]
    on_time = point["kpis"]["on_time_share"]
    good = point["good_days"]
    objective = point["kpis"]["objective"]
    return [
        *cells,
        "met" if point["meets_target"] else "missed",
        f"{share(on_time['mean'])} (±{100 * (on_time['ci95'][1] - on_time['mean']):.1f})",
        f"{good['chance']:.0%} ({100 * good['ci95'][0]:.0f} to {100 * good['ci95'][1]:.0f})",
        *(kpi_format(scenario, kpi)(point["kpis"][kpi]["mean"]) for kpi in extras),
        f"{number(objective['mean'])} (±{number(objective['ci95'][1] - objective['mean'])})",
    ]


def _given(entry: Mapping[str, Any], has_runs: bool) -> str:
    given = described(({"run": entry["run"]} if has_runs else {}) | entry["given"])
    return f"With {given}: " if given else ""


def _answer(entry: Mapping[str, Any], key: str, has_runs: bool, found: Mapping[str, Any]) -> str:
    """Return one entry of `SweepResult.sizing` as a sentence."""
    start, least, sure = _given(entry, has_runs), entry["smallest"], entry["smallest_sure"]
    if least is None:
        return f"{start}no value of {key} that was tried is enough."
    if sure == least:
        return f"{start}{key} = {least} is the least that will do."
    point = _point_at(found, entry, {key: least})
    safe = "" if sure is None else f"; {sure} is safe"
    doubt = f"but within the noise{safe}. {_to_settle(point, found)}"
    return f"{start}{key} = {least} is the least that did, {doubt}"


def _to_settle(point: Mapping[str, Any], found: Mapping[str, Any]) -> str:
    """By the days that would lift the low end of Wilson's interval to the target."""
    wanted = found["target"]["on_days"]
    margin = point["good_days"]["chance"] - wanted
    if margin < 0.002:
        return "It is too near the target for more days to settle."
    needed = 1.3 * 1.96**2 * wanted * (1 - wanted) / margin**2 / max(found["dates"], 1)
    return (
        f"To settle it, give --replications {rounded_up(max(needed, 2 * found['replications']))}."
    )


def _radius(result: SweepResult, entry: Mapping[str, Any], has_runs: bool) -> str:
    if entry["largest_km"] is None:
        return f"{_given(entry, has_runs)}no radius that was tried is small enough."
    point = _point_at(result.to_dict(), entry, {"radius_km": entry["largest_km"]})
    taken = number(point["kpis"]["orders"]["mean"])
    return (
        f"{_given(entry, has_runs)}a radius of {entry['largest_km']:g} km can be promised. "
        f"It holds {taken} of the {counted(len(result.scenario.orders), 'order')}."
    )


def _point_at(found: Mapping[str, Any], entry: Mapping[str, Any], values: dict[str, Any]) -> Any:
    wanted = entry["given"] | values, entry["run"]
    return next(each for each in found["points"] if (each["values"], each["run"]) == wanted)


def _cheapest(result: SweepResult, has_runs: bool) -> str:
    if (point := result.cheapest) is None:
        return "Nothing that was tried meets the target, at any cost."
    values = described(({"run": point["run"]} if has_runs else {}) | point["values"])
    whole, each = (
        money(result.scenario, point["kpis"][kpi]["mean"])
        for kpi in ("total_cost", "cost_per_delivery")
    )
    doubt = "" if point["surely_meets"] else " It meets the target only within the noise."
    return f"The cheapest is {values}, at {whole}, or {each} a delivery.{doubt}"
