"""Turns a scenario's clock times into seconds from its start."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from ..errors import note, show
from ..messages import Fault, Loc, Origin
from ..model.clocks import DAY_S, ClockResolver, Moment, checked_start
from ..model.rows import TABLES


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
    tomorrow = []
    for loc, row, moment in found:
        try:
            row[str(loc[-1])] = seconds(moment)
        except ValueError as error:
            del row[str(loc[-1])]
            problems.append((loc, str(error)))
        else:
            if resolver.is_tomorrow(moment):
                tomorrow.append(loc)
    for loc, row, moment in found:
        if (
            loc[-1] in ("due_s", "latest_s")
            and not moment.days
            and _is_long_before_release(row, str(loc[-1]))
        ):
            fix = "If the day passes midnight, set start to the time when it begins."
            problems.append((loc, f"is over 12 hours before the order's release. {fix}"))
    if tomorrow:
        others = f" So are {len(tomorrow) - 1:,} more." if tomorrow[1:] else ""
        where, value = origin.describe(tomorrow[0], document), _written(origin, tomorrow[0])
        note(f"{where}: {value} is before the start, so it is read as after midnight.{others}")
    if resolver.zone_is_assumed:
        note(f"{origin.name}: times with no time zone are read in the zone that the others state.")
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


def _is_long_before_release(row: dict[str, Any], key: str) -> bool:
    release_s = row.get("release_s")
    return key in row and isinstance(release_s, int | float) and row[key] + DAY_S / 2 < release_s


def _written(origin: Origin, loc: Loc) -> str:
    return show((origin.as_written(loc) or ("", ""))[1])
