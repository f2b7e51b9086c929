"""Gives clock times their dates, in a table that has the two in separate columns."""

from collections.abc import Sequence
from typing import Any

from ...errors import InputError, note, show
from ...messages import Fault, TableOrigin
from ...model.clocks import AMBIGUOUS_S, DAY_S, Moment, read_date, read_moment_or_window
from ...units import MOMENTS
from ..timing import CLOSINGS, OPENINGS
from .grids import Cell
from .headers import DATE, Headers, normalised

# Not "Order date", since orders of many days may all be for one.
_DAY_OF_THE_ROW = (DATE, "day", "deliverydate", "deliveryday", "servicedate")

Columns = Sequence[Sequence[Cell]]


def date_columns(
    where: str, headers: Headers, header: Sequence[Cell], columns: Columns
) -> dict[str, int]:
    """For each key whose clock times take their dates from another column, that column.

    Such a column is dropped from `headers`.
    """
    titles = [normalised(title) for title in header]
    keys = [known.name if known else None for known in map(headers.key_of, header)]
    dates = [
        at
        for at, title in enumerate(titles)
        if title in headers.dates
        or (
            (keys[at] in MOMENTS or title in _DAY_OF_THE_ROW or title.endswith(DATE))
            and not headers.is_dropped(title)
            and _holds_dates(columns[at])
        )
    ]
    times = {
        at: key
        for at, key in enumerate(keys)
        if dates and key and key in MOMENTS and at not in dates and _lacks_dates(columns[at])
    }
    found = {
        key: date
        for at, key in times.items()
        for date in dates
        if keys[date] == key or titles[date].removesuffix(DATE) == titles[at].removesuffix("time")
    }
    mapped = [at for at in dates if titles[at] in headers.dates]
    shared = mapped or [at for at in dates if titles[at] in _DAY_OF_THE_ROW]
    if not (found or mapped or "served_s" in times.values()):
        # One date throughout only labels the day, which the scenario's start sets. But a log
        # may be of any one day of a longer run.
        shared = [at for at in shared if len(set(columns[at]) - {""}) > 1]
    shared = shared or sorted(set(found.values()))
    for at, key in times.items():
        if key not in found and shared[1:]:
            raise InputError(
                f"{where}: {show(header[shared[0]])} or {show(header[shared[1]])} may be the date "
                f'of {show(header[at])}. Map the right one to "{DATE}" under columns.'
            )
        if key not in found and shared:
            found[key] = shared[0]
    for at in set(found.values()):
        headers.drop(header[at])
    return found


def _holds_dates(cells: Sequence[Cell]) -> bool:
    """Whether most do. A few mistakes in it must not make the column pass unread."""
    sample = [cell for cell in cells[:1000] if cell != ""]
    return bool(sample) and 2 * sum(bool(read_date(str(cell))) for cell in sample) >= len(sample)


def _lacks_dates(cells: Sequence[Cell]) -> bool:
    for cell in set(cells):
        try:
            moment = read_moment_or_window(str(cell))
        except ValueError:
            continue
        if moment and not moment.days:
            return True
    return False


def add_dates(
    table: str,
    rows: list[dict[str, Any]],
    origin: TableOrigin,
    dates: dict[str, tuple[Cell, Sequence[Cell]]],
    order: str | None,
) -> list[Fault]:
    """Date the rows' clock times. `dates` has, by key, the title and the cells of its dates."""
    faults: list[Fault] = []
    next_day: list[int] = []
    read = {key for key in dates if (key,) in origin.columns}
    # The openings come first, since the other times are compared with them.
    dates = {key: dates[key] for key in (*OPENINGS, *dates) if key in read}
    for index, row in enumerate(rows):
        opened_s: dict[Cell, float] = {}  # by column of dates, the latest opening so far
        for key, (title, cells) in dates.items():
            moment = row.get(key)
            if not isinstance(moment, Moment) or moment.days:
                continue
            if (date := read_date(str(cells[index]))) is None:
                problem = f'its {title}, {show(cells[index])}, is not a date. Write "2025-03-14".'
                faults.append(((table, index, key), problem))
                del row[key]
                continue
            date, seconds = date.ordered(order) if order else date, moment.seconds
            # A window may well open some hours before the order's release, but not close.
            if seconds < opened_s.get(title, 0) - (AMBIGUOUS_S if key in CLOSINGS else DAY_S / 2):
                seconds += DAY_S
                next_day.append(origin.lines[index])
            if key in OPENINGS:
                opened_s[title] = max(opened_s.get(title, 0), seconds - moment.window_s)
            row[key] = moment._replace(seconds=seconds, days=date.days, lacks_year=date.lacks_year)
    for key, (title, _) in dates.items():
        note(f"{origin.file}: {show(origin.columns[key,][0])} takes its dates from {show(title)}.")
    if next_day:
        others = f" and {len(next_day) - 1:,} more" if next_day[1:] else ""
        reading = "a time that is hours before the order's earlier ones is read as on the next day"
        note(f"{origin.file}, row {next_day[0]}{others}: {reading}.")
    return faults
