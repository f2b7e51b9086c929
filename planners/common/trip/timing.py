"""Times one trip of a drone or a courier under every rule, pickups and limits on a trip included.

`evaluate.py` is the quicker way for a drone that loads everything at its own depot.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, UNLIMITED, Floats, Ints, Row, Table, floats
from ....sim.jit.struct import Bundle
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.hours import first_on_duty_s, may_start_s
from ....sim.physics.trip import TripState, extend, take_off, travel
from ....sim.physics.turnaround import Start, turnaround_to
from ....sim.state.objective import flying_cost
from ....sim.state.origins import count_origins
from ....sim.state.visits import site_at
from ....sim.state.world import TOLERANCE, Order, Vehicle, VisitKind, World
from .router import Feasibility

_MOST_HOLDS = 4  # tries at a later start, each of which keeps one more limit


class StopTiming(Row):
    """A stop of the trip that was timed last."""

    served_s: float
    left_s: float  # when its work is done
    unwaited_s: float  # from the start of loading to `left_s`, if it never had to wait
    load_kg: float  # as it leaves


class Recharging(IntEnum):
    """How a trip's first recharge is chosen."""

    BY_RULE = 0  # as far as it loses no time, or else as far as the trip needs
    FULLY = 1
    IF_NEEDED = 2


class TripChoice(Row):
    """What a search has settled for the trip of a delivery. Other visits have none."""

    not_before_s: float
    recharging: Recharging  # That of its first delivery counts.


class TripTimer(Bundle):
    world: World
    stops: Table[StopTiming]
    choices: Table[TripChoice]  # by order; empty unless a search makes any
    loaded_s: Floats  # by order, when its loading ended
    waited_s: Floats  # by order, how long the trip had waited by then
    time_price: float  # of a second in which a vehicle works
    # A drone recharges unless this many times the trip's energy is left in its battery.
    energy_margin: float
    keeps_time: bool  # whether a missed limit on time or distance makes a trip infeasible
    # The trip that was timed last
    depot_loaded_s: float
    takeoff_s: float
    unwaited_s: float  # from the start of loading to its end, if it never had to wait
    energy_wh: float
    peak_wh: float
    depot_kg: float
    hold_s: float  # a later start of loading that would keep the limit that it broke, or NaN
    early_s: float  # the same, for its earliest order to be no longer early


class TimedTrip(NamedTuple):
    feasibility: Feasibility
    end: Start
    cost: float  # what it adds to the objective, with the price of its time
    loading_s: float
    is_held: bool  # it starts to load later than it could
    level: float  # to which it first recharges; 0 if it does not


def new_trip_timer(world: World, most_stops: int) -> TripTimer:
    orders = len(world.orders)
    return TripTimer(
        world=world,
        stops=StopTiming.table(most_stops),
        choices=TripChoice.table(0),
        loaded_s=floats(orders),
        waited_s=floats(orders),
        energy_margin=1.0,
        keeps_time=True,
    )


@kernel
def may_take(vehicle: Vehicle, order: Order) -> bool:
    """Whether a vehicle may carry the order, from some depot or from its origin."""
    if not order.by & vehicle.by:
        return False
    if max(order.weight_kg, order.pickup_kg) > vehicle.payload_kg + TOLERANCE:
        return False
    if order.pickup != NONE:
        return True
    return not vehicle.stays_out and (vehicle.roams or order.depot in (NONE, vehicle.home))


class Loading(NamedTuple):
    """What a trip takes on as it starts."""

    is_allowed: bool
    ready_s: float
    latest_s: float
    setup_s: float
    load_kg: float
    parcels: int


@kernel
def loading_of(world: World, vehicle: Vehicle, origin: int, stops: Ints) -> Loading:
    is_allowed, ready_s, latest_s, setup_s, load_kg, parcels = True, 0.0, math.inf, 0.0, 0.0, 0
    for index in stops:
        visit = world.visits[index]
        if visit.kind != VisitKind.DELIVERY:
            continue
        order = world.orders[visit.order]
        is_allowed &= (order.by & vehicle.by) != 0
        ready_s = max(ready_s, order.ready_s)
        if order.pickup == NONE:
            is_allowed &= not vehicle.stays_out and order.depot in (NONE, origin)
            latest_s = min(latest_s, order.origin_latest_s, vehicle.last_pickup_s)
            setup_s += visit.depot_setup_s
            load_kg += visit.depot_kg
            parcels += order.parcels
    if vehicle.max_origins < UNLIMITED:
        is_allowed &= count_origins(world, stops) <= vehicle.max_origins
    return Loading(is_allowed, ready_s, latest_s, setup_s, load_kg, parcels)


@kernel
def _keeps_transit(timer: TripTimer, index: int, state: TripState, loading_s: float) -> bool:
    """At an order's door. A later start helps it only if the trip has waited with it aboard."""
    order, loaded_s, waited_s = timer.world.orders[index], timer.depot_loaded_s, 0.0
    if order.pickup != NONE:
        loaded_s, waited_s = timer.loaded_s[index], timer.waited_s[index]
    over_s = state.served_s - loaded_s - order.max_transit_s
    if TOLERANCE < over_s <= state.time_s - state.unwaited_s - waited_s + TOLERANCE:
        timer.hold_s = loading_s + waited_s + over_s
    return over_s <= TOLERANCE


@kernel
def _keeps_trip_limits(
    timer: TripTimer, vehicle: Vehicle, state: TripState, loading_s: float
) -> bool:
    """At the trip's end."""
    end_s = state.time_s + state.visit_s
    if end_s > vehicle.end_s + TOLERANCE or state.distance_m > vehicle.max_trip_m + TOLERANCE:
        return False
    over_s = end_s - timer.takeoff_s - vehicle.max_trip_s
    if TOLERANCE < over_s <= state.time_s - state.unwaited_s + TOLERANCE:
        timer.hold_s = loading_s + over_s
    return over_s <= TOLERANCE


@kernel
def _takes_too_many_spares(world: World, stops: Ints) -> bool:
    """At the station that is the last of these stops."""
    site, swaps = site_at(world, stops[-1]), 0
    for visit in stops:
        swaps += visit == stops[-1]
    return site.recharges and site.charge_w == 0 and swaps > site.spares


@kernel
def _failed(feasibility: Feasibility, start: Start) -> TimedTrip:
    return TimedTrip(feasibility, start, math.inf, start.time_s, False, 0.0)


@kernel
def held_until_s(timer: TripTimer, stops: Ints) -> float:
    until_s = 0.0
    for visit in stops:
        if visit < len(timer.choices):
            until_s = max(until_s, timer.choices[visit].not_before_s)
    return until_s


@kernel
def first_choice(timer: TripTimer, stops: Ints) -> int:
    """The first of these stops that has a `TripChoice`, or NONE."""
    for visit in stops:
        if visit < len(timer.choices):
            return int(visit)
    return NONE


@kernel
def _open_s(world: World, vehicle: Vehicle, place: int, time_s: float) -> float:
    return may_start_s(world, vehicle, place, time_s) if world.has_hours else time_s


@shared_kernel
def _time_from(
    timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints, end: int, loading: Loading
) -> TimedTrip:
    """The trip, if it starts to load at `start`, or as soon after that as the hours allow."""
    world, parcels = timer.world, loading.parcels
    loading_s = _open_s(world, vehicle, start.place, start.time_s)
    timer.takeoff_s = timer.depot_loaded_s = loading_s + loading.setup_s
    timer.hold_s, timer.early_s, timer.depot_kg = math.nan, math.nan, loading.load_kg
    if vehicle.needs_pilot and timer.keeps_time:
        timer.takeoff_s = first_on_duty_s(world, start.place, timer.takeoff_s)
        if timer.takeoff_s == math.inf:
            return _failed(Feasibility.TIME, start)
    if loading.load_kg > vehicle.payload_kg + TOLERANCE or parcels > vehicle.max_parcels:
        return _failed(Feasibility.LOAD, start)
    is_in_time = loading_s <= loading.latest_s + TOLERANCE
    leaving = Start(start.place, timer.takeoff_s, start.used_wh)
    state = take_off(leaving, loading.load_kg, timer.depot_loaded_s)
    for at in range(len(stops)):
        state, visit = extend(world, vehicle, state, stops[at]), world.visits[stops[at]]
        if visit.kind == VisitKind.PICKUP:
            parcels += world.orders[visit.order].parcels
            timer.loaded_s[visit.order] = state.time_s
            timer.waited_s[visit.order] = state.time_s - state.unwaited_s
            is_in_time &= state.served_s <= vehicle.last_pickup_s + TOLERANCE
        elif visit.kind == VisitKind.DELIVERY:
            order = world.orders[visit.order]
            parcels -= order.parcels
            if order.max_transit_s < math.inf and is_in_time and not state.misses_window:
                is_in_time = _keeps_transit(timer, visit.order, state, loading_s)
            if order.from_s > state.served_s:
                on_time_s = loading_s + order.from_s - state.unwaited_served_s
                timer.early_s = max(on_time_s, timer.early_s)
        elif _takes_too_many_spares(world, stops[: at + 1]):
            return _failed(Feasibility.BATTERY, start)
        if state.load_kg > vehicle.payload_kg + TOLERANCE or parcels > vehicle.max_parcels:
            return _failed(Feasibility.LOAD, start)
        if timer.keeps_time and (state.misses_window or not is_in_time):
            return _failed(Feasibility.TIME, start)
        row = timer.stops[at]
        row.served_s, row.left_s, row.load_kg = state.served_s, state.time_s, state.load_kg
        row.unwaited_s = state.unwaited_s - loading_s
    if end != NONE:
        state = travel(world, vehicle, state, end)
    if state.time_s == math.inf:
        return _failed(Feasibility.BARRED, start)  # A road is missing.
    if timer.keeps_time and not _keeps_trip_limits(timer, vehicle, state, loading_s):
        return _failed(Feasibility.TIME, start)
    if not keeps_reserve(vehicle, state.peak_wh):
        return _failed(Feasibility.BATTERY, start)
    timer.unwaited_s = state.unwaited_s + state.visit_s - loading_s
    timer.energy_wh, timer.peak_wh = state.energy_wh, state.peak_wh
    cost = state.order_cost + world.weights.trips + timer.time_price * timer.unwaited_s
    cost += vehicle.trip_cost
    cost += travel_cost(world, vehicle, state.distance_m, state.energy_wh)
    landing = Start(state.place, state.time_s + state.visit_s, state.used_wh)
    return TimedTrip(Feasibility.OK, landing, cost, loading_s, False, 0.0)


@kernel
def travel_cost(world: World, vehicle: Vehicle, length_m: float, energy_wh: float) -> float:
    if vehicle.is_courier:
        return (world.weights.driven_m + vehicle.metre_cost) * length_m
    return flying_cost(world.weights, length_m, energy_wh) + vehicle.metre_cost * length_m


@kernel
def _with_hold(
    timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints, end: int, loading: Loading
) -> TimedTrip:
    """The trip at its soonest, unless a later start keeps a limit or saves on earliness."""
    place, soonest_s = start.place, max(start.time_s, loading.ready_s)
    first_s = max(soonest_s, held_until_s(timer, stops))
    trip = _time_from(timer, vehicle, Start(place, first_s, start.used_wh), stops, end, loading)
    for _ in range(_MOST_HOLDS):
        if trip.feasibility != Feasibility.TIME or math.isnan(timer.hold_s):
            break
        held = Start(place, timer.hold_s, start.used_wh)
        trip = _time_from(timer, vehicle, held, stops, end, loading)
    if trip.feasibility == Feasibility.OK and timer.world.weights.early_s * timer.early_s > 0:
        held = Start(place, timer.early_s, start.used_wh)
        if _time_from(timer, vehicle, held, stops, end, loading).cost >= trip.cost:
            held = Start(place, trip.loading_s, start.used_wh)
        trip = _time_from(timer, vehicle, held, stops, end, loading)
    is_held = trip.loading_s > _open_s(timer.world, vehicle, place, soonest_s)
    return TimedTrip(trip.feasibility, trip.end, trip.cost, trip.loading_s, is_held, 0.0)


@kernel
def time_trip(
    timer: TripTimer, vehicle: Vehicle, start: Start, stops: Ints, end: int, level: float
) -> TimedTrip:
    """A trip from `start` to the place `end`, or to its last stop if that is NONE.

    It first recharges to a `level`, unless that is 0.
    """
    loading = loading_of(timer.world, vehicle, start.place, stops)
    if not loading.is_allowed:
        return _failed(Feasibility.BARRED, start)
    if level > 0:
        start = turnaround_to(timer.world, vehicle, start, level)
    trip = _with_hold(timer, vehicle, start, stops, end, loading)
    cost = trip.cost + vehicle.recharge_cost * (level > 0)
    return TimedTrip(trip.feasibility, trip.end, cost, trip.loading_s, trip.is_held, level)
