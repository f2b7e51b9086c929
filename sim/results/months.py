"""A run's availability, by calendar month and by cause."""

import datetime as dt
from itertools import pairwise
from typing import Any

from ...scenarios.model.weather import EPOCH
from ..state.day import Day, WeatherTime
from ..uncertainty.weather import Cause
from ..uncertainty.wind import has_readings, is_windy
from .working_time import run_end_s, weather_time

CAUSES = tuple(cause.name.lower() for cause in Cause)
COLUMNS = ("month", "working_s", "availability", *CAUSES)


def weather_start(day: Day) -> dt.datetime | None:
    """When the run starts in the weather record, on the scenario's clock. None without weather."""
    if not (is_windy(day) and has_readings(day)):
        return None
    return dt.datetime.fromordinal(EPOCH) + dt.timedelta(seconds=day.weather_start_s)


def availability_by_month(day: Day, makespan_s: float) -> list[dict[str, Any]]:
    """Each cause has the share of the working time in which it alone would ground every drone."""
    if (start := weather_start(day)) is None:
        return []
    end = start + dt.timedelta(seconds=run_end_s(day, makespan_s))
    edges, table, rows = [start], WeatherTime.table(1), []
    while edges[-1] < end:
        year, month = divmod(12 * edges[-1].year + edges[-1].month, 12)
        edges.append(min(dt.datetime(year, month + 1, 1), end))
    for first, last in pairwise(edges):
        weather_time(day, (first - start).total_seconds(), (last - start).total_seconds(), table, 0)
        if working_s := float(table[0].working_s):
            shares = [table[f"{cause}_s"].item() / working_s for cause in ("grounded", *CAUSES)]
            values = f"{first:%Y-%m}", working_s, 1 - shares[0], *shares[1:]
            rows.append(dict(zip(COLUMNS, values, strict=True)))
    return rows
