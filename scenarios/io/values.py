"""Turns one written value into what its key holds. A ValueError says what is wrong with it."""

import datetime as dt
import json
import re
from contextlib import suppress
from numbers import Real

from ..model.clocks import Moment, read_moment, read_moment_or_window
from ..units import MOMENTS, UNITS, USUAL_UNITS, Key
from .numerals import NO_THOUSANDS, DecimalSeparator, read_number

NO_RESULT = "is a formula with no saved result. Open the file in a spreadsheet and save it."
DEGREES = ("lat", "lon", "origin_lat", "origin_lon")
_SERIAL_DAYS = (36_526, 73_051)  # the years 2000 to 2099, as a spreadsheet counts them
_SWITCHES = dict.fromkeys(("true", "yes", "y", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "off", "0"), False
)
_EXAMPLES = {
    "s": 'a duration. Write 90 or "90 s"',
    "m": 'a length. Write 1200 or "1.2 km"',
    "kg": 'a weight. Write 2.5 or "2.5 kg"',
    "mps": 'a speed. Write 20 or "72 km/h"',
    "w": 'a power. Write 1200 or "1.2 kW"',
    "wh": 'an energy. Write 220 or "220 Wh"',
}
_SIGNS = {"lat": {"": 1, "n": 1, "s": -1}, "lon": {"": 1, "e": 1, "w": -1}}
_LISTS = ("charge_curve", "energy.load_kg", "energy.cruise_w")  # that a cell may hold
_CURRENCY = re.compile(r"^(?:[$€£¥]|[A-Z]{3}) ?| ?(?:[$€£¥]|[A-Z]{3})$")
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_SEXAGESIMAL = re.compile(
    r"""(\d{1,3})°\s*([0-5]?\d(?:\.\d+)?)['\u2032]\s*"""
    r"""(?:([0-5]?\d(?:\.\d+)?)["\u2033])?\s*([nsew])"""
)


def read_value(key: Key, value: object, decimals: DecimalSeparator) -> object:
    """Return the value in canonical units, or a `Moment`. A wrong type is left for pydantic."""
    if key.name == "recharge" and isinstance(value, str) and value.endswith("%"):
        return _from_text(key, value.strip(), decimals)
    if key.kind == "switch":
        return _SWITCHES.get(str(value).strip().lower(), value)
    if key.kind != "number":
        return value.lower() if key.name == "by" and isinstance(value, str) else value
    if isinstance(value, str) and key.name in _LISTS:
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
        if not isinstance(value, list):
            raise ValueError("is not a list. Write it in [brackets], with commas.")
    if isinstance(value, list | tuple) and key.base and key.size != (1, 1):
        return [read_value(key._replace(name=key.stem), each, decimals) for each in value]
    if isinstance(value, str | dt.time | dt.date):
        return _from_text(key, str(value).strip(), decimals)
    if isinstance(value, dt.timedelta) and key.base == "s":
        return value.total_seconds()
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            return _scaled(key, float(value), "")
    return value


def _from_text(key: Key, text: str, decimals: DecimalSeparator) -> float | Moment:
    if key.name.removeprefix("prices.").startswith("per_"):
        text = _CURRENCY.sub("", text)
    if key.name in MOMENTS and key.is_bare and (moment := read_moment_or_window(text)):
        return moment
    number = read_number(text, NO_THOUSANDS if key.name in DEGREES else decimals)
    if key.name in _SIGNS:
        return _degrees(key, text, number)
    if number and (not number[1] or number[1] in UNITS.get(key.base or "", ())):
        return _scaled(key, *number)
    if (
        key.name in ("reserve", "chance", "loss", "charge_to", "recharge")
        and number
        and number[1] == "%"
    ):
        return number[0] / 100
    if key.base == "s" and key.name not in MOMENTS and (found := _DURATION.fullmatch(text)):
        return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
    raise ValueError(_problem(key, text))


def _scaled(key: Key, number: float, unit: str) -> float:
    """Convert a number to the key's canonical unit, from `unit` or else from the key's own."""
    if key.base is None:
        return number
    size = UNITS[key.base][unit] if unit else key.size
    if size is None:
        names = " or ".join(f"{key.stem}_{word}" for word in USUAL_UNITS[key.base][:3])
        clock = ', or write a clock time such as "11:05"' if key.name in MOMENTS else ""
        serial = serial_date_hint(number) if key.name in MOMENTS else ""
        raise ValueError(f"has no unit. Name it {names}{clock}.{serial}")
    return number * size[0] / size[1]


def serial_date_hint(number: float) -> str:
    """A sentence to append to a message, or "" if the number is no likely date."""
    if not _SERIAL_DAYS[0] <= number < _SERIAL_DAYS[1]:
        return ""
    return " If it is a spreadsheet's serial number for a date, format its column as dates."


def _degrees(key: Key, text: str, number: tuple[float, str] | None) -> float:
    if found := _SEXAGESIMAL.fullmatch(text.lower()):
        number = int(found[1]) + float(found[2]) / 60 + float(found[3] or 0) / 3600, found[4]
    if number:
        degrees, side = number[0], number[1].strip("° ")
        if side in _SIGNS[key.name] and (degrees >= 0 or not side):
            return degrees * _SIGNS[key.name][side]
    name = "latitude" if key.name == "lat" else "longitude"
    raise ValueError(f"is not a {name}. Write degrees, such as 47.39.")


def _problem(key: Key, text: str) -> str:
    if text.startswith("="):
        return NO_RESULT
    if key.name in MOMENTS and read_moment(text):
        return f'is a clock time, which has no unit. Name it "{key.stem}".'
    if key.name in MOMENTS and key.is_bare:
        return 'is not a time. Write "11:05", "2025-03-14 11:05" or "90 min".'
    if key.base == "s" and ":" in text:
        return 'may be hours or minutes. Write "90 s", or all three parts, as in "0:01:30".'
    return f"is not {_EXAMPLES.get(key.base or '', 'a number')}."
