"""Formats numbers, quantities and lists of names for people to read."""

from collections.abc import Sequence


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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    """The first `most` names, and a count of the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
