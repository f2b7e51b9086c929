"""The summary of a search for sites."""

from collections.abc import Mapping
from typing import Any

from ...studies.site.result import SiteResult
from ..sections import Section
from ..wording import counted, length, number, share
from .plain import days_to_settle, has_due_times, kpi_format, objective_sentence, outcome

_LEAST_OFFSET_M = 50  # that is worth a direction


def site_sections(result: SiteResult) -> list[Section]:
    found, scenario = result.to_dict(), result.scenario
    title = f"{found['scenario']}: where to add a {found['add']}"
    cost = kpi_format(scenario, "cost_per_delivery")
    choices = [("nothing new", result.base)]
    for entry in result.sites:
        choices.append(("; ".join(_place(result, each) for each in entry["places"]), entry["kpis"]))
    rows = [
        (
            name,
            share(kpis["on_time_share"]),
            *[cost(kpis["cost_per_delivery"])] * scenario.has_prices,
            number(kpis["objective"]),
        )
        for name, kpis in choices
    ]
    header = ["choice", "on time" if has_due_times(scenario) else "served"]
    header += [*["a delivery"] * scenario.has_prices, "objective"]
    notes = [
        f"{counted(found['tried'], 'choice')} were flown with {found['policy']}, and the best "
        f"on the same {counted(found['replications'], 'random run')}, seed {found['seed']}.",
        objective_sentence(scenario),
    ]
    if not result._region.candidates:
        notes.append(
            f"A new {found['add']} has the equipment and the prices of the first one. "
            "To choose among real plots, list them with candidate = true."
        )
    return [
        Section(title, notes=site_answer(result)),
        Section("The best choices", rows, notes, header),
    ]


def site_answer(result: SiteResult) -> list[str]:
    found, scenario, best = result.to_dict(), result.scenario, result.sites[0]
    gain, now = best["gain"], outcome(scenario, result.base)
    if gain["mean"] <= 0:
        return [f"No new {found['add']} helps.", f"The scenario as it is gives {now}."]
    places = " and ".join(_place(result, place, in_full=True) for place in best["places"])
    answer = [
        f"Build {places}.",
        f"That gives {outcome(scenario, best['kpis'])}. Without it: {now}.",
    ]
    answer.append("Before you build, set it beside more vehicles, with whatif.")
    low, high = gain.get("ci95", (gain["mean"], gain["mean"]))
    if low <= 0:
        doubt = days_to_settle(found["replications"], gain["mean"], (high - low) / 2)
        answer.append(f"The gain is within the noise. {doubt}")
    return answer


def _place(result: SiteResult, place: Mapping[str, Any], in_full: bool = False) -> str:
    """Such as "2.1 km east and 800 m south of hub, moving 3 of kite there"."""
    scenario, text = result.scenario, place["id"]
    if not result._region.candidates:
        ways = [
            f"{length(abs(place[key]))} {names[place[key] < 0]}"
            for key, names in (("east_m", ("east", "west")), ("north_m", ("north", "south")))
            if abs(place[key]) >= _LEAST_OFFSET_M
        ]
        text = (
            f"{' and '.join(ways)} of {scenario.anchor.id}"
            if ways
            else f"beside {scenario.anchor.id}"
        )
        if in_full:
            position = ", ".join(
                f"{key} {place[key]:.8g}" for key in ("lat", "lon", "x_m", "y_m") if key in place
            )
            text = f"a {result._region.kind} {text} ({position})"
    moved = ", ".join(f"{count} of {name}" for name, count in place["moved"].items())
    return f"{text}, moving {moved} there" if moved else str(text)
