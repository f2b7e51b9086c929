"""The changes that were flown on a day, and what each gained."""

from typing import Any

from ...scenarios import Scenario
from ...sim.results.result import Result
from ...studies.questions.advice import is_ranked_by_money
from ..sections import Section, with_most_rows
from ..wording import share
from .operation import money
from .plain import has_due_times, outcome

Advice = list[dict[str, Any]]
WHAT_HELPS = "What would help"
_MOST_SHOWN = 4


def advice_sentence(result: Result, advice: Advice | None) -> str:
    if advice is None:
        return "To measure what would help, run simulate with --advice."
    if not advice:
        return "One more vehicle, pilot, bay, pad or spare battery would gain under 1% on this day."
    best = advice[0]
    figures = outcome(result.scenario, best["kpis"])
    return f"Try {best['what']}: flown on this same day, that gives {figures}."


def advice_section(result: Result, advice: Advice | None) -> Section | None:
    if not advice:
        return None
    scenario, objective = result.scenario, result.kpis["objective"]
    rows = [
        (entry["what"], share(entry["gain"] / objective), *_cells(scenario, entry))
        for entry in advice
    ]
    is_by_money = scenario.has_prices and is_ranked_by_money(scenario, advice)
    notes = [
        f"Each was flown on this same day. They are ranked by gain{' for the money' * is_by_money}."
        " whatif tests a change on many days."
    ]
    header = ["change", "objective lower by", "on time" if has_due_times(scenario) else "served"]
    header += ["extra cost"] * scenario.has_prices
    return with_most_rows(Section(WHAT_HELPS, rows, notes, header), _MOST_SHOWN, "--advice --json")


def _cells(scenario: Scenario, entry: dict[str, Any]) -> list[str]:
    cost = [money(scenario, entry["extra_cost"])] * scenario.has_prices
    return [share(entry["kpis"]["on_time_share"]), *cost]
