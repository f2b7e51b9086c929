"""Parses clock times and dates as people write them, and converts them to seconds of the day."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..errors import show

DAY_S = 86_400

# A time this shortly before the start may be a mistake, so it is not taken for tomorrow's.
_AMBIGUOUS_S = 3 * 3600

_MOMENT = re.compile(
    r"""(?:(?P<date>.*?\d)(?:t|,?\s+(?:at\s+)?))??
    (?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?\s?m\.?|h|uhr)?
    \s*(?:\+(?P<days>\d{1,3})d|(?P<zone>z|utc|[+-]\d\d:?\d\d))?""",
    re.VERBOSE,
)
_YEAR_FIRST = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d")
_NAMED_MONTH = ("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d-%b-%Y", "%d-%b-%y")
_DAY_FIRST = ("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y")
_MONTH_FIRST = ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y")


class Moment(NamedTuple):
    """A time of day. `days` holds its date's ordinal read day first, then month first."""

    seconds: float
    days: tuple[int | None, int | None] | None = None
    zone: str | None = None

    def ordered(self, dates: str) -> "Moment":
        """With its date read "day-first" or "month-first", where it could be either."""
        if self.days is None:
            return self
        day_first, month_first = self.days
        day = month_first if dates == "month-first" else day_first
        return self._replace(days=(day, day)) if day else self


def read_moment(value: object) -> Moment | None:
    """The clock time in `value`, or None if it is not one."""
    if isinstance(value, dt.datetime | dt.time):
        value = value.isoformat()
    return _parse(value.strip().lower()) if isinstance(value, str) and len(value) < 60 else None


@lru_cache(maxsize=4096)
def _parse(text: str) -> Moment | None:
    found = _MOMENT.fullmatch(text)
    if not found or not (found["minute"] or found["half"]):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if found["half"] else 47):
        return None
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = DAY_S * int(found["days"] or 0) + 3600 * hour + 60 * minute + second
    zone = found["zone"] and re.sub("z|utc", "+0000", found["zone"].replace(":", ""))
    if not found["date"]:
        return Moment(seconds, None, zone)
    days = _days(found["date"])
    return Moment(seconds, days, zone) if any(days) else None


@lru_cache(maxsize=256)
def _days(text: str) -> tuple[int | None, int | None]:
    plain = _ordinal(text, _YEAR_FIRST + _NAMED_MONTH)
    return plain or _ordinal(text, _DAY_FIRST), plain or _ordinal(text, _MONTH_FIRST)


def _ordinal(text: str, forms: Iterable[str]) -> int | None:
    for form in forms:
        try:
            return dt.datetime.strptime(text, form).toordinal()
        except ValueError:
            continue
    return None


def format_clock(seconds: float) -> str:
    """Seconds after midnight as `11:05:30`, or `00:10:00+1d` on the next day."""
    days, rest = divmod(round(seconds), DAY_S)
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"{text}{days:+}d" if days else text


def after_midnight_s(clock: str) -> float:
    """The time of day in a clock time that has already been checked."""
    moment = read_moment(clock)
    return moment.seconds if moment else 0.0


def first_date(start: str) -> dt.date | None:
    """The date in a scenario's `start`, if it has one."""
    moment = read_moment(start)
    return dt.date.fromordinal(moment.days[0] or 1) if moment and moment.days else None


def zone_offset_h(zone: str) -> float:
    """From a moment's `zone`, such as `-0330`."""
    return (int(zone[1:3]) + int(zone[3:]) / 60) * (-1 if zone[0] == "-" else 1)


def checked_start(value: object) -> str:
    """A scenario's `start` as `11:00`, or `2025-03-14 11:00` if it has a date."""
    moment = read_moment(value)
    if moment is None or moment.seconds >= DAY_S:
        raise ValueError(f'{show(value)} is not a clock time. Write "11:00" or "2025-03-14 11:00".')
    text = format_clock(int(moment.seconds)).removesuffix(":00") + (moment.zone or "")
    if moment.days is None:
        return text
    days = {day for day in moment.days if day}
    if len(days) > 1:
        raise ValueError(
            f"{show(value)} may have its day or its month first. Write year-month-day."
        )
    return f"{dt.date.fromordinal(days.pop())} {text}"


class ClockResolver:
    """Converts moments to seconds from a day's start.

    It is given all the moments first, because one date such as 25/03 shows that the others have the
    day first too.
    """

    def __init__(self, start: str, moments: Iterable[Moment]) -> None:
        self._start_text = start
        self._start = read_moment(start) or Moment(0)
        everything = {self._start, *moments}
        self._zones = {moment.zone for moment in everything if moment.zone}
        self.zone_is_assumed = len(self._zones) == 1 and not all(m.zone for m in everything)
        dated = [(moment.days, moment.seconds) for moment in everything if moment.days]
        # The ordinal of the start's date, under each order of day and month that all dates allow.
        self._first_days = {
            order: self._first_day([(days[order] or 0, seconds) for days, seconds in dated])
            for order in (0, 1)
            if dated and all(days[order] for days, _ in dated)
        }

    def _first_day(self, moments: list[tuple[int, float]]) -> int:
        """Return the ordinal of the start's date: its own, or one that the first moment implies."""
        if self._start.days:
            return self._start.days[0] or 0
        day, seconds = min(moments)
        return day - 1 if seconds < self._start.seconds - _AMBIGUOUS_S else day

    @property
    def first_date(self) -> dt.date | None:
        """The date of the start, if the moments settle it."""
        days = set(self._first_days.values())
        return dt.date.fromordinal(days.pop()) if len(days) == 1 else None

    def is_tomorrow(self, moment: Moment) -> bool:
        """Whether a time with no date is taken to be after midnight."""
        return moment.days is None and moment.seconds < self._start.seconds

    def seconds(self, moment: Moment) -> float:
        """Seconds from the start. A ValueError says what is ambiguous."""
        if moment.zone and len(self._zones) > 1:
            raise ValueError("is in one of several time zones. Write all times in one zone.")
        since = moment.seconds - self._start.seconds
        if moment.days is None:
            if -_AMBIGUOUS_S <= since < 0:
                raise ValueError(
                    f"is shortly before the start, {self._start_text}. Start the day earlier or, "
                    f'for the next day, write "{format_clock(moment.seconds + DAY_S)}".'
                )
            return since + DAY_S if since < 0 else since
        days = {(moment.days[order] or 0) - first for order, first in self._first_days.items()}
        if len(days) != 1:
            raise ValueError("may have its day or its month first. Write dates as year-month-day.")
        return since + DAY_S * days.pop()
