"""Adds trips to a day, with their nominal legs worked out once."""

from ..jit.kernel import kernel, shared_kernel
from ..jit.records import NONE, Ints
from ..physics.energy import service_wh
from ..physics.leg import leg
from ..state.day import Day, OrderStatus
from ..state.order_pool import is_waiting, take
from ..state.visits import is_pickup, load_after, site_at, start_load_kg, takes_bay


@kernel
def has_room(day: Day, stops: int, trips: int) -> bool:
    return day.stop_count + stops <= len(day.stops) and day.trip_count + trips <= len(day.trips)


@kernel
def _list_stops(day: Day, index: int, stops: Ints) -> None:
    """Fill in a trip's stops with their legs, and assign their orders to it."""
    world, trip = day.world, day.trips[index]
    origin, load_kg = trip.origin, start_load_kg(world, stops)
    for position in range(len(stops) + 1):
        stop = day.stops[trip.first_stop + position]
        stop.visit, stop.place, stop.order, stop.load_kg = NONE, trip.end, NONE, load_kg
        if position < len(stops):
            visit = world.visits[stops[position]]
            stop.visit, stop.place, stop.order = stops[position], visit.place, visit.order
            load_kg = load_after(visit, load_kg)
        nominal = leg(world, world.vehicles[trip.vehicle], origin, stop.place, stop.load_kg)
        stop.leg_m, stop.leg_s, stop.leg_wh = nominal
        origin = stop.place
        if stop.order != NONE:
            trip.ready_s = max(trip.ready_s, world.orders[stop.order].ready_s)
            outcome = day.outcomes[stop.order]
            outcome.status = OrderStatus.ASSIGNED
            outcome.vehicle, outcome.trip = trip.vehicle, index
            if day.is_dispatched and is_waiting(day.pool, stop.order):
                take(day.pool, stop.order)


@shared_kernel
def add_flight(day: Day, drone: int, stops: Ints, origin: int, end: int) -> int:
    """List a flight from the place `origin`, through these visits, to the place `end`.

    The caller has made room. Gives its row in `Day.trips`.
    """
    index = day.trip_count
    trip = day.trips[index]
    day.trip_count += 1
    trip.vehicle, trip.origin, trip.end = drone, origin, end
    trip.following, trip.recharge, trip.pilot = NONE, False, NONE
    trip.charge_to = day.world.vehicles[drone].charge_to
    trip.first_stop, trip.last_stop = day.stop_count, day.stop_count + len(stops)
    trip.decided_s, trip.not_before_s, trip.ready_s = 0.0, 0.0, 0.0
    trip.moves, trip.takes_bay = len(stops) > 0 or end != origin, takes_bay(day.world, stops)
    trip.overrun_s, trip.overrun_m = 0.0, 0.0
    day.stop_count = trip.last_stop + 1
    _list_stops(day, index, stops)
    look_ahead(day, index, 0.0)
    _join_roster(day, drone, index)
    return index


@kernel
def next_origin(day: Day, drone: int) -> int:
    """The place where a trip that the drone is given now will start."""
    next_trip, last_trip = day.vehicles[drone].next_trip, day.rosters[drone].last_trip
    if day.is_rescuing and next_trip != NONE:
        return day.trips[next_trip].origin
    is_idle = day.vehicles[drone].is_between_trips and next_trip == NONE and last_trip != NONE
    if is_idle and day.world.vehicles[drone].stays_out:
        return day.vehicles[drone].place  # A courier stops short if its last order is cancelled.
    return day.world.vehicles[drone].home if last_trip == NONE else day.trips[last_trip].end


@kernel
def add_trip(
    day: Day,
    drone: int,
    stops: Ints,
    end: int,
    decided_s: float,
    not_before_s: float,
    recharge: bool,
) -> None:
    """Give a drone or a courier one more trip, to the depot `end`.

    If that is NONE, it ends at its last stop, and one with no stops stays where it is.
    """
    origin = next_origin(day, drone)
    if end == NONE or day.world.vehicles[drone].stays_out:
        end = day.world.visits[stops[-1]].place if len(stops) else origin
    elif day.is_rescuing and day.vehicles[drone].next_trip != NONE:
        end = origin  # The plan goes on from there.
    trip = day.trips[add_flight(day, drone, stops, origin, end)]
    trip.decided_s, trip.not_before_s, trip.recharge = decided_s, not_before_s, recharge
    trip.ready_s = max(trip.ready_s, not_before_s)
    trip.is_after_rest = decided_s > day.vehicles[drone].back_s


@kernel
def set_charge_level(day: Day, level: float) -> None:
    """Of the recharge before the trip that was added last."""
    day.trips[day.trip_count - 1].charge_to = level


@kernel
def _join_roster(day: Day, drone: int, index: int) -> None:
    roster, state = day.rosters[drone], day.vehicles[drone]
    if day.is_rescuing and state.next_trip != NONE and day.world.vehicles[drone].carrier == NONE:
        # A rescue goes ahead of the plan, which then cannot count on the battery being full.
        planned = day.trips[state.next_trip]
        planned.recharge = True
        planned.charge_to = max(planned.charge_to, day.world.vehicles[drone].charge_to)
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
        if stop.order != NONE:
            service_s = 0.0 if is_pickup(world, stop.visit) else world.visits[stop.visit].service_s
            need_wh += service_wh(world.vehicles[trip.vehicle], service_s, stop.load_kg)
        elif stop.visit != NONE and site_at(world, stop.place).recharges:
            need_wh = 0.0
        need_wh += stop.leg_wh
        stop.ahead_wh = need_wh
    return need_wh
