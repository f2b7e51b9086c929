"""The wind of each hour, and what it does to a leg."""

import math

import numpy as np

from ..jit.kernel import kernel
from ..physics.distance import heading
from ..state.day import Day
from ..state.uncertainty import Stream
from ..state.world import Vehicle
from .disruptions import is_disrupted
from .draws import random_factor, random_share
from .variates import normal

HOUR_S = 3600.0
_LONGEST_WAIT_H = 30 * 24  # beyond the forecast, where the wind varies by the hour


@kernel
def is_windy(day: Day) -> bool:
    return is_disrupted(day) and len(day.world.uncertainty.forecast) > 0


@kernel
def wind_mps(day: Day, now_s: float) -> float:
    """The wind's speed. The day keeps this hour's wind until it is asked for another."""
    uncertainty, hour, sky = day.world.uncertainty, int(now_s // HOUR_S), np.uint64(0)
    if hour != day.wind_hour:
        forecast = uncertainty.forecast[min(hour, len(uncertainty.forecast) - 1)]
        strength = random_factor(day, Stream.WIND, sky, 0)
        strength *= random_factor(day, Stream.WIND_HOUR, sky, hour)
        veer = normal(random_share(day, Stream.VEER, sky, hour))
        from_rad = forecast.from_rad + uncertainty.veer_rad * veer
        day.wind_hour, day.wind_mps = hour, forecast.speed_mps * strength
        day.wind_east_mps = -day.wind_mps * math.sin(from_rad)
        day.wind_north_mps = -day.wind_mps * math.cos(from_rad)
    return day.wind_mps


@kernel
def is_too_windy(day: Day, drone: Vehicle, now_s: float) -> bool:
    """Whether the wind keeps the drone on the ground now."""
    return is_windy(day) and wind_mps(day, now_s) > drone.max_wind_mps


@kernel
def calm_s(day: Day, drone: Vehicle, now_s: float) -> float:
    """When the drone may next take off; infinite if the wind never drops."""
    if not is_windy(day):
        return now_s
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
