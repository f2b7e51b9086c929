"""Parses clock times and dates as people write them, and converts them to seconds of the day."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..errors import show

DAY_S = 86_400

# A time this shortly before the start may be a mistake, so it is not taken for tomorrow's.
AMBIGUOUS_S = 3 * 3600
# Past midnight, a longer window is more likely a time with its zone, as in 10:00-05:00.
_LONGEST_NIGHT_WINDOW_S = 6 * 3600
_LEAP_YEAR = 2000  # holds the dates that have no year, until a start gives them one

_MOMENT = re.compile(
    r"""(?:(?P<date>.*?[\w.])(?:t|,?\s+(?:at\s+)?))??
    (?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?\s?m\.?|h|uhr)?
    \s*(?:\+(?P<days>\d{1,3})d|(?P<zone>z|utc|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?))?""",
    re.VERBOSE,
)
_WINDOW = re.compile(
    r"""(?P<opens>.*[\dmh.])\s*(?:[-\u2012-\u2014\u2212]|\sto\s)\s*
    (?P<closes>\d{1,2}(?:[:h]\d\d){0,2}\s*(?:(?P<half>[ap])\.?\s?m\.?|h|uhr)?)""",
    re.VERBOSE,
)
# As programs write a time with its zone: with seconds, or with a T after the date
_STAMP = re.compile(r".*(?:\d:\d\d:\d\d(?:[.,]\d+)?\s?|\dt\d\d:\d\d)-\d\d:\d\d")
_BARE_END = re.compile(r"(?:^|\s)\d\d?:\d\d\s?-\d\d$")  # as in 10:00-12
_WINDOW_OR_ZONE = (
    'may be a window, or a time with its zone. Write a window as "08:00 to 10:00", '
    'and a zone as in "08:00-0500".'
)
_YEAR_FIRST = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d")
_NAMED_MONTH = ("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d-%b-%Y", "%d-%b-%y")
_DAY_FIRST = ("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y")
_MONTH_FIRST = ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y")
_NAMED_MONTH_NO_YEAR = ("%d %b", "%d %B", "%b %d", "%B %d", "%d-%b")
_DAY_FIRST_NO_YEAR = ("%d.%m.", "%d.%m", "%d/%m", "%d-%m")
_MONTH_FIRST_NO_YEAR = ("%m/%d", "%m-%d")


class Moment(NamedTuple):
    """A time of day. `days` holds its date's ordinal read day first, then month first."""

    seconds: float
    days: tuple[int | None, int | None] | None = None
    zone: str | None = None
    lacks_year: bool = False
    window_s: float = 0.0  # the length of the window that it ends, as in 10:00-12:00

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
    moment = _parse(value.strip().lower()) if isinstance(value, str) and len(value) < 60 else None
    return None if moment is None or moment.lacks_year else moment


def read_moment_or_window(text: str) -> Moment | None:
    """Like `read_moment`, but also a window, or a date with no year, for a `ClockResolver`.

    A ValueError says what is ambiguous.
    """
    return _moment_or_window(text.strip().lower()) if len(text) < 60 else None


def read_date(text: str) -> Moment | None:
    """The midnight that starts a date, or None. A spreadsheet may have written 00:00 after it."""
    moment = (_parse(text.lower()) or _parse(f"{text.lower()} 00:00")) if len(text) < 60 else None
    return moment if moment and moment.days and not moment.seconds else None


@lru_cache(maxsize=4096)
def _moment_or_window(text: str) -> Moment | None:
    moment, window = _parse(text), None if _STAMP.fullmatch(text) else _window(text)
    if moment is not None and _BARE_END.search(text):
        raise ValueError(_WINDOW_OR_ZONE)
    if window is None or moment is None:
        return window or moment
    # What follows the dash may be a zone, unless it is one in which nobody lives.
    is_long_night = window.seconds >= DAY_S and window.window_s > _LONGEST_NIGHT_WINDOW_S
    if is_long_night and window.days:
        return moment
    if is_long_night or (window.days and window.seconds % DAY_S < DAY_S / 2):
        raise ValueError(_WINDOW_OR_ZONE)
    return window


def _window(text: str) -> Moment | None:
    found = _WINDOW.fullmatch(text)
    opens, closes = (_parse(found["opens"]), _parse(found["closes"])) if found else (None, None)
    if found is None or opens is None or closes is None or opens.zone:
        return None
    opens_s = opens.seconds
    shares_pm = found["half"] == "p" and not found["opens"].endswith(("m", "."))
    if shares_pm and opens_s + DAY_S / 2 < closes.seconds:
        opens_s += DAY_S / 2  # as in 1:00-3:00 pm
    window_s = (closes.seconds - opens_s) % DAY_S or DAY_S
    if closes.seconds == opens_s or (window_s > DAY_S / 2 and re.search(r"\D\d:\d\d$", text)):
        return None  # It is empty, or it leaves out a pm, as in 10:00-2:00.
    return opens._replace(seconds=opens_s + window_s, window_s=window_s)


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
    zone = found["zone"] and re.sub("z|utc", "+0000", found["zone"].replace(":", "")).ljust(5, "0")
    if not found["date"]:
        return Moment(seconds, None, zone)
    if any(days := _days(found["date"])):
        return Moment(seconds, days, zone)
    days = _days_with_no_year(found["date"])
    return Moment(seconds, days, zone, lacks_year=True) if any(days) else None


@lru_cache(maxsize=256)
def _days(text: str) -> tuple[int | None, int | None]:
    plain = _ordinal(text, _YEAR_FIRST + _NAMED_MONTH)
    return plain or _ordinal(text, _DAY_FIRST), plain or _ordinal(text, _MONTH_FIRST)


@lru_cache(maxsize=256)
def _days_with_no_year(text: str) -> tuple[int | None, int | None]:
    def ordinal(forms: Iterable[str]) -> int | None:
        return _ordinal(f"{text} {_LEAP_YEAR}", (f"{form} %Y" for form in forms))

    plain = ordinal(_NAMED_MONTH_NO_YEAR)
    return plain or ordinal(_DAY_FIRST_NO_YEAR), plain or ordinal(_MONTH_FIRST_NO_YEAR)


def _nearest_day(day: int | None, near: int) -> int | None:
    """The ordinal of that day and month, in the year that puts it nearest to the ordinal `near`."""
    if day is None:
        return None
    date, year, days = dt.date.fromordinal(day), dt.date.fromordinal(near).year, []
    for each in (year - 1, year, year + 1):
        with suppress(ValueError):  # 29 February
            days.append(date.replace(year=each).toordinal())
    return min(days, key=lambda each: abs(each - near), default=None)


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
    is_window = moment is not None and moment.zone is not None and zone_offset_h(moment.zone) <= -12
    if moment is None or moment.seconds >= DAY_S or is_window:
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


def _in_time_order(moment: Moment) -> tuple[float, str | None]:
    day_first, month_first = moment.days or (None, None)
    local_s = DAY_S * (day_first or month_first or 0) + moment.seconds
    return local_s - 3600 * zone_offset_h(moment.zone or "+0000"), moment.zone


class ClockResolver:
    """Converts moments to seconds from a day's start.

    It is given all the moments first, because one date such as 25/03 shows that the others have the
    day first too.
    """

    def __init__(self, start: str, moments: Iterable[Moment]) -> None:
        self._start_text = start
        self._start = read_moment(start) or Moment(0)
        everything = {self._start, *map(self._with_year, moments)}
        zoned = [moment for moment in everything if moment.zone]
        offsets_h = {zone_offset_h(zone) for zone in {each.zone for each in zoned} if zone}
        # The day's clock: the start's, or else that of the first moment to state one.
        self.zone = self._start.zone or (min(zoned, key=_in_time_order).zone if zoned else None)
        self.zone_is_assumed = 0 < len(zoned) < len(everything)
        # Summer time moves a clock by an hour. Zones further apart are different clocks.
        are_far_apart = bool(zoned) and max(offsets_h) - min(offsets_h) > 1
        self._needs_zone = are_far_apart and not self._start.zone
        local = (self._local(moment) for moment in everything if not moment.lacks_year)
        dated = [(moment.days, moment.seconds - moment.window_s) for moment in local if moment.days]
        # The ordinal of the start's date, under each order of day and month that all dates allow.
        self._first_days = {
            order: self._first_day([(days[order] or 0, seconds) for days, seconds in dated])
            for order in (0, 1)
            if dated and all(days[order] for days, _ in dated)
        }

    def _with_year(self, moment: Moment) -> Moment:
        if not (moment.lacks_year and moment.days and self._start.days):
            return moment
        day_first, month_first = (
            _nearest_day(day, self._start.days[0] or 1) for day in moment.days
        )
        return moment._replace(days=(day_first, month_first), lacks_year=False)

    def _local(self, moment: Moment) -> Moment:
        """The moment on the day's clock."""
        if moment.zone is None or self.zone is None or moment.zone == self.zone:
            return moment
        seconds = moment.seconds + 3600 * (zone_offset_h(self.zone) - zone_offset_h(moment.zone))
        return moment._replace(seconds=seconds if moment.days else seconds % DAY_S, zone=self.zone)

    def _first_day(self, moments: list[tuple[int, float]]) -> int:
        """Return the ordinal of the start's date: its own, or one that the first moment implies."""
        if self._start.days:
            return self._start.days[0] or 0
        day, seconds = divmod(min(DAY_S * day + seconds for day, seconds in moments), DAY_S)
        return int(day - 1 if seconds < self._start.seconds - AMBIGUOUS_S else day)

    @property
    def first_date(self) -> dt.date | None:
        """The date of the start, if the moments settle it."""
        days = set(self._first_days.values())
        return dt.date.fromordinal(days.pop()) if len(days) == 1 else None

    def is_tomorrow(self, moment: Moment) -> bool:
        """Whether a time with no date is taken to be after midnight."""
        return moment.days is None and self._local(moment).seconds < self._start.seconds

    def seconds(self, moment: Moment) -> float:
        """Seconds from the start. A ValueError says what is ambiguous."""
        if moment.zone and self._needs_zone:
            raise ValueError(
                'is in one of several time zones. Give start its own, as in "08:00+01:00".'
            )
        moment = self._local(self._with_year(moment))
        if moment.lacks_year:
            raise ValueError('has no year. Give start a date, as in "2025-03-14 08:00".')
        since = moment.seconds - self._start.seconds
        if moment.days is None:
            if -AMBIGUOUS_S <= since < 0:
                raise ValueError(
                    f"is shortly before the start, {self._start_text}. Start the day earlier or, "
                    f'for the next day, write "{format_clock(moment.seconds + DAY_S)}".'
                )
            return since + DAY_S if since < 0 else since
        days = {(moment.days[order] or 0) - first for order, first in self._first_days.items()}
        if len(days) != 1:
            raise ValueError("may have its day or its month first. Write dates as year-month-day.")
        return since + DAY_S * days.pop()
