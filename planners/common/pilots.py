"""When the pilots should have places free, as far as a dispatcher can tell."""

import math

import numpy as np

from ...scenarios.model.clocks import DAY_S
from ...sim.dispatch.availability import expected_free
from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Floats, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.hours import first_on_duty_s, off_duty_s, on_duty_s, serves
from ...sim.state.day import Day


class PilotPlace(Row):
    pilot: int
    free_s: float  # of the trips that have been given


class PilotOutlook(Bundle):
    day: Day
    places: Table[PilotPlace]  # of the pilots whose shifts reach into the next 24 hours
    count: int
    on_duty: int  # of those, now
    first_place: Ints  # by pilot
    now_s: float  # of the latest look
    trip_count: int  # by then
    # For the depot that was listed last: when each of its places can next be taken, in order
    depot: int
    turns_s: Floats
    turn_count: int


def new_pilot_outlook(day: Day) -> PilotOutlook:
    places = int(np.minimum(day.world.pilots["drones_each"], len(day.vehicles)).sum())
    return PilotOutlook(
        day=day,
        places=PilotPlace.table(places),
        first_place=ints(len(day.pilots)),
        turns_s=floats(places + 1),
        now_s=-math.inf,
    )


@kernel
def _list_places(outlook: PilotOutlook) -> None:
    world, now_s, count, outlook.on_duty = outlook.day.world, outlook.now_s, 0, 0
    for index in range(len(world.pilots)):
        pilot = world.pilots[index]
        if pilot.end_s > now_s and pilot.start_s <= now_s + DAY_S:
            each = min(pilot.drones_each, len(world.vehicles))
            outlook.first_place[index] = count
            outlook.on_duty += each * (on_duty_s(world, pilot, now_s) == now_s)
            for place in outlook.places[count : count + each]:
                place.pilot, place.free_s = index, now_s
            count += each
    outlook.count = count


@kernel
def _turn_s(outlook: PilotOutlook, place: PilotPlace, depot: int) -> float:
    pilot = outlook.day.world.pilots[place.pilot]
    return on_duty_s(outlook.day.world, pilot, place.free_s) if serves(pilot, depot) else math.inf


@kernel
def _book(outlook: PilotOutlook, drone: int, index: int) -> None:
    """A trip that has yet to get its pilot takes the first place."""
    day, trip, first, first_s = outlook.day, outlook.day.trips[index], NONE, math.inf
    for at in range(outlook.count):
        turn_s = _turn_s(outlook, outlook.places[at], trip.origin)
        if turn_s < first_s:
            first, first_s = at, turn_s
    if first != NONE:
        for stop in day.stops[trip.first_stop : trip.last_stop + 1]:
            first_s += stop.leg_s
            first_s += 0.0 if stop.visit == NONE else day.world.visits[stop.visit].service_s
        back_s = expected_free(day, drone, outlook.now_s).time_s
        outlook.places[first].free_s = max(first_s, back_s)


@shared_kernel
def look_at_pilots(outlook: PilotOutlook, now_s: float) -> None:
    day = outlook.day
    if now_s == outlook.now_s and day.trip_count == outlook.trip_count:
        return
    outlook.now_s, outlook.trip_count, outlook.depot = now_s, day.trip_count, NONE
    _list_places(outlook)
    if day.is_rescuing:
        return  # A rescue takes its turn among the plan's trips.
    for drone in range(day.first_truck):
        pilot = day.vehicles[drone].pilot
        if pilot != NONE and day.world.pilots[pilot].end_s > now_s:
            place = outlook.places[outlook.first_place[pilot]]
            place.free_s = expected_free(day, drone, now_s).time_s
            outlook.first_place[pilot] += 1
    for drone in range(day.first_truck):
        state = day.vehicles[drone]
        index = state.next_trip if state.is_between_trips else state.trip
        is_waiting = day.world.vehicles[drone].needs_pilot and state.pilot == NONE
        if is_waiting and index != NONE and day.trips[index].moves:
            _book(outlook, drone, index)


@shared_kernel
def pilot_turn_s(outlook: PilotOutlook, depot: int, rank: int) -> float:
    """When a depot's first, second or later place can be taken, from rank 0; perhaps never."""
    turns_s = outlook.turns_s
    if outlook.depot != depot:
        count = 0
        for place in outlook.places[: outlook.count]:
            turn_s, at = _turn_s(outlook, place, depot), count
            if turn_s < math.inf:
                while at > 0 and turns_s[at - 1] > turn_s:
                    turns_s[at], at = turns_s[at - 1], at - 1
                turns_s[at], count = turn_s, count + 1
        if count == 0:
            turns_s[0], count = first_on_duty_s(outlook.day.world, depot, outlook.now_s + DAY_S), 1
        outlook.depot, outlook.turn_count = depot, count
    return float(turns_s[rank]) if rank < outlook.turn_count else math.inf


@kernel
def last_off_duty_s(outlook: PilotOutlook, depot: int) -> float:
    """When the depot is next left with no pilot on duty; now if it has none."""
    world, until_s, before_s = outlook.day.world, outlook.now_s, -math.inf
    while before_s < until_s < outlook.now_s + DAY_S:
        before_s = until_s
        for place in outlook.places[: outlook.count]:
            pilot = world.pilots[place.pilot]
            if serves(pilot, depot) and on_duty_s(world, pilot, before_s) == before_s:
                until_s = max(until_s, off_duty_s(world, pilot, before_s))
    return until_s
