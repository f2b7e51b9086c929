"""Turns a scenario's clock times into seconds from its start."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from ..errors import note, show
from ..messages import Fault, Loc, Origin
from ..model.clocks import DAY_S, ClockResolver, Moment, checked_start
from ..model.rows import TABLES

_WINDOWS = (
    ("from_s", "due_s"),
    ("earliest_s", "latest_s"),
    ("origin_earliest_s", "origin_latest_s"),
)
# The keys of an order that it waits for, and those that it should not pass
OPENINGS = ("release_s", *(opening for opening, _ in _WINDOWS))
CLOSINGS = tuple(closing for _, closing in _WINDOWS)


def resolve_clocks(
    document: dict[str, Any], origin: Origin, tables: Iterable[str] = TABLES
) -> list[Fault]:
    """Replace each `Moment` in the document by seconds from the start, and return the faults.

    A moment that is ambiguous is removed, and gives a fault.
    """
    found = list(_moments(document, tables))
    if not found:
        return []
    try:
        start = checked_start(document.get("start", "00:00"))
    except ValueError:
        for loc, row, _ in found:
            del row[str(loc[-1])]
        return []  # The schema reports the start, and nothing can be counted from it.
    resolver = ClockResolver(start, {moment for _, _, moment in found})
    if _takes_actual_weather(document) and resolver.first_date and len(start.split()) == 1:
        document["start"] = f"{resolver.first_date} {start}"
    seconds = cache(resolver.seconds)
    problems: list[tuple[Loc, str]] = []
    tomorrow, windows = [], []
    for loc, row, moment in found:
        try:
            if moment.window_s:
                row |= _window_ends(loc, row, seconds(moment), moment.window_s)
                windows.append(loc)
            else:
                row[str(loc[-1])] = seconds(moment)
        except ValueError as error:
            del row[str(loc[-1])]
            problems.append((loc, str(error)))
        else:
            if resolver.is_tomorrow(moment):
                tomorrow.append(loc)
    for loc, row, moment in found:
        if loc[-1] in CLOSINGS and not moment.days and (opening := _long_after(row, str(loc[-1]))):
            title = (origin.as_written((*loc[:-1], opening)) or (opening,))[0]
            fix = "If the day passes midnight, set start to the time when it begins."
            problems.append((loc, f"is over 12 hours before the order's {title}. {fix}"))
    for locs, reading in (
        (tomorrow, "is before the start, so it is read as after midnight"),
        (windows, "is read as a window, from the first time to the second"),
    ):
        if locs:
            others = f" So are {len(locs) - 1:,} more." if locs[1:] else ""
            where, value = origin.describe(locs[0], document), _written(origin, locs[0])
            note(f"{where}: {value} {reading}.{others}")
    if resolver.zone_is_assumed:
        zone = f"the zone that the others state, {resolver.zone}"
        note(f"{origin.name}: times with no time zone are read in {zone}.")
    return [(loc, f"{_written(origin, loc)} {problem}") for loc, problem in problems]


def _moments(
    document: dict[str, Any], names: Iterable[str]
) -> Iterator[tuple[Loc, dict[str, Any], Moment]]:
    """Yield the location, the row and the value of each clock time in the document."""
    if isinstance(document.get("end_s"), Moment):
        yield ("end_s",), document, document["end_s"]
    uncertainty = document.get("uncertainty")
    outages = uncertainty.get("outages") if isinstance(uncertainty, dict) else None
    tables: dict[Loc, Any] = {(name,): document.get(name) for name in names}
    tables["uncertainty", "outages"] = outages
    for loc, rows in tables.items():
        if not isinstance(rows, list):
            continue
        for index, row in enumerate(rows):
            if not isinstance(row, dict):
                continue
            for key, value in row.items():
                if type(value) is Moment:
                    yield (*loc, index, key), row, value


def _takes_actual_weather(document: dict[str, Any]) -> bool:
    """Such a scenario must keep its date, which may be known only from its orders."""
    uncertainty = document.get("uncertainty")
    weather = uncertainty.get("weather") if isinstance(uncertainty, dict) else None
    return isinstance(weather, dict) and weather.get("days") == "actual"


def _window_ends(loc: Loc, row: dict[str, Any], end_s: float, length_s: float) -> dict[str, float]:
    """The two keys that a window gives, when it is written under either of them."""
    ends = next((pair for pair in _WINDOWS if loc[-1] in pair and loc[0] == "orders"), None)
    if ends is None:
        raise ValueError("is a window. Write one time here.")
    if all(key in row for key in ends):
        other = next(key for key in ends if key != loc[-1]).removesuffix("_s")
        raise ValueError(f'is a window, and "{other}" is given too. Keep one of them.')
    return {ends[0]: end_s - length_s, ends[1]: end_s}


def _long_after(row: dict[str, Any], closing: str) -> str | None:
    """The key of an opening that comes over 12 hours after this closing, if there is one."""
    if closing not in row:
        return None
    # An order's window at its origin may close long before the one at its door opens.
    openings = ("release_s", "origin_earliest_s") if closing == "origin_latest_s" else OPENINGS
    for key in openings:
        if isinstance(row.get(key), int | float) and row[closing] + DAY_S / 2 < row[key]:
            return key
    return None


def _written(origin: Origin, loc: Loc) -> str:
    return show((origin.as_written(loc) or ("", ""))[1])
