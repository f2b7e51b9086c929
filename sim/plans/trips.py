"""Adds trips to a day, with their nominal legs worked out once."""

from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE, Ints
from ..physics.distance import distance_m
from ..physics.energy import leg_wh, service_wh
from ..physics.leg import leg_s
from ..state.day import Day, OrderStatus
from ..state.order_pool import is_waiting, take
from ..state.visits import load_after, site_at, start_load_kg


@kernel
def has_room(day: Day, stops: int, trips: int) -> bool:
    return day.stop_count + stops <= len(day.stops) and day.trip_count + trips <= len(day.trips)


@shared_kernel
def add_flight(day: Day, drone: int, stops: Ints, origin: int, end: int) -> int:
    """List a flight from `origin` through the stops to `end`. The caller has made room."""
    world, index = day.world, day.trip_count
    vehicle, trip = world.vehicles[drone], day.trips[index]
    day.trip_count += 1
    trip.vehicle, trip.following, trip.recharge = drone, NONE, False
    trip.first_stop, trip.last_stop = day.stop_count, day.stop_count + len(stops)
    trip.decided_s, trip.not_before_s, trip.ready_s = 0.0, 0.0, 0.0
    day.stop_count = trip.last_stop + 1
    load_kg = start_load_kg(world, stops)
    for position in range(len(stops) + 1):
        stop = day.stops[trip.first_stop + position]
        stop.place = stops[position] if position < len(stops) else end
        stop.leg_m, stop.load_kg = distance_m(world, origin, stop.place), load_kg
        stop.leg_s, stop.leg_wh = leg_s(vehicle, stop.leg_m), leg_wh(vehicle, stop.leg_m, load_kg)
        origin = stop.place
        if position < len(stops) and origin < len(world.orders):
            order, outcome = world.orders[origin], day.outcomes[origin]
            load_kg = load_after(order, load_kg)
            trip.ready_s = max(trip.ready_s, order.release_s)
            outcome.status, outcome.vehicle, outcome.trip = OrderStatus.ASSIGNED, drone, index
            if day.is_dispatched and is_waiting(day.pool, origin):
                take(day.pool, origin)
    look_ahead(day, index, 0.0)
    _join_roster(day, drone, index)
    return index


@kernel
def add_trip(
    day: Day, drone: int, stops: Ints, decided_s: float, not_before_s: float, recharge: bool
) -> None:
    """Give a drone one more trip from its depot."""
    home = day.world.vehicles[drone].home
    trip = day.trips[add_flight(day, drone, stops, home, home)]
    trip.decided_s, trip.not_before_s, trip.recharge = decided_s, not_before_s, recharge
    trip.ready_s = max(trip.ready_s, not_before_s)
    trip.is_after_rest = decided_s > day.vehicles[drone].back_s


@kernel
def _join_roster(day: Day, drone: int, index: int) -> None:
    roster, state = day.rosters[drone], day.vehicles[drone]
    if day.is_rescuing and state.next_trip != NONE:
        # A rescue goes ahead of the plan, which then cannot count on the battery being full.
        day.trips[state.next_trip].recharge = True
        day.trips[index].following, state.next_trip = state.next_trip, index
        if state.trip == NONE:
            roster.first_trip = index
        else:
            day.trips[state.trip].following = index
        return
    if roster.last_trip == NONE:
        roster.first_trip = index
    else:
        day.trips[roster.last_trip].following = index
    roster.last_trip = index
    if state.next_trip == NONE:
        state.next_trip = index


@kernel
def look_ahead(day: Day, index: int, beyond_wh: float) -> float:
    """Sum the energy to each next planned recharge, given what is needed after the trip.

    Gives what the drone needs as the trip starts.
    """
    world, trip, need_wh = day.world, day.trips[index], beyond_wh
    for at in range(trip.last_stop, trip.first_stop - 1, -1):
        stop = day.stops[at]
        if at < trip.last_stop and stop.place < len(world.orders):
            service_s = world.orders[stop.place].service_s
            need_wh += service_wh(world.vehicles[trip.vehicle], service_s, stop.load_kg)
        elif at < trip.last_stop and site_at(world, stop.place).recharges:
            need_wh = 0.0
        need_wh += stop.leg_wh
        stop.ahead_wh = need_wh
    return need_wh
