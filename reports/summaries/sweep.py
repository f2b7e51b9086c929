"""The summary of a sweep."""

from collections.abc import Mapping
from typing import Any

from ...planners.policies.simple import RULES
from ...studies.sweep.result import SweepResult
from ..sections import Section
from ..wording import counted, number, share


def sweep_sections(result: SweepResult) -> list[Section]:
    found = result.to_dict()
    points, target = found["points"], found["target"]
    runs = {point["run"] for point in points}
    has_runs = len(runs) > 1
    goal = f"{100 * target['on_time']:g}% on time"
    plan_faults = [f"Refused: {point['refusal']}" for point in points if "refusal" in point]
    heading = (
        f"{found['scenario']}: {counted(len(points), 'point')}, each on the same "
        f"{counted(found['replications'], 'random day')}, seed {found['seed']}"
    )
    columns = list(result.varied)
    if has_runs:
        columns.append("run")
    else:
        heading += f", with {points[0]['run']}"
    notes = [f"A good day is at least {goal}. In brackets are 95% intervals.", *plan_faults[:1]]
    if any(
        outsourced := [point["kpis"]["outsourced"]["mean"] for point in points if "kpis" in point]
    ):
        means = ", ".join(f"{mean:.1f}" for mean in outsourced)
        notes.append(f"The fallback's orders count as served. It gets, by row: {means} a day.")
    if runs <= RULES.keys():
        notes.append("Try --policy auto too: it weighs the whole fleet, and may need fewer drones.")
    head = Section(
        heading,
        [_row(point, has_runs) for point in points],
        notes,
        (*columns, "on time", "good days", "objective", "target"),
    )
    title = f"To be {goal} on {100 * target['on_days']:g}% of days"
    answers = [[_answer(entry, str(result.sized), has_runs)] for entry in result.sizing]
    return [head, Section(title, answers)] if answers else [head]


def described(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def _row(point: Mapping[str, Any], has_runs: bool) -> list[str]:
    cells = [str(value) for value in point["values"].values()]
    if has_runs:
        cells.append(point["run"])
    if "refusal" in point:
        return [*cells, "", "", "", "refused"]
    on_time = point["kpis"]["on_time_share"]
    good = point["good_days"]
    objective = point["kpis"]["objective"]
    return [
        *cells,
        f"{share(on_time['mean'])} (±{100 * (on_time['ci95'][1] - on_time['mean']):.1f})",
        f"{good['chance']:.0%} ({100 * good['ci95'][0]:.0f} to {100 * good['ci95'][1]:.0f})",
        f"{number(objective['mean'])} (±{number(objective['ci95'][1] - objective['mean'])})",
        "met" if point["meets_target"] else "missed",
    ]


def _answer(entry: Mapping[str, Any], key: str, has_runs: bool) -> str:
    """Return one entry of `SweepResult.sizing` as a sentence."""
    given = described(({"run": entry["run"]} if has_runs else {}) | entry["given"])
    start = f"With {given}: " if given else ""
    least, sure = entry["smallest"], entry["smallest_sure"]
    if least is None:
        return f"{start}no value of {key} that was tried is enough."
    if sure == least:
        return f"{start}{key} = {least} is the least that will do."
    safe = "more days may settle it" if sure is None else f"{sure} is safe"
    return f"{start}{key} = {least} is the least that did, but within the noise; {safe}."
