"""Formats numbers, quantities and lists of names for people to read."""

import datetime as dt
from collections.abc import Sequence

from ..scenarios import Scenario
from ..scenarios.model.clocks import DAY_S, first_date

_LONGEST_DATED_S = 3650 * DAY_S


def number(value: float) -> str:
    """Four or more significant digits, and no exponent for a large value."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def duration(seconds: float) -> str:
    if abs(seconds) < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.1f} min" if abs(seconds) < 7200 else f"{seconds / 3600:,.1f} h"


def hours(seconds: float) -> str:
    """Hours and minutes, as `7:05`."""
    return "{:,}:{:02}".format(*divmod(round(seconds / 60), 60))


def length(metres: float) -> str:
    if metres < 1000:
        return f"{metres:.0f} m"
    decimals = 1 if metres < 1e6 else 0
    return f"{metres / 1000:,.{decimals}f} km"


def energy(watt_hours: float) -> str:
    return f"{watt_hours:.1f} Wh" if watt_hours < 1000 else f"{watt_hours / 1000:,.2f} kWh"


def share(value: float) -> str:
    """A percentage. Only exactly 0 and 1 are shown as 0.0% and 100.0%."""
    if 0 < value < 1:
        value = min(max(value, 0.001), 0.999)
    return f"{value:.1%}"


def without_seconds(clock: str) -> str:
    """Shorten `11:05:30` to `11:05`, and `00:10:00+1d` to `00:10+1d`."""
    return clock[:5] + clock[8:]


def dated_clock(scenario: Scenario, seconds: float) -> str:
    """As `Sat 15 Mar 19:29` on a run of several days with a date, and else as `19:29+5d`."""
    clock = without_seconds(scenario.clock(seconds))
    if (first := dated_start(scenario)) is None or seconds > _LONGEST_DATED_S:
        return clock
    date = first + dt.timedelta(int(clock[5:-1] or 0))
    return f"{date:%a} {date.day} {date:%b} {clock[:5]}"


def dated_start(scenario: Scenario) -> dt.date | None:
    """The first date, if the run is long enough for dates to help."""
    return first_date(scenario.start) if scenario.working_s > DAY_S else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    """The first `most` names, and a count of the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
