"""The drones' working time: how much of it they used, and how much the weather left them."""

import math

from ...scenarios.model.clocks import DAY_S
from ..jit.kernel import kernel
from ..jit.records import Table
from ..physics.hours import work_period
from ..state.day import Day, WeatherTime
from ..state.world import By
from ..uncertainty.weather import Cause
from ..uncertainty.wind import grounding_causes, is_windy, weather_changes_s

_LONGEST_RUN_S = 20 * 366 * DAY_S  # A later `end_s` only stands for none.
_ALL_CAUSES = sum(Cause)


@kernel
def utilisation(day: Day, makespan_s: float) -> float:
    world, busy_s, total_s, own_s, kind = day.world, 0.0, 0.0, 0.0, -1
    for index in range(day.first_truck):
        vehicle = world.vehicles[index]
        if vehicle.by != By.DRONE:
            continue
        if vehicle.kind != kind:
            kind, own_s, end_s = vehicle.kind, 0.0, 0.0
            while end_s < min(makespan_s, _LONGEST_RUN_S):
                start_s, end_s = work_period(world, vehicle, vehicle.home, end_s)
                own_s += max(min(end_s, makespan_s) - start_s, 0.0)
        busy_s += day.vehicles[index].busy_s
        total_s += own_s
    return busy_s / total_s if total_s > 0 else 0.0


@kernel
def _add_time(time: WeatherTime, length_s: float, is_grounded: bool, causes: int) -> None:
    time.working_s += length_s
    time.grounded_s += length_s * is_grounded
    time.wind_s += length_s * (causes & Cause.WIND.value != 0)
    time.gust_s += length_s * (causes & Cause.GUST.value != 0)
    time.rain_s += length_s * (causes & Cause.RAIN.value != 0)
    time.visibility_s += length_s * (causes & Cause.VISIBILITY.value != 0)
    time.cold_s += length_s * (causes & Cause.COLD.value != 0)


@kernel
def weather_time(
    day: Day, now_s: float, until_s: float, table: Table[WeatherTime], row: int
) -> None:
    """Fill in a row for the time between two seconds of the run."""
    world, time = day.world, table[row]
    time.working_s, time.grounded_s, time.wind_s, time.gust_s = 0.0, 0.0, 0.0, 0.0
    time.rain_s, time.visibility_s, time.cold_s = 0.0, 0.0, 0.0
    while now_s < until_s:
        next_s = min(until_s, weather_changes_s(day, now_s))
        works, is_grounded, causes = False, True, _ALL_CAUSES
        for index in range(day.first_truck):
            drone = world.vehicles[index]
            if drone.kind != index or drone.by != By.DRONE:
                continue
            start_s, end_s = work_period(world, drone, drone.home, now_s)
            next_s = min(next_s, start_s if start_s > now_s else end_s)
            if start_s == now_s:
                own = grounding_causes(day, drone, now_s)
                works, is_grounded, causes = True, is_grounded and own != 0, causes & own
        if works:
            _add_time(time, next_s - now_s, is_grounded, causes)
        now_s = next_s


@kernel
def run_end_s(day: Day, makespan_s: float) -> float:
    """The scenario's `end_s` or, without one, the later of the makespan and the last release."""
    end_s = day.world.end_s
    if end_s == math.inf:
        end_s = max(makespan_s, 1.0)
        for order in day.world.orders:
            end_s = max(end_s, order.release_s)
    return min(end_s, _LONGEST_RUN_S)


@kernel
def availability(day: Day, makespan_s: float) -> float:
    if not is_windy(day):
        return 1.0
    weather_time(day, 0.0, run_end_s(day, makespan_s), day.weather_time, 0)
    time = day.weather_time[0]
    return 1 - time.grounded_s / time.working_s if time.working_s > 0 else 1.0
