"""Waiting for the hours of a vehicle, and of the place where it loads."""

from ..jit.kernel import kernel
from ..physics.hours import may_start_s, opens_s
from ..state.day import Day
from ..state.event_log import wait
from ..state.events import Activity
from ..uncertainty.wind import calm_s
from .queue import next_open_s


@kernel
def await_hours(day: Day, vehicle: int, now_s: float) -> float:
    """Until it may load, or start a trip, where it is."""
    if not day.world.has_hours:
        return now_s
    row, place = day.world.vehicles[vehicle], day.vehicles[vehicle].place
    return wait(day, vehicle, Activity.CLOSED, now_s, may_start_s(day.world, row, place, now_s))


@kernel
def await_own_hours(day: Day, truck: int, now_s: float) -> float:
    """Until its driver may take a step, whatever the place's hours."""
    open_s = opens_s(day.world.calendars, day.world.vehicles[truck].calendar, now_s)
    return wait(day, truck, Activity.CLOSED, now_s, open_s)


@kernel
def gives_way(day: Day, vehicle: int, now_s: float) -> bool:
    """Whether a vehicle that has got a bay leaves it, since it is closed while the place is not."""
    world, place = day.world, day.vehicles[vehicle].place
    if not world.has_hours:
        return False
    theirs_s = opens_s(world.calendars, world.places[place].calendar, now_s)
    return may_start_s(world, world.vehicles[vehicle], place, now_s) > theirs_s


@kernel
def await_open_bay(day: Day, vehicle: int, now_s: float) -> float:
    """Until neither the hours nor an outage close the bay that the vehicle holds."""
    world, state = day.world, day.vehicles[vehicle]
    now_s = await_hours(day, vehicle, now_s)
    open_s, mended_s = now_s, next_open_s(day, world.resources[state.resource], now_s)
    while mended_s > open_s:
        open_s = may_start_s(world, world.vehicles[vehicle], state.place, mended_s)
        mended_s = next_open_s(day, world.resources[state.resource], open_s)
    return wait(day, vehicle, Activity.OUTAGE, now_s, open_s)


@kernel
def open_and_calm_s(day: Day, vehicle: int, open_s: float) -> float:
    """From a time within the hours on, the first at which the weather lets a trip start too."""
    row, place = day.world.vehicles[vehicle], day.vehicles[vehicle].place
    take_off_s = calm_s(day, row, open_s)
    while day.world.has_hours and take_off_s > open_s:
        open_s = may_start_s(day.world, row, place, take_off_s)
        take_off_s = open_s if open_s == take_off_s else calm_s(day, row, open_s)
    return take_off_s
