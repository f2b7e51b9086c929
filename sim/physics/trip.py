"""A trip's times and energy, stop by stop, as the engines would fly it if it met no queue.

Every planner that follows a trip does so as a loop over `extend`:

    state = take_off(start, start_load_kg(world, stops), 0.0)
    for visit in stops:
        state = extend(world, drone, state, visit)
    state = travel(world, drone, state, end)  # or `finish_trip`, for any vehicle

A `TripState` is a plain value, so nothing is allocated. The kernels are inlined, and the compiler
drops the fields that a caller does not read.
"""

from typing import NamedTuple

from ..jit.kernel import inline_kernel, kernel
from ..jit.records import NONE
from ..state.objective import order_cost
from ..state.visits import is_same_location, load_after
from ..state.world import TOLERANCE, Vehicle, VisitKind, World
from .distance import refuge_m
from .driving import arrival_s
from .energy import leg_wh, service_wh
from .hours import may_start_s
from .leg import Leg, flight_leg, leg
from .turnaround import Start, turnaround


class TripState(NamedTuple):
    """A vehicle as it leaves a stop, with the totals of its trip so far."""

    place: int
    time_s: float
    load_kg: float
    used_wh: float  # since the battery was last full
    peak_wh: float  # the most that has been used, with what `safe_return` keeps in hand
    served_s: float  # when the service or the loading at this stop started
    visit_s: float  # that it must still spend here, unless its next stop is at the same location
    # The same two times if it had never waited for a window. Any other start shifts these evenly.
    unwaited_s: float
    unwaited_served_s: float
    distance_m: float
    energy_wh: float
    order_cost: float  # what the orders' times add to the objective
    misses_window: bool


@inline_kernel
def take_off(start: Start, load_kg: float, unwaited_s: float) -> TripState:
    """The state as a loaded vehicle leaves. `unwaited_s` starts the clock that ignores windows."""
    return TripState(
        place=start.place,
        time_s=start.time_s,
        load_kg=load_kg,
        used_wh=start.used_wh,
        peak_wh=start.used_wh,
        served_s=start.time_s,
        visit_s=0.0,
        unwaited_s=unwaited_s,
        unwaited_served_s=unwaited_s,
        distance_m=0.0,
        energy_wh=0.0,
        order_cost=0.0,
        misses_window=False,
    )


@inline_kernel
def travel(world: World, vehicle: Vehicle, state: TripState, place: int) -> TripState:
    """The state on arriving at a place."""
    length_m, time_s, energy_wh = leg(world, vehicle, state.place, place, state.load_kg)
    is_leaving = state.visit_s > 0 and not is_same_location(world, state.place, place)
    stay_s = state.visit_s if is_leaving else 0.0
    if vehicle.is_courier and len(world.traffic_clock_s) > 0:
        left_s = state.time_s + stay_s
        time_s = arrival_s(world, vehicle, state.place, place, left_s, 1.0) - left_s
    return _after_leg(state, place, Leg(length_m, time_s + stay_s, energy_wh))


@inline_kernel
def _after_leg(state: TripState, place: int, way: Leg) -> TripState:
    length_m, time_s, energy_wh = way
    return TripState(
        place=place,
        time_s=state.time_s + time_s,
        load_kg=state.load_kg,
        used_wh=state.used_wh + energy_wh,
        peak_wh=max(state.peak_wh, state.used_wh + energy_wh),
        served_s=state.served_s,
        visit_s=0.0,
        unwaited_s=state.unwaited_s + time_s,
        unwaited_served_s=state.unwaited_served_s,
        distance_m=state.distance_m + length_m,
        energy_wh=state.energy_wh + energy_wh,
        order_cost=state.order_cost,
        misses_window=state.misses_window,
    )


@kernel
def escape_wh(world: World, drone: Vehicle, place: int, load_kg: float) -> float:
    """What `safe_return` keeps in hand at a place, for the load that the drone leaves with."""
    return leg_wh(drone, refuge_m(world, place), load_kg) if drone.safe_return else 0.0


@inline_kernel
def extend(world: World, drone: Vehicle, state: TripState, index: int) -> TripState:
    """The state after one more visit: the leg, any wait, and the work or the recharge."""
    return _after_work(world, drone, travel(world, drone, state, world.visits[index].place), index)


@inline_kernel
def fly_to(world: World, drone: Vehicle, state: TripState, place: int) -> TripState:
    """`travel`, quicker for a drone on a day without any `visit_s`."""
    return _after_leg(state, place, flight_leg(world, drone, state.place, place, state.load_kg))


@inline_kernel
def extend_flight(world: World, drone: Vehicle, state: TripState, index: int) -> TripState:
    """`extend`, with `fly_to`."""
    return _after_work(world, drone, fly_to(world, drone, state, world.visits[index].place), index)


@inline_kernel
def _after_work(world: World, drone: Vehicle, arrival: TripState, index: int) -> TripState:
    visit = world.visits[index]
    served_s = max(arrival.time_s, visit.earliest_s)
    load_kg = load_after(visit, arrival.load_kg)
    peak_wh, cost, hover_wh = arrival.peak_wh, 0.0, 0.0
    if visit.kind == VisitKind.DELIVERY:
        stay_s = visit.service_s
        hover_wh = service_wh(drone, stay_s, arrival.load_kg)
        used_wh = arrival.used_wh + hover_wh
        peak_wh = max(peak_wh, used_wh + escape_wh(world, drone, visit.place, load_kg))
        cost = order_cost(world.weights, world.orders[visit.order], served_s)
    elif visit.kind == VisitKind.PICKUP:
        if world.has_hours:
            served_s = may_start_s(world, drone, visit.place, served_s)
        stay_s, used_wh = visit.service_s, arrival.used_wh
        peak_wh = max(peak_wh, used_wh + escape_wh(world, drone, visit.place, load_kg))
    else:
        _, stay_s, used_wh = turnaround(world, drone, Start(visit.place, 0.0, arrival.used_wh))
    return TripState(
        place=visit.place,
        time_s=served_s + stay_s,
        load_kg=load_kg,
        used_wh=used_wh,
        peak_wh=peak_wh,
        served_s=served_s,
        visit_s=world.places[visit.place].visit_s,
        unwaited_s=arrival.unwaited_s + stay_s,
        unwaited_served_s=arrival.unwaited_s,
        distance_m=arrival.distance_m,
        energy_wh=arrival.energy_wh + hover_wh,
        order_cost=arrival.order_cost + cost,
        misses_window=arrival.misses_window or served_s > visit.latest_s + TOLERANCE,
    )


@inline_kernel
def finish_trip(world: World, vehicle: Vehicle, state: TripState, end: int) -> Start:
    """How a trip ends: at the place `end`, or where it is if that is NONE."""
    if end == NONE or end == state.place:
        return Start(state.place, state.time_s + state.visit_s, state.used_wh)
    state = travel(world, vehicle, state, end)
    return Start(end, state.time_s, state.used_wh)


@inline_kernel
def is_in_time(vehicle: Vehicle, state: TripState) -> bool:
    """Whether the trip so far keeps every hard window, and the end of the vehicle's day."""
    return not state.misses_window and state.time_s <= vehicle.end_s + TOLERANCE
