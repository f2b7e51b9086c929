"""A record of the weather, from which each replication takes a stretch."""

import datetime as dt
import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Amount, Frozen, Number
from .clocks import DAY_S, Moment, read_moment, zone_offset_h

if TYPE_CHECKING:
    from .scenario import Scenario

EPOCH = dt.date(1970, 1, 1).toordinal()
Offset = Annotated[float, Field(strict=True, ge=-14, le=14)]
Days = Literal["random", "actual"]
_LIMITS = ("max_wind_mps", "max_gust_mps", "max_rain_mm_h", "min_visibility_m", "min_temperature_c")

# A run may overhang a record by this much, and this share of its length, if it cannot do otherwise.
_OVERHANG_S, _OVERHANG_SHARE = DAY_S / 2, 0.01


class Readings(Frozen):
    """Columns of equal length, in order of time. One that is left out sets no limit."""

    unix_s: Annotated[tuple[Number, ...], Field(min_length=1)]
    utc_offset_h: Offset = 0.0  # of the clock in which the file had them
    wind_mps: tuple[Amount, ...] = ()
    from_deg: tuple[Amount, ...] = ()
    gust_mps: tuple[Amount, ...] = ()
    rain_mm_h: tuple[Amount, ...] = ()
    visibility_m: tuple[Amount, ...] = ()
    temperature_c: tuple[Number, ...] = ()

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if {len(column) for _, column in self if isinstance(column, tuple)} - {0, len(self.unix_s)}:
            raise ValueError("its columns differ in length.")
        if any(later_s <= time_s for time_s, later_s in pairwise(self.unix_s)):
            raise ValueError("its times must rise.")
        return self


class Weather(Frozen):
    """Readings that each hold until the next. In a file, name their `file` instead."""

    readings: Readings
    utc_offset_h: Offset | None = None
    days: Days = "random"


def _start_of(scenario: "Scenario") -> Moment:
    return read_moment(scenario.start) or Moment(0.0)


def clock_offset_s(scenario: "Scenario", weather: Weather) -> float:
    """How far the scenario's clock is ahead of UTC."""
    offset_h, zone = weather.utc_offset_h, _start_of(scenario).zone
    if offset_h is None:
        offset_h = weather.readings.utc_offset_h if zone is None else zone_offset_h(zone)
    return 3600 * offset_h


def start_days(scenario: "Scenario", weather: Weather, run_s: float) -> range:
    """The dates on which a replication may start, as days since 1970 on the scenario's clock."""
    start, times_s = _start_of(scenario), weather.readings.unix_s
    shift_s = clock_offset_s(scenario, weather) - start.seconds
    if demand := scenario.uncertainty.demand:
        run_s = max(run_s, 3600.0 * len(demand.per_hour))
    first_s, last_s = times_s[0] + shift_s, times_s[-1] + shift_s
    last_s += min(times_s[-1] - times_s[-2], DAY_S) if len(times_s) > 1 else 0.0

    def covering(overhang_s: float) -> range:
        # It starts before the record ends, and ends after that starts.
        soonest_s = first_s - min(overhang_s, max(run_s - 1, 0.0))
        latest_s = min(last_s - run_s + overhang_s, max(last_s - 1, first_s))
        return range(math.ceil(soonest_s / DAY_S), math.floor(latest_s / DAY_S) + 1)

    nearly = covering(_OVERHANG_S + _OVERHANG_SHARE * run_s)
    if weather.days == "random":
        return covering(0.0) or nearly
    own = (start.days[0] or 0) - EPOCH if start.days else nearly.stop
    return range(own, own + (own in nearly))


def coverage_problem(scenario: "Scenario", weather: Weather) -> str | None:
    if weather.days == "actual" and _start_of(scenario).days is None:
        return 'days = "actual" needs a date. Write start = "2025-03-14 08:00".'
    if start_days(scenario, weather, scenario.working_s):
        return None
    offset_s, times_s = clock_offset_s(scenario, weather), weather.readings.unix_s
    first, last = (written_time(times_s[at] + offset_s) for at in (0, -1))
    run = f"a run of {scenario.working_s / DAY_S:.3g} days from {scenario.start}"
    return f"its readings go from {first} to {last}, which does not cover {run}."


def written_time(seconds: float) -> str:
    """From seconds since 1970 on some clock."""
    return f"{dt.datetime.fromordinal(EPOCH) + dt.timedelta(seconds=seconds):%Y-%m-%d %H:%M}"


def unmeasured_limits(scenario: "Scenario") -> list[str]:
    """In words, the readings that a drone has a limit on and that the record lacks."""
    weather = scenario.uncertainty.weather
    return [
        f"{limit[4:]}, so {limit} never grounds a drone"
        for limit in _LIMITS
        if weather and not getattr(weather.readings, limit[4:])
        if any(getattr(row, limit) is not None for row in scenario.drones)
    ]
