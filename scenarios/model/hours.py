"""Opening and working hours, which repeat each day."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from ..errors import show
from .clocks import DAY_S, format_clock, read_moment

Period = tuple[float, float]  # seconds: its start, and its end, which it does not include

_ALWAYS = ("24/7", "24h", "24 h", "24 hours")
_BETWEEN_PERIODS = re.compile(r"[,;&/\n]|\band\b")
_BETWEEN_ENDS = re.compile(r"[-\u2012-\u2014\u2212]|\bto\b")
_LIKE_HOURS = re.compile(r"\d{1,2}(?:[:.h]\d+)*\s*(?:[ap]m)?\s*(?:[-\u2012-\u2014]|to)\s*\d{1,2}\b")
_ADVICE = 'Write them as "08:00-12:00".'


def looks_like_hours(cell: object) -> bool:
    text = str(cell).lower()
    return text in _ALWAYS or bool(_LIKE_HOURS.match(text))


def _period(text: str) -> Period:
    ends = [read_moment(end) for end in _BETWEEN_ENDS.split(text)]
    times_s = [end.seconds for end in ends if end and not (end.days or end.zone)]
    if not len(ends) == len(times_s) == 2:
        raise ValueError(f"{show(text)} is not two clock times. {_ADVICE}")
    if times_s[0] >= DAY_S or times_s[1] > DAY_S:
        raise ValueError(f'{show(text)} goes past 24:00. For a night, write "22:00-06:00".')
    if re.search(r"\D\d:\d\d$", text) and times_s[1] < times_s[0] < times_s[1] + DAY_S / 2:
        raise ValueError(f'{show(text)} may end by day or by night. Write "17:00" or "05:00".')
    if times_s[0] == times_s[1]:
        raise ValueError(f'{show(text)} ends as it starts. For all day, write "00:00-24:00".')
    return times_s[0], times_s[1]


def _written(period: Period) -> str:
    clocks = ("24:00:00" if at_s == DAY_S else format_clock(at_s) for at_s in period)
    return "-".join(clock.removesuffix(":00") for clock in clocks)


def checked_hours(value: object) -> tuple[str, ...]:
    """Periods such as `08:00-12:00`, from a list of them or one text with several."""
    texts: Any = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(f"{show(value)} is not a list of hours. {_ADVICE}")
    whole = ("00:00-24:00" if text.strip().lower() in _ALWAYS else text for text in texts)
    parts = [part.strip(" []\"'") for text in whole for part in _BETWEEN_PERIODS.split(text)]
    if not any(parts):
        raise ValueError(f"{show(value)} has no hours. For all day, leave the key out.")
    return tuple(_written(_period(part)) for part in parts if part)


Hours = Annotated[tuple[str, ...], BeforeValidator(checked_hours)]


def periods_of(hours: Iterable[str] | None, clock_s: float = 0.0) -> list[Period]:
    """Sorted and apart, within the 24 hours that start at the time of day `clock_s`."""
    pieces: list[Period] = []
    for opens_s, closes_s in map(_period, hours or ["00:00-24:00"]):
        start_s, length_s = (opens_s - clock_s) % DAY_S, (closes_s - opens_s) % DAY_S or DAY_S
        pieces.append((start_s, min(start_s + length_s, DAY_S)))
        if start_s + length_s > DAY_S:
            pieces.append((0.0, start_s + length_s - DAY_S))
    merged: list[Period] = []
    for start_s, end_s in sorted(pieces):
        if merged and start_s <= merged[-1][1]:
            start_s, end_s = merged[-1][0], max(end_s, merged.pop()[1])
        merged.append((start_s, end_s))
    return merged


def overlap(hours: Sequence[str] | None, other: Sequence[str] | None) -> bool:
    return any(
        start_s < other_end_s and other_start_s < end_s
        for start_s, end_s in periods_of(hours)
        for other_start_s, other_end_s in periods_of(other)
    )
