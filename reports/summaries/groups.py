"""Tables of how the orders fared by group, and the part of a run that went worst."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.clocks import DAY_S, first_date
from ...sim.results.groups import day_name, release_clock_s, service_of
from ...sim.results.result import Result
from ..sections import Section, with_most_rows
from ..wording import duration, number, share
from .plain import has_due_times

Rows = Sequence[Mapping[str, Any]]
_MOST_ROWS = 40
_PERIOD_H = 3
_FEWEST_ORDERS = 10  # in a period that is worth naming
_NOTABLE = 0.1  # below the whole run's share on time


def group_sections(scenario: Scenario, by: Mapping[str, Rows], run: str = "") -> list[Section]:
    kept = "on time" if has_due_times(scenario) else "served"
    sections = []
    for key, groups in by.items():
        rows = [
            (
                _label(key, row[key]),
                number(row["orders"]),
                share(row["on_time_share"]),
                "-" if row["response_p95_s"] is None else duration(row["response_p95_s"]),
            )
            for row in groups
        ]
        title = f"{run}: by {key}" if run else f"By {key}"
        section = Section(title, rows, header=(key, "orders", kept, "95% served within"))
        sections.append(with_most_rows(section, _MOST_ROWS, "--json"))
    return sections


def _label(key: str, value: Any) -> str:
    if key == "day" and not value.startswith("day"):
        return f"{dt.date.fromisoformat(value):%a} {value}"
    return f"{value:02}:00" if key == "hour" else str(value)


def worst_period(result: Result) -> str | None:
    """A sentence, if some three hours went far worse than the whole run."""
    service, scenario = service_of(result._day), result.scenario
    periods, at = np.unique(
        release_clock_s(result._day.world) // (3600 * _PERIOD_H), return_inverse=True
    )
    wanted, on_time = (np.bincount(at, each, len(periods)) for each in service[:2])
    shares = np.where(wanted >= _FEWEST_ORDERS, on_time / np.maximum(wanted, 1), 1.0)
    if len(periods) == 0 or shares.min() > result.kpis["on_time_share"] - _NOTABLE:
        return None
    worst = int(np.argmin(shares))
    days, start_s = divmod(int(periods[worst]) * 3600 * _PERIOD_H, DAY_S)
    when = f"from {start_s // 3600:02}:00 to {start_s // 3600 + _PERIOD_H:02}:00"
    if first_date(scenario.start) or periods[-1] * 3600 * _PERIOD_H >= DAY_S:
        when += f" on {_label('day', day_name(scenario, days))}"
    orders = f"{wanted[worst]:,.0f} orders that came {when}"
    return f"Of the {orders}, only {share(shares[worst])} were on time."
