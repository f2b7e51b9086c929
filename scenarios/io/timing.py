"""Turns a scenario's clock times into seconds from its start."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from ..errors import note, show
from ..messages import Fault, Loc, Origin
from ..model.clocks import DAY_S, Calendar, Moment, checked_start


def settle_clocks(document: dict[str, Any], origin: Origin) -> list[Fault]:
    """Replace each `Moment` in place. One that is ambiguous is removed, and is a fault."""
    found = list(_moments(document))
    if not found:
        return []
    try:
        start = checked_start(document.get("start", "00:00"))
    except ValueError:
        for loc, row, _ in found:
            del row[str(loc[-1])]
        return []  # The schema reports the start, and nothing can be counted from it.
    calendar = Calendar(start, {moment for _, _, moment in found})
    seconds = cache(calendar.seconds)
    problems: list[tuple[Loc, str]] = []
    tomorrow = []
    for loc, row, moment in found:
        try:
            row[str(loc[-1])] = seconds(moment)
        except ValueError as error:
            del row[str(loc[-1])]
            problems.append((loc, str(error)))
        else:
            tomorrow += [loc] if calendar.is_tomorrow(moment) else []
    for loc, row, moment in found:
        if loc[-1] in ("due_s", "latest_s") and not moment.days and _wraps(row, str(loc[-1])):
            fix = "If the day passes midnight, set start to the time when it begins."
            problems.append((loc, f"is over 12 hours before the order's release. {fix}"))
    if tomorrow:
        others = f" So are {len(tomorrow) - 1:,} more." if tomorrow[1:] else ""
        where, value = origin.describe(tomorrow[0], document), _written(origin, tomorrow[0])
        note(f"{where}: {value} is before the start, so it is read as after midnight.{others}")
    if calendar.zone_is_assumed:
        note(f"{origin.name}: times with no time zone are read in the zone that the others state.")
    return [(loc, f"{_written(origin, loc)} {problem}") for loc, problem in problems]


def _moments(document: dict[str, Any]) -> Iterator[tuple[Loc, dict[str, Any], Moment]]:
    if isinstance(document.get("end_s"), Moment):
        yield ("end_s",), document, document["end_s"]
    uncertainty = document.get("uncertainty")
    outages = uncertainty.get("outages") if isinstance(uncertainty, dict) else None
    for loc, rows in (("orders",), document.get("orders")), (("uncertainty", "outages"), outages):
        for index, row in enumerate(rows if isinstance(rows, list) else ()):
            for key, value in row.items() if isinstance(row, dict) else ():
                if type(value) is Moment:
                    yield (*loc, index, key), row, value


def _wraps(row: dict[str, Any], key: str) -> bool:
    release_s = row.get("release_s")
    return key in row and isinstance(release_s, int | float) and row[key] + DAY_S / 2 < release_s


def _written(origin: Origin, loc: Loc) -> str:
    return show((origin.as_written(loc) or ("", ""))[1])
