"""How far behind the day each vehicle would be under each of the scenario's `speeds`.

Only cruising takes more or less time. A wait for a set time takes up the lag, or adds to it.
Everything else, queues too, lasts as long as it does on the day.
"""

from ..jit.kernel import kernel
from ..state.day import Day


@kernel
def lag_by_cruise(day: Day, drone: int, cruise_s: float) -> None:
    for speed in range(len(day.later_s)):
        day.lags_s[drone, speed] += cruise_s * day.world.speed_scenarios[speed].stretch


@kernel
def lag_by_wait(day: Day, vehicle: int, now_s: float, until_s: float) -> None:
    for speed in range(len(day.later_s)):
        lag_s = max(now_s + day.lags_s[vehicle, speed], until_s) - max(now_s, until_s)
        day.lags_s[vehicle, speed] = lag_s


@kernel
def lag_service(day: Day, vehicle: int) -> None:
    for speed in range(len(day.later_s)):
        day.later_s[speed] += day.lags_s[vehicle, speed]


@kernel
def lag_by_meeting(day: Day, truck: int, truck_s: float, drone: int, drone_s: float) -> None:
    """The two were there at these times, and go on together."""
    for speed in range(len(day.later_s)):
        met_s = max(truck_s + day.lags_s[truck, speed], drone_s + day.lags_s[drone, speed])
        day.lags_s[truck, speed] = day.lags_s[drone, speed] = met_s - max(truck_s, drone_s)
