"""The wind of each hour or reading, when it grounds a drone, and what it does to a leg."""

import math

import numpy as np

from ..jit.kernel import kernel, shared_kernel
from ..physics.distance import heading
from ..state.day import Day
from ..state.uncertainty import Stream
from ..state.world import Vehicle
from .disruptions import is_disrupted
from .draws import random_factor, random_share
from .variates import normal
from .weather import Cause, causes_in, flyable_s, reading_at, reading_starts_s

HOUR_S = 3600.0
_LONGEST_WAIT_H = 30 * 24  # beyond the forecast, where the wind varies by the hour


@kernel
def is_windy(day: Day) -> bool:
    uncertainty = day.world.uncertainty
    return is_disrupted(day) and len(uncertainty.forecast) + len(uncertainty.readings) > 0


@kernel
def has_readings(day: Day) -> bool:
    return len(day.world.uncertainty.readings) > 0


@kernel
def wind_period(day: Day, now_s: float) -> int:
    """The hour or the reading whose wind blows now."""
    return reading_at(day, now_s) if has_readings(day) else int(now_s // HOUR_S)


@shared_kernel
def _forecast_wind(day: Day, hour: int) -> tuple[float, float]:
    """Its speed, and the angle that it comes from."""
    uncertainty, sky = day.world.uncertainty, np.uint64(0)
    forecast = uncertainty.forecast[min(hour, len(uncertainty.forecast) - 1)]
    strength = random_factor(day, Stream.WIND, sky, 0)
    strength *= random_factor(day, Stream.WIND_HOUR, sky, hour)
    veer = normal(random_share(day, Stream.VEER, sky, hour))
    return forecast.speed_mps * strength, forecast.from_rad + uncertainty.veer_rad * veer


@kernel
def wind_mps(day: Day, now_s: float) -> float:
    """The wind's speed. The day keeps this period's wind until it is asked for another."""
    period = wind_period(day, now_s)
    if period != day.wind_hour:
        if has_readings(day):
            reading = day.world.uncertainty.readings[period]
            day.wind_mps, from_rad = reading.wind_mps, reading.from_rad
        else:
            day.wind_mps, from_rad = _forecast_wind(day, period)
        day.wind_hour = period
        day.wind_east_mps = -day.wind_mps * math.sin(from_rad)
        day.wind_north_mps = -day.wind_mps * math.cos(from_rad)
    return day.wind_mps


@kernel
def grounding_causes(day: Day, drone: Vehicle, now_s: float) -> int:
    """Each `Cause` that keeps the drone on the ground now. Couriers and trucks have none."""
    if not is_windy(day):
        return 0
    is_too_strong = wind_mps(day, now_s) > drone.max_wind_mps
    if has_readings(day):
        return causes_in(day.world.uncertainty.readings[day.wind_hour], drone)
    return Cause.WIND.value * is_too_strong


@kernel
def is_weatherbound(day: Day, drone: Vehicle, now_s: float) -> bool:
    return grounding_causes(day, drone, now_s) != 0


@kernel
def weather_changes_s(day: Day, now_s: float) -> float:
    """When the next reading, or the next hour's wind, starts."""
    if has_readings(day):
        return reading_starts_s(day, reading_at(day, now_s) + 1)
    uncertainty, hour = day.world.uncertainty, now_s // HOUR_S + 1
    varies = hour < len(uncertainty.forecast) or uncertainty.noise[Stream.WIND_HOUR.value].cv > 0
    return HOUR_S * hour if varies else math.inf


@kernel
def calm_s(day: Day, drone: Vehicle, now_s: float) -> float:
    """When the drone may next take off; infinite if the weather never lets it."""
    if not is_windy(day):
        return now_s
    if has_readings(day):
        return flyable_s(day, drone, now_s)
    uncertainty = day.world.uncertainty
    # The forecast's last hour holds from then on.
    hours = max(len(uncertainty.forecast) - int(now_s // HOUR_S), 1)
    if uncertainty.noise[Stream.WIND_HOUR.value].cv > 0:
        hours += _LONGEST_WAIT_H
    for _ in range(hours):
        if wind_mps(day, now_s) <= drone.max_wind_mps:
            return now_s
        now_s = HOUR_S * (now_s // HOUR_S + 1)
    return math.inf


@kernel
def stretch(day: Day, drone: Vehicle, origin: int, place: int, now_s: float) -> float:
    """Airspeed over ground speed, for a drone that turns into the wind to hold its track."""
    if not is_windy(day):
        return 1.0
    wind_mps(day, now_s)
    east, north = heading(day.world, origin, place)
    along_mps = day.wind_east_mps * east + day.wind_north_mps * north
    across_mps = day.wind_east_mps * north - day.wind_north_mps * east
    forward_mps = math.sqrt(drone.speed_mps * drone.speed_mps - across_mps * across_mps)
    return drone.speed_mps / (along_mps + forward_mps)
