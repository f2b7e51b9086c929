"""When places are open, and when vehicles and pilots work."""

import math

from ...scenarios.model.clocks import DAY_S
from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE
from ..state.operation import Calendars, Pilot
from ..state.world import Vehicle, World


@kernel
def opens_s(calendars: Calendars, calendar: int, time_s: float) -> float:
    """The first time from this one on that a calendar is open."""
    if calendar == NONE or time_s == math.inf:
        return time_s
    first, midnight_s = int(calendars.first[calendar]), time_s // DAY_S * DAY_S
    for period in calendars.periods[first : calendars.first[calendar + 1]]:
        if time_s < midnight_s + period.end_s:
            return max(time_s, midnight_s + period.start_s)
    return midnight_s + DAY_S + calendars.periods[first].start_s


@kernel
def closes_s(calendars: Calendars, calendar: int, time_s: float) -> float:
    """When a calendar that is open at this time next closes."""
    if calendar == NONE:
        return math.inf
    first, midnight_s = calendars.first[calendar], time_s // DAY_S * DAY_S
    end_s = 0.0
    for period in calendars.periods[first : calendars.first[calendar + 1]]:
        end_s = period.end_s
        if time_s < midnight_s + end_s:
            break
    if end_s == DAY_S and calendars.periods[first].start_s == 0:
        end_s += calendars.periods[first].end_s
    return midnight_s + end_s


@kernel
def open_time_s(calendars: Calendars, calendar: int, until_s: float) -> float:
    """For how long a calendar has been open, since second 0."""
    if calendar == NONE:
        return until_s
    days, total_s = until_s // DAY_S, 0.0
    for period in calendars.periods[calendars.first[calendar] : calendars.first[calendar + 1]]:
        length_s = period.end_s - period.start_s
        total_s += days * length_s + min(max(until_s - days * DAY_S - period.start_s, 0), length_s)
    return total_s


@shared_kernel
def may_start_s(world: World, vehicle: Vehicle, place: int, time_s: float) -> float:
    """The first time from this one on that both a vehicle and a place are within their hours.

    If they never are, the vehicle is on a trip, and the place's hours decide.
    """
    calendars, theirs, both_s = world.calendars, world.places[place].calendar, time_s
    while both_s < time_s + 2 * DAY_S:
        own_s = opens_s(calendars, vehicle.calendar, both_s)
        both_s = opens_s(calendars, theirs, own_s)
        if both_s == own_s:
            return both_s
    return opens_s(calendars, theirs, time_s)


@kernel
def work_period(world: World, vehicle: Vehicle, place: int, time_s: float) -> tuple[float, float]:
    """The start and the end of a vehicle's next time at work at a place; perhaps infinite."""
    start_s = may_start_s(world, vehicle, place, max(time_s, vehicle.start_s))
    if start_s >= vehicle.shift_end_s:
        return math.inf, math.inf
    own_s = closes_s(world.calendars, vehicle.calendar, start_s)
    theirs_s = closes_s(world.calendars, world.places[place].calendar, start_s)
    return start_s, min(own_s, theirs_s, vehicle.shift_end_s)


@kernel
def on_duty_s(world: World, pilot: Pilot, time_s: float) -> float:
    """The first time from this one on that a pilot takes a drone; infinite after the last shift."""
    time_s = opens_s(world.calendars, pilot.calendar, max(time_s, pilot.start_s))
    return time_s if time_s < pilot.end_s else math.inf


@kernel
def off_duty_s(world: World, pilot: Pilot, time_s: float) -> float:
    """When a pilot who is on duty at this time stops taking drones."""
    return min(closes_s(world.calendars, pilot.calendar, time_s), pilot.end_s)


@kernel
def serves(pilot: Pilot, depot: int) -> bool:
    return pilot.depot == NONE or pilot.depot == depot


@shared_kernel
def first_on_duty_s(world: World, depot: int, time_s: float) -> float:
    """`on_duty_s` for any pilot of a depot, however busy."""
    first_s = math.inf
    for pilot in world.pilots:
        if pilot.end_s > time_s and pilot.start_s < first_s and serves(pilot, depot):
            first_s = min(first_s, on_duty_s(world, pilot, time_s))
            if first_s == time_s:
                break
    return first_s
