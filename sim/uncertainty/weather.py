"""A replication's stretch of the weather record, and the readings in which a drone can take off."""

import math
from enum import IntEnum

import numpy as np

from ...scenarios.model.clocks import DAY_S
from ..jit.kernel import kernel
from ..state.day import Day
from ..state.uncertainty import Reading, Stream, UncertaintyParameters
from ..state.world import Vehicle
from .variates import day_key, draw, uniform

# A limit and a reading that are equal may differ by the rounding of their units.
_ROUNDING = 1e-9


class Cause(IntEnum):
    """What keeps a drone on the ground, as bits."""

    WIND = 1
    GUST = 2
    RAIN = 4
    VISIBILITY = 8
    COLD = 16


@kernel
def _start_s(uncertainty: UncertaintyParameters, key: np.uint64) -> float:
    share = uniform(draw(key, np.uint64(0), Stream.WEATHER.value, 0))
    return uncertainty.first_start_s + int(share * uncertainty.start_dates) * DAY_S


@kernel
def drawn_start_s(uncertainty: UncertaintyParameters, seed: int, replication: int) -> float:
    """When a replication starts, on the clock of the readings."""
    return _start_s(uncertainty, day_key(seed, replication))


@kernel
def draw_date(day: Day) -> None:
    day.weather_start_s = _start_s(day.world.uncertainty, day.key)


@kernel
def reading_at(day: Day, now_s: float) -> int:
    """The latest one by then. Before the record starts, its first."""
    readings, time_s, low = day.world.uncertainty.readings, day.weather_start_s + now_s, 0
    high, last = len(readings), day.wind_hour
    if 0 <= last < high - 1 and readings[last].time_s <= time_s < readings[last + 1].time_s:
        return last
    while high - low > 1:
        middle = (low + high) // 2
        if readings[middle].time_s <= time_s:
            low = middle
        else:
            high = middle
    return low


@kernel
def reading_starts_s(day: Day, index: int) -> float:
    """Infinite for one past the last."""
    readings = day.world.uncertainty.readings
    return readings[index].time_s - day.weather_start_s if index < len(readings) else math.inf


@kernel
def causes_in(reading: Reading, drone: Vehicle) -> int:
    """Each `Cause` that keeps the drone down; 0 if it may take off."""
    return (
        Cause.WIND.value * (reading.wind_mps > drone.max_wind_mps + _ROUNDING)
        + Cause.GUST.value * (reading.gust_mps > drone.max_gust_mps + _ROUNDING)
        + Cause.RAIN.value * (reading.rain_mm_h > drone.max_rain_mm_h + _ROUNDING)
        + Cause.VISIBILITY.value * (reading.visibility_m < drone.min_visibility_m - _ROUNDING)
        + Cause.COLD.value * (reading.temperature_c < drone.min_temperature_c - _ROUNDING)
    )


@kernel
def flyable_s(day: Day, drone: Vehicle, now_s: float) -> float:
    """When the readings next let the drone take off; infinite if they never do."""
    readings, index = day.world.uncertainty.readings, reading_at(day, now_s)
    if causes_in(readings[index], drone) == 0:
        return now_s
    known = day.groundings[drone.kind]
    if not known.first <= index < known.stop:
        known.first, known.stop = index, index + 1
        while known.stop < len(readings) and causes_in(readings[known.stop], drone) != 0:
            known.stop += 1
    return reading_starts_s(day, known.stop)
