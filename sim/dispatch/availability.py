"""Where and when each drone should be free, as far as a dispatcher can tell.

A dispatcher sees when each leg, service or loading starts, and not how long it will take or
how much energy. Nor does it know when the wind will drop.
"""

from ..activities.trip_end import is_operational
from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE
from ..physics.hours import may_start_s
from ..physics.trip import extend, finish_trip, take_off
from ..physics.turnaround import Start, turnaround_to
from ..state.day import Day
from ..state.visits import is_same_location, site_at


@kernel
def _expected_landing(day: Day, drone: int, start: Start, index: int, first_stop: int) -> Start:
    """The end of a trip, flown at nominal times from `start` through the stops that are left."""
    trip, vehicle = day.trips[index], day.world.vehicles[drone]
    state = take_off(start, day.stops[min(first_stop, trip.last_stop)].load_kg, 0.0)
    for at in range(first_stop, trip.last_stop):
        state = extend(day.world, vehicle, state, day.stops[at].visit)
    return finish_trip(day.world, vehicle, state, NONE if vehicle.stays_out else trip.end)


@kernel
def _expected_take_off(day: Day, drone: int, free: Start, index: int) -> Start:
    trip = day.trips[index]
    if trip.recharge:
        free = turnaround_to(day.world, day.world.vehicles[drone], free, trip.charge_to)
    time_s = max(free.time_s, trip.ready_s)
    if day.world.has_hours and trip.moves:
        time_s = may_start_s(day.world, day.world.vehicles[drone], trip.origin, time_s)
    for at in range(trip.first_stop, trip.last_stop):
        if day.stops[at].order != NONE:
            time_s += day.world.visits[day.stops[at].visit].depot_setup_s
    return Start(free.place, time_s, free.used_wh)


@kernel
def _rest_of_trip(day: Day, drone: int, now_s: float) -> tuple[Start, int]:
    """From where, and from which of its stops, a drone that is under way should go on."""
    state = day.vehicles[drone]
    if now_s < state.held_until_s:
        # The rest of its state is already that of the leg after the wait.
        return Start(state.held_place, now_s, state.held_used_wh), state.held_stop
    time_s, stop = max(now_s, state.nominal_end_s), day.stops[state.stop]
    if state.visit_s > 0 and (
        stop.visit == NONE or not is_same_location(day.world, state.place, stop.place)
    ):
        time_s += state.visit_s
    return Start(state.place, time_s, state.nominal_used_wh), state.stop


@shared_kernel
def expected_free(day: Day, drone: int, now_s: float) -> Start:
    """How a depot's drone should come out of all the trips that it has, if nothing holds it up."""
    state = day.vehicles[drone]
    free = Start(state.place, max(now_s, state.nominal_end_s), state.used_wh)
    index, is_under_way, first_stop = state.trip, state.is_loaded, state.stop
    if state.is_between_trips:
        free = Start(state.place, max(now_s, day.world.vehicles[drone].start_s), state.used_wh)
        index, is_under_way = state.next_trip, False
    elif is_under_way:
        free, first_stop = _rest_of_trip(day, drone, now_s)
    while index != NONE:
        if not is_under_way:
            free, first_stop = (
                _expected_take_off(day, drone, free, index),
                day.trips[index].first_stop,
            )
        free = _expected_landing(day, drone, free, index, first_stop)
        index, is_under_way = day.trips[index].following, False
    return free


@kernel
def expected_sortie_end(day: Day, index: int, take_off: Start) -> Start:
    """How a sortie that has not begun should reach its truck."""
    trip = day.trips[index]
    return _expected_landing(day, trip.vehicle, take_off, index, trip.first_stop)


@kernel
def expected_rendezvous(day: Day, drone: int, now_s: float) -> Start:
    """How a drone that is away from its truck should reach it."""
    start, first_stop = _rest_of_trip(day, drone, now_s)
    return _expected_landing(day, drone, start, day.vehicles[drone].trip, first_stop)


@kernel
def is_known_lost(day: Day, drone: int) -> bool:
    """A forced landing is settled as its leg starts, and shows only when the trip has ended."""
    return day.vehicles[drone].is_between_trips and not is_operational(day, drone)


@kernel
def trips_left(day: Day, index: int) -> int:
    """How many more trips a vehicle can be given, as far as a dispatcher can tell."""
    state, vehicle = day.vehicles[index], day.world.vehicles[index]
    if is_known_lost(day, index) or not (
        vehicle.stays_out or site_at(day.world, vehicle.home).is_open
    ):
        return 0
    trips, trip = state.trips, state.next_trip if state.is_between_trips else state.trip
    while trip != NONE:
        trips += day.trips[trip].moves
        trip = day.trips[trip].following
    return vehicle.max_trips - trips
